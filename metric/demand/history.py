"""A fleet's past removals. Dates are days since 1970-01-01, whatever the fleet's unit of time."""

from dataclasses import dataclass, replace

import numpy as np

from metric.fleet.frozen import Frozen
from queues.runtime.arrays import Bools, Floats, Ints

ANY_SITE = -1
"""In `History.site`: the record does not say."""
DAYS = {"hour": 1 / 24, "day": 1.0, "week": 7.0, "month": 365 / 12, "year": 365.0}
"""The days in each unit of time."""


def date_text(day: float) -> str:
    """A date as 2024-03-09."""
    return str(np.datetime64(int(np.floor(day)), "D"))


@dataclass(frozen=True, eq=False, kw_only=True)
class History(Frozen):
    """Removals from `start` up to, but not including, `end`, and what the workbook states."""

    start: float
    end: float

    # [record], in order of date
    item: Ints
    site: Ints
    day: Floats
    """The date of a removal, or the start of a period."""
    length: Floats
    """The days in a period; 0 for a dated removal."""
    quantity: Floats
    """Negative for a return."""

    exposure_from: Floats
    """[step]: rising dates. The first is at or before `start`; the last step runs to `end`."""
    exposure: Floats
    """[step]: how much the fleet ran, where 1 is as it runs now."""
    site_exposure: Floats | None = None
    """[step, site]: each site's part of `exposure`, where that is known."""

    # [item]
    rate_stated: Bools
    vmr_stated: Bools
    rate_cv_stated: Bools
    site_share: Floats
    """[item, site]: how an item's demand is spread over the sites."""
    learn_rates: bool
    """A stated rate is the prior that history updates."""

    @property
    def last_day(self) -> float:
        return float(np.ceil(self.end) - 1)

    def before(self, day: float) -> "History":
        """What was known on `day`: the records that were complete by then."""
        known = (self.day < day) & (self.day + self.length <= day)
        return replace(
            self,
            end=day,
            item=self.item[known],
            site=self.site[known],
            day=self.day[known],
            length=self.length[known],
            quantity=self.quantity[known],
        )

    def running(self, edges: Floats, level: Floats | None = None) -> Floats:
        """Days of running as now between each edge and the next; `level` replaces `exposure`."""
        level = self.exposure if level is None else level
        steps = np.append(self.exposure_from, max(self.end, self.exposure_from[-1]) + 1)
        so_far = np.append(0.0, np.cumsum(level * np.diff(steps)))
        return np.asarray(np.diff(np.interp(edges, steps, so_far)))

    def net_units(self) -> Ints:
        """[record]: whole units removed, once each return has cancelled the latest before it.

        A return with nothing before it cancels nothing. Fractions carry over to the item's next
        record.
        """
        if (self.quantity >= 0).all() and (self.quantity % 1 == 0).all():
            return self.quantity.astype(np.int64)
        order = np.lexsort((self.quantity < 0, self.day, self.item))
        item, quantity = self.item[order], self.quantity[order]
        first = np.append(True, np.diff(item) > 0)
        group = np.cumsum(first) - 1
        total = np.cumsum(quantity)
        total = np.rint(total - (total - quantity)[first][group]).astype(np.int64)
        # What is never returned is the least that the item's running total falls to afterwards.
        apart = group * (np.ptp(total) + 1)
        kept = np.minimum.accumulate((total + apart)[::-1])[::-1] - apart
        units = np.empty(len(kept), dtype=np.int64)
        units[order] = np.where(first, np.maximum(kept, 0), np.diff(kept, prepend=0))
        return units
