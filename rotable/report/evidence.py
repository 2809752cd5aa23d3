"""Why the figures can be trusted: the simulation's verdict, and the plan that ignores queues."""

from dataclasses import dataclass

from rotable.report.curves import availability_of
from rotable.results.decisions import percent
from rotable.results.headlines import margin
from rotable.results.plan_result import CLOSE, Estimate, PlanResult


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
    simulated: Estimate | None


def verdict(outcome: PlanResult) -> Verdict | None:
    """None where no simulation ran."""
    if outcome.verification:
        found = outcome.verification.plan
    elif outcome.command == "simulate":
        found = Estimate(outcome.figures.availability, vars(outcome.figures)["half_width"])
    else:
        return None
    worked_out = outcome.analysis.availability
    gap = found.availability - worked_out
    text = (
        f"It gives {percent(found.availability)} {margin(found.half_width)} points (95% interval); "
        f"the model gives {percent(worked_out)}."
    )
    if outcome.idle_when_down:
        heading = "Simulated with no failures on assets that are down."
        return Verdict(gap > -CLOSE, heading, f"{text} The model lets them go on failing.")
    if abs(gap) <= found.half_width:
        return Verdict(True, "Simulation agrees with the model.", text)
    side = "more" if gap > 0 else "less"
    if abs(gap) <= found.half_width + CLOSE:
        return Verdict(True, f"Simulation gives slightly {side} than the model.", text)
    heading = f"Simulation gives {side} than the model."
    return Verdict(gap > 0, heading, f"{text} Trust the simulation.")


def promises(outcome: PlanResult) -> list[Promise]:
    """The unlimited-capacity plan, then Rotable's. Empty if the goal is out of either's reach."""
    best, classic, checked = outcome.best, outcome.classic, outcome.verification
    if best is None or classic is None:
        return []
    reached = availability_of(best)
    name = "This plan" if outcome.optimum else "Optimised plan"
    return [
        Promise(
            "Unlimited-capacity plan",
            classic.fleet.cost,
            classic.promised,
            classic.delivered,
            checked.classic if checked else None,
        ),
        Promise(name, best.solution.cost, reached, reached, checked.plan if checked else None),
    ]
