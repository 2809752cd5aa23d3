"""Every figure of a plan, worked out."""

import numpy as np

from metric.analysis.model import Model
from metric.fleet.figures import Figures
from metric.fleet.fleet import Fleet
from metric.fleet.measures import AVAILABILITY
from metric.fleet.supply_graph import supply_graph
from metric.pipelines.propagation import EBO, MEAN, SQUARE, STOCKOUT, VALUE
from metric.shops.solver import ShopSolver
from queues.runtime.arrays import Floats

_TESTED_LOAD = 0.95
_PAIRED_LOAD = 0.8
_TRUSTED_IF_PAIRED, _TRUSTED_IF_DEEP = 0.9, 0.95


def evaluate(fleet: Fleet, shops: ShopSolver | None = None) -> Figures:
    """Rate the fleet's own stock and priorities. `shops` may bring earlier solves, or a method."""
    shops = shops or ShopSolver(fleet, supply_graph(fleet))
    network = shops.network
    stock = fleet.stock[network.item, network.site]
    model = Model(fleet, shops, AVAILABILITY["joint"])
    evaluation = model.evaluate(stock, detail=True)
    statistics, share = np.maximum(evaluation.statistics, 0), model.site_share
    log_up = evaluation.statistics[:, VALUE]
    down = -np.expm1(log_up)
    # These two bound the joint availability, so where shops' corrections overlap they give way.
    one_term = np.minimum(1 - model.by_site(down), evaluation.site_level)
    two_terms = np.maximum(model.two_terms(log_up, evaluation.covariance), evaluation.site_level)
    measures = {
        "joint": evaluation.level,
        "a1": float(share @ one_term),
        "a2": float(share @ two_terms),
        "independent": float(share @ np.exp(model.by_site(log_up))),
    }
    for name in ("a_inf", "ample_capacity"):
        measures[name] = Model(fleet, shops, AVAILABILITY[name]).evaluate(stock).level
    wait = np.zeros(network.size)
    for shop, solved in model.solved.items():
        wait[shops.members[shop]] = solved.wait
    for nodes, group in model.batched_ranks(evaluation.held):
        wait[nodes] = group.waiting @ group.probability / shops.arrival_rate[nodes]

    def table(by_node: Floats) -> Floats:
        return network.spread(by_node, np.zeros(fleet.stock.shape))

    empty = np.minimum(statistics[:, STOCKOUT], 1)
    utilisation = network.flow.load / np.array([shop.servers or np.nan for shop in fleet.shops])
    return Figures(
        basis="analysis",
        availability=evaluation.level,
        backorders=float(network.asset_share @ statistics[:, EBO]),
        fill_rate=max(1 - float(model.graph.failure_share @ empty), 0.0),
        site_availability=np.where(fleet.assets > 0, evaluation.site_level, np.nan),
        subfleet_availability=np.where(fleet.assets > 0, evaluation.site_level, np.nan)[None],
        pipeline_mean=table(statistics[:, MEAN]),
        pipeline_variance=table(np.maximum(statistics[:, SQUARE] - statistics[:, MEAN] ** 2, 0)),
        item_backorders=table(statistics[:, EBO]),
        item_fill_rate=1 - table(empty),
        unavailability=table(down),
        wait=table(wait),
        utilisation=utilisation,
        warnings=_warnings(model, utilisation, evaluation.level),
        measures=measures,
        shop_methods={shop: solved.method for shop, solved in model.solved.items()},
    )


def _warnings(model: Model, utilisation: Floats, availability: float) -> tuple[str, ...]:
    notes = []
    for shop, solved in model.solved.items():
        label = model.fleet.shop_label(shop)
        notes += [f"{label}: {warning}" for warning in solved.warnings]
        if utilisation[shop] > _TESTED_LOAD:
            notes.append(
                f"{label} is {utilisation[shop]:.1%} busy. At that load a small error in demand "
                "or repair time changes the result a great deal."
            )
        batches = model.shops.batches
        trusted = _TRUSTED_IF_DEEP if batches.is_deep(shop) else _TRUSTED_IF_PAIRED
        if shop in batches.pairs and utilisation[shop] > _PAIRED_LOAD and availability < trusted:
            notes.append(
                f"{label} is busy, and repairs both assemblies and their own parts. An "
                f"availability below {trusted:.0%} can then be off by a point or so. "
                "Check it by simulation."
            )
    return tuple(notes)
