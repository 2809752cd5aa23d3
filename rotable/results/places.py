"""The cells that a message is about, from the place that every message begins with."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from rotable.workbook.base.grid import column_letters

_ROWS = re.compile(
    r"(?:, |: the same goes for [\d,]+ more, in )rows? (?P<rows>\d+(?:(?:, | and )\d+)*)"
    r"(?:, column (?P<column>[A-Z]{1,3})\b)?"
)
_SUGGESTION = re.compile(r'(?<= column\.) Did you mean "[^"]*"')


@dataclass(frozen=True)
class Place:
    rows: list[int]
    """As the spreadsheet numbers them. Empty for a whole column or sheet."""
    column: int | None
    """From 0. None for whole rows."""


def place_in(
    message: str, title: str, headers: Sequence[str], before: Place | None = None
) -> Place | None:
    """None if the message is not about the sheet of this title.

    Unless its place has a column, as "Items, row 1, column C" does, that is the first header that
    it names: "Items, row 14 (C52): Price is blank". `before` is the place of the
    previous message, to which this one may only add rows.
    """
    if not message.startswith((f"{title}, row", f"{title}: ")):
        return None
    found = _ROWS.match(message, len(title))
    rows = [int(row) for row in re.findall(r"\d+", found["rows"])] if found else []
    if found and found[0].startswith(":"):
        return Place(rows, before.column if before else None)
    if found and found["column"]:
        letters = [column_letters(index) for index in range(len(headers))]
        return Place(rows, letters.index(found["column"]) if found["column"] in letters else None)
    rest = message[found.end() if found else len(title) :]
    cause = _after_label(rest)
    # The later sentences are advice, which may name any column.
    sentence = _first_sentence(cause, headers) + "".join(_SUGGESTION.findall(cause))
    named = [
        (at.start(), -len(header), index)
        for index, header in enumerate(headers)
        if header and header in sentence and (at := _whole(header).search(sentence))
        if rows or sentence[at.start() - 1 : at.start()] in ("", '"')
    ]
    return Place(rows, min(named)[2] if named else None)


def _after_label(text: str) -> str:
    """What follows " (C52): " or ": ". A part number may itself hold brackets and colons."""
    ends = [found.end() for found in re.finditer(": ", text)]
    closed = (end for end in ends if text.count("(", 0, end) <= text.count(")", 0, end))
    return text[next(closed, ends[0] if ends else 0) :]


def _whole(header: str) -> re.Pattern[str]:
    # "There is no item column" is not about a column that is there.
    return re.compile(rf"(?<!\w)(?<!no ){re.escape(header)}(?!\w)")


def _first_sentence(cause: str, headers: Sequence[str]) -> str:
    """A full stop inside a header ends none."""
    masked = cause
    for header in headers:
        if ". " in f"{header} ":
            masked = masked.replace(header, "_" * len(header))
    end = masked.find(". ")
    return cause if end < 0 else cause[:end]
