"""The figures of a whole fleet and of its subfleets, with their confidence intervals."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from metric.fleet.fleet import Fleet
from metric.simulation.controls import luck
from metric.simulation.replications import DOWN, HOLES, UNMET, Replication
from queues.runtime.arrays import Floats

_WORTH_CONTROLS = 0.6
"""Controls are used only if they leave less than this share of the variance ..."""
_ENOUGH_JAMS = 0.15
"""... and the half-width without them is within this share of the mean. When only a few jams have
been seen, controls narrow the interval more than they reduce the error."""


class Interval(NamedTuple):
    mean: Floats
    width: Floats
    """The 95% half-width."""


def interval(samples: Floats, unseen: float = 0.0) -> Interval:
    """For the mean of independent samples of a shortage, along axis 0.

    Shortages come in rare, long spells, so a run that finds too little also finds too small a
    variance. Student's interval is therefore taken for the mean's logarithm, and the half-width is
    its wider side. It tends to the usual half-width as that becomes small beside the mean.
    `unseen` is a further error, independent of the samples'.
    """
    count, mean = len(samples), samples.mean(axis=0)
    student = stdtrit(count - 1, 0.975)
    usual = student * samples.std(axis=0, ddof=1) / np.sqrt(count)
    # Only samples that controls have made negative can have a smaller mean than this.
    scale = np.maximum(mean, usual / student)
    return Interval(mean, np.hypot(scale * np.expm1(usual / np.where(scale > 0, scale, 1)), unseen))


class Headlines:
    """Each figure is a shortage: the share of assets down, of units unmet, or the backorders.

    The shares' intervals allow for one jam more than was seen, which would take up `one_jam` of the
    time. Without that, short simulations of a busy shop are too often sure of a flattering figure.

    Backorders are left as measured, so that they are the sum of the items', unless
    `precise_backorders` asks for the control variates there too.
    """

    def __init__(
        self,
        fleet: Fleet,
        replications: Sequence[Replication],
        *,
        one_jam: float = 0.0,
        precise_backorders: bool = False,
    ) -> None:
        assets = fleet.types.assets
        weights = [np.array(each.weights) for each in replications]
        measured = [np.array(each.shortages) for each in replications]
        lucky = luck(measured, [np.array(each.controls) for each in replications], weights)

        def means(runs: Sequence[Floats]) -> Floats:
            pairs = zip(runs, weights, strict=True)
            return np.array([np.average(run.mean(axis=1), 0, weight) for run, weight in pairs])

        raw, explained = means(measured), means(lucky)
        used = np.zeros(raw.shape[1])
        used[UNMET] = _helps(raw[:, UNMET], explained[:, UNMET])
        used[HOLES] = precise_backorders and _helps(raw[:, HOLES], explained[:, HOLES])
        used[DOWN] = _helps(raw[:, DOWN] @ assets.ravel(), explained[:, DOWN] @ assets.ravel())
        shortage = raw - used * explained
        runs = np.concatenate(measured) - used * np.concatenate(lucky)
        self.runs_down: Floats = runs[:, :, DOWN] @ assets.ravel() / assets.sum()
        """[run, third]."""

        known = assets * fleet.size_known
        down = shortage[:, DOWN].reshape(-1, *assets.shape) * known

        def share_down(*over: int) -> Interval:
            total = known.sum(axis=over)
            summed = down.sum(axis=tuple(axis + 1 for axis in over))
            return interval(summed / np.where(total > 0, total, np.nan), one_jam)

        self.down, self.subfleet_down = share_down(0, 1), share_down()
        self.site_down, self.type_down = share_down(0), share_down(1)
        self.backorders = interval(shortage[:, HOLES])

        # A ratio of two means: its error is that of these residuals (the delta method).
        demanded = np.array([each.rate("clock", "demanded").item() for each in replications])
        mean = demanded.mean() or 1.0
        share = shortage[:, UNMET].mean() / mean
        self.unmet = interval(share + (shortage[:, UNMET] - share * demanded) / mean, one_jam)


def _helps(raw: Floats, explained: Floats) -> bool:
    plain = interval(raw)
    enough = plain.width < _ENOUGH_JAMS * plain.mean
    return bool(enough and (raw - explained).var() < _WORTH_CONTROLS * raw.var())
