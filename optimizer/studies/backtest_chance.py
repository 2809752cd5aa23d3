"""How much of a back-test's result is luck: the same replay, on made-up removals."""

import numpy as np
from numpy.random import Generator

from metric.fleet.figures import Figures
from metric.fleet.fleet import Fleet
from metric.progress import Progress, silent
from metric.simulation import Demands, replay
from optimizer.studies.backtest import Holdout

_STRETCHES, _FEWEST_STRETCHES = 100, 20
_MOST_WORK = 5e6
"""Units, plus shelves, over all the stretches."""


def made_up_stretches(
    planned: Fleet, held: Holdout, seed: int, progress: Progress = silent
) -> list[Figures]:
    """What `planned` delivers over stretches as long as the replay, if its demand is as it says.

    Each stretch draws its own true rates. There are none where even a few would take long.
    """
    length = held.later_time
    lead_in = held.earlier_time
    work = planned.failure_rate.sum() * (lead_in + length) + planned.stock.size
    stretches = min(_STRETCHES, int(_MOST_WORK / work))
    found: list[Figures] = []
    for index in range(stretches if stretches >= _FEWEST_STRETCHES else 0):
        progress("Replaying made-up removals", index / stretches)
        random = np.random.default_rng([seed, index])
        demands = _demands(planned, lead_in + length, random)
        found.append(
            replay(
                planned,
                demands,
                begin=lead_in,
                end=lead_in + length,
                lead_in=lead_in,
                seed=int(random.integers(2**31)),
                replications=2,
            )
        )
    return found


def _demands(fleet: Fleet, length: float, random: Generator) -> Demands:
    shape, size = np.maximum(fleet.rate_cv, 1e-6) ** -2, (fleet.vmr + 1) / 2
    factor = random.gamma(shape, 1 / shape)
    bursts = random.poisson(fleet.failure_rate * (length * factor / size)[:, None])
    item, site = np.divmod(np.repeat(np.arange(bursts.size), bursts.ravel()), len(fleet.sites))
    return Demands(
        item=item,
        site=site,
        start=length * random.random(len(item)),
        length=np.zeros(len(item)),
        units=random.geometric(1 / size[item]),
    )
