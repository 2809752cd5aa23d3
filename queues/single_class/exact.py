"""The exact solution of any shop with one class, and what it costs."""

import math

from queues.model.errors import MethodError
from queues.model.queue import Queue
from queues.model.result import Detail, QueueResult
from queues.numerics.decay_rates import MAX_SECONDS
from queues.single_class.bounded import bounded_levels, from_levels
from queues.single_class.fixed_time import fixed_time, fixed_time_points
from queues.single_class.shop import Shop
from queues.single_class.unbounded import matrix_geometric

_MOST_ENTRIES = 120_000_000
_SECONDS_PER_CUBE = 5e-11
_SECONDS_PER_LEVEL = 1e-4


def one_class(queue: Queue, detail: Detail = "full") -> QueueResult:
    if _is_fixed(queue):
        if math.isinf(one_class_seconds(queue, detail)):
            raise MethodError("Its distribution is too long to hold.")
        return fixed_time(queue, detail)
    shop = faithful_shop(queue)
    if chain_seconds(shop) > MAX_SECONDS:
        raise MethodError(shop.too_large())
    if queue.limit is None:
        return matrix_geometric(shop, detail)
    return from_levels(shop, detail, bounded_levels(shop))


def one_class_seconds(queue: Queue, detail: Detail = "full") -> float:
    if _is_fixed(queue):
        points = fixed_time_points(queue)
        return 5e-7 * points if 12 * points <= _MOST_ENTRIES else math.inf
    try:
        seconds = chain_seconds(faithful_shop(queue))
    except MethodError:
        return math.inf
    return seconds if seconds <= MAX_SECONDS else math.inf


def faithful_shop(queue: Queue) -> Shop:
    """The shop's chain, if phases describe its repair time exactly."""
    shop = Shop.of(queue)
    if not shop.service.exact:
        raise MethodError("Its repair time is too regular, or too little skewed, to put in phases.")
    return shop


def chain_seconds(shop: Shop) -> float:
    """Each level costs an inverse and two products, and is held; inf where memory runs out."""
    servers, bounded = shop.queue.servers, shop.queue.limit is not None
    levels = shop.top if bounded else servers
    if (size := shop.size(levels)) ** 2 > _MOST_ENTRIES or levels > _MOST_ENTRIES / 30:
        return math.inf
    if size == 1 and bounded:
        return 1e-5 * levels
    # Below the servers, a level's size grows about as a power of its count.
    lower, growth = min(levels, servers), shop.service.phases - 1
    above = levels - lower if bounded else 16
    if size**2 * (lower / (2 * growth + 1) + above + 4) > _MOST_ENTRIES:
        return math.inf
    cubes = 2 * (lower / (3 * growth + 1) + 1 + above * (1 if bounded else 2))
    return _SECONDS_PER_CUBE * cubes * size**3 + (_SECONDS_PER_LEVEL + 2.5e-8 * size**2) * levels


def _is_fixed(queue: Queue) -> bool:
    return queue.classes == 1 and queue.poisson and bool(queue.scv[0] == 0)
