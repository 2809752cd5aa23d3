"""What one spare more, or one fewer, of an item would do to a plan."""

from dataclasses import dataclass

import numpy as np

from metric.analysis.model import Model
from metric.pipelines.layout import new_distributions
from queues.runtime.arrays import Ints


@dataclass(frozen=True)
class Margin:
    site: int
    change: float
    """In the level of the model's measure, of which more is better."""


def margin(model: Model, stock: Ints, item: int, step: int) -> Margin | None:
    """`step` spares added to `stock[item, site]`, at the site where that does best.

    Sites are ranked with the items taken as independent, and the best is evaluated in full. None
    if the item has no demand, or no spare to give up.
    """
    network, rows = model.network, model.rows
    held = network.held(stock)
    holds = (network.item == item) & (network.holder == np.arange(network.size))
    nodes = np.flatnonzero(holds & (held + step >= 0)).tolist()
    if not nodes:
        return None
    pipelines = new_distributions(model.graph)

    def changed(node: int) -> Ints:
        return np.asarray(held + step * (np.arange(network.size) == node))

    def rough_level(node: int) -> float:
        value = model.mixed(model.local, changed(node), pipelines)[0]
        return float(rows.share @ rows.level(np.minimum(rows.total(value), 0) + rows.base))

    best = max(nodes, key=rough_level) if len(nodes) > 1 else nodes[0]
    change = model.evaluate(changed(best)).level - model.evaluate(held).level
    return Margin(int(network.site[best]), change)
