"""The measures that a plan is rated on."""

from dataclasses import dataclass
from typing import Literal

# What a term's value is. The first two add up to the log of a subfleet's availability.
LOG_UP = 0
"""log E[1 − u]."""
CLASSIC = 1
"""The log of VARI-METRIC's availability factor, with two-moment pipelines."""
DOWN = 2
"""−E[u]."""
BACKORDERS = 3
"""Minus the units missing from assets."""
UNFILLED = 4
"""Minus the node's share of all failures, times the share that its shelf does not meet."""


@dataclass(frozen=True)
class Measure:
    """How shops are modelled, what each item counts for, and how items combine."""

    value: int
    shops: Literal["queues", "poisson", "unlimited"] = "queues"
    correlated: bool = False
    pairs_only: bool = False
    """Stop inclusion–exclusion after its second term."""

    @property
    def multiplies(self) -> bool:
        return self.value in (LOG_UP, CLASSIC)

    @property
    def per_asset(self) -> bool:
        """Whether it is an availability, and so an average over assets."""
        return self.value not in (BACKORDERS, UNFILLED)

    @property
    def base(self) -> float:
        """A subfleet's value when nothing is ever missing."""
        return 1.0 if self.value == DOWN else 0.0


AVAILABILITY = {
    "joint": Measure(LOG_UP, correlated=True),
    "a1": Measure(DOWN),
    "a2": Measure(LOG_UP, correlated=True, pairs_only=True),
    "independent": Measure(LOG_UP),
    "a_inf": Measure(LOG_UP, shops="poisson"),
    "ample_capacity": Measure(CLASSIC, shops="unlimited"),
}
