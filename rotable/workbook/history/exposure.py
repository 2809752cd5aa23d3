"""How much the fleet ran during its history, where 1 is as it runs today."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from queues.runtime.arrays import Floats, Ints
from rotable.workbook.assemble.names import BLANK, UNKNOWN, first_alike, names_in
from rotable.workbook.assemble.sites import SiteTree
from rotable.workbook.base.findings import Findings, counted, quoted
from rotable.workbook.history.records import Records
from rotable.workbook.parse.table import Table
from rotable.workbook.values.dates import Order, parse_dates
from rotable.workbook.values.periods import Period, as_periods, date_of, today

_USUAL = 1.5
"""A fleet that runs this much more or less than in its last row may be given in other terms."""


@dataclass(frozen=True, eq=False)
class Exposure:
    """Steps, each from its date to the next."""

    dates: Floats
    level: Floats
    by_site: Floats | None = None
    """[step, site]: each site's part of `level`."""

    @classmethod
    def steady(cls, span: Period) -> "Exposure":
        return cls(np.array([span.start], dtype=float), np.ones(1))


def read_exposure(table: Table, network: SiteTree, span: Period, order: Order | None) -> Exposure:
    """From an Exposure sheet that has rows, whose dates are put back in one spelling."""
    before = len(table.findings.problems)
    dates = _dates(table, order)
    several = len(network.names) > 1
    site = (network.names if several else names_in(table, "site", "site")).look_up(table, "site")
    table.refuse(
        (site == BLANK) & (site != BLANK).any(),
        lambda _: "site is blank, but other rows name one. Name it in every row, or in none.",
    )
    starts = np.array([date.start if date else UNKNOWN for date in dates])
    earlier = first_alike(starts, site)
    table.refuse(
        earlier != np.arange(len(table)),
        lambda row: (
            f"this date is already in row {table.rows[earlier[row]]}. If the rows are for "
            "different assets, add them up in one row."
        ),
        most=3,
    )
    if len(table.findings.problems) > before or table.is_faulty("date").any():
        return Exposure.steady(span)
    known = [date for date in dates if date]
    assets, now = network.subfleets.assets.sum(axis=0), network.subfleets.operating.sum(axis=0)
    usage = now.sum() / max(assets.sum(), 1)
    steps = np.unique(np.append(np.clip(starts, span.start, span.end - 1), span.start))
    steps = steps[(steps < span.end - 1) | np.isin(steps, starts) | (steps == span.start)]
    running = {}
    for each in np.unique(site).tolist():
        own = now[each] / assets[each] if several and each >= 0 and assets[each] else usage
        rows = np.flatnonzero(site == each)
        running[each] = _operating(table, rows[np.argsort(starts[rows])], known, own, steps, span)
    by_site = None
    if several and BLANK not in running:
        by_site = np.array([running.get(n, np.full(len(steps), now[n])) for n in range(len(now))]).T
    total = np.sum(list(running.values()), axis=0) if by_site is None else by_site.sum(axis=1)
    present = _present(table, total, float(now.sum()) if network.size_known else None)
    return Exposure(
        steps.astype(float), total / present, None if by_site is None else by_site / present
    )


def _dates(table: Table, order: Order | None) -> list[Period | None]:
    texts = table.text("date")
    dates = parse_dates(texts, order)
    given = ~(table.blank("operating_hours") & table.blank("assets"))
    for row, date in enumerate(dates.periods):
        if date and date.start > today() and given[row]:
            dates.causes[row] = f"is {quoted(texts[row])}, which is in the future. Delete the row."
    table.refuse(
        np.isin(np.arange(len(table)), list(dates.causes)),
        lambda row: f"{table.header('date')} {dates.causes[row]}",
        most=5,
    )
    table.texts["date"] = [
        str(date or text) for date, text in zip(dates.periods, texts, strict=True)
    ]
    return dates.periods


def _operating(
    table: Table, rows: Ints, dates: list[Period], usage: float, steps: Ints, span: Period
) -> Floats:
    """[step]: the mean number of assets at work, from one site's rows in order of date."""
    own = [dates[row] for row in rows]
    days = np.array(_ends(own, span)) - [date.start for date in own]
    hours = table.number("operating_hours")[rows]
    level = np.where(np.isnan(hours), table.number("assets")[rows] * usage, hours / 24 / days)
    # A last row with no figure only says where the one before it ends.
    blank = table.blank("operating_hours") & table.blank("assets")
    table.refuse(
        blank & np.isin(np.arange(len(table)), rows[: max(len(rows) - 1, 1)]),
        lambda _: "it has neither operating_hours nor assets. Enter one, or delete the row.",
    )
    count = max(len(rows) - int(blank[rows[-1]]), 1)
    table.warn(
        (np.arange(len(table)) == rows[0]) & (own[0].start > span.start + 31),
        lambda _: (
            f"the history starts earlier, on {date_of(span.start)}, and the fleet is taken to have "
            "run as in this row since then."
        ),
    )
    step = np.searchsorted([date.start for date in own[:count]], steps, side="right") - 1
    return np.nan_to_num(level[np.maximum(step, 0)])


def _ends(dates: list[Period], span: Period) -> list[int]:
    """Where each row's hours end. The last is as long as the others, or ends the history."""
    last = dates[-1]
    regular = as_periods(dates) if len(dates) > 2 else None
    if regular and all(one.end == other.start for one, other in pairwise(regular)):
        end = last.start + regular[-1].end - regular[-1].start
    else:
        end = max(span.end, last.end)
    following = [*(date.start for date in dates[1:]), end]
    return [
        after if date.grain == "day" else date.end
        for date, after in zip(dates, following, strict=True)
    ]


def _present(table: Table, total: Floats, stated: float | None) -> float:
    """The assets at work today: as the workbook says, else as in the last step with any."""
    last = float(total[total > 0][-1]) if total.any() else 1.0
    if not stated:
        table.findings.warnings.append(
            f"{table.title}: the size of the fleet is not given, so it is taken to go on running "
            "as in the last row."
        )
        return last
    if total.any() and not 1 / _USUAL < stated / last < _USUAL:
        table.findings.warnings.append(
            f"{table.title}: by its assets and usage, the fleet runs {stated / last:.2g} times as "
            "much today as at the end of the history, and its rates are scaled so. If it does not, "
            "check assets and operating_hours_per_year, and that these rows are for all assets."
        )
    return stated


def without_gaps(exposure: Exposure, records: Records, findings: Findings) -> Exposure:
    """Time for which there is no column is not known, so it counts as if nothing ran."""
    gaps = [
        (a.end, b.start)
        for a, b in pairwise(records.periods)
        if a.end < b.start and a.grain != "day"
    ]
    if not gaps:
        return exposure
    findings.warnings.append(
        f"{records.reading.title}: its columns leave {counted(len(gaps), 'gap')}, the first from "
        f"{date_of(gaps[0][0])} to {date_of(gaps[0][1] - 1)}. That time is left out. If it had no "
        "removals, add a column for it."
    )
    edges = np.ravel(gaps)
    dates = np.union1d(exposure.dates, edges[edges > exposure.dates[0]])
    step = np.searchsorted(exposure.dates, dates, side="right") - 1
    known = np.searchsorted(edges, dates, side="right") % 2 == 0
    by_site = None if exposure.by_site is None else exposure.by_site[step] * known[:, None]
    return replace(exposure, dates=dates, level=exposure.level[step] * known, by_site=by_site)
