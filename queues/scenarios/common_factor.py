"""How the ranks of one shop are congested together.

While an earlier rank queues, a later one starts nothing, so the later one's queue is the earlier
one's times a factor, plus a part of its own. A hidden state of the whole shop carries that: given
the state, each rank draws its scenario independently.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaincc, gammainccinv

from queues.model.queue import Queue
from queues.runtime.arrays import Floats
from queues.scenarios.congestion import Congestion
from queues.scenarios.rank_correlation import rank_correlation

_EDGES = (-0.5, 0, 0.5, 1, 1.5, 2, 3, 4, 6)
"""Of the states, in standard deviations of one rank's count."""
_LEAST_SPREAD, _LEAST_WAITING = 0.03, 1e-4
_STRONGEST = 0.95
_SKEWNESS = (0.3, 6.0)
_GRID = np.linspace(0, 1, 120) ** 2


@dataclass(frozen=True, eq=False)
class CommonFactor:
    probability: Floats
    """[state]."""
    given: tuple[Floats, ...]
    """For each rank, the chances by [state, scenario]. They average to the rank's own."""


def common_factor(queue: Queue, ranks: Sequence[Congestion]) -> CommonFactor | None:
    """The state is how congested the rank is that is most correlated with the others.

    None if no two ranks vary much.
    """
    levels = [rank.mean.sum(axis=0) for rank in ranks]
    swings = [level - level @ rank.probability for level, rank in zip(levels, ranks, strict=True)]
    spread = np.sqrt([swing**2 @ r.probability for swing, r in zip(swings, ranks, strict=True)])
    waiting = np.array([rank.waiting.sum(axis=0) @ rank.probability for rank in ranks])
    varies = (spread > _LEAST_SPREAD) & (waiting > _LEAST_WAITING)
    if np.count_nonzero(varies) < 2:
        return None
    spread = np.maximum(spread, _LEAST_SPREAD)
    correlation = rank_correlation(queue, [rank.members for rank in ranks], spread)
    correlation = np.clip(correlation, 0, _STRONGEST) * np.outer(varies, varies)
    hub = int(np.argmax(correlation.sum(axis=1) + varies))
    scores = [(s / sd, rank.probability) for s, sd, rank in zip(swings, spread, ranks, strict=True)]
    band = np.searchsorted(_EDGES, scores[hub][0])
    inside = np.unique(band)[:, None] == band

    def with_hub(other: int) -> Floats:
        chance = ranks[hub].probability
        if other == hub:
            return np.diag(chance)
        if not varies[other]:
            return np.outer(chance, ranks[other].probability)
        first, second = sorted((hub, other))
        joint = _joint(*scores[first], *scores[second], correlation[hub, other])
        return joint if hub == first else joint.T

    probability = inside @ ranks[hub].probability
    given = (inside @ with_hub(other) / probability[:, None] for other in range(len(ranks)))
    return CommonFactor(probability, tuple(given))


def _joint(
    early: Floats, early_chance: Floats, late: Floats, late_chance: Floats, correlation: float
) -> Floats:
    """[earlier rank's scenario, later rank's], from their standard scores and chances.

    The later rank's own part is a gamma variable that makes up its variance and skewness. Its
    scenarios are then bands of the sum, cut so that each keeps its chance.
    """
    own = np.sqrt(1 - correlation**2)
    skewness = (late**3 @ late_chance - correlation**3 * (early**3 @ early_chance)) / own**3
    shape = 4 / np.clip(skewness, *_SKEWNESS) ** 2
    shift = correlation / own * np.sqrt(shape) * (early - early.min())
    grid = np.union1d(shift, _GRID * (shift.max() + gammainccinv(shape, 1e-15)))[::-1]
    above = gammaincc(shape, np.maximum(grid - shift[:, None], 0))
    above[:, 0] = 0
    wanted, reached = np.cumsum(late_chance[::-1])[::-1][1:], early_chance @ above
    beyond = np.array([np.interp(wanted, reached, row) for row in above])
    return np.asarray(early_chance[:, None] * np.maximum(-np.diff(beyond, prepend=1, append=0), 0))
