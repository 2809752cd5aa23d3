"""`cannibalise`: movable units go from asset to asset, to keep the fewest of a subfleet down.

The fewest is the greater of the assets that lack an unmovable item, and the most that any movable
item keeps down when its holes are gathered (Sherbrooke, Optimal Inventory Modeling of Systems,
ch. 8). Units are moved only when that returns an asset to work, so that the count of moves is what
an operator would need.
"""

from typing import Any

from metric.simulation.rules.positions import change, is_down
from queues.runtime.arrays import Ints, Records
from queues.runtime.jit import merged_kernel

_NEVER = 1 << 40
"""More than any asset is short of."""


@merged_kernel
def recount(gathered: Ints, subfleet: Any, members: Any, fit: Any, holes: int, step: int) -> int:
    """A movable item has gained a hole (+1) or lost one (-1), and has `holes`.

    Returns the change in the assets that it keeps down. Every asset can do without its redundant
    units, and each one that is down takes `needed` more holes.
    """
    excess = max(holes, holes - step) - members.assets * (fit.quantity - fit.needed)
    if excess <= 0 or (excess - 1) % fit.needed != 0:
        return 0
    others = (excess - 1) // fit.needed
    gathered[members.first_asset + others] += step
    if step > 0:
        subfleet.most_gathered = max(subfleet.most_gathered, others + 1)
    elif gathered[members.first_asset + others] == 0:
        subfleet.most_gathered = others
    return step


@merged_kernel
def best_use(assets: Records, positions: Records, members: Any, fit: Any, item: int) -> int:
    """The asset to fit a spare to: the nearest to working of those that are short of the item."""
    best, least = 0, 2 * _NEVER
    for asset in range(members.first_asset, members.first_asset + members.assets):
        holes = positions[asset, item].overdue
        distance = _distance(assets[asset]) if holes > fit.quantity - fit.needed else _NEVER - 1
        if holes > 0 and distance < least:
            best, least = asset, distance
    return best


@merged_kernel
def gather(
    assets: Records, positions: Records, subfleet: Any, members: Any, fits: Records, kind: int
) -> int:
    """Return assets of type `kind` to work while that can be done. Returns the units moved."""
    moves = 0
    while subfleet.down > max(subfleet.lacking_unmovable, subfleet.most_gathered):
        asset, item = _nearest_to_working(assets, members), 0
        while is_down(assets[asset]):
            fit = fits[item, kind]
            if positions[asset, item].overdue <= fit.quantity - fit.needed:
                item += 1
                continue
            donor = _donor(assets, positions, members, fit, item, asset)
            change(assets, positions, subfleet, donor, fit, item, 1)
            change(assets, positions, subfleet, asset, fit, item, -1)
            moves += 1
    return moves


@merged_kernel
def _distance(asset: Any) -> int:
    """The moves that would make an asset work."""
    moves: int = asset.movable_short + (_NEVER if asset.unmovable_short > 0 else 0)
    return moves


@merged_kernel
def _nearest_to_working(assets: Records, members: Any) -> int:
    best, least = 0, _NEVER
    for asset in range(members.first_asset, members.first_asset + members.assets):
        if 0 < _distance(assets[asset]) < least:
            best, least = asset, _distance(assets[asset])
    return best


@merged_kernel
def _donor(assets: Records, positions: Records, members: Any, fit: Any, item: int, to: int) -> int:
    """The furthest from working of the assets that can give a unit without going down for it."""
    best, most = 0, -1
    for asset in range(members.first_asset, members.first_asset + members.assets):
        spare = fit.quantity if is_down(assets[asset]) else fit.quantity - fit.needed
        distance = _distance(assets[asset])
        if asset != to and positions[asset, item].overdue < spare and distance > most:
            best, most = asset, distance
    return best
