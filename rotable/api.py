"""The Python API for planning. Each keyword is the command's option of the same name."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING

from metric.fleet.fleet import Fleet
from metric.precision import PRECISION
from metric.progress import Progress, silent
from optimizer.problem.options import Options
from rotable.plan import Plan
from rotable.services import planning
from rotable.services.pins import with_decisions
from rotable.services.rules import with_rules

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
    move_stock: bool = False,
    keep_priorities: bool = False,
    servers: bool = False,
    pin: Mapping[str, int] | None = None,
    add_server: Mapping[str, int] | None = None,
    idle_when_down: bool = False,
    cannibalise: bool = False,
    time_limit: float | None = None,
    verify: bool = False,
    seed: int = 0,
    progress: Progress = silent,
) -> Plan:
    """Choose stock and repair priorities for one goal; with none, for the workbook's.

    Parameters
    ----------
    fleet : Fleet
        From `load`, or a plan's `fleet`.
    target : float, optional
        The availability to reach at least cost, from 0 to 1.
    budget : float, optional
        The most to spend, for the best availability.
    target_fill_rate : float, optional
        The share of failures to meet from the shelf at once.
    target_backorders : float, optional
        The most units missing from assets, on average.
    method : {"greedy", "milp"}
        `milp` searches past the greedy plan, and proves a bound where it can.
    measure : {"joint", "a1", "a2", "independent", "a_inf", "ample_capacity"}
        The availability that `target`, `budget` and the floors refer to.
    keep_stock : bool
        Owned stock stays where it is, and a budget counts purchases only.
    move_stock : bool
        Spend the least on top of owned stock, which may move between sites for nothing.
    keep_priorities : bool
        Keep the workbook's ranks.
    servers : bool
        Also buy servers, at each shop's `server_cost`.
    pin : dict, optional
        By item, the spares to hold over all sites, in place of its `min_stock` and `max_stock`.
    add_server : dict, optional
        By shop, the servers to add at its `server_cost`. With several sites, a shop is named as
        in "Bench at Depot".
    idle_when_down : bool
        Nothing fails on an asset that is down. False leaves it to the workbook.
    cannibalise : bool
        Units may be moved between assets. False leaves it to the workbook.
    time_limit : float, optional
        Seconds for `milp`; 60 by default.
    verify : bool
        Simulate the plan, and the plan that ignoring queues would buy.
    seed : int
        Of any simulation.
    progress : callable, optional
        Called with the name of the stage and the share done.

    Returns
    -------
    Plan

    Raises
    ------
    InputError
        For an option out of range, or an overloaded shop.
    UnreachableError
        For a goal out of reach.

    Examples
    --------
    >>> pump = {"item": "Pump", "unit_cost": 900, "demand_rate": 0.1, "repair_time": 10}
    >>> rotable.optimize(rotable.load({"Items": [pump]}, assets=10), budget=1000)
    Plan(availability=0.9632, cost=900)
    >>> rotable.optimize(rotable.load({"Items": [pump]}), target_fill_rate=0.9)
    Plan(fill_rate=0.9197, cost=2700)
    >>> rotable.optimize(rotable.load({"Items": [pump]}, assets=10), pin={"Pump": 2})
    Plan(availability=0.9896, cost=1800)
    """
    options = Options(
        target=target,
        budget=budget,
        target_fill_rate=target_fill_rate,
        target_backorders=target_backorders,
        method=method,
        measure=measure,
        keep_stock=keep_stock,
        move_stock=move_stock,
        keep_priorities=keep_priorities,
        servers=servers,
        time_limit=time_limit,
        seed=seed,
    )
    fleet = _as_run(fleet, idle_when_down, cannibalise)
    fleet, options = with_decisions(fleet, options, pin, add_server)
    return Plan(planning.optimized(fleet, options, verify, progress))


def evaluate(
    fleet: Fleet,
    *,
    shop_method: str = "auto",
    idle_when_down: bool = False,
    cannibalise: bool = False,
    seed: int = 0,
    progress: Progress = silent,
) -> Plan:
    """What the fleet's own stock and priorities deliver.

    The figures come from formulas where those are known to hold, and otherwise from simulation.

    Parameters
    ----------
    fleet : Fleet
    shop_method : str
        The method of `queues.solve` for every shop.
    idle_when_down, cannibalise, seed, progress
        As for `optimize`.

    Returns
    -------
    Plan

    Examples
    --------
    >>> pump = {"item": "Pump", "unit_cost": 900, "demand_rate": 0.1, "repair_time": 10}
    >>> rotable.evaluate(rotable.load({"Items": [pump | {"stock": 1}]}, assets=10))
    Plan(availability=0.9632, cost=900)
    """
    fleet = _as_run(fleet, idle_when_down, cannibalise)
    return Plan(planning.evaluated(fleet, shop_method, seed, progress))


def simulate(
    fleet: Fleet,
    *,
    seed: int = 0,
    precision: float = PRECISION,
    idle_when_down: bool = False,
    cannibalise: bool = False,
    progress: Progress = silent,
) -> Plan:
    """What the fleet's own stock and priorities deliver, by discrete-event simulation.

    Parameters
    ----------
    fleet : Fleet
    seed : int
        The same seed gives the same figures on any number of cores.
    precision : float
        The half-width of the 95% interval of availability or, with no fleet size, of the fill rate.
    idle_when_down, cannibalise, progress
        As for `optimize`.

    Returns
    -------
    Plan

    Examples
    --------
    >>> pump = {"item": "Pump", "unit_cost": 900, "demand_rate": 0.1, "repair_time": 10}
    >>> found = rotable.simulate(rotable.load({"Items": [pump | {"stock": 1}]}, assets=10))
    >>> found.basis, round(found.availability, 2)
    ('simulation', 0.96)
    """
    fleet = _as_run(fleet, idle_when_down, cannibalise)
    return Plan(planning.simulated(fleet, seed, precision, progress))


def sweep(
    fleet: Fleet,
    *,
    demand: Sequence[float] = (1.0,),
    repair_time: Sequence[float] = (1.0,),
    as_stocked: bool = False,
    target: float | None = None,
    budget: float | None = None,
    target_fill_rate: float | None = None,
    target_backorders: float | None = None,
    keep_stock: bool = False,
    move_stock: bool = False,
    keep_priorities: bool = False,
    servers: bool = False,
    idle_when_down: bool = False,
    cannibalise: bool = False,
    seed: int = 0,
    progress: Progress = silent,
) -> "DataFrame":
    """What the plan would deliver, and what the goal would cost, if the inputs were wrong.

    Parameters
    ----------
    fleet : Fleet
    demand, repair_time : sequence of float
        Factors on every failure rate and on every repair time. Each pair is a row.
    as_stocked : bool
        Test the fleet's own stock, and not the optimised plan.
    target, budget, target_fill_rate, target_backorders
        As for `optimize`. Under a budget, the goal held is the availability that the plan reaches.
    keep_stock, move_stock, keep_priorities, servers, idle_when_down, cannibalise, seed, progress
        As for `optimize`.

    Returns
    -------
    pandas.DataFrame
        The rows of the command's JSON. Its `attrs` hold the plan's `cost` and the `basis`.

    Examples
    --------
    >>> pump = {"item": "Pump", "unit_cost": 900, "demand_rate": 0.1, "repair_time": 10}
    >>> found = rotable.sweep(rotable.load({"Items": [pump]}, assets=10), demand=[1, 2])
    >>> found[["demand", "availability", "top_up"]].round(3)
       demand  availability  top_up
    0     1.0         0.963     0.0
    1     2.0         0.886  1800.0
    """
    import pandas as pd

    options = Options(
        target=target,
        budget=budget,
        target_fill_rate=target_fill_rate,
        target_backorders=target_backorders,
        keep_stock=keep_stock,
        move_stock=move_stock,
        keep_priorities=keep_priorities,
        servers=servers,
        seed=seed,
    )
    fleet = _as_run(fleet, idle_when_down, cannibalise)
    found = planning.swept(fleet, options, demand, repair_time, as_stocked, progress)
    frame = pd.DataFrame([asdict(row) for row in found.rows])
    frame.attrs.update(cost=found.plan.cost, basis=found.basis)
    return frame


def _as_run(fleet: object, idle_when_down: bool, cannibalise: bool) -> Fleet:
    if not isinstance(fleet, Fleet):
        raise TypeError(
            f"Expected a fleet, not a {type(fleet).__name__}. "
            "Pass what rotable.load returns, or a plan's .fleet."
        )
    return with_rules(fleet, idle_when_down=idle_when_down, cannibalise=cannibalise)
