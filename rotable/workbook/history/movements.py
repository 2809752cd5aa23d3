"""A stock ledger or a maintenance log also has rows that are no removals, and a column says so."""

import re
from collections.abc import Iterator

import numpy as np

from queues.runtime.arrays import Bools, Floats, Ints
from rotable.workbook.base.findings import counted, mapping, quoted, row_list
from rotable.workbook.base.grid import text_of
from rotable.workbook.history.columns import Cells, Coded
from rotable.workbook.history.remarks import named
from rotable.workbook.recognise.row_kinds import says_total
from rotable.workbook.values.words import words

_KINDS = {
    "void": r"(?:\w+ )?(?:cancell?ed|void(?:ed)?|deleted|storniert)",
    "return": r"(?:\w+ )?(?:return(?:s|ed)?|reversal)(?: to (?:stock|stores?))?|rückgabe|retour",
    "other": r"(?:\w+ )?(?:install(?:ation|ed|s)?|fit(?:ted|ment)?|receipts?|received|transfer\w*"
    r"|adjust\w*|purchases?|stock(?! out)|balance|forecast|value)(?: (?:in|out|from \w+))?"
    r"|return(?:ed)? from \w+|on hand|on|in|inst|gr|einbau|wareneingang|bestand|pose|entrée",
    "removal": r".*\b(?:remov\w+|issue[sd]?|demand|usage|consumption|failures?|replace\w*)\b.*"
    r"|(?:stock )?out|off|rem|gi|actuals?|ausbau|entnahme|warenausgang|verbrauch|dépose|sortie",
}
"""The first that fits a whole cell counts."""
_OF_KIND = re.compile(
    r"type|kind|action|activity|event|movement|trans|txn|direction|status|figure|measure|metric"
    r"|series|category|\b(?:on|off|in|out) / |mvt|bwa|art\b|vorgang"
)
_OF_REMOVAL = re.compile(r"status|remov|fail|fault|repair|corrective|taken")
"""There, the same words say why a unit was removed or what became of it."""
_OF_SAP = re.compile(r"movement type|mvt|mv t|bwa|bewegungsart")
_SAP_KINDS = {"removal": r"2\d1|601", "return": r"2\d2|602", "other": r"[13-7]\d\d"}
_MOST_KINDS = 50


def are_removals(cells: Cells, quantity: Floats) -> Bools:
    """By row. A return stays if its sign says that it cancels a removal."""
    kept = np.ones(len(quantity), dtype=bool)
    for header, texts, kinds in _kind_columns(cells):
        removed, returned, other, void = (
            kinds.where(name.__eq__) for name in ("removal", "return", "other", "void")
        )
        out = void
        if removed.any():
            out = out | other | (returned & (quantity * quantity[removed].sum() > 0))
        elif other.any():
            cells.findings.guess(
                f"{cells.title}: {quoted(header)} is {named(texts, other)} in "
                f"{row_list(cells.rows(other))}, and each counts as a removal. Delete those that "
                "are not."
            )
        if rows := cells.rows(out & kept):
            cells.findings.guess(
                f"{cells.title}: {quoted(header)} is {named(texts, out & kept)} in "
                f"{counted(len(rows), 'row')} ({row_list(rows)}). Such a row is not counted. "
                + "A return cancels a removal only if its quantity has the other sign. "
                * bool((out & returned).any())
                + f"If every row is a removal, pass {mapping(header, 'ignore')}."
            )
        kept &= ~out
    return kept


def are_totals(
    cells: Cells, items: Coded[str], start: Ints | None = None, length: Ints | None = None
) -> Bools:
    """The rows that add up others of their part: those of all sites, or the months of a year."""
    totals = np.zeros(len(items.codes), dtype=bool)
    for index in [*cells.layout.giving("site"), *cells.unused]:
        texts = {cell for cell in cells.body.column(index) if isinstance(cell, str)}
        if said := {text for text in texts if len(text) < 20 and says_total(text.strip())}:
            totals |= cells.column(index).where(said.__contains__)
    totals &= np.isin(items.codes, items.codes[~totals])
    if start is not None and length is not None and length.any():
        # Months differ by days, so a period that holds others is far longer than the shortest.
        long = length > 2 * length[length > 0].min()
        for first, days in set(zip(start[long].tolist(), length[long].tolist(), strict=True)):
            inside = (
                (first <= start)
                & (start + length <= first + days)
                & (length > 0)
                & (2 * length < days)
            )
            totals |= (
                (start == first) & (length == days) & np.isin(items.codes, items.codes[inside])
            )
    if rows := cells.rows(totals):
        cells.findings.guess(
            f"{cells.title}, {row_list(rows)}: left out as totals of other rows of "
            f"{named(items, totals)}."
        )
    return totals


def _kind_columns(cells: Cells) -> Iterator[tuple[str, Coded[str], Coded[str]]]:
    for index in cells.unused:
        header = cells.layout.headers[index]
        said = " ".join(words(header))
        if _OF_KIND.search(said) and len((column := cells.column(index)).values) <= _MOST_KINDS:
            patterns = [*_KINDS.items(), *(_SAP_KINDS.items() if _OF_SAP.search(said) else ())]
            patterns = patterns[:1] if _OF_REMOVAL.search(said) and "/" not in said else patterns
            texts = column.map(text_of)
            kinds = [_kind(" ".join(words(text[:60])), patterns) for text in texts.values]
            yield header, texts, Coded(kinds, texts.codes)


def _kind(text: str, patterns: list[tuple[str, str]]) -> str:
    return next((kind for kind, pattern in patterns if re.fullmatch(pattern, text)), "")
