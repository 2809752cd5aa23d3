"""Which of a table's columns are taken for which of ours, and which are the user's own."""

from dataclasses import dataclass, field

from rotable.workbook.base.findings import Findings
from rotable.workbook.base.grid import column_letters, is_blank, text_of
from rotable.workbook.recognise.body import Body
from rotable.workbook.recognise.doubts import Doubts, missing_column
from rotable.workbook.recognise.headers import (
    FALLBACK,
    IGNORED,
    SPELLED,
    Match,
    match,
)
from rotable.workbook.recognise.layout import Layout
from rotable.workbook.recognise.vocabulary import Vocabulary
from rotable.workbook.schema.column import Column, Sheet, listed
from rotable.workbook.schema.qualifiers import OF_FIGURES
from rotable.workbook.values.unit_words import CURRENCY_HEADERS
from rotable.workbook.values.units import parse_unit
from rotable.workbook.values.words import UNIT_WORDS, key, key_of, words


@dataclass(eq=False)
class Binding:
    taken: dict[str, list[int]] = field(default_factory=dict)
    """By our name, the user's columns that give it. Several must agree."""
    units: dict[int, int] = field(default_factory=dict)
    """For a taken column, the column that gives its unit row by row."""
    own: dict[int, str] = field(default_factory=dict)
    """The user's own columns, with the header under which to keep each."""
    refused: set[str] = field(default_factory=set)
    """Our columns that are missing, and have been complained about."""


def bind(layout: Layout, body: Body, vocabulary: Vocabulary, findings: Findings) -> Binding:
    sheet = layout.sheet
    filled = [
        not all(is_blank(row[index]) for row in body.rows) for index in range(len(layout.headers))
    ]
    binding = Binding()
    for column in sheet.columns:
        offers = {
            index: found
            for index, found in enumerate(layout.matches)
            if found and found.column is column and found.unit
        }
        if offers := {index: found for index, found in offers.items() if filled[index]} or offers:
            binding.taken[column.name] = _choose(offers, column, body)
    binding.units = _evident_unit_columns(layout, body, binding) | _unit_columns(layout, binding)
    spoken_for = {index for indices in binding.taken.values() for index in indices} | set(
        binding.units.values()
    )
    place = f"{layout.grid.name}, row {layout.grid.numbers[layout.main]}"
    doubts = Doubts(sheet, set(binding.taken), findings, binding.refused)
    for index, header in enumerate(layout.headers):
        vocabulary.mark_used(header, sheet)
        if index in spoken_for or index in layout.moved or not (header or filled[index]):
            continue
        binding.own[index] = kept_header(
            header or f"Column {column_letters(index)}", sheet, vocabulary
        )
        qualifies = index in layout.sites or layout.qualifiers.get(index) in OF_FIGURES
        if filled[index] and header and not qualifies and not vocabulary.settles(header):
            sample = [text for row in body.rows[:200] if (text := text_of(row[index]))]
            doubts.examine(
                f"{place}, column {column_letters(index)}", header, layout.matches[index], sample
            )
    for column in sheet.columns:
        if column.required and column.name not in {*binding.taken, *binding.refused} and body.rows:
            binding.refused.add(column.name)
            findings.problems.append(
                missing_column(place, column, list(binding.own.values()), sheet)
            )
    return binding


def kept_header(header: str, sheet: Sheet, vocabulary: Vocabulary) -> str:
    """The header under which one of the user's own columns stays their own in an exported plan."""
    found = match(header, sheet)
    claimed = vocabulary.ignores(header) or (
        found and found.sureness == SPELLED and found.column.since == 1
    )
    return (
        header + IGNORED if claimed and not header.casefold().endswith(IGNORED.strip()) else header
    )


def _choose(offers: dict[int, Match], column: Column, body: Body) -> list[int]:
    """The surest of the columns that could be `column`."""
    if column.name == "item" and len(offers) > 1:
        # Beside a part number, "Item" often only counts the lines.
        named = {
            index: found
            for index, found in offers.items()
            if found.sureness > SPELLED or not _counts_lines(body.column(index))
        }
        offers = named or offers
    order = [key_of(name) for name in listed(f"{column.fallbacks},{column.translations}")]

    def merit(found: Match) -> tuple[int, int]:
        late = found.sureness == FALLBACK and found.spelling in order
        return found.sureness, -order.index(found.spelling) if late else 1

    best = max(map(merit, offers.values()))
    chosen = [index for index, found in offers.items() if merit(found) == best]
    return chosen[:1] if column.name == "description" else chosen


def _counts_lines(cells: list[object]) -> bool:
    texts = [text_of(cell) for cell in cells]
    return any(texts == [str(step * line) for line in range(1, len(cells) + 1)] for step in (1, 10))


def _evident_unit_columns(layout: Layout, body: Body, binding: Binding) -> dict[int, int]:
    """A "Unit" right after a figure, or a "Currency", whose cells would change what it means."""
    taken = {
        index: layout.sheet.by_name[name]
        for name, indices in binding.taken.items()
        for index in indices
    }
    found = {}
    for index, name in enumerate(map(key_of, layout.headers)):
        for other, column in taken.items():
            is_money = column.kind == "money"
            follows = name in UNIT_WORDS and other == index - 1 and (is_money or column.is_timed)
            if follows or (is_money and name in CURRENCY_HEADERS):
                texts = set(map(text_of, body.column(index)))
                units = (parse_unit(words(text), column.kind) for text in texts)
                if any(unit and (unit.period or unit.multiple > 1) for unit in units):
                    found[other] = index
    return found


def _unit_columns(layout: Layout, binding: Binding) -> dict[int, int]:
    """Columns such as "MTBF unit", and "Time unit", which serves every time without a unit."""
    found: dict[int, int] = {}
    for index, header in enumerate(layout.headers):
        parts = words(header)
        if len(parts) < 2 or parts[-1] not in UNIT_WORDS:
            continue
        about = match(" ".join(parts[:-1]), layout.sheet)
        for name, indices in binding.taken.items():
            column = layout.sheet.by_name[name]
            for taken in indices:
                own = layout.matches[taken]
                if about and about.column is column and column.is_timed and taken != index:
                    found[taken] = index
                elif (
                    key(parts[:-1]) == "time"
                    and column.is_timed
                    and own
                    and own.unit
                    and not own.unit.period
                ):
                    found.setdefault(taken, index)
    return found
