"""Whether a row is data, or a heading, a note, a total or the header again."""

import re

from rotable.workbook.base.findings import quoted
from rotable.workbook.base.grid import is_blank, text_of
from rotable.workbook.recognise.layout import Layout
from rotable.workbook.recognise.sums import Sums
from rotable.workbook.schema import ITEMS, REMOVALS
from rotable.workbook.values.texts import flaw_cause

_TOTAL = (
    r"(?:grand |sub[- ]?)?totals?|sum|(?:gesamt|zwischen)?(?:summe|ergebnis)|gesamt|totaal|totale"
)
_TOTAL += r"|(?:overall )?result|total g[eé]n[eé]ral|sous-total|suma|average"
_ONLY_TOTAL = re.compile(
    rf"(?:{_TOTAL})(?: (?:cost|value|price|parts|items|fleet|assets))?\W*", re.IGNORECASE
)
_SOME_TOTAL = re.compile(rf"\b(?:{_TOTAL})\b", re.IGNORECASE)
_NOTE_WORD = re.compile(
    r"(?:notes?|source|remarks?|page|printed|generated|prepared|approved)[ :]|[*#†] ?[^\W\d]{3}"
    r"|\W*(?:[\d,.]+ (?:row|record|line)s?\b|end of )",
    re.IGNORECASE,
)
_RULE = re.compile(r"[-=_+| ]{5,}")
_STARS = re.compile(r"\*{1,4}")
"""SAP marks its totals so."""
_SENTENCE = re.compile(r"(?:\S+\s+){3}\S")


def says_total(text: str) -> bool:
    return bool(_ONLY_TOTAL.fullmatch(text))


EMPTY, HEADING, _TOTALS, _REPEAT = "empty", "a heading or a note", "totals", "the header again"
_UNUSED = "formulas filled down with no name beside them"
_IDLE = ("", 0, "0")


class Sorter:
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
            return HEADING
        if row in self.header_rows:
            return _REPEAT
        if not self.used or (not self.keys and self._filled(row)):
            return EMPTY if all(map(is_blank, row)) else ""
        if label[:1] in "-=_+" and _RULE.fullmatch("".join(map(str, row))):
            return EMPTY
        if not label and not self._filled(row):
            return EMPTY if all(map(is_blank, row)) else HEADING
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
                index, f"{quoted(label)} has no figures beside it, so it is left out as {HEADING}."
            )
            return HEADING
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
            sparse = self._filled(row) < max(self.fewest, 2) or self.layout.sheet is REMOVALS
            if sparse or True in self.sums.matched(row, fewest_rows=1):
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
