"""State probabilities of the multi-class M/M/k queue, by eigenmodes.

van Harten and Sleptchenko (2003), section 5. Time runs in mean times between arrivals.
"""

import math
from dataclasses import dataclass

import numpy as np

from queues.model.errors import ConvergenceError, MethodError
from queues.numerics.geometric import MAX_COUNT, TAIL_MASS
from queues.numerics.linear import inverse
from queues.numerics.states import server_states, state_count, with_one_more
from queues.runtime.arrays import Floats

_TOLERANCE = 1e-9


@dataclass(frozen=True, eq=False)
class Modes:
    """With all servers busy and j waiting, the chances by server state are `decay**j @ shape`."""

    decay: Floats
    shape: Floats

    def tail_moments(self, order: int) -> Floats:
        """`[r, state]`: the factorial moments of the number waiting, for r to `order`."""
        odds = self.decay / (1 - self.decay)
        weights = [math.factorial(r) * odds**r * (1 + odds) for r in range(order + 1)]
        return np.array(weights) @ self.shape

    def terms(self, readout: Floats) -> Floats:
        """`[waiting, column]`: the chances times `readout`, until `TAIL_MASS` is left."""
        mass = np.abs(self.shape).sum(axis=1) / (1 - self.decay)
        reach = np.log(np.maximum(mass * len(mass) / TAIL_MASS, 1.0)) / -np.log(self.decay)
        if reach.max() > MAX_COUNT:
            raise MethodError(f"The queue's distribution runs past {MAX_COUNT:,} jobs.")
        read, blocks, first = self.shape @ readout, [], 0
        while first <= reach.max():
            alive = reach >= first
            counts = np.arange(first, min(2 * first + 64, int(reach.max()) + 1))
            blocks.append(np.exp(np.outer(counts, np.log(self.decay[alive]))) @ read[alive])
            first += len(counts)
        return np.concatenate(blocks)

    def thinned(self, share: float) -> "Modes":
        """The same, counting each waiting job only with chance `share`."""
        unseen = 1 / (1 - (1 - share) * self.decay)
        return Modes(share * self.decay * unseen, self.shape * unseen[:, None])

    def wait_exceeds(self, time: float) -> float:
        """The chance of waiting longer than `time`: each mode adds one exponential term."""
        mass = self.shape.sum(axis=1) / (1 - self.decay)
        return float(mass @ np.exp((1 - 1 / self.decay) * time))


def solve_modes(servers: int, share: Floats, rate: Floats) -> tuple[list[Floats], Modes]:
    """The chances by server state with 0 to `servers - 1` jobs, and the modes from there on.

    Classes arrive in the proportions `share` and are repaired at distinct rates. Raises
    ConvergenceError where rounding has spoilt the modes, as it does very near overload.
    """
    decay, factors = _roots(servers, share, rate)
    forms = factors * np.sqrt(share / rate)
    shape = _products(servers, forms / np.abs(forms).sum(axis=2, keepdims=True))
    sojourns = _sojourns(servers, share, rate)
    returns = _start(servers - 1, share, sojourns[-1].T @ _finish(servers, rate, shape))
    balance = returns - shape / decay

    # The modes are nearly orthogonal once each state is weighed as in an unlimited shop.
    states = server_states(servers, len(rate))
    log_factorial = np.cumsum(np.log(np.maximum(np.arange(servers + 1), 1)))
    log_weight = states @ np.log(share / rate) - log_factorial[states].sum(axis=1)
    balance *= np.exp(np.minimum((log_weight.max() - log_weight) / 2, 300.0))[:, None]
    size = 1 / np.abs(shape).sum(axis=0)
    # One equation is redundant, and makes way for a scale.
    likeliest = np.arange(len(states)) == log_weight.argmax()
    balance[likeliest] = shape.sum(axis=0)
    amounts = size * np.linalg.solve(balance * size, likeliest.astype(float))

    levels = [shape @ amounts]
    for busy in range(servers, 0, -1):
        levels.append(_finish(busy, rate, levels[-1][:, None])[:, 0] @ sojourns[busy - 1])
        if (mass := np.abs(levels[-1]).sum()) > 1e100:
            levels, amounts = [level / mass for level in levels], amounts / mass
    free = levels[:0:-1]
    total = sum(level.sum() for level in free) + shape.sum(axis=0) @ (amounts / (1 - decay))
    free, modes = [level / total for level in free], Modes(decay, (shape * (amounts / total)).T)
    _check(share, rate, free, modes)
    return free, modes


def _roots(servers: int, share: Floats, rate: Floats) -> tuple[Floats, Floats]:
    """Each mode's decay x = 1/z, and `[mode, j, class]`, one server's eigenvectors at that x.

    Busy servers act independently, so the matrix of equation (2) is a Kronecker sum of one
    server's, which is symmetric after scaling. Each way to spread the servers over its eigenvectors
    gives one mode; this replaces the paper's dense eigenproblem by many of the classes' size.
    """
    spread = server_states(servers, len(rate))
    root = np.sqrt(share * rate)
    restart, leave = np.outer(root, root), np.diag(rate)
    decay = 1 / (1 + spread @ np.sort(rate)[::-1])
    factors = np.empty((len(spread), len(rate), len(rate)))
    moving = np.arange(len(spread))
    for _ in range(60):
        x = decay[moving]
        vectors = np.linalg.eigh(x[:, None, None] * restart - leave)[1].transpose(0, 2, 1)
        gain = (spread[moving] * (vectors @ root) ** 2).sum(axis=1)
        loss = 1 + (spread[moving] * (vectors**2 @ rate)).sum(axis=1)
        gap = np.sqrt(np.maximum(loss**2 - 4 * gain, 1e-300))
        factors[moving], decay[moving] = vectors, 2 / (loss + gap)
        moving = moving[np.abs(decay[moving] - x) > 2e-14 * x * loss / gap]
        if not len(moving) and decay.max() < 1:
            return decay, factors
    raise ConvergenceError("The eigenmodes' decay rates did not converge.")


def _products(servers: int, factors: Floats) -> Floats:
    """`[state, mode]`: the coefficients of each mode's product of linear forms (equation 4)."""
    modes, classes, _ = factors.shape
    spread = server_states(servers, classes)
    # Taking the eigenvectors in turn, not one after the other, keeps cancellation small.
    chosen = np.repeat(np.tile(np.arange(classes), modes), spread.ravel()).reshape(modes, servers)
    row = np.arange(modes)[:, None]
    place = np.arange(servers) - (spread.cumsum(axis=1) - spread)[row, chosen]
    chosen = chosen[row, np.argsort((place + 0.5) / spread[row, chosen], axis=1)]
    shape = np.ones((1, modes))
    for busy in range(servers):
        shape = _start(busy, np.ascontiguousarray(factors[row[:, 0], chosen[:, busy]].T), shape)
    return shape


def _sojourns(servers: int, share: Floats, rate: Floats) -> list[Floats]:
    """For each number busy, `[from, in]`: the time spent there before one more is busy."""
    sojourns = [np.ones((1, 1))]
    for busy in range(1, servers):
        onward = _start(busy - 1, share, sojourns[-1].T).T
        returns = np.zeros((state_count(busy, len(rate)),) * 2)
        leaving = (server_states(busy - 1, len(rate)) + 1) * rate
        for source, rates in zip(with_one_more(busy - 1, len(rate)).T, leaving.T, strict=True):
            returns[source] -= rates[:, None] * onward
        np.fill_diagonal(returns, 0.0)
        np.fill_diagonal(returns, 1 - returns.sum(axis=1))
        # The transpose needs no pivoting, so even the tiniest entries keep their digits.
        sojourns.append(inverse(returns.T).T)
    return sojourns


def _start(busy: int, weights: Floats, chances: Floats) -> Floats:
    """`chances[state, column]` after one more server starts a class, drawn by `weights`."""
    after = np.zeros((state_count(busy + 1, len(weights)), chances.shape[1]))
    for target, weight in zip(with_one_more(busy, len(weights)).T, weights, strict=True):
        after[target] += weight * chances
    return after


def _finish(busy: int, rate: Floats, chances: Floats) -> Floats:
    """The flow from `chances[state, column]` into the states with one server fewer."""
    leaving = (server_states(busy - 1, len(rate)) + 1) * rate
    flow = np.zeros((len(leaving), chances.shape[1]))
    for source, rates in zip(with_one_more(busy - 1, len(rate)).T, leaving.T, strict=True):
        flow += rates[:, None] * chances[source]
    return flow


def _check(share: Floats, rate: Floats, free: list[Floats], modes: Modes) -> None:
    """The balance of the first levels with all servers busy, and the idle capacity."""
    servers, classes = len(free), len(rate)
    levels = (modes.decay ** np.arange(4)[:, None] @ modes.shape).T
    restarts = _start(servers - 1, share, _finish(servers, rate, levels[:, 1:]))
    arrivals = np.hstack([_start(servers - 1, share, free[-1][:, None]), levels[:, :2]])
    outflow = (1 + server_states(servers, classes) @ rate)[:, None] * levels[:, :3]
    residual = np.abs(arrivals + restarts - outflow).sum() / (np.abs(outflow).sum() + 1e-280)
    idle = sum((servers - busy) * level.sum() for busy, level in enumerate(free))
    slip = abs(idle / (servers - share @ (1 / rate)) - 1)
    if not (residual < _TOLERANCE and slip < 10 * _TOLERANCE):
        raise ConvergenceError(f"The eigenmodes lost accuracy (error {max(residual, slip):.1e}).")
