"""What the control variates need: the work that failures bring to a shop, by how full it then was.

Up to `GAUGES` shops have a gauge, which reads their backlog as one of `LEVELS` levels. A failed
unit carries every gauge's reading from the instant that it failed, since it may end in any shop.
"""

from typing import Any

from metric.simulation.state.records import State
from metric.simulation.state.tables import LEVEL_BITS, LEVELS, NO_GAUGE
from queues.runtime.jit import merged_kernel


@merged_kernel
def change_backlog(state: State, shop: Any, floor: Any, work: float) -> None:
    """A job with this mean repair time joins the shop (+) or leaves it (-)."""
    if shop.gauge == NO_GAUGE:
        return
    clock = state.clock[0]
    before = _level(clock.readings, shop)
    state.levels[shop.gauge, before].time += clock.now - floor.gauged
    floor.gauged = clock.now
    floor.backlog += work
    after = int(min(max((floor.backlog - shop.lowest_level) * shop.levels_per_work, 0), LEVELS - 1))
    clock.readings += (after - before) << (shop.gauge * LEVEL_BITS)


@merged_kernel
def count_work(state: State, shop: Any, unit: Any, work: float) -> None:
    """A repair turns out to take this long."""
    if shop.gauge != NO_GAUGE:
        state.levels[shop.gauge, _level(unit.readings, shop)].work += work


@merged_kernel
def _level(readings: int, shop: Any) -> int:
    level: int = (readings >> (shop.gauge * LEVEL_BITS)) & (LEVELS - 1)
    return level
