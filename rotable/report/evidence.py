"""Why the figures can be trusted: the simulation's verdict, and the plan that ignores queues."""

from dataclasses import dataclass

from metric.fleet.figures import Figures
from rotable.results.indicators import FILL_RATE, promised_share
from rotable.results.plan_result import CLOSE, PlanResult
from rotable.results.wording import margin


@dataclass(frozen=True)
class Verdict:
    reassuring: bool
    heading: str
    text: str


@dataclass(frozen=True)
class Promise:
    """A plan's cost, what its own model says of it, and what it gives once shops queue."""

    name: str
    cost: float
    promised: float
    delivered: float
    simulated: Figures | None


def verdict(result: PlanResult) -> Verdict | None:
    """A simulation against what it checks. None where no simulation checked anything."""
    if result.verification:
        simulated, checked = result.verification.plan, result.figures
    elif result.analysis:
        simulated, checked = result.figures, result.analysis
    else:
        return None
    lead = promised_share(result)
    other = "the model" if checked.basis == "analysis" else "the promise"
    half_width, gap = lead.half_width(simulated) or 0.0, lead.of(simulated) - lead.of(checked)
    named = "a fill rate of " * (lead == FILL_RATE)
    text = (
        f"It gives {named}{result.percent(lead.of(simulated))} {margin(half_width)} points "
        f"(95% interval); {other} gives {result.percent(lead.of(checked))}."
    )
    error = half_width + (lead.half_width(checked) or 0.0)
    if abs(gap) <= error:
        return Verdict(True, f"Simulation agrees with {other}.", text)
    side = "more" if gap > 0 else "less"
    if abs(gap) <= error + CLOSE:
        return Verdict(True, f"Simulation gives slightly {side} than {other}.", text)
    heading = f"Simulation gives {side} than {other}."
    return Verdict(gap > 0, heading, f"{text} Trust the simulation.")


def promises(result: PlanResult) -> list[Promise]:
    """The unlimited-capacity plan, then Rotable's. Empty if the goal is out of either's reach."""
    best, baseline, checked = result.best, result.baseline, result.verification
    if best is None or baseline is None:
        return []
    reached = best.figures.availability
    name = "This plan" if result.optimum else "Optimised plan"
    return [
        Promise(
            "Unlimited-capacity plan",
            baseline.fleet.cost,
            baseline.promised,
            baseline.delivered,
            checked.baseline if checked else None,
        ),
        Promise(name, best.fleet.cost, reached, reached, checked.plan if checked else None),
    ]
