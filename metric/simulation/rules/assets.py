"""Units missing from assets, and what that does to each site's availability."""

import math
from typing import Any

from numpy.random import Generator

from metric.simulation.state.records import State
from metric.simulation.state.tables import SimulationTables
from queues.runtime.jit import merged_kernel

NO_FAILURE = -1


@merged_kernel
def failing_asset(network: SimulationTables, state: State, random: Generator, shelf: int) -> int:
    """With idle_when_down: draw a position, and return its asset if a unit is running there.

    Dropping the other draws thins the Poisson stream to exactly the running units' rate.
    """
    route = network.routes[shelf]
    site, item = network.sites[route.site], network.items[route.item]
    asset: int = site.first_asset + int(random.random() * site.assets)
    if state.asset_down[asset]:
        return NO_FAILURE
    if item.tolerated > 0:
        holes = state.holes[item.redundant * network.assets + asset]
        if random.random() * item.quantity < holes:
            return NO_FAILURE
    return asset


@merged_kernel
def change_missing(
    network: SimulationTables, state: State, shelf: int, asset: int, change: int
) -> None:
    """Empty one position (+1) or fill one (-1). The shelf must be tallied up to now."""
    route, here = network.routes[shelf], state.shelves[shelf]
    site = state.sites[route.site]
    tally_site(site, state.clock[0].now)
    site.missing += change
    if network.idle_when_down:
        item = network.items[route.item]
        if item.tolerated > 0:
            place = item.redundant * network.assets + asset
            before = state.holes[place]
            state.holes[place] += change
            if max(before, state.holes[place]) <= item.tolerated:
                return
        # Nothing fails on an asset that is down, so only this item can be keeping it down.
        state.asset_down[asset] = change > 0
        here.missing += change
        site.grounding += change
        site.unavailability = site.grounding / network.sites[route.site].assets
        return

    # The product over items is kept as a sum of logs, and only this item's term is replaced.
    _add_term(site, network.log_up[curve_entry(network, state, shelf)], -1.0)
    here.missing += change
    _add_term(site, network.log_up[curve_entry(network, state, shelf)], 1.0)
    if site.missing == 0:
        site.log_up = 0.0  # sheds the rounding error
    site.unavailability = 1.0 if site.grounding > 0 else 1 - math.exp(min(site.log_up, 0.0))


@merged_kernel
def curve_entry(network: SimulationTables, state: State, shelf: int) -> int:
    """The shelf's place in `log_up` and `down`. Failures go on after every position is empty."""
    route = network.routes[shelf]
    missing = state.shelves[shelf].missing
    if missing > 0:
        missing = min(
            missing, network.sites[route.site].assets * network.items[route.item].quantity
        )
    entry: int = route.curve + missing
    return entry


@merged_kernel
def tally_site(site: Any, now: float) -> None:
    elapsed = now - site.changed
    site.down_area += site.unavailability * elapsed
    site.missing_area += site.missing * elapsed
    site.changed = now


@merged_kernel
def _add_term(site: Any, log_up: float, sign: float) -> None:
    if log_up == -math.inf:
        site.grounding += int(sign)
    else:
        site.log_up += sign * log_up
