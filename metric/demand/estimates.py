"""What a history says of each item."""

from dataclasses import dataclass
from typing import Literal

from metric.demand.calibration import Calibration
from metric.demand.drift import Drift
from metric.demand.history import History
from metric.fleet.frozen import Frozen
from queues.runtime.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Change:
    """A clear change in how often removals come, for the same running."""

    kind: Literal["jump", "trend"]
    day: float
    """The date that best divides the history into before and after."""
    before: float
    after: float
    """Units a day."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Estimates(Frozen):
    """Rates are the whole fleet's, in its unit of time. The values are those that plans use."""

    history: History
    running: float
    """The days that the fleet would take to run as much as it did in the history."""

    # [item]
    removals: Ints
    """Units, less returns."""
    mean_rate: Floats
    """Removals ÷ the time that the fleet ran."""
    stated_rate: Floats
    """NaN where the workbook has none. A sub-item's follows from its assemblies."""
    estimated: Bools
    """Whether history gave, or updated, the rate."""
    demand_rate: Floats
    vmr: Floats
    rate_cv: Floats

    changes: dict[int, Change]
    """By item, the clearest first."""
    fleet_change: Change | None
    drift: Drift
    calibration: Calibration | None
    """None where there was too little to test on."""

    notes: tuple[str, ...] = ()
    """How the estimates were made."""
    warnings: tuple[str, ...] = ()
