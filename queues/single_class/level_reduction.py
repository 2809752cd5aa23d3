"""Linear level reduction from the bottom up, so that the top level can be solved in any way."""

from collections.abc import Callable

from queues.numerics.levels import Level, level_ratio, sojourn_times, spread_out
from queues.runtime.arrays import Floats


def reduce_from_below(level: Callable[[int], Level], top: int) -> tuple[list[Floats], Floats]:
    """The matrices that take each level's chances to the next one down, and the rates at which
    level `top` is left downward, by the phase in which it is entered again."""
    here = level(0)
    local, ratios = here.local, []
    for count in range(1, top + 1):
        below, here = here, level(count)
        ratios.append(level_ratio(here.down, sojourn_times(local, below.up)))
        back = ratios[-1].dot(below.up)
        local = here.local + back
    return ratios, back


def levels_from_top(top: Floats, ratios: list[Floats]) -> tuple[list[Floats], float]:
    """The chances of every level, from the top one's, and the factor by which that was scaled."""
    levels, scale = spread_out(top, ratios[::-1])
    return levels[::-1], scale
