"""Server states: how many of the busy servers are in each phase, and the moves between them.

States are in order of the number of servers outside the first phase. So those of fewer busy servers
are the leading ones, but for the count in that phase.
"""

import math
from functools import lru_cache

import numpy as np

from queues.runtime.arrays import Floats, Ints


def state_count(busy: int, phases: int) -> int:
    return math.comb(busy + phases - 1, busy)


@lru_cache(maxsize=2048)
def server_states(busy: int, phases: int) -> Ints:
    """Every way to spread `busy` servers over the phases, as `[state, phase]`. Read-only."""
    # Column j holds the number of servers in phases j and later.
    later = np.full((1, 1), busy, dtype=np.int64)
    for _ in range(phases - 1):
        choices = later[:, -1] + 1
        offsets = np.repeat(np.cumsum(choices) - choices, choices)
        later = np.column_stack(
            [np.repeat(later, choices, axis=0), np.arange(len(offsets)) - offsets]
        )
    states = -np.diff(later, axis=1, append=0)
    states.flags.writeable = False
    return states


def state_index(states: Ints) -> Ints:
    """The row of `server_states` that holds each of `states[..., phase]`."""
    later = np.cumsum(states[..., :0:-1], axis=-1)
    index = np.zeros(states.shape[:-1], dtype=np.int64)
    ways = np.arange(later.max(initial=0) + 1)
    for column in range(later.shape[-1]):
        index += ways[later[..., column]]
        ways = np.cumsum(ways)
    return index


@lru_cache(maxsize=2048)
def with_one_more(busy: int, phases: int) -> Ints:
    """`[state, phase]`: the index of the state reached when one more server starts that phase."""
    grown = server_states(busy, phases)[:, None, :] + np.eye(phases, dtype=np.int64)
    index = state_index(grown)
    index.flags.writeable = False
    return index


def start_block(busy: int, start: Floats) -> Floats:
    """Chances from `busy` to `busy + 1` servers, when a job starts in a phase drawn by `start`."""
    target = with_one_more(busy, len(start))
    block = np.zeros((len(target), state_count(busy + 1, len(start))))
    block[np.arange(len(target))[:, None], target] = start
    return block


def finish_block(busy: int, exit_rate: Floats) -> Floats:
    """Rates from `busy` to `busy - 1` servers, when jobs leave each phase at `exit_rate`."""
    shape, places, counts = _finishes(busy, len(exit_rate))
    block = np.zeros(shape)
    block.put(places, counts * exit_rate)
    return block


@lru_cache(maxsize=2048)
def _finishes(busy: int, phases: int) -> tuple[tuple[int, int], Ints, Floats]:
    """That block's shape; by target and phase, the place of a finish and the jobs that can."""
    source = with_one_more(busy - 1, phases)
    places = source * len(source) + np.arange(len(source))[:, None]
    counts = (server_states(busy - 1, phases) + 1).astype(float)
    return (state_count(busy, phases), len(source)), places, counts


def move_block(busy: int, generator: Floats) -> Floats:
    """Rates among the states of `busy` servers that each follow `generator`, diagonal included.

    With `generator = outer(exit, start)` it is the block of a finish followed at once by a start.
    """
    phases, size = len(generator), state_count(busy, len(generator))
    block = np.zeros((size, size))
    if busy:
        index, movers = with_one_more(busy - 1, phases), server_states(busy - 1, phases) + 1
        origin, target = generator.nonzero()
        block[index[:, origin], index[:, target]] = movers[:, origin] * generator[origin, target]
        block.ravel()[:: size + 1] = server_states(busy, phases) @ generator.diagonal()
    return block
