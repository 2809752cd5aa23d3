"""The plan that a tool without queues would buy, and what it would really deliver."""

from dataclasses import dataclass, replace

from metric.fleet.fleet import Fleet
from optimizer.planning.assess import assess
from optimizer.planning.optimize import optimize, without_priorities
from optimizer.problem.options import Options


@dataclass(frozen=True, eq=False)
class BaselinePlan:
    fleet: Fleet
    """With that plan's stock, and every shop first come first served."""
    promised: float
    """VARI-METRIC's availability."""
    delivered: float
    """The availability once shops queue."""


def vari_metric_plan(fleet: Fleet, options: Options, availability: float) -> BaselinePlan:
    """VARI-METRIC's answer to the same goal; for a goal of another kind, to `availability`."""
    fleet = without_priorities(fleet)
    target = availability if options.target is None else options.target
    budget = options.budget
    if budget is not None and (options.keep_stock or options.move_stock):
        # The plan's new servers would otherwise count as owned, and so as free.
        budget = max(budget - fleet.server_cost, 0.0)
    same = Options(
        target=target if budget is None else None,
        budget=budget,
        measure="ample_capacity",
        keep_stock=options.keep_stock,
        move_stock=options.move_stock,
        keep_priorities=True,
    )
    solution = optimize(fleet, same, compare=False).solution
    planned = replace(fleet, stock=solution.fleet.stock)
    delivered = assess(planned, solution.problem.shops, seed=options.seed).availability
    return BaselinePlan(planned, solution.evaluation.level, delivered)
