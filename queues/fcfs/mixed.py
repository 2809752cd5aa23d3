"""Several classes, first come first served, in a shop with a limit on its count.

The shop as a whole has one class, whose repair time is the mixture. A job in work belongs to the
class of its phase, and the class of each waiting job is drawn independently.
"""

import math
from dataclasses import replace

import numpy as np

from queues.model.errors import MethodError
from queues.model.queue import Queue
from queues.model.result import Detail, QueueResult
from queues.numerics.class_moments import exact_repair_time
from queues.numerics.decay_rates import MAX_CELLS, MAX_SECONDS
from queues.numerics.phase_type import mixture
from queues.numerics.states import server_states, state_count
from queues.numerics.thinning import multinomial, thinned, with_started
from queues.runtime.arrays import Floats, Ints
from queues.single_class.bounded import bounded_levels, from_levels
from queues.single_class.exact import chain_seconds
from queues.single_class.shop import Shop, fastest_gap

_MOST_CLASSES = 200


def mixed_classes(queue: Queue, detail: Detail = "full") -> QueueResult:
    shop, owner = _whole_shop(queue)
    if math.isinf(mixed_classes_seconds(queue, detail)):
        fits = chain_seconds(shop) <= MAX_SECONDS
        raise MethodError("Its joint distribution is too large." if fits else shop.too_large())
    levels = bounded_levels(shop)
    whole = from_levels(shop, detail, levels)
    servers, share = min(queue.servers, shop.top), queue.arrival_rate / queue.arrival_rate.sum()
    of_class = np.eye(queue.classes, dtype=np.int64)[owner]
    in_work = np.concatenate([server_states(n, len(owner)) @ of_class for n in range(servers + 1)])
    free, full = np.concatenate(levels[:servers]), np.array(levels[servers:])

    waiting = np.arange(len(full))
    chances = np.concatenate([free, full.sum(axis=0)])
    class_queue = share * (waiting @ full).sum()
    mean = chances @ in_work + class_queue
    linked = np.outer(waiting @ full @ in_work[len(free) :], share)
    pairs = np.outer(share, share) * (waiting * (waiting - 1) @ full).sum() + np.diag(class_queue)
    covariance = (in_work.T * chances) @ in_work + linked + linked.T + pairs - np.outer(mean, mean)
    variance = np.diag(covariance).copy()
    assert whole.class_wait is not None
    result = replace(
        whole,
        class_mean=mean,
        class_variance=variance,
        class_queue=class_queue,
        class_wait=np.repeat(whole.class_wait, queue.classes),
    )
    if detail == "moments":
        return result
    return replace(
        result,
        correlation=covariance / np.sqrt(np.outer(variance, variance)),
        class_distribution=tuple(
            _of_class(free, full, started, part)
            for started, part in zip(in_work.T, share, strict=True)
        ),
        joint=_joint(free, full, in_work, share) if detail == "joint" else None,
    )


def mixed_classes_seconds(queue: Queue, detail: Detail = "full") -> float:
    try:
        shop = _whole_shop(queue)[0]
    except MethodError:
        return math.inf
    seconds = chain_seconds(shop)
    if detail == "joint" and seconds <= MAX_SECONDS:
        cells = (shop.top + 1) ** queue.classes
        if cells > MAX_CELLS:
            return math.inf
        seconds += 1e-8 * cells * (5 + state_count(min(queue.servers, shop.top), queue.classes))
    return seconds if seconds <= MAX_SECONDS else math.inf


def _whole_shop(queue: Queue) -> tuple[Shop, Ints]:
    """The shop with one class, and the class that owns each phase of its repair time."""
    if len(queue.ranks) > 1:
        raise MethodError("With a capacity, sources or arrival_rates it takes no priorities.")
    if queue.classes > _MOST_CLASSES:
        raise MethodError(f"It is too large, with {queue.classes} classes.")
    times = [exact_repair_time(queue, index) for index in range(queue.classes)]
    owner = np.repeat(np.arange(queue.classes), [time.phases for time in times])
    service = mixture(queue.arrival_rate / queue.arrival_rate.sum(), times)
    return Shop(queue, fastest_gap(queue), service), owner


def _of_class(free: Floats, full: Floats, started: Ints, share: float) -> Floats:
    counts = np.eye(started.max() + 1)[started]
    table = full @ counts[len(free) :]
    table[0] += free @ counts[: len(free)]
    return np.maximum(with_started(thinned(table, share)), 0.0)


def _joint(free: Floats, full: Floats, in_work: Ints, share: Floats) -> Floats:
    room, classes = len(full), len(share)
    joint = np.zeros((room + in_work.max(),) * classes)
    np.add.at(joint, tuple(in_work[: len(free)].T), free)
    split = multinomial(share, (room,) * classes)
    waiting = np.minimum(sum(np.ix_(*[np.arange(room)] * classes)), room)
    mixes, mix = np.unique(in_work[len(free) :], axis=0, return_inverse=True)
    for index, started in enumerate(mixes):
        chances = np.append(full[:, mix.ravel() == index].sum(axis=1), 0.0)
        joint[tuple(slice(n, n + room) for n in started)] += split * chances[waiting]
    return joint
