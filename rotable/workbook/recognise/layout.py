"""Find a table's header among title rows, group headings and a row of units."""

import re
from dataclasses import dataclass, field

from rotable.workbook.base.grid import Grid, cell_at, text_of
from rotable.workbook.recognise.headers import Match, gives_unit
from rotable.workbook.recognise.near_misses import misspelt
from rotable.workbook.recognise.vocabulary import Vocabulary
from rotable.workbook.schema.column import Sheet
from rotable.workbook.schema.qualifiers import Qualifier
from rotable.workbook.values.units import Unit

SAMPLED_ROWS = 500
_SEARCHED_ROWS, _SEARCHED_COLUMNS = 100, 500
_NO_UNIT = re.compile(r"[(\[]?\s*(|[-–—=_]+|n/?a|text|units?:?|uom|id)\s*[)\]]?", re.IGNORECASE)
_BRACKETED = re.compile(r"[(\[].*[)\]]")
_NUMBER = re.compile(r"[-+$€£\s]*\d[\d.,\s%$€£]*")


@dataclass(frozen=True, eq=False)
class Layout:
    grid: Grid
    sheet: Sheet
    headers: list[str]
    """By column, each put together from all the rows of the header."""
    matches: list[Match | None]
    top: int
    """Indices into the grid's rows: the header's first, its main one, and the first after it."""
    main: int
    body: int
    moved: frozenset[int] = frozenset()
    """Columns that are read as part of another sheet."""
    qualifiers: dict[int, Qualifier] = field(default_factory=dict)
    sites: dict[int, str] = field(default_factory=dict)
    """The columns that each give the stock at a site."""
    lists_stock: bool = False

    @property
    def names(self) -> set[str]:
        """Our columns that it has."""
        return {found.column.name for found in self.matches if found}

    @property
    def length(self) -> int:
        """How many rows under the header hold anything."""
        return len(self.grid.rows) - self.body

    def giving(self, *names: str) -> dict[int, Match]:
        """By index, the columns that match these of ours."""
        matches = enumerate(self.matches)
        return {index: found for index, found in matches if found and found.column.name in names}

    def sample(self, index: int) -> list[str]:
        """What the first rows hold in a column, without the blanks."""
        rows = self.grid.rows[self.body : self.body + SAMPLED_ROWS]
        return [text for row in rows if (text := text_of(cell_at(row, index)))]

    @property
    def is_complete(self) -> bool:
        return all(column.name in self.names for column in self.sheet.columns if column.required)


def find_layout(grid: Grid, sheet: Sheet, vocabulary: Vocabulary) -> Layout:
    """The header is the row that names most of the sheet's columns. The grid must not be empty."""
    joiner = _Joiner(grid, sheet, vocabulary)
    main = top = _best_row(joiner)
    headers = joiner.texts(main)
    if main and joiner.heads(main - 1, headers):
        top = main - 1
        headers = joiner.under_groups(top, headers)
    body = main + 1
    while body < min(len(grid.rows), main + 3) and joiner.continues(headers, body):
        headers = joiner.over_units(headers, body)
        body += 1
    return Layout(grid, sheet, headers, [joiner.match(text) for text in headers], top, main, body)


def _best_row(joiner: "_Joiner") -> int:
    required = {column.name for column in joiner.sheet.columns if column.required}
    best, best_score = 0, (0, False)
    for index, row in enumerate(joiner.grid.rows[:_SEARCHED_ROWS]):
        texts = [cell for cell in row[:_SEARCHED_COLUMNS] if cell and isinstance(cell, str)]
        names = {found.column.name for found in map(joiner.match, texts) if found}
        # With nothing recognised, the first row of several texts is the likeliest.
        score = (len(names), len(texts) > 1)
        if score > best_score:
            best, best_score = index, score
        if len(names) > 2 and required <= names:
            break
    return best


class _Joiner:
    """Joins the rows of a header, column by column."""

    def __init__(self, grid: Grid, sheet: Sheet, vocabulary: Vocabulary) -> None:
        self.grid, self.sheet, self.vocabulary = grid, sheet, vocabulary
        self.width = max(map(len, grid.rows))

    def match(self, header: str) -> Match | None:
        return self.vocabulary.match(header, self.sheet) if header else None

    def texts(self, index: int) -> list[str]:
        row = self.grid.rows[index]
        return [" ".join(text_of(cell_at(row, column)).split()) for column in range(self.width)]

    def _groups(self, index: int) -> dict[int, int]:
        """For each column under a cell that is merged across in this row, that cell's column."""
        return {
            column: merge.left
            for merge in self.grid.merges
            if merge.top == self.grid.numbers[index] and merge.left < min(merge.right, self.width)
            for column in range(merge.left, min(merge.right + 1, self.width))
        }

    def _key_column(self, headers: list[str]) -> int | None:
        found = [
            (match.sureness, -column)
            for column, match in enumerate(map(self.match, headers))
            if match and match.column.name == self.sheet.keys[0]
        ]
        return -max(found)[1] if found else None

    def _is_clear(self, header: str) -> bool:
        found = self.match(header)
        return found is not None and found.unit is not None

    def _restates(self, header: str, text: str) -> bool:
        """Whether `text` is a unit under a header that has one already."""
        found = self.match(header)
        return found is not None and found.unit != Unit() and gives_unit(text, found.column)

    def heads(self, index: int, headers: list[str]) -> bool:
        """Whether the row above the header belongs to it, and is not a title."""
        texts = self.texts(index)
        filled = [column for column, text in enumerate(texts) if text]
        first = next((column for column, text in enumerate(headers) if text), 0)
        return (
            self.grid.numbers[index] + 1 == self.grid.numbers[index + 1]
            and not any(_NUMBER.fullmatch(text) or text.endswith(":") for text in texts)
            and (len(filled) > 1 or (bool(filled) and filled[0] > first))
        )

    def under_groups(self, index: int, headers: list[str]) -> list[str]:
        above, groups = self.texts(index), self._groups(index)
        return [
            self._grouped(above[groups.get(column, column)], header) if header else above[column]
            for column, header in enumerate(headers)
        ]

    def _grouped(self, group: str, header: str) -> str:
        """A header under a heading such as "Repair", or "Times (days)"."""
        if self._restates(header, group):
            return _with_unit(header, group)
        unit = _BRACKETED.search(group)
        for joined in (f"{group} {header}", f"{header} {unit[0]}" if unit else ""):
            if group and self._is_clear(joined):
                return joined
        # "Cost" under "Repair" is not the price of a spare.
        found = self.match(header)
        if found and found.column.kind == "money" and "repair" in group.casefold():
            return f"{group} {header}"
        return header

    def continues(self, headers: list[str], index: int) -> bool:
        """Whether the row below the header holds units or the rest of its words, and no data."""
        texts = self.texts(index)
        if any(_NUMBER.fullmatch(text) for text in texts):
            return False
        if not "".join(texts).strip("-–—=_"):
            return True  # A rule under the header.
        key = self._key_column(headers)
        if key is not None and not (
            _NO_UNIT.fullmatch(texts[key]) or _BRACKETED.fullmatch(texts[key])
        ):
            joined = self.match(f"{headers[key]} {texts[key]}")
            if joined is None or "(" in texts[key] or "[" in texts[key] or texts[key] == "*":
                return False
        elif key is not None and texts[key].isupper():
            return False  # NA and ID are part numbers.
        return any(
            _BRACKETED.fullmatch(text)
            or self._restates(header, text)
            or (self._is_clear(f"{header} {text}") and not _NO_UNIT.fullmatch(text))
            or (self.match(text) is not None and not (header and self.match(header)))
            for header, text in zip(headers, texts, strict=True)
            if text
        )

    def over_units(self, headers: list[str], index: int) -> list[str]:
        below, groups = self.texts(index), self._groups(index - 1)
        joined = []
        for column, (header, text) in enumerate(zip(headers, below, strict=True)):
            found = self.match(header)
            if _NO_UNIT.fullmatch(text):
                joined.append(header)
            elif self._restates(header, text):
                joined.append(_with_unit(header, text))
            elif not header or (self.match(text) and (column in groups or not found)):
                joined.append(self._grouped(headers[groups.get(column, column)], text))
            elif self._is_clear(f"{header} {text}") and not (
                found and found.column.is_text and _BRACKETED.fullmatch(text)
            ):
                joined.append(f"{header} {text}")
            elif found and found.column.kind in ("text", "choice", "number", "count"):
                joined.append(header)
            else:
                # In brackets, a unit that is not understood is asked about, never dropped.
                joined.append(
                    f"{header} {text}" if _BRACKETED.fullmatch(text) else f"{header} ({text})"
                )
        return joined


def _with_unit(header: str, unit: str) -> str:
    return f"{header} ({unit.strip('()[]')})"


def nearly_named(layout: Layout) -> set[str]:
    """Our columns that it has, counting misspelt ones."""
    typos = (misspelt(header, layout.sheet) for header in layout.headers[:_SEARCHED_COLUMNS])
    return layout.names | {column.name for column in typos if column}
