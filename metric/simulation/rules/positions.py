"""The holes on each asset, for the rules that need to know which assets are down."""

from typing import Any

from metric.simulation.state.streams import CHOICES, uniform
from queues.runtime.arrays import Records
from queues.runtime.jit import merged_kernel


@merged_kernel
def is_down(asset: Any) -> bool:
    down: bool = asset.movable_short + asset.unmovable_short > 0
    return down


@merged_kernel
def change(
    assets: Records, positions: Records, subfleet: Any, index: int, fit: Any, item: int, step: int
) -> int:
    """Add an overdue hole to an asset (+1) or fill one (-1).

    Returns `step` if this item thereby begins or ceases to keep the asset down, and otherwise 0.
    """
    asset, holes = assets[index], positions[index, item]
    short = holes.overdue + max(step, 0) - (fit.quantity - fit.needed)
    holes.overdue += step
    if short <= 0:
        return 0
    subfleet.down -= is_down(asset)
    subfleet.lacking_unmovable -= asset.unmovable_short > 0
    if fit.movable:
        asset.movable_short += step
    else:
        asset.unmovable_short += step
    subfleet.down += is_down(asset)
    subfleet.lacking_unmovable += asset.unmovable_short > 0
    return step if short == 1 else 0


@merged_kernel
def at_random(
    positions: Records, streams: Records, members: Any, fit: Any, item: int, holes: int, step: int
) -> int:
    """The asset with a random full position (+1) or empty one (-1). `holes` counts the step."""
    before = holes - step
    choices = members.assets * fit.quantity - before if step > 0 else before
    left = int(uniform(streams[CHOICES]) * choices)
    asset: int = members.first_asset
    while True:
        empty = positions[asset, item].overdue
        left -= fit.quantity - empty if step > 0 else empty
        if left < 0:
            return asset
        asset += 1
