"""The Python API for setting two plans side by side."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

from rotable.plan import Plan, result_of
from rotable.results.differences import ITEM_COLUMNS, SHOP_COLUMNS, differences

if TYPE_CHECKING:
    from pandas import DataFrame


class Difference:
    """What differs between two plans. `compare` returns one.

    Attributes
    ----------
    first, second : dict
        Each plan's `cost`, `currency`, `availability`, `fill_rate`, `backorders`, `basis`,
        `half_width` and `fill_rate_half_width`, and if it was optimised, its `purchase_cost`.
    change : dict
        The second's `cost`, `availability`, `fill_rate` and `backorders`, less the first's.
    warnings : list of str
        Where the two fleets differ in more than their plans.

    Examples
    --------
    >>> pump = {"item": "Pump", "unit_cost": 900, "demand_rate": 0.1, "repair_time": 10}
    >>> fleet = rotable.load({"Items": [pump]}, assets=10)
    >>> found = rotable.compare(rotable.evaluate(fleet), rotable.optimize(fleet, target=0.98))
    >>> found.items[["item", "first", "second", "cost_change"]]
       item  first  second  cost_change
    0  Pump      0       2       1800.0
    """

    def __init__(self, found: dict[str, Any]) -> None:
        self._found = found
        self.first: dict[str, Any] = found["first"]
        self.second: dict[str, Any] = found["second"]
        self.change: dict[str, float | None] = found["change"]
        self.warnings: list[str] = found["warnings"]

    @cached_property
    def items(self) -> "DataFrame":
        """A row for each item and site whose stock, rank or value differs, the dearest first."""
        return self._frame("items", ITEM_COLUMNS, "first_priority", "second_priority")

    @cached_property
    def shops(self) -> "DataFrame":
        """A row for each shop whose number of servers differs."""
        return self._frame("shops", SHOP_COLUMNS, "first", "second")

    def to_dict(self) -> dict[str, Any]:
        """What `rotable compare --json` prints."""
        return self._found

    def __repr__(self) -> str:
        return f"Difference(cost={self.change['cost']:+.10g}, items={len(self._found['items'])})"

    def _frame(self, key: str, columns: tuple[str, ...], *optional: str) -> "DataFrame":
        import pandas as pd

        frame = pd.DataFrame(self._found[key], columns=list(columns))
        return frame.astype(dict.fromkeys(optional, "Int64"))


def compare(first: Plan, second: Plan) -> Difference:
    """What the second plan costs and delivers beyond the first, and the items that differ.

    Items, sites and shops are matched by name, so the plans may come from different workbooks.

    Parameters
    ----------
    first, second : Plan
        For a plan in a workbook, pass `evaluate(load(path))`.

    Returns
    -------
    Difference

    Examples
    --------
    >>> pump = {"item": "Pump", "unit_cost": 900, "demand_rate": 0.1, "repair_time": 10}
    >>> fleet = rotable.load({"Items": [pump]}, assets=10)
    >>> low, high = (rotable.optimize(fleet, target=target) for target in (0.95, 0.98))
    >>> found = rotable.compare(low, high)
    >>> found, round(found.change["availability"], 4)
    (Difference(cost=+900, items=1), 0.0264)
    """
    for plan in (first, second):
        if not isinstance(plan, Plan):
            raise TypeError(
                f"Expected a plan, not a {type(plan).__name__}. "
                "Pass what rotable.optimize or rotable.evaluate returns."
            )
    return Difference(differences(result_of(first), result_of(second)))
