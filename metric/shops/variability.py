"""What bursts, uncertain rates and idle assets do to a shop's queue, to first order.

The shop is solved for steady Poisson arrivals. Each rank's backlog is then stretched as a
heavy-traffic queue's is, with the variance of arriving work and inversely with the spare capacity,
and is made likelier as Erlang C rises.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from queues.model.queue import Queue
from queues.numerics.erlang import erlang_c
from queues.runtime.arrays import Bools, Floats, Ints
from queues.scenarios.congestion import Congestion

OVERTIME_FROM = 0.95
"""A shop that the true rates would make busier than this works overtime."""
_TAILS = np.array([0.8, 0.6, 0.42, 0.28, 0.17, 0.1, 0.05, 0.02, 7e-3, 2e-3, 4e-4, 5e-5, 2e-6])
"""Scenarios are merged into the bands between these chances of a longer queue."""


@dataclass(frozen=True, eq=False)
class Variability:
    """Of the arrivals at one shop, by member."""

    vmr: Floats
    overlap: Floats
    """The share of a repair's time that two units of one burst spend in work together."""
    rate_cv: Floats
    idling_assets: int
    """The size of the fleet if idle assets do not fail; otherwise 0."""

    def __bool__(self) -> bool:
        return bool((self.vmr > 1).any() or self.rate_cv.any() or self.idling_assets)

    def adjusted(self, queue: Queue, ranks: Sequence[Congestion]) -> tuple[Congestion, ...]:
        """`ranks` are in order of priority."""
        ahead, adjusted = np.zeros(queue.classes, dtype=bool), []
        for rank in ranks:
            before = ahead.copy()
            ahead[rank.members] = True
            adjusted.append(self._rank(queue, rank, before, ahead))
        return tuple(adjusted)

    def _rank(self, queue: Queue, rank: Congestion, before: Bools, ahead: Bools) -> Congestion:
        servers, load = queue.servers, queue.arrival_rate * queue.mean_time
        seen = ahead | (queue.discipline != "preemptive")
        work = load * queue.mean_time
        bunching = 1 + (work * (self.vmr - 1))[ahead].sum() / (work * (1 + queue.scv))[seen].sum()
        # Hayward's approximation for peaked traffic.
        peak = 1 + (load * self.overlap * (self.vmr - 1))[seen].sum() / load[seen].sum()
        started = rank.mean - rank.waiting
        in_work = np.minimum(load[rank.members] / (started @ rank.probability + 1e-300), 1)
        on_bench = started * in_work[:, None]
        delayed = rank.mean - on_bench
        total = delayed.sum(axis=0)
        usual = total @ rank.probability
        congested = np.minimum(total * usual / (total**2 @ rank.probability + 1e-300), 1)
        stated = np.array([load[group].sum() for group in (before, ahead, seen)])
        chances, means, queues = [], [], []
        for chance, loads in self._true_loads(servers, load, (before, ahead, seen)):
            spare = (servers - loads[:2]) / (servers - stated[:2])
            likelier = erlang_c(servers / peak, loads[2] / peak) / erlang_c(servers, stated[2])
            odds = rank.probability * (1 + (np.clip(likelier, 1e-6, 1e6) - 1) * congested)
            odds /= odds.sum()
            stretch = bunching / spare.prod()
            stretch *= np.clip(likelier * usual / (total @ odds + 1e-300), 0.3, 3)
            chances.append(chance * odds)
            bench = load[rank.members] * (loads[1] / stated[1]) / (on_bench @ odds + 1e-300)
            stretch = stretch * self._damping(total * stretch, 1 - loads[1] / servers)
            means.append(on_bench * bench[:, None] + delayed * stretch)
            queues.append(rank.waiting * stretch)
        return _merged(rank.members, np.concatenate(chances), np.hstack(means), np.hstack(queues))

    def _true_loads(
        self, servers: int, load: Floats, groups: tuple[Bools, ...]
    ) -> list[tuple[float, Floats]]:
        """Gauss–Hermite points of the groups' loads, which are taken to err together."""
        stated = np.array([load[group].sum() for group in groups])
        if not self.rate_cv.any():
            return [(1.0, stated)]
        variance = (load * self.rate_cv) ** 2
        spread = np.sqrt([variance[group].sum() for group in groups])
        scores, chances = np.polynomial.hermite_e.hermegauss(7)
        most = max(OVERTIME_FROM * servers, load.sum())
        points = []
        for score, chance in zip(scores, chances / chances.sum(), strict=True):
            overtime = max((load.sum() + score * np.sqrt(variance.sum())) / most, 1)
            true = np.clip((stated + score * spread) / overtime, 0.05 * stated, most)
            points.append((float(chance), true))
        return points

    def _damping(self, backlog: Floats, spare: float) -> Floats | float:
        """Each unit of a backlog w idles an asset, so its density falls as exp(−spare w − w²/2N).

        This is the factor that takes each quantile of exp(−spare w) to the same one of that.
        """
        if not self.idling_assets:
            return 1.0
        return np.asarray(2 / (1 + np.sqrt(1 + 2 * backlog / (self.idling_assets * spare))))


def _merged(members: Ints, chance: Floats, mean: Floats, waiting: Floats) -> Congestion:
    """A few scenarios in place of many, shortest queue first."""
    order = np.argsort(mean.sum(axis=0))
    longer = np.cumsum(chance[order][::-1])[::-1] - chance[order] / 2
    band = np.empty(len(order), dtype=np.int64)
    band[order] = np.searchsorted(-_TAILS, -longer)
    inside = (np.unique(band) == band[:, None]) * chance[:, None]
    probability = inside.sum(axis=0)
    mean, waiting = ((each @ inside) / probability for each in (mean, waiting))
    return Congestion(members, probability, mean, mean.copy(), waiting)
