"""The user's own decisions, which a plan must keep: pinned stock levels and added servers."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from numbers import Real

from metric.errors import InputError
from metric.fleet.fleet import Fleet
from optimizer.problem.options import Options
from rotable.workbook import LoadedFleet
from rotable.workbook.assemble.names import Names
from rotable.workbook.base import limits
from rotable.workbook.base.findings import did_you_mean, quoted
from rotable.workbook.schema import ITEMS

Counts = Mapping[str, int] | None


def with_decisions(
    fleet: Fleet, options: Options, pin: Counts, add_server: Counts
) -> tuple[Fleet, Options]:
    """Pins become the items' limits. Servers are the plan's to buy, so they go in the options."""
    if pin:
        fleet = _pinned(fleet, options, _by_index(pin, fleet.items, "item", limits.STOCK))
    if not add_server:
        return fleet, options
    if options.servers:
        raise InputError("servers lets the plan choose them, and add_server names them. Give one.")
    labels = [fleet.shop_label(shop) for shop in range(len(fleet.shops))]
    least, warnings = [], []
    for index, added in _by_index(add_server, labels, "shop", limits.SERVERS).items():
        shop = fleet.shops[index]
        if shop.servers is None:
            raise InputError(f"{labels[index]} has no limit on its servers, so none can be added.")
        if added and shop.server_cost is None:
            warnings.append(f"{labels[index]} has no server_cost, so added servers count as free.")
        least.append((index, shop.servers + added))
    fleet = replace(fleet, warnings=(*fleet.warnings, *warnings))
    return fleet, replace(options, least_servers=tuple(least))


def index_of(name: str, names: Sequence[str], kind: str) -> int:
    """As a workbook's own references are looked up. Raises InputError."""
    if (index := Names(names, kind, "").find(str(name))) < 0:
        raise InputError(f"There is no {kind} {quoted(name)}.{did_you_mean(str(name), names)}")
    return index


def _by_index(
    given: Mapping[str, int], names: Sequence[str], kind: str, most: int
) -> dict[int, int]:
    found: dict[int, int] = {}
    for name, count in given.items():
        if not (isinstance(count, Real) and 0 <= count <= most and count == int(count)):
            raise InputError(
                f"The number for the {kind} {quoted(name)} is {quoted(count)}. "
                f"Give a whole number from 0 to {most:,}."
            )
        if found.setdefault(index_of(name, names, kind), int(count)) != count:
            raise InputError(f"The {kind} {quoted(name)} is given two numbers. Give it one.")
    return found


def _pinned(fleet: Fleet, options: Options, pins: dict[int, int]) -> Fleet:
    least, most, owned = fleet.min_stock.copy(), fleet.max_stock.copy(), fleet.stock.sum(axis=1)
    for item, units in pins.items():
        if options.keep_stock and units < owned[item]:
            raise InputError(
                f"{fleet.items[item]} is pinned at {units:,}, but {owned[item]:,} are owned and "
                "are to be kept. Pin it higher, or do not keep the stock."
            )
        least[item] = most[item] = units
    fleet = replace(fleet, min_stock=least, max_stock=most)
    if not isinstance(fleet, LoadedFleet):
        return fleet
    # An exported plan then keeps the pins that it was made under.
    sheet = fleet.source.sheets[ITEMS.name]
    clean = dict(sheet.clean)
    for name in ("min_stock", "max_stock"):
        cells = clean.get(name, [None] * len(fleet.items))
        clean[name] = [pins.get(item, cell) for item, cell in enumerate(cells)]
    sheets = {**fleet.source.sheets, ITEMS.name: replace(sheet, clean=clean)}
    return replace(fleet, source=replace(fleet.source, sheets=sheets))
