"""The kinds of column that the result sheets share."""

from collections.abc import Iterable, Sequence

import numpy as np

from metric.fleet.fleet import Fleet
from queues.runtime.arrays import Floats
from rotable.workbook.styling import Field

COUNT, DECIMAL = "#,##0", "#,##0.000"
QUIET_COUNT = '#,##0;-#,##0;"–"'


def money_format(fleet: Fleet) -> str:
    """Hundredths only where some price has them."""
    prices = np.append(fleet.unit_cost, [shop.server_cost or 0.0 for shop in fleet.shops])
    return "#,##0.00" if (prices % 1).any() else COUNT


def money_field(fleet: Fleet, header: str, values: Sequence[object], help: str = "") -> Field:
    unit = f" ({fleet.currency})" if fleet.currency else ""
    return Field(header + unit, values, money_format(fleet), help)


def share_format(decimals: int) -> str:
    """What is short of 100% never shows as 100%."""
    form, nines = f"0.{'0' * decimals}%", "9" * decimals
    return f'[>=1]{form};[>0.99{nines}]"99.{nines}%";{form}'


def share_field(header: str, values: Sequence[object], help: str = "", decimals: int = 2) -> Field:
    return Field(header, values, share_format(decimals), help)


def item_fields(fleet: Fleet, items: Sequence[int]) -> list[Field]:
    return [
        Field("Item", picked(fleet.items, items), "@"),
        *if_filled(Field("Description", picked(fleet.descriptions, items), "@")),
    ]


def shop_fields(fleet: Fleet, shops: Sequence[int]) -> list[Field]:
    names = Field("Shop", [fleet.shops[shop].name for shop in shops], "@")
    sites = Field("Site", [fleet.sites[fleet.shops[shop].site] for shop in shops], "@")
    return [names, sites] if len(fleet.sites) > 1 else [names]


def time_field(fleet: Fleet, header: str, times: Floats, help: str = "") -> Field:
    form = DECIMAL if fleet.time_unit in ("month", "year") else "#,##0.00"
    return Field(f"{header} ({fleet.time_unit}s)", times.tolist(), form, help)


def picked(values: Sequence[object], indices: Iterable[int | None]) -> list[object]:
    return [None if index is None or values[index] == "" else values[index] for index in indices]


def if_filled(*fields: Field) -> list[Field]:
    return [field for field in fields if any(value is not None for value in field.values)]
