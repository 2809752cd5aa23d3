"""Match a history's names to the fleet's, and put it in the form that estimation takes."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from metric.demand.history import ANY_SITE, History
from queues.runtime.arrays import Bools, Ints
from rotable.workbook.assemble.fleet import Assembled
from rotable.workbook.assemble.names import Names
from rotable.workbook.base.findings import Findings, counted, did_you_mean, row_list
from rotable.workbook.base.settings import Settings
from rotable.workbook.base.source import OwnColumn
from rotable.workbook.history.columns import Coded
from rotable.workbook.history.exposure import Exposure, read_exposure, without_gaps
from rotable.workbook.history.records import Records
from rotable.workbook.history.remarks import named
from rotable.workbook.history.span import covered
from rotable.workbook.parse.table import Table
from rotable.workbook.values.periods import date_of


def with_successors(records: Records, successors: Mapping[str, str]) -> Records:
    """The records under the part numbers in use. An export keeps the old ones beside them."""
    old = Names(list(successors), "item", "")
    items = records.items.map(
        lambda name: successors[old.names[found]] if (found := old.find(name)) >= 0 else name
    )
    if not successors or (renamed := items.cells()) == (logged := records.items.cells()):
        return records
    before = [one if one != other else None for one, other in zip(logged, renamed, strict=True)]
    moved = records.items.where(lambda name: old.find(name) >= 0)
    reading = replace(
        records.reading,
        clean={**records.reading.clean, "item": [name or None for name in renamed]},
        own_columns=[OwnColumn("logged as", before), *records.reading.own_columns],
        notes=[
            *records.reading.notes,
            f"The history of {named(records.items, moved)} goes to {named(items, moved)}.",
        ],
    )
    return replace(records, items=items, reading=reading)


def build_history(
    records: Records, parts: Assembled, tables: Mapping[str, Table], settings: Settings
) -> History | None:
    """None if it covers no time. Problems go to the tables' findings."""
    items, findings = tables["Items"], tables["Items"].findings
    span = covered(records, settings, findings)
    if span is None:
        return None
    inside = (span.start <= records.start) & (records.start + records.length.clip(1) <= span.end)
    active = np.bincount(records.row[inside], minlength=len(records.items.codes)) > 0
    item = _items(records, active, parts, findings)[records.row]
    site = _sites(records, active, parts.sites.names, findings)[records.row]
    quantity = records.quantity
    if quantity.sum() < 0:
        quantity = -quantity
        findings.guess(
            f"{records.reading.title}: the quantities add up to less than 0, as in a stock ledger, "
            "so a negative figure is read as a removal and a positive one as a return."
        )
    removed, returned = quantity[quantity > 0].sum(), -quantity[quantity < 0].sum()
    if returned > max(removed / 3, 2):
        findings.guess(
            f"{records.reading.title}: {returned:,.0f} units are read as returned, and cancel as "
            f"many of the {removed:,.0f} removals. If they are receipts from repair or from a "
            "supplier, delete them: those cancel nothing."
        )
    kept = np.flatnonzero(inside & (item >= 0) & (quantity != 0))
    kept = kept[np.lexsort((quantity[kept], site[kept], item[kept], records.start[kept]))]
    exposure = Exposure.steady(span)
    if len(tables["Exposure"]):
        exposure = read_exposure(tables["Exposure"], parts.sites, span, records.order)
        idle = (
            exposure.level[np.searchsorted(exposure.dates, records.start[kept], "right") - 1] == 0
        )
        if idle.any():
            findings.guess(
                f"{tables['Exposure'].title}: nothing ran on "
                f"{date_of(records.start[kept][idle][0])}, but the history has removals then, "
                "which overstates the rates. Enter how much the fleet ran."
            )
    exposure = without_gaps(exposure, records, findings)
    fitted, failures = parts.fleet.fitted, parts.failures
    return History(
        start=float(span.start),
        end=float(span.end),
        item=item[kept],
        site=site[kept],
        day=records.start[kept].astype(float),
        length=records.length[kept].astype(float),
        quantity=quantity[kept],
        exposure_from=exposure.dates,
        exposure=exposure.level,
        site_exposure=exposure.by_site,
        rate_stated=~np.isnan(failures.total),
        vmr_stated=~items.blank("vmr") | (not settings.lacks("vmr")),
        rate_cv_stated=~items.blank("rate_cv") | (not settings.lacks("rate_cv")),
        site_share=failures.site_share * fitted[:, None],
        learn_rates=settings.says_yes("learn_rates"),
    )


def _look_up(texts: Coded[str], names: Names) -> Ints:
    return np.array([names.find(text) for text in texts.values], dtype=np.int64)[texts.codes]


def _rows(records: Records, where: Bools) -> str:
    rows = [records.reading.rows[row] for row in np.flatnonzero(where)[:13]]
    return f"{counted(int(where.sum()), 'row')} ({row_list(rows)})"


def _items(records: Records, active: Bools, parts: Assembled, findings: Findings) -> Ints:
    """[row]: the item that failed on an asset, or a negative number."""
    title, names = records.reading.title, parts.names
    item = _look_up(records.items, names)
    unknown = active & (item < 0)
    if unknown.any() and not records.in_parts_list:
        distinct = np.unique(records.items.codes[unknown])
        said = (
            f"{title}: {counted(len(distinct), 'part')} in {_rows(records, unknown)} "
            f"{'is' if len(distinct) == 1 else 'are'} not in {names.home}: "
            f"{named(records.items, unknown)}."
        )
        offer = did_you_mean(records.items.values[distinct[0]], names.names) * (len(distinct) == 1)
        if (item >= 0).any():
            findings.warnings.append(f"{said} Such a row is not counted.{offer}")
        else:
            findings.problems.append(f"{said} No other part is named: check the part numbers.")
    inner = (item >= 0) & ~parts.fleet.fitted[np.maximum(item, 0)]
    if (inner & active).any():
        findings.warnings.append(
            f"{title}: {_rows(records, inner & active)} of parts that have a parent, "
            f"{named(records.items, inner & active)}, do not count as failures of an asset. Their "
            "demand comes from their parent's repairs and their cause_share."
        )
    return np.where(inner, -1, item)


def _sites(records: Records, active: Bools, names: Names, findings: Findings) -> Ints:
    if records.sites is None or len(names) == 1:
        return np.full(len(active), ANY_SITE)
    site = _look_up(records.sites, names)
    unknown = active & (site < 0) & records.sites.where(bool)
    if unknown.any():
        findings.warnings.append(
            f"{records.reading.title}: the site is not in {names.home} in "
            f"{_rows(records, unknown)}: {named(records.sites, unknown)}. Such a row is counted, "
            "with no site."
        )
    return np.maximum(site, ANY_SITE)
