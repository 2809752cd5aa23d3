"""The operations that the exact solution of a priority shop takes, counted from its size."""

import math
from collections import defaultdict
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from queues.model.queue import Queue
from queues.model.result import Detail
from queues.numerics.decay_rates import decay_rates
from queues.numerics.states import state_count
from queues.numerics.thinning import JOINT_TAIL
from queues.priority.passage import SERIES_TAIL

Operations = dict[str, float]

_COMPLEX = 3
"""A complex product costs about as much as this many real ones."""
_HALF_CIRCLE, _HALF_TORUS = 0.65, 0.55
"""Points for each coefficient of a series: half of them, and a margin."""


class RankSize(NamedTuple):
    """The numbers of states in a `Saturated`."""

    active: float
    landing: float
    entry: float


class Work:
    """`operations`, named as in `cost.COSTS`, and the `most_numbers` that any one array holds."""

    def __init__(
        self, queue: Queue, detail: Detail, phases: int, states: float, sizes: list[RankSize]
    ) -> None:
        self._queue, self._states, self._sizes = queue, states, sizes
        self._reach = decay_rates(queue)
        self._lengths = self._reach.rank_lengths(SERIES_TAIL)
        self.cells = self._reach.joint_cells(detail)
        self.most_numbers = 2 * self._lengths[-1] * states
        self.operations: Operations = defaultdict(float)
        self._add(1, rank=len(sizes), transition=states * phases, elimination=states**3)
        per_point = self._passages()
        self._inversions(detail, per_point)
        if detail == "joint" and self.cells < math.inf:
            self._joint(per_point[0])

    def _add(self, times: float, **operations: float) -> None:
        for name, count in operations.items():
            self.operations[name] += times * count

    def _hold(self, *numbers: float) -> None:
        self.most_numbers = max(self.most_numbers, *numbers)

    def _passages(self) -> list[Operations]:
        """Count `solve_passage`. Returns what each rank but the last adds to a transform."""
        queue, per_point, depth, load = self._queue, [], 0.0, 0.0
        for rank, (active, landing, entry) in enumerate(self._sizes):
            members = queue.ranks[rank]
            load += float(queue.arrival_rate[members] @ queue.mean_time[members]) / queue.servers
            jumps = depth * entry * landing
            products = (jumps + (depth / 4 + 2) * landing**2 + active**2) * landing
            step = {"iteration_product": products, "iteration_copy": jumps + active * landing}
            self._add(_real_iterations(queue.servers), iteration=1, **step)
            self._add(2, elimination=active**3)
            if rank == len(self._sizes) - 1:
                self._add(self._lengths[-1], level=1, level_product=active**2 + jumps)
                self._hold(3 * jumps)
                break
            series = self._reach.gathered(rank, SERIES_TAIL)
            points = _HALF_CIRCLE * series + 5
            steps = points * _complex_iterations(queue.servers, load)
            self._add(_COMPLEX * steps, **step)
            self._add(1, point_iteration=steps, rank=1 / (1 - load))
            self._add(4 * points, elimination=active**3 + (depth * entry) ** 2)
            self._hold(4 * points * (active**2 + jumps), depth**2)
            per_point.append(
                {
                    "point": 1,
                    "elimination": _COMPLEX * active**3,
                    "point_entry": active**2,
                    "series_product": series * (active**2 + jumps) + 2 * depth * entry**2,
                    "series_term": series + 2 * depth + _COMPLEX * self._states,
                }
            )
            depth = series
        return per_point

    def _inversions(self, detail: Detail, per_point: list[Operations]) -> None:
        """One for each rank's queue; correlations take one for all and for each pair."""
        queue, coefficients = self._queue, sum(self._lengths)
        if detail != "moments":
            coefficients += max(self._lengths) * (2 * len(self._sizes) - 3)
        readout = {"series_product": 2 * self._states * queue.classes * (queue.servers + 2)}
        for operations in (*per_point, readout):
            self._add(_HALF_CIRCLE * coefficients, **operations)

    def _joint(self, first_rank: Operations) -> None:
        queue, ranks, lengths = self._queue, len(self._sizes), self._reach.rank_lengths(JOINT_TAIL)
        mixes = [state_count(queue.servers, len(r) + 1) if len(r) > 1 else 1 for r in queue.ranks]
        points, table = _HALF_TORUS * math.prod(lengths[1:]), math.prod(lengths) * math.prod(mixes)
        active, second = self._sizes[0].active, self._sizes[1]
        frozen = self._states / second.active if ranks > 2 and active < second.active else 1
        self._add(points, joint_point=ranks - 2, joint_state=self._states + active**2, **first_rank)
        self._add(points * lengths[0], joint_copy=second.entry * frozen, joint_product=active**2)
        self._add(1, joint_copy=2 * table, joint_row=sum(lengths), split=self.cells * max(mixes))
        self._hold(table)


def _real_iterations(servers: int) -> float:
    """About how many it takes to find a first passage, as observed."""
    return 25 + 15 * math.sqrt(servers)


def _complex_iterations(servers: int, load: float) -> float:
    """The same at each point of a circle, for ranks that bring this load to each server."""
    return (6 + 4 / math.sqrt(1 - load)) * (1 + servers * load / 2)


@lru_cache(maxsize=64)
def state_sizes(
    servers: int, preemptive: bool, phases: tuple[int, ...]
) -> tuple[float, list[RankSize]]:
    """The number of states, and each rank's size, where the ranks have these `phases`."""
    sizes = []
    if not preemptive:
        active = state_count(servers, sum(phases))
        for rank, own in enumerate(phases):
            others = state_count(servers, sum(phases) - own)
            sizes.append(
                RankSize(float(active), float(active - others), float(active * (rank > 0)))
            )
        return state_count(servers, sum(phases) + 1), sizes

    ways = np.eye(servers + 1)[servers]  # by the number of servers left for later ranks
    for rank, own in enumerate(phases):
        mixes = np.array([state_count(jobs, own) for jobs in range(servers + 1)], dtype=float)
        entry = ways[0] * mixes.sum()
        after = np.array([ways[left:] @ mixes[: servers + 1 - left] for left in range(servers + 1)])
        after[0] = (ways * mixes) @ np.cumsum(mixes)[::-1]
        landing = state_count(servers, sum(phases[: rank + 1]))
        sizes.append(RankSize(float(after[0]), float(landing), float(entry)))
        ways = np.minimum(after, 1e30)
    return float(ways.sum()), sizes
