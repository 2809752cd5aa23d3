"""State probabilities of the multi-class M/M/k queue, by eigenmodes.

van Harten and Sleptchenko (2003), section 5. Time runs in mean times between arrivals.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from queues.model.errors import ConvergenceError, MethodError
from queues.numerics.geometric import MAX_COUNT, TAIL_MASS
from queues.numerics.linear import dominant_inverse, ones, solved
from queues.numerics.states import (
    finish_block,
    server_states,
    start_block,
    state_count,
    with_one_more,
)
from queues.runtime.arrays import Floats, Ints

_STEPS = np.arange(16.0)[:, None]
_GRID = np.sin(np.linspace(0.0, np.pi / 2, 16))
_LINEAR = 3e-8
"""A change whose square is lost in rounding."""
_CACHED = 40_000
"""About the most numbers in an array that stays in the processor's cache."""
_SPARSE = 400
"""From this many states on, a block of starts or finishes is multiplied as a sparse matrix."""
_TOLERANCE = 1e-9


@dataclass(frozen=True, eq=False)
class Modes:
    """With all servers busy and j waiting, the chances by server state are `decay**j @ shape`."""

    decay: Floats
    shape: Floats

    def tail_moments(self, order: int) -> Floats:
        """`[r, state]`: the factorial moments of the number waiting, for r to `order`."""
        odds = self.decay / (1 - self.decay)
        weights = [1 + odds]
        for r in range(1, order + 1):
            weights.append(r * odds * weights[-1])
        return np.asarray(np.array(weights).dot(self.shape))

    def terms(self, readout: Floats) -> Floats:
        """`[waiting, column]`: the chances times `readout`, until `TAIL_MASS` is left."""
        logs, read = np.log(self.decay), self.shape.dot(readout)
        mass = np.abs(self.shape).dot(ones(len(readout))) / (1 - self.decay)
        reach = np.log(np.maximum(mass * (len(mass) / TAIL_MASS), 1.0)) / -logs
        if (most := float(reach.max())) > MAX_COUNT:
            raise MethodError(f"The queue's distribution runs past {MAX_COUNT:,} jobs.")
        blocks, first, stride = [], 0, len(_STEPS)
        while first <= most:
            if first:
                alive = reach >= first
                logs, read, reach = logs[alive], read[alive], reach[alive]
            # Each power is the product of two, which spares most of the exponentials.
            starts = np.arange(first, min(2 * first + 16_000 // len(logs), most) + 1, stride)
            table = np.exp(starts[:, None, None] * logs) * np.exp(_STEPS * logs)
            blocks.append(table.reshape(-1, len(logs)).dot(read))
            first += len(blocks[-1])
        return np.concatenate(blocks)[: int(most) + 1]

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
    start, finish = start_block(servers - 1, share), finish_block(servers, rate)
    ratios = _ratios(servers, start, rate)
    balance = _for_products(start).T @ ratios[-1].T.dot(shape) - shape / decay

    # The modes are nearly orthogonal once each state is weighed as in an unlimited shop.
    log_weight = server_states(servers, len(rate)).dot(np.log(share / rate))
    log_weight -= _log_factorials(servers, len(rate))
    likeliest, every = log_weight.argmax(), ones(len(shape))
    balance *= np.exp(np.minimum((log_weight[likeliest] - log_weight) / 2, 300.0))[:, None]
    size = 1 / every.dot(np.abs(shape))
    # One equation is redundant, and makes way for a scale.
    balance[likeliest] = mass = every.dot(shape)
    amounts = size * solved(balance * size, 1.0 * (np.arange(len(shape)) == likeliest))

    levels = [shape.dot(amounts)]
    for ratio in reversed(ratios):
        levels.append(level := levels[-1].dot(ratio))
        if level.dot(level) > 1e100:
            scale = np.abs(level).sum()
            levels, amounts = [level / scale for level in levels], amounts / scale
    free = levels[:0:-1]
    total = float(np.concatenate(free).sum() + mass.dot(amounts / (1 - decay)))
    free, modes = [level / total for level in free], Modes(decay, (shape * (amounts / total)).T)
    _check(start, finish, servers - share.dot(1 / rate), free, modes)
    return free, modes


def _roots(servers: int, share: Floats, rate: Floats) -> tuple[Floats, Floats]:
    """Each mode's decay x = 1/z, and `[mode, j, class]`, one server's eigenvectors at that x.

    Busy servers act independently, so the matrix of equation (2) is a Kronecker sum of one
    server's, which is symmetric after scaling. Each way to spread the servers over its eigenvectors
    gives one mode; this replaces the paper's dense eigenproblem by many of the classes' size.
    """
    spread = 1.0 * server_states(servers, len(rate))
    root = np.sqrt(share * rate)
    restart, leave, each = root[:, None] * root, np.diag(rate), ones(len(rate))

    def eigenvectors(x: Floats) -> tuple[Floats, Floats, Floats]:
        """`[x, j]` and `[x, j, class]`, and the overlap of each with `root`."""
        values, vectors = np.linalg.eigh(x[:, None, None] * restart - leave)
        vectors = np.ascontiguousarray(vectors.transpose(0, 2, 1))
        return values, vectors, vectors.reshape(-1, len(rate)).dot(root).reshape(values.shape)

    def losses(vectors: Floats) -> Floats:
        return np.asarray((vectors**2).reshape(-1, len(rate)).dot(rate).reshape(-1, len(rate)))

    def rayleigh_root(gain: Floats, loss: Floats) -> tuple[Floats, Floats]:
        """The decay that these rates of restarting and leaving give, and its condition number."""
        loss += 1
        gap = np.sqrt(np.maximum(loss**2 - 4 * gain, 1e-300))
        return 2 / (loss + gap), loss / gap

    # Each mode starts from the last shared point that lies below it.
    _, vectors, overlap = eigenvectors(_GRID)
    tried, _ = rayleigh_root(spread.dot(overlap.T**2), spread.dot(losses(vectors).T))
    decay = tried[np.arange(len(tried)), (tried > _GRID).argmin(axis=1) - 1]
    factors, moving = np.empty((len(decay), len(rate), len(rate))), np.arange(len(decay))
    for _ in range(60):
        x = decay[moving]
        values, vectors, overlap = eigenvectors(x)
        gain, loss = (spread * overlap**2).dot(each), (spread * losses(vectors)).dot(each)
        found, condition = rayleigh_root(gain, loss)
        decay[moving], step = found, found - x
        going = np.abs(step) > x * (_LINEAR + 2e-14 * condition)
        if np.count_nonzero(going) > 0.7 * len(going):
            continue
        # Convergence is quadratic, so the eigenvectors need only a first-order correction.
        gaps = values[:, :, None] - values[:, None]
        gaps[gaps == 0] = np.inf
        turn = (step[:, None] * overlap)[:, :, None] * overlap[:, None] / gaps
        factors[moving] = vectors + turn @ vectors
        going[(np.abs(turn) > _LINEAR).nonzero()[0]] = True
        moving, spread = moving[going], spread[going]
        if not len(moving):
            if decay.max() < 1:
                return decay, factors
            break
    raise ConvergenceError("The eigenmodes' decay rates did not converge.")


def _products(servers: int, factors: Floats) -> Floats:
    """`[state, mode]`: the coefficients of each mode's product of linear forms (equation 4)."""
    modes, classes, _ = factors.shape
    chosen = factors.reshape(-1, classes).take(_turns(servers, classes), 0)
    # A last row of zeros stands for a state that does not exist.
    shape = np.zeros((2, modes))
    shape[0] = 1.0
    for busy, form in enumerate(np.ascontiguousarray(chosen.transpose(0, 2, 1))):
        sources = _with_one_fewer(busy + 1, classes)
        if sources.size * modes < _CACHED:
            shape = np.einsum("csm,cm->sm", shape.take(sources, 0), form)
            continue
        shape, before = np.zeros((sources.shape[1], modes)), shape[:-1]
        shape[: len(before)] = form[0] * before
        for weight, target in zip(form[1:], with_one_more(busy, classes).T[1:], strict=True):
            shape[target] += weight * before
    return shape[:-1]


@lru_cache(maxsize=2048)
def _with_one_fewer(busy: int, classes: int) -> Ints:
    """`[class, state]`: the state without one job of that class, or -1. So too past the last."""
    target = with_one_more(busy - 1, classes)
    sources = np.full((classes, state_count(busy, classes) + 1), -1)
    sources[np.arange(classes), target] = np.arange(len(target))[:, None]
    return sources


@lru_cache(maxsize=32)
def _turns(servers: int, classes: int) -> Ints:
    """`[server, mode]`: the row of its eigenvector, among those of all the modes."""
    spread = server_states(servers, classes)
    modes = len(spread)
    # Taking the eigenvectors in turn, not one after the other, keeps cancellation small.
    chosen = np.repeat(np.tile(np.arange(classes), modes), spread.ravel()).reshape(modes, servers)
    row = np.arange(modes)[:, None]
    place = np.arange(servers) - (spread.cumsum(axis=1) - spread)[row, chosen]
    chosen = chosen[row, np.argsort((place + 0.5) / spread[row, chosen], axis=1)]
    return np.ascontiguousarray((chosen + classes * row).T)


@lru_cache(maxsize=32)
def _log_factorials(servers: int, classes: int) -> Floats:
    """By state, the sum over its counts."""
    table = np.array([math.lgamma(count + 1) for count in range(servers + 1)])
    return np.asarray(table[server_states(servers, classes)].sum(axis=1))


def _ratios(servers: int, start: Floats, rate: Floats) -> list[Floats]:
    """For 1 to `servers` busy, the matrix from the chances there to those with one fewer."""
    ratios, taken = [finish_block(1, rate)], -start
    for busy in range(2, servers + 1):
        size, fewer = ratios[-1].shape
        leaving = np.ascontiguousarray(ratios[-1] @ _for_products(taken[:fewer, :size]))
        diagonal = leaving.ravel()[:: size + 1]
        diagonal.fill(0.0)
        np.subtract(1.0, leaving.dot(ones(size)), diagonal)
        ratios.append(_for_products(finish_block(busy, rate)) @ dominant_inverse(leaving))
    return ratios


def _for_products(block: Floats) -> Floats:
    if len(block) < _SPARSE:
        return block
    from scipy.sparse import csr_array

    return csr_array(block)  # type: ignore[no-any-return]


def _check(start: Floats, finish: Floats, spare: float, free: list[Floats], modes: Modes) -> None:
    """The balance of the first levels with all servers busy, and the `spare` capacity."""
    levels = (modes.decay ** _STEPS[:4]).dot(modes.shape)
    freed = levels[1:].dot(finish)
    freed[0] += free[-1]
    outflow = (1 + finish.dot(ones(len(start)))) * levels[:3]
    imbalance = freed.dot(start) - outflow
    imbalance[1:] += levels[:2]
    residual = np.abs(imbalance).sum() / (np.abs(outflow).sum() + 1e-280)
    idle = np.arange(len(free), 0.0, -1).repeat([len(level) for level in free])
    slip = abs(idle.dot(np.concatenate(free)) / spare - 1)
    if not (residual < _TOLERANCE and slip < 10 * _TOLERANCE):
        raise ConvergenceError(f"The eigenmodes lost accuracy (error {max(residual, slip):.1e}).")
