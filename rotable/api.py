"""The Python API."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING

from metric.fleet.fleet import Fleet
from metric.progress import Progress, silent
from metric.threads import one_blas_thread
from optimizer.problem.options import Options
from optimizer.studies import sweep as what_ifs
from rotable.plan import Plan
from rotable.services import planning

if TYPE_CHECKING:
    from pandas import DataFrame


def optimize(
    fleet: Fleet,
    *,
    target: float | None = None,
    budget: float | None = None,
    target_fill_rate: float | None = None,
    target_backorders: float | None = None,
    method: str = "greedy",
    measure: str = "joint",
    keep_stock: bool = False,
    keep_priorities: bool = False,
    servers: bool = False,
    time_limit: float | None = None,
    verify: bool = False,
    progress: Progress = silent,
) -> Plan:
    """Choose stock and priorities for one goal; with none, for the workbook's.

    Each argument is the option of the same name of `rotable optimize`. `progress` is called with
    the stage and the share done. Raises InputError, or UnreachableError for a goal out of reach.
    """
    options = Options(
        target=target,
        budget=budget,
        target_fill_rate=target_fill_rate,
        target_backorders=target_backorders,
        method=method,
        measure=measure,
        keep_stock=keep_stock,
        keep_priorities=keep_priorities,
        servers=servers,
        time_limit=time_limit,
    )
    return Plan(planning.optimized(_checked(fleet), options, verify, progress))


def evaluate(fleet: Fleet, *, shop_method: str = "auto") -> Plan:
    """Rate the fleet's own stock and priorities, solving its shops with `shop_method`."""
    return Plan(planning.evaluated(_checked(fleet), shop_method, silent))


def simulate(
    fleet: Fleet,
    *,
    seed: int = 0,
    precision: float = 0.002,
    idle_when_down: bool = False,
    progress: Progress = silent,
) -> Plan:
    """Rate them by simulation, until the 95% half-width of availability is `precision`."""
    return Plan(planning.simulated(_checked(fleet), seed, precision, idle_when_down, progress))


def sweep(
    fleet: Fleet,
    *,
    demand: Sequence[float] = (1.0,),
    repair_time: Sequence[float] = (1.0,),
    target: float | None = None,
    as_stocked: bool = False,
    servers: bool = False,
    progress: Progress = silent,
) -> "DataFrame":
    """For each pair of factors: what the plan would deliver, and what the goal would cost."""
    import pandas as pd

    options = Options(target=target, servers=servers)
    with one_blas_thread():
        found = what_ifs.sweep(
            _checked(fleet), options, demand, repair_time, as_stocked=as_stocked, progress=progress
        )
    return pd.DataFrame([asdict(row) for row in found.rows])


def _checked(fleet: object) -> Fleet:
    if not isinstance(fleet, Fleet):
        raise TypeError(
            f"Expected a fleet, not a {type(fleet).__name__}. "
            "Pass what rotable.load returns, or a plan's .fleet."
        )
    return fleet
