"""The fleet model: checked, immutable, and in one unit of time."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from metric.fleet.asset_types import AssetTypes
from metric.fleet.frozen import Frozen
from metric.fleet.rules import Rules
from queues.model.queue import Discipline
from queues.runtime.arrays import Bools, Floats, Ints

NO_SHOP = -1
"""In `Fleet.shop`: repaired with unlimited capacity."""
NO_LIMIT = 2**40
"""In `Fleet.max_stock`: any number may be stocked."""


@dataclass(frozen=True)
class Shop:
    """One repair shop at one site."""

    name: str
    site: int
    servers: int | None = None
    """None is unlimited."""
    discipline: Discipline | Literal["by-need"] = "fcfs"
    ranks: int = 2
    server_cost: float | None = None
    added_servers: int = 0
    """How many of `servers` the plan buys. They count in its cost."""

    @property
    def has_priorities(self) -> bool:
        """Whether each item has a fixed rank here."""
        return self.servers is not None and self.discipline in ("preemptive", "non-preemptive")

    @property
    def repairs_by_need(self) -> bool:
        return self.servers is not None and self.discipline == "by-need"


@dataclass(frozen=True, eq=False, kw_only=True)
class Fleet(Frozen):
    """Items, sites and shops, with the stock and priorities in force.

    Rates are per unit of calendar time. Items and sites keep the user's order. `rotable.load`
    makes one, and it never changes. Only the attributes below are public.

    Attributes
    ----------
    items, sites : tuple of str
        The names.
    warnings : tuple of str
        What reading the workbook found doubtful.

    Examples
    --------
    >>> len(rotable.load(rotable.example("five-bases")).sites)
    6
    """

    items: tuple[str, ...]
    descriptions: tuple[str, ...]
    sites: tuple[str, ...]
    shops: tuple[Shop, ...]
    types: AssetTypes
    rules: Rules

    # [item]
    unit_cost: Floats
    lead_time: Floats
    min_stock: Ints
    max_stock: Ints
    vmr: Floats
    """Variance ÷ mean of the failures in a period. Above 1, they come in geometric bursts."""
    rate_cv: Floats
    """The coefficient of variation of the gamma factor that gives the true failure rate."""
    grace_time: Floats
    """How long an asset may keep working while it waits for the item."""
    min_fill_rate: Floats
    """0 where there is no floor."""

    # [site]
    parent_site: Ints
    """-1 for the top site."""
    return_time: Floats
    min_availability: Floats
    """0 where there is no floor."""

    # [item, site]
    failure_rate: Floats
    """Failures on all of the site's assets together; 0 for a sub-item."""
    repair_share: Floats
    """The share of the site's demand that it repairs. The rest goes to the parent site or, at the
    top, is scrapped and bought anew."""
    repair_time: Floats
    repair_scv: Floats
    ship_time: Floats
    shop: Ints
    """Index into `shops`, or NO_SHOP."""
    stock: Ints
    priority: Ints
    """1 or more everywhere; it matters only in a shop with priorities."""

    # [link]: `part` causes `cause_share` of the repairs of `assembly`
    assembly: Ints
    part: Ints
    cause_share: Floats

    size_known: bool = True
    """If not, `types` holds one asset in place of the fleet, and there is no availability."""
    time_unit: str = "day"
    currency: str = ""
    target_availability: float | None = None
    budget: float | None = None
    warnings: tuple[str, ...] = ()

    @property
    def assets(self) -> Ints:
        """[site]: of every type."""
        return np.asarray(self.types.assets.sum(axis=0))

    @property
    def quantity(self) -> Ints:
        """[item]: the most that any type carries."""
        return np.asarray(self.types.quantity.max(axis=1))

    @property
    def needed(self) -> Ints:
        """[item]: the most that any type needs."""
        return np.asarray(self.types.needed.max(axis=1))

    @property
    def top_site(self) -> int:
        return int(np.argmin(self.parent_site))

    @property
    def fitted(self) -> Bools:
        """[item]: fitted to the asset itself, not to an assembly."""
        return np.isin(np.arange(len(self.items)), self.part, invert=True)

    @property
    def server_cost(self) -> float:
        """What the servers that the plan buys cost."""
        return float(sum(shop.added_servers * (shop.server_cost or 0.0) for shop in self.shops))

    @property
    def cost(self) -> float:
        """The value of all stock, plus the servers that the plan buys."""
        return float(self.unit_cost @ self.stock.sum(axis=1)) + self.server_cost

    def shop_label(self, shop: int) -> str:
        """A shop's name for messages, with its site where there are several sites."""
        found = self.shops[shop]
        return found.name if len(self.sites) == 1 else f"{found.name} at {self.sites[found.site]}"
