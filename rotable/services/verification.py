"""Checking a plan's promise, and that of the VARI-METRIC baseline, by simulation."""

from dataclasses import replace

from metric.progress import Progress, part_of
from rotable.results.indicators import promised_share
from rotable.results.plan_result import CLOSE, Comparison, PlanResult, Verification
from rotable.services.comparisons import compared

_PRECISION = 0.001
_FRESH = 2**40
"""Added to the seed, so that a promise made by simulation is checked on other random numbers."""


def verified(result: PlanResult, progress: Progress) -> PlanResult:
    from metric.simulation import simulate

    seed = result.seed + _FRESH * (result.figures.basis == "simulation")
    lead, first = promised_share(result), part_of(progress, 0, 0.45)
    plan = simulate(result.fleet, seed=seed, precision=_PRECISION, figure=lead.key, progress=first)
    result = compared(result, Comparison.BASELINE, part_of(progress, 0.45, 0.6))
    other = None
    if result.baseline:
        other = simulate(result.baseline.fleet, seed=seed, progress=part_of(progress, 0.6, 1))
    warnings = (*plan.warnings, *(other.warnings if other else ()))
    found, promised = lead.of(plan), lead.of(result.figures)
    if found + (lead.half_width(plan) or 0.0) < promised - CLOSE:
        warnings += (
            f"Simulation gives {found:.2%} {lead.name}, less than the {promised:.2%} promised. "
            "Trust the simulation, and ask for more.",
        )
    return replace(result, verification=Verification(plan, other, warnings))
