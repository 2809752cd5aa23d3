"""Rows of a log that may not be failures: repeated, scheduled, struck out or hidden."""

import re

import numpy as np

from queues.runtime.arrays import Bools
from rotable.workbook.base.findings import brief, counted, quoted, row_list, series
from rotable.workbook.base.grid import is_blank, text_of
from rotable.workbook.history.columns import Cells, Coded
from rotable.workbook.values.words import key_of

_SERIAL = re.compile(r"(?:part|unit|component|removed)?(?:sn|serial(?:number)?)(?:off|removed)?")
_SCHEDULED = re.compile(
    r"(?<!non.)(?<!not )(?<!un.)\b(?:sch(?:ed(?:uled)?)?|planned|prevent(?:at)?ive|hard.?time"
    r"|time.?expired|life.?(?:limit(?:ed)?|expired))\b|^(?:s|pm)$",
    re.IGNORECASE,
)
_ABOUT_CAUSE = re.compile(
    "type|reason|sched|plan|kind|categor|code|class|remark|event|cause|status|comment|note|^su$"
)
_YES, _NO = ("yes", "y", "true", "1", "x"), ("no", "n", "false", "0")


def counted_rows(cells: Cells, items: Coded[str], removals: Bools) -> Bools:
    """Which of `removals` count. Those in doubt are named in warnings."""
    repeats = _repeats(cells) & removals
    # Two units may come off on one day, but not the same unit twice.
    twice = repeats & _has_serial(cells) if repeats.any() else repeats
    _warn(
        cells,
        items,
        twice,
        "an exact repeat of an earlier one, serial number and all",
        "Such a row is not counted.",
    )
    _warn(
        cells,
        items,
        repeats & ~twice,
        "an exact repeat of an earlier one",
        "Each is counted, since two units can come off on one day. Delete any that was entered "
        "twice.",
    )
    for index, header in enumerate(cells.layout.headers):
        if not cells.layout.matches[index] and _ABOUT_CAUSE.search(key_of(header)):
            _warn(
                cells,
                items,
                _scheduled(header, cells.column(index).map(text_of)) & removals & ~twice,
                f"marked as scheduled in {quoted(header)}",
                "Each is counted, since it takes a spare too. Delete those whose spares are "
                "ordered ahead.",
            )
    grid = cells.layout.grid
    keys = cells.layout.giving("item")
    struck = [row for row, index in grid.struck if index in keys]
    for what, rows in (("struck out", struck), ("hidden", list(grid.hidden_rows))):
        if rows:
            where = np.isin(cells.body.numbers, rows) & removals & ~twice
            _warn(cells, items, where, what, "Each is counted. Delete what does not count.")
    return removals & ~twice


def _repeats(cells: Cells) -> Bools:
    rows = cells.body.rows
    hashes = np.fromiter((hash(tuple(row)) for row in rows), np.int64, len(rows))
    _, first, same = np.unique(hashes, return_index=True, return_inverse=True)
    repeats = first[same] != np.arange(len(rows))
    for row in np.flatnonzero(repeats).tolist():
        repeats[row] = rows[row] == rows[first[same[row]]]
    return np.asarray(repeats)


def _has_serial(cells: Cells) -> Bools:
    found = np.zeros(len(cells.body.rows), dtype=bool)
    for index, header in enumerate(cells.layout.headers):
        if _SERIAL.fullmatch(key_of(header)):
            found |= cells.column(index).where(
                lambda cell: not is_blank(cell) and re.search("[1-9]", text_of(cell))
            )
    return found


def _scheduled(header: str, texts: Coded[str]) -> Bools:
    name = key_of(header)
    answers: tuple[str, ...] = _NO if name.startswith(("unsched", "unplanned")) else ()
    if name.startswith(("sched", "planned", "issched")):
        answers = _YES
    return texts.where(lambda text: text.casefold() in answers or _SCHEDULED.search(text))


def _warn(cells: Cells, items: Coded[str], where: Bools, what: str, outcome: str) -> None:
    if rows := cells.rows(where):
        cells.findings.warnings.append(
            f"{cells.title}: {counted(len(rows), 'row')} {'is' if len(rows) == 1 else 'are each'} "
            f"{what}: {row_list(rows)}, of {named(items, where)}. {outcome}"
        )


def named(names: Coded[str], where: Bools) -> str:
    """The names in those rows, the most frequent first."""
    counts = np.bincount(names.codes[where])
    found = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]
    shown = [brief(names.values[code]) or "a blank" for code in found[:8]]
    return series(shown + [f"{len(found) - 8:,} more"] * (len(found) > 8))
