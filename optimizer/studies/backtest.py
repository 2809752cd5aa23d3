"""Cut a history in two: estimate on the earlier part, and replay the later one against a plan."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from metric.demand.estimates import Estimates
from metric.demand.estimation import estimate_demand
from metric.demand.history import ANY_SITE, DAYS, History, date_text
from metric.demand.periods import period_edges
from metric.errors import InputError
from metric.fleet.figures import Figures
from metric.fleet.fleet import Fleet
from metric.progress import Progress, silent
from metric.simulation import Demands, replay
from queues.runtime.arrays import Floats, Ints

_PLANNING_SHARE = 2 / 3
_REPLAYED_UNITS = 5e6
"""And shelves, over all replications, of which there are 4 to 256."""
_FEW_RECORDS = 30
_STEADY_SHARE = 0.2
"""Of the units replayed: where more than this are only lumped by their period, that is said."""


@dataclass(frozen=True, eq=False)
class Holdout:
    """A fleet as it would have been known at `cut`, and the whole history to try its plans on."""

    history: History
    cut: float
    fleet: Fleet
    """With the estimates that the history before `cut` gives."""
    estimates: Estimates

    @cached_property
    def on_mean_rates(self) -> Fleet:
        """The fleet with steady, exact rates: the stated ones, else each item's plain mean."""
        fleet, found = self.fleet, self.estimates
        mean = found.mean_rate[:, None] * self.history.site_share
        return replace(
            fleet,
            failure_rate=np.where(found.estimated[:, None], mean, fleet.failure_rate),
            vmr=np.ones_like(fleet.vmr),
            rate_cv=np.zeros_like(fleet.rate_cv),
        )

    @cached_property
    def units(self) -> Ints:
        """[record]: less returns, and none of an item that is not on the assets."""
        on_assets = (self.history.site_share.sum(axis=1) > 0)[self.history.item]
        return np.asarray(self.history.net_units() * on_assets)

    @cached_property
    def later_units(self) -> Ints:
        """[item]: those that a replay measures."""
        later = self.units * (self.history.day >= self.cut)
        return np.bincount(self.history.item, later, len(self.fleet.items)).astype(np.int64)

    @property
    def earlier_time(self) -> float:
        """The running before the cut, in the fleet's unit of time."""
        return self.estimates.running / DAYS[self.fleet.time_unit]

    @property
    def later_time(self) -> float:
        """The running that a replay measures, in the fleet's unit of time."""
        return float(np.ptp(self._clock(np.array([self.cut, self.history.end]))))

    def later_fill_rate(self, delivered: Figures) -> Floats:
        """[item]: over its sites, weighted by the units that a replay brings to each."""
        history = self.history
        later, site = self.units * (history.day >= self.cut), self._site
        by_site = np.nan_to_num(delivered.item_fill_rate, nan=1.0)
        anywhere = (by_site * history.site_share).sum(axis=1)[history.item]
        met = later * np.where(site == ANY_SITE, anywhere, by_site[history.item, site])
        total = np.bincount(history.item, met, len(by_site))
        return np.asarray(total / np.maximum(self.later_units, 1))

    def replay(self, planned: Fleet, seed: int, progress: Progress = silent) -> Figures:
        """What `planned` delivers after the cut.

        The removals before the cut only fill the pipelines: full shelves would flatter the plan.
        A plan is for the fleet as it runs now, so time is stretched where it then ran more.
        """
        history = self.history
        start = self._clock(history.day)
        # A dated removal comes at some time in its day.
        until = np.where(history.length > 0, history.day + history.length, history.day + 1)
        begin, end = self._clock(np.array([self.cut, history.end]))
        demands = Demands(
            item=history.item,
            site=self._site,
            start=start,
            length=self._clock(np.minimum(until, history.end)) - start,
            units=self.units,
        )
        # An item that was planned not to fail needs sites to fail at.
        rate = np.maximum(planned.failure_rate, 1e-12 * history.site_share)
        return replay(
            replace(planned, failure_rate=rate),
            demands,
            begin=begin,
            end=end,
            lead_in=begin,
            seed=seed,
            replications=int(
                np.clip(_REPLAYED_UNITS / (self.units.sum() + planned.stock.size), 4, 256)
            ),
            progress=progress,
        )

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """Why what is delivered may differ from the promise, through no fault of the plan."""
        history, fleet, found = self.history, self.fleet, []
        later = (history.day >= self.cut) & (self.units > 0)
        if later.sum() < _FEW_RECORDS:
            found.append(
                f"The replay has only {later.sum()} separate removal{'s' * int(later.sum() > 1)}, "
                "which is too few to judge a plan by."
            )
        seen = np.bincount(history.item, self.units, len(fleet.items)) > 0
        daily = fleet.failure_rate.sum(axis=1) / DAYS[fleet.time_unit]
        missing = ~seen & ~self.estimates.estimated & (daily * self.estimates.running > 3)
        if missing.any():
            found.append(
                f"The history has no removal of {missing.sum():,} of the items with a stated rate, "
                f"such as {fleet.items[missing.argmax()]}. Their failures count in the promise, "
                "but not in the replay."
            )
        bursts = (daily / ((fleet.vmr + 1) / 2))[history.item] * history.length
        lumped = later & (bursts > 1) & (self.units > fleet.vmr[history.item] + 1)
        if self.units[lumped].sum() > _STEADY_SHARE * self.units[later].sum():
            found.append(
                "The replay brings each period's total at once, but many items are removed "
                "several times in a period. That understates what a plan delivers; a log with "
                "dates would not."
            )
        return tuple(found)

    @property
    def _site(self) -> Ints:
        """[record]: a site that carries none of the item, such as a depot, tells nothing."""
        history = self.history
        return np.where(history.site_share[history.item, history.site] > 0, history.site, ANY_SITE)

    def _clock(self, days: Floats) -> Floats:
        """Running since the history's start, in the fleet's unit of time."""
        ran = np.cumsum(self.history.running(np.append(self.history.start, days)))
        return np.asarray(ran / DAYS[self.fleet.time_unit])


def hold_out(fleet: Fleet, estimates: Estimates, day: float | None = None) -> Holdout:
    """Cut the history at `day`, or at the start of its period; by default, before the last third.

    Raises InputError unless there is something to plan on before the cut, and to replay after it.
    """
    history = estimates.history
    cut = _cut(history, day)
    covered = f"The history runs from {date_text(history.start)} to {date_text(history.last_day)}"
    ran = history.running(np.array([history.start, cut, history.end]))
    if not (history.start < cut < history.end and ran.all()):
        nothing = "replay" if cut > history.start and ran[0] > 0 else "plan on"
        raise InputError(
            f"{covered}, so a cut at {date_text(cut)} leaves nothing to {nothing}. "
            "Give --from a date well inside it."
        )
    # Rates that the whole history has updated go back to those that were stated.
    updated = estimates.estimated & history.rate_stated
    stated = np.nan_to_num(estimates.stated_rate)[:, None] * history.site_share
    fleet = replace(fleet, failure_rate=np.where(updated[:, None], stated, fleet.failure_rate))
    found = Holdout(history, cut, *estimate_demand(fleet, history.before(cut)))
    if not found.later_units.any():
        raise InputError(
            f"{covered}, but nothing was removed from {date_text(cut)} on, so there is nothing to "
            "replay. Give --from an earlier date."
        )
    return found


def _cut(history: History, day: float | None) -> float:
    usual = history.start + _PLANNING_SHARE * (history.end - history.start)
    if not history.length.any():
        return float(np.rint(usual) if day is None else day)
    edges = period_edges(history)
    if day is None:
        return float(edges[np.abs(edges - usual).argmin()])
    return float(edges[edges <= day + 0.5].max()) if edges[0] < day < edges[-1] else day
