"""The exact solution of the M/D/c queue, whose repair time no phases can describe.

Crommelin (1932): one repair time later, every job in work has left and no other has. So the count
obeys N' = max(N − c, 0) + A, where A is the Poisson number of arrivals in that time.
"""

import math

import numpy as np

from queues.model.errors import ConvergenceError
from queues.model.queue import Queue
from queues.model.result import Detail, QueueResult
from queues.numerics.geometric import TAIL_MASS
from queues.single_class.shop import check_throughput, one_class_result


def fixed_time(queue: Queue, detail: Detail) -> QueueResult:
    """Crommelin's embedding, solved by Spitzer's identity on a circle of points.

    One repair time on, the shop holds those who were waiting and those who came since. So the
    number waiting is the maximum of a random walk with steps of Poisson(load) - servers. The log
    of its generating function is the part of -log(1 - E[z^step]) with powers of z above 0.
    """
    servers, load, points = queue.servers, queue.load, fixed_time_points(queue)
    # Halfway to the first zero outside the unit circle, both sides of the series die out alike.
    radius = _decay_rate(queue) / 2
    angle = 2j * np.pi * np.fft.fftfreq(points)
    log_z = radius + angle
    series = np.fft.fft(-np.log(-np.expm1(load * np.expm1(log_z) - servers * log_z))).real / points
    powers = np.arange(points)
    series = np.where((powers > 0) & (powers < points // 2), series * np.exp(-radius * powers), 0)
    log_total = np.fft.ifft(series) * points - series.sum() + load * np.expm1(angle)
    chances = np.fft.fft(np.exp(log_total)).real / points
    if not (chances.min() > -TAIL_MASS and abs(chances[-1]) < TAIL_MASS):
        raise ConvergenceError("The queue's generating function could not be inverted.")
    # What lies below the transform's rounding noise is dropped.
    noise = 4 * max(-float(chances.min()), 1e-17)
    distribution = np.trim_zeros(np.where(chances > noise, chances, 0.0), "b")
    check_throughput(queue, distribution, distribution * queue.arrival_rate[0])
    return one_class_result(queue, detail, method="exact", exact=True, distribution=distribution)


def fixed_time_points(queue: Queue) -> int:
    """Enough points for the series and the distribution to die out."""
    needed = 160 / _decay_rate(queue) + queue.load + 12 * math.sqrt(queue.load)
    return 1 << math.ceil(math.log2(needed))


def _decay_rate(queue: Queue) -> float:
    """The x above 0 with utilisation × (exp(x) - 1) = x, or 1 if that is less."""
    low, high = 0.0, 1.0
    for _ in range(60):
        middle = (low + high) / 2
        below = queue.utilisation * math.expm1(middle) < middle
        low, high = (middle, high) if below else (low, middle)
    return high
