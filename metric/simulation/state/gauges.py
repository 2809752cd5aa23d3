"""What the control variates need: the work that failures bring to a shop, by how full it then was.

Up to `GAUGES` shops have a gauge, which reads their backlog as one of `LEVELS` levels. A failed
unit carries every gauge's reading from the instant that it failed, since it may end in any shop.
"""

from typing import Any

from metric.simulation.state.records import State
from metric.simulation.state.tables import LEVEL_BITS, LEVELS, NO_GAUGE, SimulationTables
from queues.runtime.jit import merged_kernel

BURSTS_PER_READING = 4
"""A backlog changes slowly, so reading it more often would only cost time."""


@merged_kernel
def read_gauges(tables: SimulationTables, state: State) -> None:
    """Take new readings, which hold until the next. Call it between bursts, never just before one.

    A burst that saw a reading taken for it would not be matched by any time at that level.
    """
    clock = state.clock[0]
    for gauge in range(tables.gauged_shops.size):
        index = tables.gauged_shops[gauge]
        shop = tables.shops[index]
        before = _level(clock.readings, shop)
        state.levels[gauge, before].time += clock.now - clock.read_at
        level = (state.shops[index].backlog - shop.lowest_level) * shop.levels_per_work
        clock.readings += (int(min(max(level, 0), LEVELS - 1)) - before) << (gauge * LEVEL_BITS)
    clock.read_at = clock.now


@merged_kernel
def count_work(state: State, shop: Any, unit: Any, work: float) -> None:
    """A repair turns out to take this long."""
    if shop.gauge != NO_GAUGE:
        state.levels[shop.gauge, _level(unit.readings, shop)].work += work


@merged_kernel
def _level(readings: int, shop: Any) -> int:
    level: int = (readings >> (shop.gauge * LEVEL_BITS)) & (LEVELS - 1)
    return level
