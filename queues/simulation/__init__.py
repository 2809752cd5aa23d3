"""Any shop, by seeded discrete-event simulation."""

import math
from dataclasses import replace

import numpy as np

from queues.model.errors import MethodError, QueueError
from queues.model.queue import Queue
from queues.model.result import Detail, QueueResult
from queues.simulation.estimates import estimates, half_widths
from queues.simulation.run import Run, Totals

__all__ = ["simulation"]

_BATCHES = 32
_SMALL_CLASS = 0.05
_HOPELESS = 4e8
_MOST_JOINT_CLASSES = 24


def simulation(
    queue: Queue,
    detail: Detail = "full",
    *,
    seed: int = 0,
    precision: float = 0.005,
    max_jobs: int = 40_000_000,
) -> QueueResult:
    """Simulate until each class's mean count is known to `precision`, or for `max_jobs` arrivals.

    `precision` is the half-width of the 95% interval, as a share of the class's mean or of a
    twentieth of the shop's, whichever is larger. The intervals come from 32 to 64 batch means,
    after one batch of warm-up. A run that falls short says so in the result's warnings.
    """
    if not 0 <= precision < 1 or not 1000 <= max_jobs < math.inf:
        raise QueueError(
            "A simulation needs a precision from 0 to 1, and max_jobs of 1000 or more."
        )
    if detail == "joint" and queue.classes > _MOST_JOINT_CLASSES:
        raise MethodError(
            f"The joint distribution of {queue.classes} classes is too large to hold."
        )
    memory = _memory(queue)
    if memory > max(10 * max_jobs, _HOPELESS):
        raise MethodError(f"It would take some {memory:.0e} simulated jobs just to settle.")
    # Closing a batch costs a step for each class, so more classes get longer batches.
    batch = int(min(max(10 * memory, 5000, 100 * queue.classes), max_jobs // (_BATCHES + 1)))
    run = Run(queue, detail, seed)
    run.advance(batch)
    run.forget()
    totals: list[Totals] = []
    done, reached = batch, math.inf
    while reached > precision and done + batch <= max_jobs:
        totals.append(run.advance(batch))
        done += batch
        if len(totals) == 2 * _BATCHES:
            totals, batch = totals[1::2], 2 * batch
        if len(totals) >= _BATCHES:
            mean = totals[-1].present / totals[-1].time
            scale = np.maximum(mean, _SMALL_CLASS * mean.sum())
            reached = float((half_widths(totals).class_mean / scale).max())

    warnings = []
    if reached > precision:
        warnings.append(
            f"The simulation stopped after {done:,} jobs with the means known to {reached:.2%}, "
            f"short of the {precision:.2%} it aimed for."
        )
    if batch < 3 * memory:
        warnings.append(
            "This shop settles too slowly for a run of this length: the estimates may be further "
            "off than their intervals say."
        )
    if unseen := int((totals[-1].starts == 0).sum()):
        warnings.append(f"The run saw no job of {unseen} of the classes: they are too rare.")
    if not run.jobs.faithful:
        warnings.append("A skewness was beyond the phase-type fit: only its mean and scv are kept.")
    return replace(estimates(queue, detail, run, totals), warnings=tuple(warnings))


def _memory(queue: Queue) -> float:
    """Roughly how many arrivals it takes the shop to forget its state."""
    share = queue.arrival_rate / queue.arrival_rate.sum()
    mean = float(share @ queue.mean_time)
    residual = queue.mean_time * (1 + queue.scv)
    variability = float(share @ (queue.mean_time * residual)) / mean**2
    variability += max(queue.arrivals.scv - 1, 0) if queue.arrivals else 0
    rate = max(queue.arrival_rates or [queue.arrival_rate.sum() * (queue.sources or 1)])
    offered = rate * mean / queue.servers
    # The count wanders like a random walk, until a drift or a limit turns it back.
    wander = float(queue.limit or math.inf) ** 2
    if queue.sources:
        wander = queue.sources if offered > 1 else min(queue.sources, 1 / (1.001 - offered) ** 2)
    elif offered < 1:
        wander = min(wander, 1 / (1 - offered) ** 2)
    elif offered > 1 and not queue.arrival_rates:
        wander = min(
            wander, (offered / (offered - 1)) ** 2 + (queue.limit or 0) / (1 - 1 / offered)
        )
    if queue.capacity is None:
        rate = min(rate, queue.servers / mean)
    return float(variability * wander + rate * residual.max())
