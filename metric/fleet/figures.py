"""What a plan delivers, whether worked out or simulated."""

from dataclasses import dataclass, field
from typing import Literal

from queues.runtime.arrays import Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class Figures:
    """Long-run averages of one plan."""

    basis: Literal["analysis", "simulation"]
    availability: float
    """NaN where the size of the fleet is not known."""
    backorders: float
    """Units missing from assets."""
    fill_rate: float
    """The share of failures on assets that are met from the shelf at once."""
    site_availability: Floats
    """[site]; NaN where there are no assets."""

    subfleet_availability: Floats
    """[type, site]; NaN where there are no assets."""

    # [item, site]
    pipeline_mean: Floats
    pipeline_variance: Floats
    item_backorders: Floats
    """All demands waiting here: from assets, assemblies and lower sites."""
    item_fill_rate: Floats
    """The share of the units demanded here that are met from the shelf at once."""
    unavailability: Floats
    """E[u]: the chance that this item keeps a given asset down."""
    wait: Floats
    """Mean time from joining the shop's queue to the first start."""

    utilisation: Floats
    """[shop]; NaN for an unlimited one."""

    # With uncertain rates
    availability_range: tuple[float, float] | None = None
    """The 10th and 90th percentiles over the true rates."""
    overtime_chance: Floats | None = None
    """[shop]."""

    # What the operating rules ask for, per unit of time; None where a rule is not in use
    loans: float | None = None
    cannibalisations: float | None = None

    # By simulation: half-widths of 95% confidence intervals
    half_width: float | None = None
    """Of availability."""
    fill_rate_half_width: float | None = None
    backorders_half_width: float | None = None
    site_half_width: Floats | None = None
    subfleet_half_width: Floats | None = None
    type_half_width: Floats | None = None

    # By analysis, also where simulation gives the rest; none after `simulate` alone
    measures: dict[str, float] = field(default_factory=dict)
    shop_methods: dict[int, str] = field(default_factory=dict)
    """The method that solved each shop that can queue."""

    warnings: tuple[str, ...] = ()
