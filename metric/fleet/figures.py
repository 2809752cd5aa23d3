"""What a plan delivers, whether worked out or simulated."""

from dataclasses import dataclass

from queues.runtime.arrays import Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class Figures:
    """Long-run averages of one plan."""

    availability: float
    backorders: float
    """Units missing from assets."""
    fill_rate: float
    """The share of failures on assets that are met from the shelf at once."""
    site_availability: Floats
    """[site]; NaN where there are no assets."""

    # [item, site]
    pipeline_mean: Floats
    pipeline_variance: Floats
    item_backorders: Floats
    """All demands waiting here: from assets, assemblies and lower sites."""
    item_fill_rate: Floats
    """The chance that the shelf is not empty."""
    unavailability: Floats
    """E[u]: the chance that this item keeps a given asset down."""
    wait: Floats
    """Mean time from joining the shop's queue to the first start."""

    utilisation: Floats
    """[shop]; NaN for an unlimited one."""
    warnings: tuple[str, ...] = ()
