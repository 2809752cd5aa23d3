"""`reduced-state`: the M/Ph/c/N queue, with the phase of just one server in the state.

Brandwajn and Begin (2013), "Reduced complexity in M/Ph/c/N queues". The other servers finish jobs
at a rate that depends on the count alone (their equation 7). Their balance equations (1, and
appendix A.1) are used here divided by the chance of the count, so that nothing overflows. With
q_n the phase of a busy server among n jobs, ω_n its rate of finishing, and m = min(n, c):

    0 = q_n T + ω_n [f σ + (m - f) q_(n-1) - (m - 1) q_n] + λ_n [g σ + (1 - g) q_(n+1) - q_n]

Here f is 1 up to n = c and 0 beyond, and g is 1/c from n = c on and 0 before. The appendix
prints a factor (c - n)/(c - n + 1) on arrivals that find the server busy; it must be 1.
"""

import math
from dataclasses import replace

import numpy as np
from scipy.linalg import solve_banded

from queues.model.errors import ConvergenceError, MethodError
from queues.model.queue import Queue
from queues.model.result import Detail, QueueResult
from queues.numerics.geometric import MAX_COUNT, TAIL_MASS
from queues.numerics.phase_type import PhaseType
from queues.runtime.arrays import Floats
from queues.single_class.bounded import birth_and_death, check_reach
from queues.single_class.shop import Shop, check_throughput, one_class_result

_MOST_ENTRIES = 12_000_000
_MOST_STEPS = 200
_LONG_TAIL = 5.0


def reduced_state(queue: Queue, detail: Detail = "full") -> QueueResult:
    if queue.arrivals is not None and len(queue.arrivals.rates) > 1:
        raise MethodError("It takes Poisson arrivals, whose rate may depend on the count.")
    shop = Shop.of(queue)
    if queue.limit is None:
        distribution = _unbounded(shop)
    else:
        _check_size(shop, shop.top)
        rates = np.append(queue.offered_rates(shop.top - 1), 0.0)
        distribution = _count_chances(shop, rates, _busy_phases(shop, rates))
        check_reach(shop, distribution)
    offered = distribution * queue.offered_rates(len(distribution) - 1)
    check_throughput(queue, distribution, offered)
    # With one server, or one phase, there is nothing for the other servers' rate to leave out.
    exact = shop.service.exact and 1 in (queue.servers, shop.service.phases)
    result = one_class_result(
        queue, detail, method="reduced-state", exact=exact, distribution=distribution
    )
    warnings = []
    if not exact and long_tailed(queue):
        warnings.append(
            "With so long a tail to the repair time, reduced-state can be out by 10% or far more."
        )
    if not shop.service.exact:
        phases = shop.service.phases
        warnings.append(f"The repair time is replaced by the nearest with {phases} phases.")
    return replace(result, warnings=tuple(warnings))


def long_tailed(queue: Queue) -> bool:
    """Whether rare long repairs hold servers so long that the count says little about them."""
    scv, skewness = float(queue.scv[0]), float(queue.skewness[0])
    third = 1 + 3 * scv + (2 * scv**2 if math.isnan(skewness) else skewness * scv**1.5)
    # The time scale of the tail, in mean repair times: 1 if exponential, 3 for a gamma of scv 4.
    return third / (3 * (1 + scv)) > _LONG_TAIL


def _unbounded(shop: Shop) -> Floats:
    """Solve ever more levels, until the chances fall by the exact queue's last ratio."""
    servers, rate, decay = shop.queue.servers, shop.queue.arrival_rate[0], shop.tail_decay()
    waiting, phases = 64, None
    while True:
        _check_size(shop, servers + waiting)
        rates = np.full(servers + waiting + 1, rate)
        phases = _busy_phases(shop, rates, phases)
        chances = _count_chances(shop, rates, phases)
        beyond = chances[-1] * decay / (1 - decay) if decay < 1 else math.inf
        ratios = rate / (servers * phases[-waiting // 4 :] @ shop.service.exit)
        if beyond < TAIL_MASS or np.abs(ratios - decay).max() * min(beyond, 1) < 1e-10:
            break
        waiting *= 2
    length = math.log(TAIL_MASS / max(beyond, TAIL_MASS)) / math.log(min(decay, 1 - 1e-15))
    if not length < MAX_COUNT:
        raise MethodError(f"The queue's distribution runs past {MAX_COUNT:,} jobs.")
    chances = np.append(chances, chances[-1] * decay ** np.arange(1.0, length + 1))
    left = np.cumsum(chances[::-1])[::-1]
    return chances[: (left > 1e-3 * TAIL_MASS * left[0]).sum()] / float(left[0])


def _check_size(shop: Shop, levels: int) -> None:
    if levels * (shop.service.phases**2 + 2) > _MOST_ENTRIES:
        raise MethodError(
            f"It is too large: {levels:,} counts of jobs, and {shop.service.phases} phases."
        )


def _count_chances(shop: Shop, rates: Floats, phases: Floats) -> Floats:
    """Equations 4 and 6."""
    busy = np.minimum(np.arange(1, len(rates)), shop.queue.servers)
    return birth_and_death(rates[:-1], busy * np.maximum(phases @ shop.service.exit, 1e-300))


def _busy_phases(shop: Shop, rates: Floats, guess: Floats | None = None) -> Floats:
    """`[n - 1, phase]`: q_n, by Newton's method, damped at first as if stepping through time.

    `rates` runs from n = 0. If its last is not 0, the next level is taken to be like the last.
    """
    service, levels = shop.service, len(rates) - 1
    if service.phases == 1:
        return np.ones((levels, 1))
    if guess is None:
        guess = np.linalg.solve(-service.generator.T, service.start)[None, :] / service.mean
    phases = guess[np.minimum(np.arange(levels), len(guess) - 1)]
    balance = _Balance(service, shop.queue.servers, rates[1:])
    damping = 1 / service.mean
    for _ in range(_MOST_STEPS):
        step = balance.step(phases, damping)
        largest = np.abs(step).max()
        if not largest < 0.5:
            damping = 10 * damping + 1e-6 / service.mean
            continue
        phases = np.maximum(phases + step, 0.1 * phases)
        phases /= phases.sum(axis=1, keepdims=True)
        if largest < 1e-9 and damping * service.mean < 1e-6:
            return phases
        damping *= 0.5 if largest > 0.1 else 0.05
    raise ConvergenceError("The reduced state's equations did not converge.")


class _Balance:
    """The equations at the top of this module, one row for each count from 1."""

    def __init__(self, service: PhaseType, servers: int, rates: Floats) -> None:
        count = np.arange(1, len(rates) + 1)[:, None]
        self.service, self.rates = service, rates[:, None]
        self.busy = np.minimum(count, servers)
        self.f, self.g = (count <= servers) * 1.0, (count >= servers) / servers

    def step(self, q: Floats, damping: float) -> Floats:
        """Newton's step. Each level's first equation gives way to its chances adding up to 1."""
        service, (levels, size) = self.service, q.shape
        omega = (q @ service.exit)[:, None]
        before, after = np.vstack([q[:1], q[:-1]]), np.vstack([q[1:], q[-1:]])
        down = self.f * service.start + (self.busy - self.f) * before - (self.busy - 1) * q
        up = self.g * service.start + (1 - self.g) * after - q
        residual = q @ service.generator + omega * down + self.rates * up

        lower, upper = omega * (self.busy - self.f), self.rates * (1 - self.g)
        own = omega * (self.busy - 1) + self.rates + damping
        own[-1] -= upper[-1]
        blocks = service.generator.T + down[:, :, None] * service.exit
        blocks -= own[:, :, None] * np.eye(size)
        residual[:, 0], blocks[:, 0] = 0.0, np.abs(blocks[:, :1, 0])
        bands = np.zeros((2 * size + 1, levels, size))
        row, column = np.indices((size, size))
        bands[size + row - column, :, column] = blocks.transpose(1, 2, 0)
        bands[0, 1:, 1:], bands[-1, :-1, 1:] = upper[:-1], lower[1:]
        step = solve_banded(
            (size, size), bands.reshape(len(bands), -1), -residual.ravel(), check_finite=False
        )
        return np.asarray(step).reshape(q.shape)
