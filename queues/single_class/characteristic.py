"""The characteristic roots of a Coxian/Coxian/s queue, and their vectors of server states.

Bertsimas (1987), "An analytic approach to a general class of G/G/s queueing systems". With A and
S the Laplace transforms of the gap between arrivals and of the repair time, each way i of
spreading the servers over the phases has one root (equations 8, 21 and 22):

    w = A(x),    x = Σ_j i_j θ_j,    θ_1 … θ_m the solutions of w S(-θ) = 1.
"""

import numpy as np

from queues.model.errors import ConvergenceError
from queues.numerics.phase_type import PhaseType
from queues.numerics.states import server_states, state_count, with_one_more
from queues.runtime.arrays import Bools, Complexes, Floats, Ints

# Off the real line, where the θ_j can meet.
_START = 0.31 + 0.43j
_MOST_STEPS = 400


def characteristic_roots(
    gap: PhaseType, service: PhaseType, servers: int
) -> tuple[Complexes, Complexes]:
    """Each root's x, and `[root, server state]`, its vector."""
    spread = server_states(servers, service.phases)
    theta = _follow_roots(gap, service, spread)
    return (spread * theta).sum(axis=1), _state_vectors(_phase_vectors(service, theta), spread)


def _follow_roots(gap: PhaseType, service: PhaseType, spread: Ints) -> Complexes:
    """`[root, j]`: θ_j, by following w = (1 - t) w₀ + t A(x) from t = 0 to 1.

    The θ_j have no natural order, so i names a root only along a path. Each path takes its own
    steps, short enough that no θ_j is mistaken for another.
    """
    renewed = service.generator + _START * np.outer(service.exit, service.start)
    theta = np.tile(-np.linalg.eigvals(renewed).astype(complex), (len(spread), 1))
    w = np.full(len(spread), _START)
    left, stride = np.ones(len(spread)), np.full(len(spread), 0.25)
    for _ in range(_MOST_STEPS):
        going = np.flatnonzero(left)
        if not len(going):
            return _newton(gap, service, spread, theta, w, left)[0]
        target = np.maximum(left[going] - stride[going], 0.0)
        before = theta[going]
        after, moved, settled = _newton(gap, service, spread[going], before, w[going], target)
        apart = np.abs(before[:, :, None] - before[:, None, :])
        apart += np.diag(np.full(service.phases, np.inf))
        good = settled & (np.abs(after - before) < 0.4 * apart.min(axis=2)).all(axis=1)
        good &= np.abs(moved) < 1 - 1e-9
        taken = going[good]
        theta[taken], w[taken], stride[going] = after[good], moved[good], left[going] - target
        left[taken] = target[good]
        stride[going] *= np.where(good, 1.5, 0.4)
    raise ConvergenceError("Some characteristic roots lie too close together to tell apart.")


def _newton(
    gap: PhaseType, service: PhaseType, spread: Ints, theta: Complexes, w: Complexes, left: Floats
) -> tuple[Complexes, Complexes, Bools]:
    """Newton's method on every θ_j and w at once, at t = 1 - `left`."""
    with np.errstate(all="ignore"):
        for _ in range(5):
            above, above_slope, below, below_slope = _transform(service, theta)
            slope = below_slope - w[:, None] * above_slope
            shift, per_w = (w[:, None] * above - below) / slope, above / slope
            x = (spread * (theta + shift)).sum(axis=1)
            above, above_slope, below, below_slope = _transform(gap, -x)
            value = above / below
            gain = (1 - left) * (value * below_slope - above_slope) / below
            change = left * _START + (1 - left) * value - w
            change /= 1 - gain * (spread * per_w).sum(axis=1)
            shift += per_w * change[:, None]
            theta, w = theta + shift, w + change
        settled = (np.abs(shift) < 1e-7 * np.abs(theta)).all(axis=1)
    return theta, w, np.asarray(settled)


def _transform(time: PhaseType, theta: Complexes) -> tuple[Complexes, ...]:
    """The numerator of E[exp(θ T)] and its slope, then its denominator and that one's slope."""
    above = above_slope = below_slope = enter = enter_slope = np.zeros_like(theta)
    below = np.ones_like(theta)
    for start, rate, onward in zip(time.start, *_in_a_row(time), strict=True):
        enter, enter_slope = enter + start * below, enter_slope + start * below_slope
        factor = 1 - theta / rate
        above_slope = above_slope * factor - above / rate + (1 - onward) * enter_slope
        above = above * factor + (1 - onward) * enter
        below, below_slope = below * factor, below_slope * factor - below / rate
        enter, enter_slope = onward * enter, onward * enter_slope
    return above, above_slope, below, below_slope


def _phase_vectors(service: PhaseType, theta: Complexes) -> Complexes:
    """`[root, j, phase]`: the coefficients of one server's linear form, in equation 17."""
    vectors = np.zeros((*theta.shape, service.phases), dtype=complex)
    enter, below = np.zeros_like(theta), np.ones_like(theta)
    for phase, (rate, onward) in enumerate(zip(*_in_a_row(service), strict=True)):
        enter = enter + service.start[phase] * below
        factor = 1 - theta / rate
        vectors *= factor[..., None]
        vectors[..., phase] = enter / rate
        enter, below = onward * enter, below * factor
    scaled: Complexes = vectors / np.abs(vectors).sum(axis=2, keepdims=True)
    return scaled


def _state_vectors(forms: Complexes, spread: Ints) -> Complexes:
    """The coefficients of the product of the linear forms, form j taken i_j times: equation 20.

    The forms take turns: whole powers multiplied together would cancel away every digit.
    """
    roots, phases = spread.shape
    servers, every = int(spread[0].sum()), np.arange(roots)
    product, used = np.ones((1, roots), dtype=complex), np.zeros_like(spread)
    for busy in range(servers):
        turn = np.argmax(spread * (busy + 1) - used * servers, axis=1)
        used[every, turn] += 1
        longer = np.zeros((state_count(busy + 1, phases), roots), dtype=complex)
        for target, factor in zip(with_one_more(busy, phases).T, forms[every, turn].T, strict=True):
            longer[target] += product * factor
        product = longer / np.abs(longer).max(axis=0)
    return product.T


def _in_a_row(time: PhaseType) -> tuple[Floats, Floats]:
    """Each phase's rate, and the chance of going on to the next."""
    rates = -np.diag(time.generator)
    return rates, np.append(np.diag(time.generator, 1), 0.0) / rates
