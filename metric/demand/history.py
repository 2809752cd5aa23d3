"""A fleet's past removals. Dates are days since 1970-01-01, whatever the fleet's unit of time."""

from dataclasses import dataclass

from metric.fleet.frozen import Frozen
from queues.runtime.arrays import Bools, Floats, Ints

ANY_SITE = -1
"""In `History.site`: the record does not say."""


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

    # [item]
    rate_stated: Bools
    vmr_stated: Bools
    rate_cv_stated: Bools
    site_share: Floats
    """[item, site]: how an item's demand is spread over the sites."""
    learn_rates: bool
    """A stated rate is the prior that history updates."""
