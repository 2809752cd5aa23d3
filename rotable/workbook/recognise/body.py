"""Which rows under a header are data: not headings, notes, totals or the header again."""

import re
from collections import Counter
from dataclasses import dataclass, field
from itertools import pairwise

from rotable.workbook.base.findings import Findings, messages, quoted, row_list
from rotable.workbook.base.grid import cell_at, is_blank, text_of
from rotable.workbook.recognise.layout import Layout
from rotable.workbook.recognise.sums import Sums
from rotable.workbook.schema import ITEMS
from rotable.workbook.values.texts import flaw_cause

_TOTAL = (
    r"(?:grand |sub[- ]?)?totals?|sum|(?:gesamt|zwischen)?(?:summe|ergebnis)|gesamt|totaal|totale"
)
_TOTAL += r"|(?:overall )?result|total g[eé]n[eé]ral|sous-total|suma"
_ONLY_TOTAL = re.compile(
    rf"(?:{_TOTAL})(?: (?:cost|value|price|parts|items|fleet|assets))?\W*", re.IGNORECASE
)
_SOME_TOTAL = re.compile(rf"\b(?:{_TOTAL})\b", re.IGNORECASE)
_NOTE_WORD = re.compile(
    r"(?:notes?|source|remarks?|page|printed|generated|prepared|approved)[ :]|[*#†] ?[^\W\d]{3}"
    r"|\W*(?:[\d,.]+ (?:row|record|line)s?\b|end of )",
    re.IGNORECASE,
)
_DITTOS = frozenset(
    ['"', "''", "〃", "″", "”", "“", "„", '-"-', "ditto", "Ditto", "do.", "dto.", "idem"]
)
_RULE = re.compile(r"[-=_+| ]{5,}")
_STARS = re.compile(r"\*{1,4}")
"""SAP marks its totals so."""
_SENTENCE = re.compile(r"(?:\S+\s+){3}\S")


def says_total(text: str) -> bool:
    return bool(_ONLY_TOTAL.fullmatch(text))


@dataclass(eq=False)
class Body:
    numbers: list[int]
    rows: list[list[object]]
    """All as wide as the header, with merged cells filled in."""
    notes: list[str]
    headings: dict[int, list[list[object]]] = field(default_factory=dict)
    """By row index, the rows just above it that were left out as headings."""

    def column(self, index: int) -> list[object]:
        return [row[index] for row in self.rows]


def read_body(layout: Layout, findings: Findings) -> Body:
    grid = layout.grid
    _check_lengths(layout, findings)
    width = len(layout.headers)
    rows = [row + [""] * (width - len(row)) for row in grid.rows]
    sorter = _Sorter(layout, rows, banners=_fill_merges(layout, rows))
    body = Body([], [], [])
    left_out: dict[str, list[int]] = {}
    for index in range(layout.body, len(rows)):
        if reason := sorter.reason_to_skip(index):
            left_out.setdefault(reason, []).append(grid.numbers[index])
            if reason == _HEADING:
                body.headings.setdefault(len(body.rows), []).append(rows[index])
        else:
            body.numbers.append(grid.numbers[index])
            body.rows.append(rows[index])
    left_out.pop(_EMPTY, None)
    body.notes = [
        f"Left out as {reason}: {row_list(numbers)}." for reason, numbers in left_out.items()
    ]
    _fill_dittos(body)
    doubts = sorter.doubts
    findings.warnings += messages(
        grid.name,
        [number for number, _ in doubts],
        lambda n: f"{grid.name}, row {doubts[n][0]}: {doubts[n][1]}",
        most=3,
    )
    return body


def _fill_dittos(body: Body) -> None:
    """A ditto mark stands for the cell above it."""
    numbers = []
    for number, (above, row) in zip(body.numbers[1:], pairwise(body.rows), strict=True):
        if not _DITTOS.isdisjoint(row):
            row[:] = [old if new in _DITTOS else new for old, new in zip(above, row, strict=True)]
            numbers.append(number)
    if numbers:
        body.notes.append(f"A ditto mark is read as the cell above it: {row_list(numbers)}.")


def _check_lengths(layout: Layout, findings: Findings) -> None:
    """In a text file, a delimiter inside a value moves the rest of its row under other headers."""
    grid = layout.grid
    if not grid.delimiter:
        return
    width = max(map(len, grid.rows[layout.top : layout.body]))
    below = range(layout.body, len(grid.rows))
    usual = Counter(len(grid.rows[index]) for index in below).most_common(1)
    long = [index for index in below if len(grid.rows[index]) > width]
    shifted = {index for index in long if not all(map(is_blank, grid.rows[index][width:]))}
    suspect = {index for index in long if len(grid.rows[index]) > usual[0][0]} - shifted
    sign = "a tab" if grid.delimiter == "\t" else quoted(grid.delimiter)
    for found, indices in (
        (findings.problems, sorted(shifted)),
        (findings.warnings, sorted(suspect)),
    ):
        numbers = [grid.numbers[index] for index in indices]
        texts = [
            f"{grid.name}, row {grid.numbers[index]}: it has {len(grid.rows[index])} cells, "
            f"and the header has {width}. "
            f"If a value holds {sign}, put that value in quotation marks."
            for index in indices
        ]
        found += messages(grid.name, numbers, texts.__getitem__)


def _fill_merges(layout: Layout, rows: list[list[object]]) -> set[int]:
    """Copy each merged value to all its cells. Returns the rows that are one heading across."""
    grid = layout.grid
    numeric = [
        column for column, found in enumerate(layout.matches) if found and not found.column.is_text
    ]
    banners = set()
    for merge in grid.merges:
        span = grid.span(merge)
        if not span or span[0] < layout.body:
            continue
        value = cell_at(rows[span[0]], merge.left)
        alone = sum(not is_blank(cell) for cell in rows[span[0]]) == 1
        if (
            alone
            and isinstance(value, str)
            and any(merge.left < column <= merge.right for column in numeric)
        ):
            banners.add(span[0])
            continue
        for index in span:
            for column in range(merge.left, min(merge.right + 1, len(rows[index]))):
                if rows[index][column] == "":
                    rows[index][column] = value
    return banners


_EMPTY, _HEADING, _TOTALS, _REPEAT = "empty", "a heading or a note", "totals", "the header again"
_UNUSED = "formulas filled down with no name beside them"
_IDLE = ("", 0, "0")


class _Sorter:
    def __init__(self, layout: Layout, rows: list[list[object]], banners: set[int]) -> None:
        self.layout, self.rows, self.banners = layout, rows, banners
        matches = [(column, found) for column, found in enumerate(layout.matches) if found]
        self.keys = [
            column for column, found in matches if found.column.name == layout.sheet.keys[0]
        ]
        self.used = [column for column, found in matches if found.column.name != "description"]
        self.numeric = {
            column: found.column.kind for column, found in matches if not found.column.is_text
        }
        self.header_rows = rows[layout.top : layout.body]
        self.sums = Sums(self.numeric)
        self.doubts: list[tuple[int, str]] = []
        sample = [
            row
            for row in rows[layout.body : layout.body + 200]
            if self._filled(row) > 2 and not _STARS.fullmatch(self._label(row))
        ]
        self.fewest = min(
            (self._filled(row) for row in sample if not _SOME_TOTAL.search(self._label(row))),
            default=0,
        )
        self.names_have_digits = all(
            re.search(r"\d", self._label(row))
            for row in sample
            if not _SOME_TOTAL.search(self._label(row))
        )

    def _filled(self, row: list[object]) -> int:
        return sum(not is_blank(row[column]) for column in self.used)

    def _label(self, row: list[object]) -> str:
        return " ".join(text_of(row[column]) for column in self.keys).strip()

    def reason_to_skip(self, index: int) -> str:
        row = self.rows[index]
        label = self._label(row)
        if index in self.banners:
            return _HEADING
        if row in self.header_rows:
            return _REPEAT
        if not self.used or (not self.keys and self._filled(row)):
            return _EMPTY if all(map(is_blank, row)) else ""
        if label[:1] in "-=_+" and _RULE.fullmatch("".join(map(str, row))):
            return _EMPTY
        if not label and not self._filled(row):
            return _EMPTY if all(map(is_blank, row)) else _HEADING
        if not label and all(
            row[column] in _IDLE or flaw_cause(row[column]) for column in self.used
        ):
            return _UNUSED
        if self._is_starred_total(row, label):
            self.sums.start_section()
            return _TOTALS
        if (not label or _SOME_TOTAL.search(label)) and self._is_total(index, label):
            self.sums.start_section()
            return _TOTALS
        alone = row.count("") == len(row) - 1 or (
            _NOTE_WORD.match(label) and self._filled(row) == 1
        )
        if label and alone and self._is_heading(label) and not any(map(flaw_cause, row)):
            self._doubt(
                index, f"{quoted(label)} has no figures beside it, so it is left out as {_HEADING}."
            )
            return _HEADING
        self.sums.pending.append(row)
        return ""

    def _is_starred_total(self, row: list[object], label: str) -> bool:
        """On other sheets than Items, a * in place of a name is every item."""
        if label:
            return (
                self.layout.sheet is ITEMS
                and bool(_STARS.fullmatch(label))
                and (
                    self._filled(row) < max(self.fewest, 3)
                    or self.sums.matched(row, fewest_rows=1) == {True}
                )
            )
        first = next((text for cell in row if (text := text_of(cell))), "")
        return bool(_STARS.fullmatch(first)) and True in self.sums.matched(row, fewest_rows=1)

    def _is_heading(self, label: str) -> bool:
        """A name alone is a whole row of Shops or Sites; in Items it may be a part with no data."""
        if self.layout.sheet is not ITEMS:
            return label.endswith(".") and bool(_NOTE_WORD.match(label) or _SENTENCE.match(label))
        if re.match(r"ATA\b", label) or _NOTE_WORD.match(label) or _SENTENCE.match(label):
            return True
        return self.names_have_digits and not re.search(r"\d", label) and len(label) > 3

    def _is_total(self, index: int, label: str) -> bool:
        row = self.rows[index]
        if not label:
            said = any(
                isinstance(cell, str) and _ONLY_TOTAL.fullmatch(text_of(cell)) for cell in row
            )
            only_numbers = all(
                is_blank(row[column]) for column in self.used if column not in self.numeric
            )
            return said or (only_numbers and self.sums.matched(row) == {True})
        if _ONLY_TOTAL.fullmatch(label):
            if True in self.sums.matched(row, fewest_rows=1) or self._filled(row) < max(
                self.fewest, 2
            ):
                return True
            self._doubt(
                index,
                f"{quoted(label)} is read as data, because its figures are not the sums of the "
                "rows above. Delete the row if it is a total.",
            )
            return False
        if self.sums.matched(row) == {True}:
            return True
        sparse = self._filled(row) < min(self.fewest, 3) and not re.search(r"\d", label)
        if sparse:
            self._doubt(index, f"{quoted(label)} is left out as a row of {_TOTALS}.")
        return sparse

    def _doubt(self, index: int, text: str) -> None:
        self.doubts.append((self.layout.grid.numbers[index], text))
