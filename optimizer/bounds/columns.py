"""Every stock that each indenture tree could sensibly have, evaluated by the true model.

Trees share only congestion scenarios, so a plan is one column from each tree, and its value
in any scenario is the sum of theirs. A bound over these columns is a bound on the true problem.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from metric.analysis.factors import ScenarioFactor, log_mean_exp
from metric.analysis.model import Model
from metric.pipelines.layout import new_distributions
from optimizer.marginal.stock import StockPlan
from queues.runtime.arrays import Bools, Floats, Ints
from queues.scenarios.common_factor import CommonFactor

_WIDEST_BOX = 300_000


@dataclass(frozen=True, eq=False)
class Coupling:
    """One factor, or the linked ranks of one shop, in one row.

    The row's value gains log Σ_state probability Π_rank Σ_scenario given exp(Σ value) − Σ alone.
    """

    row: int
    probability: Floats
    """[state]."""
    given: list[Floats]
    """For each rank, [state, scenario]."""
    value: list[Floats]
    """For each rank, [column, scenario]."""
    alone: Floats
    """[column]."""


@dataclass(frozen=True, eq=False)
class Columns:
    """Column c is the stock of `tree[c]` in `stocks[plan[c]]`. Each keeps its items' floors."""

    stocks: Ints
    """[plan, node]."""
    plan: Ints
    tree: Ints
    cost: Floats
    value: Floats
    """[column, row of the fleet]."""
    couplings: list[Coupling]
    open_ended: Bools
    """[column]: evaluated as if it held any amount more, and so standing for those stocks too."""

    @cached_property
    def first(self) -> Ints:
        """[tree]: its first column."""
        return np.flatnonzero(np.diff(self.tree, prepend=-1))

    def nearest(self, solution: StockPlan) -> Ints:
        """[tree]: the column that differs least from the solution's stock."""
        starts = solution.problem.network.tree_start[:-1]
        distance = np.add.reduceat(np.abs(self.stocks - solution.stock), starts, axis=1)
        return np.lexsort((distance[self.plan, self.tree], self.tree))[self.first]

    def stock(self, chosen: Ints, node_tree: Ints) -> Ints:
        """The plan made of one chosen column for each tree, in order."""
        return self.stocks[self.plan[chosen][node_tree], np.arange(len(node_tree))]

    def select(self, kept: Bools | Ints) -> "Columns":
        couplings = [
            replace(c, value=[v[kept] for v in c.value], alone=c.alone[kept])
            for c in self.couplings
        ]
        return Columns(
            self.stocks,
            self.plan[kept],
            self.tree[kept],
            self.cost[kept],
            self.value[kept],
            couplings,
            self.open_ended[kept],
        )


def by_tree(solution: StockPlan, by_term: Floats, offset: Floats) -> tuple[Floats, Bools]:
    """From [plan, term] to sums by [plan, tree, row of the fleet], and whether [plan, tree] keeps
    its items' floors. `offset[row]` is an item's fill rate less the sum of its terms."""
    network, rows, goal = solution.problem.network, solution.model.rows, solution.problem.goal
    tree, row, trees = network.tree[rows.terms.node], rows.terms.row, len(network.tree_start) - 1
    shared, cells = row < rows.of_fleet, trees * rows.of_fleet
    cell = np.where(shared, tree * rows.of_fleet + row, cells + row - rows.of_fleet)
    sums = _sums(by_term, cell, cells + rows.size - rows.of_fleet)
    short = sums[:, cells:] + offset[rows.of_fleet :] < goal.floors[rows.fleet_floors :] - 1e-9
    owner = np.zeros(rows.size, dtype=np.int64)
    owner[row] = tree
    failing = _sums(short, owner[rows.of_fleet :], trees)
    return sums[:, :cells].reshape(len(sums), trees, rows.of_fleet), failing == 0


def _sums(values: Floats | Bools, group: Ints, groups: int) -> Floats:
    """Add up the last axis by `group`."""
    lines = math.prod(values.shape[:-1])
    cell = (np.arange(lines)[:, None] * groups + group).ravel()
    sums = np.bincount(cell, values.ravel(), lines * groups)
    return sums.reshape(*values.shape[:-1], groups).astype(float)


def coupled(model: Model) -> list[tuple[CommonFactor, list[int]]]:
    """The groups of factors that make items run short together, with their places in the model."""
    groups = [(linked.link, list(linked.factors)) for linked in model.links]
    taken = {place for _, places in groups for place in places}
    return groups + [
        (CommonFactor(np.ones(1), (factor.probability.T,)), [place])
        for place, factor in enumerate(model.factors)
        if model.correlated and factor.couples and place not in taken
    ]


def is_linear(solution: StockPlan) -> bool:
    """Whether the goal's measure is a plain sum over trees."""
    model = solution.model
    one_sum = not model.measure.multiplies or np.count_nonzero(model.rows.share) == 1
    return one_sum and not (model.measure.per_asset and coupled(model))


def fixed_cost(solution: StockPlan) -> float:
    """The part of the cost that no node's stock changes."""
    return solution.problem.limits.fixed_cost + solution.model.fleet.server_cost


def stock_box(solution: StockPlan, to_beat: float) -> tuple[Ints, Ints, Ints, float]:
    """By node: the least stock, the most worth listing, and one that never runs out; then the money
    that can be spent above the least, within the budget or else the cost `to_beat`."""
    problem, model = solution.problem, solution.model
    network, lowest = problem.network, problem.limits.lowest
    unit_cost = model.fleet.unit_cost[network.item]
    ceiling = problem.goal.ceiling if problem.goal.has_budget else to_beat * (1 + 1e-12)
    money = ceiling - solution.cost + float(unit_cost @ (solution.stock - lowest))
    pipes = new_distributions(model.graph)
    model.mixed(model.local, lowest, pipes)
    alone = np.diff(network.tree_start)[network.tree] == 1
    useful = np.empty(network.size, dtype=np.int64)
    for node, start in enumerate(model.graph.slot[:-1]):
        beyond = np.cumsum(pipes.chance[start : start + pipes.size[node]][::-1])
        useful[node] = pipes.low[node] + np.count_nonzero(beyond > (1e-8 if alone[node] else 1e-4))
    useful = np.maximum.reduce([useful, problem.limits.least[network.item], solution.stock])
    with np.errstate(divide="ignore", invalid="ignore"):
        affordable = lowest + np.where(unit_cost > 0, np.floor(money / unit_cost + 1e-9), np.inf)
    most = np.minimum(problem.limits.most[network.item], problem.limits.highest)
    allowed = np.minimum(affordable, most)
    endless = np.minimum(useful + 4 * np.diff(model.graph.slot), allowed).astype(np.int64)
    return lowest, np.minimum(useful, endless), endless, money


def all_columns(
    solution: StockPlan, most_plans: int, expired: Callable[[], bool]
) -> Columns | None:
    """None where a tree has over `most_plans` stocks, or the measure is not a sum of columns."""
    model, network = solution.model, solution.problem.network
    groups = coupled(model)
    scenarios_only = all(isinstance(model.factors[at[0]], ScenarioFactor) for _, at in groups)
    if model.measure.pairs_only or model.batched or not scenarios_only:
        return None
    lowest, highest, endless, money = stock_box(solution, solution.cost)
    listed = _list_stocks(solution, lowest, highest, money, most_plans)
    if listed is None:
        return None
    stocks, count = listed
    trees, node_tree, terms = len(count), network.tree, model.rows.terms
    by_term, scenarios = [], []
    for stock in stocks:
        if expired():
            return None
        pipelines = model.evaluate(np.where(stock == highest, endless, stock)).pipelines
        by_term.append(pipelines.value)
        scenarios.append(pipelines.factor_values if groups else [])
    values, sound = by_tree(solution, np.array(by_term), model.rows.base)
    tree, plan = np.nonzero((np.arange(len(stocks)) < count[:, None]) & sound.T)
    if len(np.unique(tree)) < trees:
        return None

    def per_column(by_node: Floats | Bools, nodes: Ints | slice = slice(None)) -> Floats:
        """From [plan, …, node] to [column, …]."""
        return np.asarray(_sums(by_node, node_tree[nodes], trees)[plan, ..., tree])

    couplings = []
    for link, places in groups:
        if expired():
            return None
        parts: dict[int, list[tuple[Floats, Floats, Floats]]] = {}
        for place, given in zip(places, link.given, strict=True):
            factor, value = model.factors[place], np.array([found[place] for found in scenarios])
            alone = log_mean_exp(value.swapaxes(0, 1), factor.probability[:, :, None])
            affected = factor.reach.terms[factor.reach.coupled]
            nodes = terms.node[affected]
            for row in factor.reach.rows.tolist():
                here = terms.row[affected] == row
                sums = [per_column(part[..., here], nodes[here]) for part in (value, alone)]
                parts.setdefault(row, []).append((given, sums[0], sums[1]))
        for row, ranks in parts.items():
            chances, by_scenario, apart = map(list, zip(*ranks, strict=True))
            couplings.append(
                Coupling(row, link.probability, chances, by_scenario, np.sum(apart, 0))
            )
    unit_cost = model.fleet.unit_cost[network.item]
    return Columns(
        stocks=stocks,
        plan=plan,
        tree=tree,
        cost=per_column(stocks * unit_cost),
        value=values[plan, tree],
        couplings=couplings,
        open_ended=per_column((stocks == highest) & (endless > highest) & (unit_cost > 0)) > 0,
    )


def _list_stocks(
    solution: StockPlan, lowest: Ints, highest: Ints, money: float, most_plans: int
) -> tuple[Ints, Ints] | None:
    """Each tree's stocks down its own nodes of [plan, node], and how many each tree has."""
    network, limits = solution.problem.network, solution.problem.limits
    unit_cost = solution.model.fleet.unit_cost[network.item]
    unbounded = limits.most[network.item] >= np.bincount(network.item, highest)[network.item]
    lowest = np.where((unit_cost == 0) & unbounded, highest, lowest)
    blocks = []
    for first, last in zip(network.tree_start[:-1], network.tree_start[1:], strict=True):
        nodes, item = slice(first, last), network.item[first:last]
        shape = (highest[nodes] - lowest[nodes] + 1).tolist()
        if math.prod(shape) > _WIDEST_BOX or len(shape) > 30:
            return None
        extra = np.indices(shape).reshape(len(shape), -1).T
        stock = extra[extra @ unit_cost[nodes] <= money + 1e-9 * abs(money)] + lowest[nodes]
        total = stock @ (item[:, None] == item)
        blocks.append(stock[((total >= limits.least[item]) & (total <= limits.most[item])).all(1)])
        if not 0 < len(blocks[-1]) <= most_plans:
            return None
    count = np.array([len(block) for block in blocks])
    plans = np.arange(count.max())
    return np.hstack([block[np.minimum(plans, len(block) - 1)] for block in blocks]), count
