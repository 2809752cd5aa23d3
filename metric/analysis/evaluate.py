"""Every figure of a plan, worked out."""

from dataclasses import replace

import numpy as np

from metric.analysis.model import Evaluation, Model
from metric.analysis.uncertain_rates import availability_range
from metric.fleet.figures import Figures
from metric.fleet.fleet import Fleet
from metric.fleet.measures import AVAILABILITY, BACKORDERS, Measure
from metric.fleet.supply_graph import supply_graph
from metric.pipelines.propagation import EBO, MEAN, SQUARE, STOCKOUT
from metric.shops.solver import ShopSolver
from queues.runtime.arrays import Floats, Ints

_TESTED_LOAD = 0.95


def evaluate(fleet: Fleet, shops: ShopSolver | None = None, model: Model | None = None) -> Figures:
    """The fleet's own stock and priorities. `shops` may bring earlier solves, or a method.

    A `model` of the same priorities and servers is used if it is on the measure needed.
    `validity.reasons_to_simulate` says whether the figures can be promised.
    """
    shops = shops or ShopSolver(fleet, supply_graph(fleet))
    network = shops.network
    measure = AVAILABILITY["joint"] if fleet.size_known else Measure(BACKORDERS)
    if model is None or model.measure is not measure:
        model = Model(fleet, shops, measure)
    stock = network.held(fleet.stock)
    evaluation = model.evaluate(stock, detail=True)
    statistics = np.maximum(evaluation.pipelines.statistics, 0)
    unfilled, failures = (
        np.minimum(statistics[:, STOCKOUT], 1),
        network.asset_share * network.demand,
    )

    def table(by_node: Floats) -> Floats:
        return network.spread(by_node, np.zeros(fleet.stock.shape))

    utilisation = network.flow.load / np.array([shop.servers or np.nan for shop in fleet.shops])
    subfleets = _subfleet_availability(model, evaluation)
    assets = np.where(fleet.assets > 0, fleet.assets, np.nan)
    figures = Figures(
        basis="analysis",
        availability=evaluation.level if fleet.size_known else np.nan,
        backorders=float(network.asset_share @ statistics[:, EBO]),
        fill_rate=max(1 - float(failures @ unfilled / (failures.sum() or 1.0)), 0.0),
        site_availability=(np.nan_to_num(subfleets) * fleet.types.assets).sum(axis=0) / assets,
        subfleet_availability=subfleets,
        pipeline_mean=table(statistics[:, MEAN]),
        pipeline_variance=table(np.maximum(statistics[:, SQUARE] - statistics[:, MEAN] ** 2, 0)),
        item_backorders=table(statistics[:, EBO]),
        item_fill_rate=1 - table(unfilled),
        unavailability=table(_down_chance(model, evaluation)),
        wait=table(_waits(model, evaluation)),
        utilisation=utilisation,
        warnings=_warnings(model, utilisation),
        shop_methods={shop: solved.method for shop, solved in model.solved.items()},
    )
    if not fleet.size_known:
        return replace(figures, site_availability=assets * np.nan)
    return replace(
        figures,
        measures=_measures(model, stock, evaluation),
        availability_range=availability_range(fleet, network),
    )


def _measures(model: Model, stock: Ints, joint: Evaluation) -> dict[str, float]:
    """The joint model gives three others too, unless it gathers holes, which they do not."""
    rows, found = model.rows, {"joint": joint.level}
    if not rows.band.any():
        share, level = rows.share[: rows.of_assets], joint.row_level[: rows.of_assets]
        one_term, two_terms = model.inclusion_exclusion(joint.pipelines)
        # These two bound the joint availability, so where shops' corrections overlap they give way.
        found["a1"] = float(share @ np.minimum(one_term, level))
        found["a2"] = float(share @ np.maximum(two_terms, level))
        found["independent"] = float(rows.share @ np.exp(rows.total(joint.pipelines.value)))
    for name, measure in AVAILABILITY.items():
        if name not in found:
            found[name] = Model(model.fleet, model.shops, measure).evaluate(stock).level
    return found


def _subfleet_availability(model: Model, evaluation: Evaluation) -> Floats:
    assets = model.fleet.types.assets
    by_subfleet = model.rows.by_subfleet(evaluation.row_level, assets.shape)
    return np.where((assets > 0) & model.fleet.size_known, by_subfleet, np.nan)


def _down_chance(model: Model, evaluation: Evaluation) -> Floats:
    """[node]: E[u], over the assets of its site."""
    rows, network, assets = model.rows, model.network, model.fleet.assets
    node, row, _ = rows.terms
    down = -np.expm1(evaluation.pipelines.value) * rows.share[row] * rows.logarithmic
    by_node = np.bincount(node, down, network.size) * assets.sum()
    return np.asarray(by_node / np.maximum(assets[network.site], 1))


def _waits(model: Model, evaluation: Evaluation) -> Floats:
    shops, wait = model.shops, np.zeros(model.network.size)
    for shop, solved in model.solved.items():
        wait[shops.members[shop]] = solved.wait
    for nodes, group in model.batched_ranks(evaluation.pipelines.awaiting):
        wait[nodes] = group.waiting @ group.probability / shops.arrival_rate[nodes]
    return wait


def _warnings(model: Model, utilisation: Floats) -> tuple[str, ...]:
    notes = []
    for shop, solved in model.solved.items():
        label = model.fleet.shop_label(shop)
        notes += [f"{label}: {warning}" for warning in solved.warnings]
        if utilisation[shop] > _TESTED_LOAD and not model.fleet.rules.idle_when_down:
            notes.append(
                f"{label} is {utilisation[shop]:.1%} busy. At that load a small error in demand "
                "or repair time changes the result a great deal."
            )
    return tuple(notes)
