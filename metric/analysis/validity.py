"""Where the analysis is known to hold. Everywhere else it only guides, and simulation settles."""

import numpy as np

from metric.fleet.fleet import Fleet
from metric.fleet.turnaround import turnaround
from metric.pipelines.compound import stands_alone
from metric.shops.solver import ShopSolver
from queues.numerics.erlang import erlang_c

_BUSY = 0.75
_PAIRED_ALONE, _PAIRED_AMONG_OTHERS = 0.005, 0.03
"""The waiting jobs that pairs may add to a busy shop, per asset. Several shops' errors offset."""


def reasons_to_simulate(fleet: Fleet, shops: ShopSolver) -> list[str]:
    """What the fleet has that the analysis takes only to first order, in words."""
    network, rules = shops.network, fleet.rules
    alone = stands_alone(network) & (np.diff(network.downstream.indptr) == 1)
    bursts, uncertain = network.vmr > 1, network.rate_cv > 0
    fixed_poisson = alone & ~bursts & ~uncertain & (turnaround(network).variability < 1e-9)
    graced = network.fitted & (fleet.grace_time[network.item] > 0) & fleet.size_known
    shared = network.asset_share * (fleet.types.assets > 0).sum(axis=0)[network.site] > 1
    found = {
        "bursts": bursts & (~alone | shared),
        "uncertain rates": uncertain & ~alone,
        "grace times": graced & ~fixed_poisson,
        "idle assets": rules.idle_when_down,
        "cannibalisation": rules.cannibalise[network.item] & network.fitted & fleet.size_known,
        "lending": bool(rules.pools),
        "repair by need": [fleet.shops[shop].repairs_by_need for shop in shops.members],
        "a busy shop that repairs assemblies and their own parts": _paired(fleet, shops),
    }
    return [reason for reason, where in found.items() if np.any(where)] if network.size else []


def _paired(fleet: Fleet, shops: ShopSolver) -> bool:
    allowed = (
        _PAIRED_AMONG_OTHERS if len(shops.members) > 1 else _PAIRED_ALONE
    ) * fleet.assets.sum()
    for shop in shops.batches.pairs:
        servers, load = fleet.shops[shop].servers or 0, shops.network.flow.load[shop]
        if _BUSY * servers < load < servers:
            waiting = erlang_c(servers, load) * load / (servers - load)
            if waiting * shops.batches.added_variance(shop) > allowed:
                return True
    return False
