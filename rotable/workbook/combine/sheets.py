"""One list on several sheets: a sheet of parts to a system, or of stock to a site."""

import re
from collections.abc import Callable, Sequence
from itertools import product

import numpy as np

from rotable.workbook.base.findings import Findings, quoted, series
from rotable.workbook.base.grid import Grid
from rotable.workbook.combine.bills import read_bill
from rotable.workbook.combine.joining import extend
from rotable.workbook.combine.repeats import add_up_repeats
from rotable.workbook.parse.looks import STRUCK
from rotable.workbook.parse.table import Table
from rotable.workbook.recognise.headers import SPELLED
from rotable.workbook.recognise.layout import Layout, find_layout
from rotable.workbook.recognise.newer_names import without_own_use
from rotable.workbook.recognise.qualifiers import site_named
from rotable.workbook.recognise.roles import Roles, is_set_aside
from rotable.workbook.recognise.type_columns import BY_TYPE
from rotable.workbook.recognise.vocabulary import Vocabulary
from rotable.workbook.schema import ITEMS, STOCK
from rotable.workbook.values.unit_words import same_currency
from rotable.workbook.values.words import words

Fill = Callable[[Layout, Findings], Table]

_NOT_CURRENT = re.compile(
    r"\b(?:old|older|previous|prior|former|backup|bak|copy|archived?|obsolete|deleted|removed"
    r"|retired|superseded|rejected|excluded|unused|draft|proposed|future|example|sample|template"
    r"|alternates?|alternatives?|option|scenario|alt|kopie|copie|copia|ancien|(?:19|20)\d\d"
    r"|(?:v|rev|version) \w{1,2})\b"
)
_RATES = ITEMS.alternatives(ITEMS.by_name["mtbf"])
_CONTINUED = re.compile(r"stock (?:\d\d?|cont\w*)")


def further_parts(
    first: Table, given: Layout, roles: Roles, vocabulary: Vocabulary, fill: Fill
) -> list[Table]:
    """The user's other sheets that continue the parts list. They become ours."""
    tables, layouts = [first], [given]
    for grid in _candidates(roles):
        layout = without_own_use(find_layout(grid, ITEMS, vocabulary), Findings())
        essentials = _essentials(layout.names)
        if sum(essentials) < 3 or not essentials[0]:
            continue
        table = fill(layout, Findings())
        why = _why_not(grid, table, tables)
        if essentials != _essentials(set(first.headers)):
            if {*table.text("item")} <= {*first.text("item")}:
                continue
            why = "it has other columns"
        elif vocabulary.exported:
            why = "it is not part of the exported plan"
        elif given.moved or given.grid is not roles.ours[ITEMS.name]:
            why = "histories and local shares are read from one sheet only"
        # With no sheet to prefer, the faulty cells of one are reported like those of the other.
        if not why and grid not in roles.rivals and _is_faulty(table):
            why = "some of its cells are blank or cannot be read"
        if not why and grid not in roles.rivals and not _adds_up(table, tables, layouts, fill):
            why = "a part that stands on both sheets does not add up"
        if why and grid in roles.rivals:
            continue
        roles.doubts.pop(grid, None)
        if why:
            first.findings.guess(
                f"The sheet {quoted(grid.name)} looks like a parts list too. It is ignored, "
                "because "
                f"{why}. To plan its parts, move them to {quoted(first.title)}."
            )
        else:
            tables.append(fill(layout, first.findings))
            layouts.append(layout)
            roles.continue_with(grid)
    if roles.rivals:
        names = series(
            [quoted(name) for name in (first.title, *(g.name for g in roles.rivals[:11]))]
        )
        first.findings.problems.append(
            f"The sheets {names} each look like the parts list. If they are versions of one list, "
            "name the one to use Items. If they are parts of it, put them on one sheet, with a "
            "position column that tells their rows apart. Types of asset need another form. "
            f"{BY_TYPE}"
        )
    if len(tables) > 1:
        first.findings.guess(
            f"The sheets {series([quoted(table.title) for table in tables])} are read as one parts "
            'list, all on each asset. To leave one out, end its name with "(ignored)".'
        )
    return tables[1:]


def _candidates(roles: Roles) -> list[Grid]:
    return [grid for grid in roles.own if not is_set_aside(grid.name) and len(grid.rows) > 1]


def _essentials(names: set[str]) -> tuple[bool, ...]:
    """Whether these columns give the name, the price, the failures and the time."""
    groups = ({"item"}, {"unit_cost"}, _RATES, {"repair_time", "lead_time"})
    return tuple(not names.isdisjoint(group) for group in groups)


def _why_not(grid: Grid, table: Table, earlier: Sequence[Table]) -> str:
    if grid.hidden:
        return "it is hidden"
    said, first = (set(_NOT_CURRENT.findall(" ".join(words(t.title)))) for t in (table, earlier[0]))
    if said != first:
        return "its name suggests another version"
    signs = [
        [unit.currency for unit in t.units.get("unit_cost", ()) if unit.currency]
        for t in (table, earlier[0])
    ]
    if not all(same_currency(one, other) for one, other in product(*signs)):
        return "its prices are in another currency"
    prices = {
        name: price
        for other in earlier
        for name, price in zip(other.text("item"), other.number("unit_cost"), strict=True)
    }
    names = table.text("item")
    known = np.array([prices.get(name, -1.0) for name in names])
    shared = len({name for name in names if name in prices})
    if 2 * shared > min(len(set(names)), len(prices)) and (shared > 1 or len(names) == len(prices)):
        return "it repeats most of the part numbers"
    if (np.abs(known - table.number("unit_cost"))[known >= 0] > 1e-9).any():
        return "it gives other prices for the same part numbers"
    return ""


def _adds_up(table: Table, earlier: Sequence[Table], layouts: Sequence[Layout], fill: Fill) -> bool:
    """Try it on a copy."""
    shared = {*table.text("item")} & {name for other in earlier for name in other.text("item")}
    if not shared or read_bill(table):
        return True
    trial = Table(ITEMS, "", Findings())
    for each in (*(fill(layout, Findings()) for layout in layouts), table):
        extend(trial, each)
    trial.held = None
    add_up_repeats(trial, [name if name in shared else None for name in trial.text("item")])
    return not trial.findings.problems


def _is_faulty(table: Table) -> bool:
    unrated = np.logical_and.reduce([table.blank(name) for name in _RATES]) & table.blank("parent")
    gaps = (
        table.blank("item") | table.blank("unit_cost") | (unrated & bool(_RATES & {*table.headers}))
    )
    gaps |= table.blank("repair_time") & table.blank("lead_time")
    wrong = np.logical_or.reduce([gaps, *table.faulty.values()])
    counts = ~table.flag(STRUCK) & (table.number("quantity") != 0)
    return bool(table.findings.problems) or bool((wrong & counts).any())


def further_stock(stock: Table, roles: Roles, vocabulary: Vocabulary, fill: Fill) -> list[Table]:
    """Sheets such as "Stock North" and "Stock (2)". They become ours."""
    tables = []
    for grid in _candidates(roles) if not vocabulary.exported else ():
        site, says_stock = site_named(grid.name, vocabulary.sites)
        continues = len(stock) and _CONTINUED.fullmatch(" ".join(words(grid.name)))
        if grid.hidden or not (site or continues):
            continue
        layout = find_layout(grid, STOCK, vocabulary)
        counts = [found for found in layout.matches if found and found.column.name == "stock"]
        if "item" not in layout.names or not (counts or says_stock):
            continue
        table = _at_site(fill(layout, Findings()), site)
        pairs = {*zip(stock.text("item"), stock.text("site"), strict=True)}
        is_stock = says_stock or continues or any(found.sureness >= SPELLED for found in counts)
        unreadable = table.findings.problems or any(mask.any() for mask in table.faulty.values())
        if (
            unreadable
            or not is_stock
            or not pairs.isdisjoint(zip(table.text("item"), table.text("site"), strict=True))
        ):
            stock.findings.guess(
                f"The sheet {quoted(grid.name)} is ignored. If it lists spares that are counted "
                "nowhere else, move its rows to a sheet named Stock, with a site column."
            )
            continue
        tables.append(_at_site(fill(layout, stock.findings), site))
        roles.continue_with(grid)
        stock.findings.guess(
            f"The sheet {quoted(grid.name)} is read as stock{f' at {site}' * bool(site)}."
        )
    return tables


def _at_site(table: Table, site: str) -> Table:
    if site:
        table.put("site", [text or site for text in table.text("site")])
    return table
