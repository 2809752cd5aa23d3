"""What floors cost, and what operating rules and shared shelves save, each by planning again."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from metric.errors import InputError
from metric.fleet.fleet import Fleet
from metric.fleet.rules import Rules
from metric.progress import Progress, part_of, silent
from optimizer.marginal.stock import better, choose_stock, local_search
from optimizer.planning.optimize import optimize
from optimizer.planning.result import PlanSearchResult
from optimizer.problem.goal import UnreachableError
from optimizer.problem.options import Options
from queues.runtime.arrays import Bools

Rule = Literal["idle_when_down", "cannibalise", "pools", "by_need"]

_MOST_FLOORS, _MOST_FLOORS_IF_LARGE = 30, 6
_BY_ITEM = (
    *("unit_cost", "lead_time", "min_stock", "max_stock", "vmr", "rate_cv", "grace_time"),
    *("min_fill_rate", "failure_rate", "repair_share", "repair_time", "repair_scv", "ship_time"),
    *("shop", "stock", "priority"),
)


@dataclass(frozen=True)
class FloorCosts:
    """The money that floors add, at the level that the plan reaches and with its priorities."""

    total: float
    each: dict[tuple[int | None, int | None, int | None], float]
    """By (type, site, item), with the others in force. Among very many, not all are costed."""


def floor_costs(result: PlanSearchResult, progress: Progress = silent) -> FloorCosts:
    plan, floors = result.solution, result.solution.model.rows.floors
    if not floors:
        return FloorCosts(0.0, {})
    goal = plan.problem.goal
    if goal.has_budget:
        goal = replace(goal, target=plan.evaluation.level - 1e-9, budget=np.inf)

    def without(dropped: Bools) -> tuple[float, Bools]:
        """The saving, and the floors that the cheaper plan misses."""
        eased = replace(goal, floors=np.where(dropped, -1.0, goal.floors))
        start = plan.posed_as(replace(plan.problem, goal=eased))
        start = replace(start, prices=replace(plan.prices, floors=plan.prices.floors * ~dropped))
        found = better(start, choose_stock(start.problem, plan.model.fleet, start))
        found = local_search(found) if found.problem.small else found
        return max(plan.cost - found.cost, 0.0), found.evaluation.floor_level < goal.floors

    total, binds = without(np.ones(len(floors), dtype=bool))
    costed = np.flatnonzero(binds)[: _MOST_FLOORS if plan.problem.small else _MOST_FLOORS_IF_LARGE]
    cost = dict.fromkeys(np.flatnonzero(~binds).tolist(), 0.0)
    for done, at in enumerate(costed.tolist(), start=1):
        progress("Costing the floors", done / (len(costed) + 1))
        alone = total if binds.sum() == 1 else without(np.arange(len(floors)) == at)[0]
        cost[at], total = alone, max(total, alone)
    keys = [(floor.asset_type, floor.site, floor.item) for floor in floors]
    return FloorCosts(total, {keys[at]: money for at, money in sorted(cost.items())})


def rule_savings(result: PlanSearchResult, progress: Progress = silent) -> dict[Rule, float | None]:
    """For each rule in use: how much more the same goal costs without it; None if no money helps.

    Repair by need is set beside fixed ranks that interrupt no job.
    """
    fleet = _unstocked(result.fleet)
    rules, none = fleet.rules, Rules.none(*fleet.stock.shape)
    others: dict[Rule, Fleet] = {}
    if rules.idle_when_down:
        others["idle_when_down"] = replace(fleet, rules=replace(rules, idle_when_down=False))
    if rules.cannibalise.any():
        others["cannibalise"] = replace(fleet, rules=replace(rules, cannibalise=none.cannibalise))
    if rules.pools:
        others["pools"] = replace(fleet, rules=replace(rules, pools=(), pool=none.pool))
    if any(shop.repairs_by_need for shop in fleet.shops):
        shops = [
            replace(s, discipline="non-preemptive") if s.repairs_by_need else s for s in fleet.shops
        ]
        others["by_need"] = replace(fleet, shops=tuple(shops))
    return dict(zip(others, _extra_costs(result, list(others.values()), progress), strict=True))


def sharing_saving(result: PlanSearchResult, progress: Progress = silent) -> float | None:
    """How much more the same goal costs if each type has its own shelves, in the same shops."""
    if len(result.fleet.types.names) < 2:
        return None
    return _extra_costs(result, [_apart(_unstocked(result.fleet))], progress)[0]


def _extra_costs(
    result: PlanSearchResult, others: list[Fleet], progress: Progress
) -> list[float | None]:
    """Each is planned from nothing on the plan's servers, and so is the plan if it kept stock."""
    asked = result.options
    options = replace(asked, keep_stock=False, move_stock=False, servers=False)
    options = replace(options, method="greedy", time_limit=None)
    if asked.budget is not None:
        reached = result.figures.measures[asked.measure]
        options = replace(options, budget=None, target=max(reached - 1e-9, 0))
    fleets = others + [_unstocked(result.fleet)] * (asked.keep_stock or asked.move_stock)
    costs = [
        _cost(fleet, options, part_of(progress, at / len(fleets), (at + 1) / len(fleets)))
        for at, fleet in enumerate(fleets if others else ())
    ]
    own = costs.pop() if len(costs) > len(others) else result.fleet.cost
    return [None if cost is None or own is None else cost - own for cost in costs]


def _cost(fleet: Fleet, options: Options, progress: Progress) -> float | None:
    try:
        return optimize(fleet, options, progress, compare=False, promised=False).fleet.cost
    except (InputError, UnreachableError):
        return None


def _unstocked(fleet: Fleet) -> Fleet:
    return replace(fleet, stock=0 * fleet.stock)


def _apart(fleet: Fleet) -> Fleet:
    """With a copy of every item for each type, which no other type carries."""
    types, count, kinds = fleet.types, len(fleet.items), len(fleet.types.names)
    item, kind = np.tile(np.arange(count), kinds), np.repeat(np.arange(kinds), count)
    own = kind[:, None] == np.arange(kinds)
    shifts = count * np.arange(kinds)[:, None]
    copied = replace(fleet, **{name: getattr(fleet, name)[item] for name in _BY_ITEM})
    return replace(
        copied,
        items=tuple(f"{fleet.items[i]} ({types.names[k]})" for i, k in np.c_[item, kind]),
        descriptions=fleet.descriptions * kinds,
        min_stock=copied.min_stock * (kind == types.quantity.argmax(axis=1)[item]),
        failure_rate=copied.failure_rate * types.failure_share[item, kind],
        assembly=(fleet.assembly + shifts).ravel(),
        part=(fleet.part + shifts).ravel(),
        cause_share=np.tile(fleet.cause_share, kinds),
        rules=replace(fleet.rules, cannibalise=fleet.rules.cannibalise[item]),
        types=replace(
            types,
            quantity=types.quantity[item] * own,
            needed=types.needed[item] * own,
            failure_share=own[:, :, None] * np.ones(len(fleet.sites)),
        ),
    )
