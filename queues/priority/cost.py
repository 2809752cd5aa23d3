"""How long the exact solution of a priority shop takes, judged from its size."""

import math

import numpy as np

from queues.model.errors import MethodError
from queues.model.queue import Queue
from queues.model.result import Detail
from queues.numerics.class_moments import exact_repair_time
from queues.numerics.decay_rates import cell_seconds, decay_rates
from queues.numerics.states import state_count
from queues.priority.passage import SERIES_TAIL

_MOST_STATES = 4500
_MOST_NUMBERS = 6e7


def exact_priority_seconds(queue: Queue, detail: Detail = "full") -> float:
    """About how long `exact_priority` takes; inf where it does not apply or would not fit."""
    if not queue.poisson or len(queue.ranks) == 1 or not 0 < queue.utilisation < 1:
        return math.inf
    if state_count(queue.servers, queue.classes + 1) > _MOST_STATES:
        return math.inf
    try:
        phases = [sum(exact_repair_time(queue, i).phases for i in rank) for rank in queue.ranks]
    except MethodError:
        return math.inf
    if state_count(queue.servers, sum(phases) + 1) > _MOST_STATES:
        return math.inf
    states, sizes = _sizes(queue, phases)
    if states > _MOST_STATES:
        return math.inf

    reach, ranks = decay_rates(queue), len(phases)
    lengths, cells = reach.rank_lengths(1e-14), reach.joint_cells(detail)
    seconds = 2e-3 * ranks + 1.5e-5 * states * sum(phases) + 1e-10 * states**3
    numbers, per_point, depth, load = [2 * lengths[-1] * states], [], 0.0, 0.0
    for rank, (active, landing, entry) in enumerate(sizes):
        members = queue.ranks[rank]
        load += float(queue.arrival_rate[members] @ queue.mean_time[members]) / queue.servers
        series = reach.gathered(rank, SERIES_TAIL)
        step = depth * (entry + landing / 4) * landing**2 + active**2 * landing + 2 * landing**3
        copies = depth * entry * landing + active * landing
        step = 6e-11 * step + 8e-9 * copies
        seconds += (25 + 15 * math.sqrt(queue.servers)) * (step + 1e-4) + 2e-10 * active**3
        if rank < ranks - 1:
            points = 0.65 * series + 5
            steps = (6 + 4 / math.sqrt(1 - load)) * (1 + queue.servers * load / 2)
            seconds += points * steps * (3 * step + 3e-6)
            seconds += 2e-3 / (1 - load) + 4e-10 * points * (active**3 + (depth * entry) ** 2)
            numbers.append(4 * points * (active**2 + depth * entry * landing))
            reading = series * (active**2 + depth * entry * landing) + 2 * depth * entry**2
            per_point.append(2e-6 + 3e-10 * active**3 + 5e-8 * active**2 + 1.5e-10 * reading)
            per_point[-1] += 1e-8 * (series + 2 * depth) + 3e-8 * states
        else:
            seconds += lengths[-1] * (1.5e-5 + 6e-10 * (active**2 + depth * entry * landing))
            numbers.append(3 * depth * entry * landing)
        numbers.append(depth**2 * (rank < ranks - 1))
        depth = series

    readout = 3e-10 * states * queue.classes * (queue.servers + 2)
    views = sum(lengths) if detail == "moments" else sum(lengths) + max(lengths) * (2 * ranks - 3)
    seconds += 0.65 * views * (sum(per_point) + readout)
    if detail == "joint" and cells < math.inf:
        lengths = reach.rank_lengths(1e-10)
        mixes = [state_count(queue.servers, len(r) + 1) if len(r) > 1 else 1 for r in queue.ranks]
        points, table = 0.55 * math.prod(lengths[1:]), math.prod(lengths) * math.prod(mixes)
        active, landing, _ = sizes[0]
        saturated = sizes[1][2] * (states / sizes[1][0]) ** (ranks > 2 and active < sizes[1][0])
        seconds += points * (per_point[0] + 5e-6 * (ranks - 2) + 1e-7 * (states + active**2))
        seconds += points * lengths[0] * (1e-8 * saturated + 1e-9 * active**2) + 2e-8 * table
        seconds += 3e-5 * sum(lengths) + 2e-10 * cells * max(mixes)
        numbers.append(table)
    return 0.6 * seconds + 2 * cell_seconds(cells) if max(numbers) < _MOST_NUMBERS else math.inf


def _sizes(queue: Queue, phases: list[int]) -> tuple[float, list[tuple[float, float, float]]]:
    """The number of states, and of each rank's `active`, `landing` and `entry` among them."""
    servers, sizes = queue.servers, []
    if queue.discipline != "preemptive":
        active = state_count(servers, sum(phases))
        for rank, own in enumerate(phases):
            others = state_count(servers, sum(phases) - own)
            sizes.append((float(active), float(active - others), float(active * (rank > 0))))
        return state_count(servers, sum(phases) + 1), sizes

    ways = np.eye(servers + 1)[servers]  # by the number of servers left for later ranks
    for rank, own in enumerate(phases):
        mixes = np.array([state_count(jobs, own) for jobs in range(servers + 1)], dtype=float)
        entry = ways[0] * mixes.sum()
        after = np.array([ways[left:] @ mixes[: servers + 1 - left] for left in range(servers + 1)])
        after[0] = (ways * mixes) @ np.cumsum(mixes)[::-1]
        landing = state_count(servers, sum(phases[: rank + 1]))
        sizes.append((float(after[0]), float(landing), float(entry)))
        ways = np.minimum(after, 1e30)
    return float(ways.sum()), sizes
