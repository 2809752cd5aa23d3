"""How long the exact solution of a priority shop takes: its operations, times what each costs."""

import math
from functools import lru_cache

from queues.model.errors import MethodError
from queues.model.queue import Queue
from queues.model.result import Detail
from queues.numerics.class_moments import exact_repair_time
from queues.numerics.decay_rates import cell_seconds
from queues.numerics.states import state_count
from queues.priority.work import Work, state_sizes

COSTS = {
    "rank": 1.2e-3,  # setting up one rank
    "transition": 9e-6,  # finding one move between states
    "elimination": 6e-11,  # one of the n³ steps of a dense solve
    "iteration": 6e-5,  # one step toward a first passage, but for its arithmetic
    "point_iteration": 1.8e-6,  # the same at one point of many
    "iteration_product": 3.6e-11,  # one multiplication in such a step
    "iteration_copy": 4.8e-9,  # one number that it moves
    "level": 9e-6,  # one level of the last rank's queue, but for its arithmetic
    "level_product": 3.6e-10,  # one multiplication for such a level
    "point": 1.2e-6,  # one point of a generating function, but for its arithmetic
    "point_entry": 3e-8,  # one entry of a matrix at that point
    "series_product": 9e-11,  # one multiplication in summing a series there
    "series_term": 6e-9,  # one power in that series
    "joint_point": 3e-6,  # a further rank at one point of the joint distribution's transform
    "joint_state": 6e-8,  # one state at that point
    "joint_copy": 6e-9,  # one number moved for the joint distribution
    "joint_product": 6e-10,  # one multiplication for it
    "joint_row": 1.8e-5,  # one of its rows
    "split": 1.2e-10,  # one cell of it, for one mix of started jobs
}
"""Seconds each. `benchmarks/queue_costs.py` refits them.

They are fixed, not measured at run time, so that a shop gets the same method on every machine.
"""

_MOST_STATES = 4500
_MOST_NUMBERS = 6e7


@lru_cache(maxsize=4)
def exact_priority_seconds(queue: Queue, detail: Detail = "full") -> float:
    """About how long `exact_priority` takes; inf where it does not apply or would not fit."""
    work = exact_priority_work(queue, detail)
    if work is None or not work.most_numbers < _MOST_NUMBERS:
        return math.inf
    seconds = sum(COSTS[name] * count for name, count in work.operations.items())
    return seconds + 2 * cell_seconds(work.cells)


def exact_priority_work(queue: Queue, detail: Detail) -> Work | None:
    """None where the method does not apply, or the shop has too many states."""
    if not queue.poisson or len(queue.ranks) == 1 or not 0 < queue.utilisation < 1:
        return None
    if state_count(queue.servers, queue.classes + 1) > _MOST_STATES:
        return None
    try:
        phases = [sum(exact_repair_time(queue, i).phases for i in rank) for rank in queue.ranks]
    except MethodError:
        return None
    if state_count(queue.servers, sum(phases) + 1) > _MOST_STATES:
        return None
    states, sizes = state_sizes(queue.servers, queue.discipline == "preemptive", tuple(phases))
    return Work(queue, detail, sum(phases), states, sizes) if states <= _MOST_STATES else None
