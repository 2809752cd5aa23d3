"""What a plan's figures rest on, in sentences that every output shares."""

from metric.fleet.fleet import Fleet
from rotable.results.bursts import has_bursts
from rotable.results.plan_result import PlanResult
from rotable.results.rules import rules_in_use
from rotable.workbook import LoadedFleet
from rotable.workbook.base.findings import counted, series


def premises(result: PlanResult) -> list[str]:
    estimates = result.given.estimates if isinstance(result.given, LoadedFleet) else None
    lines = [basis(result), *(estimates.notes[:1] if estimates else ())]
    lines.append(rates(result.fleet, "--learn-rates" if estimates else "--history"))
    if not result.fleet.size_known:
        lines.append("For an availability, give the size of the fleet with --assets.")
    return [line for line in lines if line]


def basis(result: PlanResult) -> str:
    rules = [rule.name.lower() for rule in rules_in_use(result)]
    return f"Basis: {result.figures.basis}{f', with {series(rules)}' if rules else ''}."


def rates(fleet: Fleet, option: str) -> str:
    """Empty where the workbook or a history says how uncertain every rate is."""
    failing = fleet.failure_rate.any(axis=1)
    exact = failing & (fleet.rate_cv == 0)
    if not exact.any():
        return ""
    whose = "Rates" if (exact == failing).all() else f"Rates of {counted(int(exact.sum()), 'item')}"
    if has_bursts(fleet)[exact].all():
        return f"{whose} are taken as exact; relax that with rate_cv or {option}."
    return f"{whose} are taken as exact and steady; relax that with rate_cv, vmr or {option}."
