"""The queue of the higher ranks in a full shop, folded into a few phases."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from queues.model.errors import ConvergenceError
from queues.numerics.qbd import Level, inverse, returns
from queues.runtime.arrays import Floats

_CUTS = (1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-3, 1e-2)
"""How weak a phase may be left out. The first cut that is stable and accurate is used."""
_GOOD, _USABLE = 0.002, 0.05


@dataclass(frozen=True, eq=False)
class ReducedBusyPeriod:
    """The periods in which the queue is not empty. Only the first phase carries probability."""

    enter: Floats
    """`[term, phase]`: where the chances of one job waiting go."""
    generator: Floats
    leave: Floats
    """`[phase, term]`: the rates at which the queue empties."""
    terms: Floats
    """`[phase, term]`: the chances of any number waiting."""
    queued: Floats
    """The same, weighted by the number waiting."""
    rate: Floats
    """The queue's own rate matrix."""


def reduce_busy_period(level: Level, decay: float, importance: Floats) -> ReducedBusyPeriod:
    """The fewest phases that keep how long the queue lasts, and the mix that it leaves behind.

    This is two-sided rational interpolation of the busy period's transform. The point 0 makes the
    queue's stationary chances exact; one near the `decay` of the busy period's tail keeps that
    tail; the others reach up to the pace of single jobs.
    """
    # One phase for each term already shows a slower pace, where lower jobs hold the servers.
    passage, censored, rate = at_points(level, np.zeros((1, 1, 1)))
    paces = np.linalg.eigvals(censored @ inverse(_summed_powers(rate, passage))).real
    decay = min(decay, 0.6 * float(np.abs(paces).min()))
    quick = decay * (float(level.down[0, 0]) / decay) ** np.array([0.35, 0.7])
    with suppress(ConvergenceError):
        return _interpolated(level, np.array([0.0, -0.8 * decay, 0.4 * decay, *quick]), importance)
    return _interpolated(level, np.array([0.0, 0.1 * decay, decay, *quick]), importance)


def at_points(level: Level, points: Floats) -> tuple[Floats, Floats, Floats]:
    """For each point: the first passage down, the rates of leaving a level for good, and R."""
    leaving = points * np.eye(len(level.local)) - level.local
    leave = inverse(leaving)
    reach = 1 + int(np.flatnonzero(level.down.any(axis=0))[-1])
    passage = np.zeros_like(leave)
    passage[..., :reach] = returns(leave @ level.down[:, :reach], leave @ level.up)
    censored = leaving - level.up @ passage
    return passage, censored, level.up @ inverse(censored)


def _interpolated(level: Level, places: Floats, importance: Floats) -> ReducedBusyPeriod:
    size, points = len(level.local), places[:, None, None]
    identity = np.eye(size)
    passage, censored, rate = at_points(level, points)

    # The chances are sums of each point's rate**n, and are tested against each passage**n.
    overlap = _summed_powers(rate[:, None], passage[None])
    gram, moved = _joined(overlap), _joined(points[None] * overlap - censored[None])
    first = inverse(gram[:size, :size])
    left, right = -gram[size:, :size] @ first, -first @ gram[:size, size:]
    weight = np.tile(importance, len(points) - 1)
    rest = (gram[size:, size:] + left @ gram[:size, size:]) * np.outer(weight, weight)
    if not np.isfinite(rest).all():
        raise ConvergenceError("The higher ranks' queue does not settle.")
    u, strength, vt = np.linalg.svd(rest)
    found = int((strength > min(_CUTS)).sum())
    u, vt = (v[:found] * weight / np.sqrt(strength[:found, None]) for v in (u.T, vt))
    trial = np.block([[first, np.zeros_like(right)], [u @ left, u]])
    test = np.block([[identity, right @ vt.T], [np.zeros_like(left), vt.T]])
    generator = trial @ moved @ test

    enter = np.tile(identity, len(points)) @ test
    choices = [size + int((strength > cut).sum()) for cut in _CUTS]
    kept = _phases_needed(enter[0], generator, places[1], choices)
    sums = inverse(identity - rate)
    return ReducedBusyPeriod(
        enter[:, :kept],
        generator[:kept, :kept],
        trial[:kept] @ np.tile(level.down, (len(points), 1)),
        trial[:kept] @ sums.reshape(-1, size),
        trial[:kept] @ (sums @ sums).reshape(-1, size),
        rate[0],
    )


def _phases_needed(start: Floats, generator: Floats, point: float, choices: list[int]) -> int:
    """The first choice of leading phases that is stable, and keeps the moments and the tail."""

    def moments(kept: int) -> Floats:
        stay = inverse(-generator[:kept, :kept])
        first = start[:kept] @ stay
        tail = start[:kept] @ inverse(point * np.eye(kept) - generator[:kept, :kept])[:, 0]
        return np.array([first @ stay[:, 0], first @ stay @ stay[:, 0], tail])

    wanted, errors = moments(len(generator)), {}
    for kept in dict.fromkeys(choices):
        errors[kept] = np.abs(moments(kept) / wanted - 1).max()
        if errors[kept] < _GOOD and _stable(generator[:kept, :kept]):
            return kept
    for kept in sorted(errors, key=errors.__getitem__):
        if _GOOD <= errors[kept] < _USABLE and _stable(generator[:kept, :kept]):
            return kept
    raise ConvergenceError("The higher ranks' queue could not be folded.")


def _stable(generator: Floats) -> bool:
    return bool(np.linalg.eigvals(generator).real.max() < 0)


def _summed_powers(left: Floats, right: Floats) -> Floats:
    """The sum of `left**n @ right**n` over all n, by doubling."""
    total = np.eye(left.shape[-1]) + left @ right
    for _ in range(60):
        left, right = left @ left, right @ right
        if not 1e-13 < np.abs(left).max() * np.abs(right).max() < 1e50:
            break
        total += left @ total @ right
    return total


def _joined(blocks: Floats) -> Floats:
    rows, _, size, _ = blocks.shape
    return blocks.transpose(0, 2, 1, 3).reshape(rows * size, -1)
