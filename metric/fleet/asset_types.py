"""The types of asset in a fleet, and what each carries. A type at a site is a subfleet."""

from dataclasses import dataclass

import numpy as np

from metric.fleet.frozen import Frozen
from queues.runtime.arrays import Floats, Ints


@dataclass(frozen=True, eq=False, kw_only=True)
class AssetTypes(Frozen):
    """A fleet of identical assets has one type, with no name."""

    names: tuple[str, ...]
    assets: Ints
    """[type, site]."""
    quantity: Ints
    """[item, type]: units fitted to each asset; 0 where the type does not carry the item."""
    needed: Ints
    """[item, type]: how many of those must work; 0 where the asset works without the item."""
    failure_share: Floats
    """[item, type, site]: each type's share of `Fleet.failure_rate`."""
    subfleet_floor: Floats
    """[type, site]: the least availability; 0 where there is no floor."""
    type_floor: Floats
    """[type]: the same, over all sites."""

    @classmethod
    def single(cls, assets: Ints, quantity: Ints, needed: Ints) -> "AssetTypes":
        """From `assets[site]`, `quantity[item]` and `needed[item]`."""
        return cls(
            names=("",),
            assets=assets[None, :],
            quantity=quantity[:, None],
            needed=needed[:, None],
            failure_share=np.broadcast_to(1.0, (len(quantity), 1, len(assets))),
            subfleet_floor=np.zeros((1, len(assets))),
            type_floor=np.zeros(1),
        )

    @property
    def named(self) -> bool:
        """Whether the workbook speaks of types."""
        return any(self.names)
