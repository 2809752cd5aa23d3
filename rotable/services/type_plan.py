"""For `check`: what the workbook's goal gives each type of asset, and what its floors cost."""

from typing import Any

from metric.errors import InputError
from metric.progress import Progress, part_of, silent
from rotable.workbook.loading import Input, load

_MOST_STOCK_POINTS = 2000
"""Items × sites. Past this, planning would make a check slow."""


def type_plan(
    source: Input, account: dict[str, Any], progress: Progress = silent, **options: Any
) -> dict[str, Any] | None:
    """None unless the workbook is sound and names types. A `note` says why there is no plan.

    `account` is what `checking.check` gave for the same source and options.
    """
    if not account["ok"] or not any(row["asset_type"] for row in account["asset_types"]):
        return None
    if account["items"] * account["sites"] > _MOST_STOCK_POINTS:
        return {"note": "This fleet is too large to plan here. Run rotable optimize --report."}
    from metric.threads import one_blas_thread
    from optimizer.planning.optimize import optimize
    from optimizer.problem.goal import UnreachableError
    from optimizer.problem.options import Options
    from rotable.results import tables
    from rotable.results.plan_result import Comparison, PlanResult
    from rotable.services.comparisons import compared

    fleet = load(source, **options)
    try:
        with one_blas_thread():
            optimum = optimize(fleet, Options(), part_of(progress, 0, 0.8), compare=False)
            result = PlanResult("optimize", fleet, optimum.fleet, optimum.figures, optimum)
    except (InputError, UnreachableError) as error:
        return {"note": str(error)}
    result = compared(result, Comparison.FLOORS, part_of(progress, 0.8, 1))
    return {
        "note": None,
        "goal": optimum.options.describe(),
        "cost": result.fleet.cost,
        "basis": result.figures.basis,
        "asset_types": tables.rows(tables.type_table(result)),
        "floors": tables.rows(tables.floor_table(result)),
    }
