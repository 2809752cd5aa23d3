"""How far availability can lie from its mean when the true rates are not known."""

from dataclasses import replace

import numpy as np
from scipy.special import gammaincinv, ndtr, ndtri

from metric.analysis.model import Model
from metric.fleet.fleet import Fleet
from metric.fleet.measures import AVAILABILITY
from metric.fleet.supply_graph import SupplyGraph, supply_graph
from metric.pipelines.compound import stands_alone
from metric.shops.solver import ShopSolver

_SCORES = np.linspace(-3.0, 3.6, 15)
"""Each item is worked out with its rate at these normal scores, and interpolated between."""
_DRAWS = 4_000


def availability_range(fleet: Fleet, network: SupplyGraph) -> tuple[float, float] | None:
    """The 10th and 90th percentiles, where items do not affect each other; otherwise None.

    The items' factors are drawn as a Latin hypercube, with a fixed seed.
    """
    if not (network.rate_cv.any() and stands_alone(network).all()):
        return None
    variance = np.maximum(fleet.rate_cv**2, 1e-12)[:, None]
    factor = np.maximum(gammaincinv(1 / variance, ndtr(_SCORES)) * variance, 1e-9)
    values = []
    for column in factor.T:
        rate = fleet.failure_rate * column[:, None]
        known = replace(fleet, failure_rate=rate, rate_cv=0 * column)
        model = Model(known, ShopSolver(known, supply_graph(known)), AVAILABILITY["joint"])
        values.append(model.evaluate(network.held(fleet.stock)).pipelines.value)
    rows, random = model.rows, np.random.default_rng(0)
    scores = ndtri((np.arange(_DRAWS) + 0.5) / _DRAWS)
    value, total = np.array(values), np.zeros((_DRAWS, rows.size))
    tree = network.tree[rows.terms.node]
    for terms in np.split(np.arange(len(tree)), np.flatnonzero(np.diff(tree)) + 1):
        terms = terms[rows.logarithmic[terms]]
        drawn = scores[random.permutation(_DRAWS)]
        for term in terms:
            # A shortage grows about exponentially with the score.
            logs = np.interp(drawn, _SCORES, np.log(1e-300 - value[:, term]))
            total[:, rows.terms.row[term]] -= np.exp(logs)
    low, high = np.quantile(np.exp(total) @ rows.share, [0.1, 0.9])
    return float(low), float(high)
