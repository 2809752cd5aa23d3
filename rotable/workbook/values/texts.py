"""Parse a column of names, or of words from a fixed list."""

import datetime
import re
from collections.abc import Iterable
from itertools import islice

from rotable.workbook.base.findings import did_you_mean, quoted, series
from rotable.workbook.base.grid import Flaw, Formatted, text_of
from rotable.workbook.schema.column import YES_NO, Column
from rotable.workbook.values.number_formats import parse_number_format
from rotable.workbook.values.units import parse_unit
from rotable.workbook.values.words import key_of, words

DASHES = ("-", "–", "—", "--")
NO_VALUE = ("", "NULL")
"""NULL is how a database writes a blank."""
_ERROR_TEXT = re.compile(
    r"#(N/A|NV|N/D|N/B|NAME\?|[^\W\d][\w/]*[!?]|¡\w+!|GETTING_DATA|#+)|Err:\d{3}"
)
_SAME_CHOICE = {
    "fifo": "fcfs",
    "firstcomefirstserved": "fcfs",
    "firstcomefirstserve": "fcfs",
    "firstinfirstout": "fcfs",
    "preemptivepriority": "preemptive",
    "preemptiveresume": "preemptive",
    "nonpreemptive": "non-preemptive",
    "nonpreemptivepriority": "non-preemptive",
    "byneed": "by-need",
    "repairbyneed": "by-need",
}
_YES_NO = dict.fromkeys(("yes", "y", "true", "1", "x", "on", "ja", "oui", "sí", "si"), "yes") | (
    dict.fromkeys(("no", "n", "false", "0", "off", "nein", "nee", "nej", "non"), "no")
)


_ROUNDED = re.compile(r"\d(?:[.,]\d+[eE]\+?|[eE]\+)\d\d?|\d{15}0+|[1-9]\d{4}[1-9]0{6,}")
"""A spreadsheet shows a long number in powers of ten, and keeps only 15 of its digits."""
_FIGURE = re.compile(
    r"[-+(]?[$€£¥]? ?[.,]?\d[\d.,' ]*(?:[eE][-+]?\d+)?\)? ?(?:[%$€£¥]|[A-Za-z]{1,6})?"
)


class Spelled(str):
    """A name that a number format spells, as 00731 for the number 731."""

    stored: str


def _as_shown(cell: Formatted) -> str:
    form = parse_number_format(cell.number_format)
    if not (form.spells_names and cell.is_integer() and 0 <= cell < 1e21):
        return text_of(cell)
    name = Spelled(form.spell(int(cell)))
    name.stored = text_of(cell)
    return name


def is_rounded(name: str) -> bool:
    return bool(_ROUNDED.fullmatch(name))


def are_figures(cells: Iterable[object]) -> bool:
    """Whether most of the first cells that hold anything are numbers."""
    filled = (cell for cell in cells if cell not in (None, *NO_VALUE, *DASHES))
    answers = [
        bool(_FIGURE.fullmatch(cell[:100].partition(";")[0].strip()))
        if isinstance(cell, str)
        else isinstance(cell, int | float | datetime.timedelta) and not isinstance(cell, bool)
        for cell in islice(filled, 200)
    ]
    return 2 * sum(answers) > len(answers)


def flaw_cause(cell: object) -> str:
    """Why an error or an uncalculated formula cannot be used; empty for any other cell."""
    if isinstance(cell, Flaw) and not cell.error:
        return (
            "is a formula that was never calculated. Open the file in a spreadsheet program, "
            "recalculate it and save it, or enter the value."
        )
    if isinstance(cell, Flaw) or (isinstance(cell, str) and _ERROR_TEXT.fullmatch(cell.strip())):
        return f"is the error {str(cell).strip()}. Mend the formula, or enter the value."
    return ""


def parse_texts(cells: list[object], column: Column) -> tuple[list[str], dict[int, str]]:
    """The texts, and by row index why a cell cannot be used. Such a cell reads as blank."""
    texts = [_as_shown(cell) if isinstance(cell, Formatted) else text_of(cell) for cell in cells]
    causes = {}
    for index, (cell, text) in enumerate(zip(cells, texts, strict=True)):
        suspect = not isinstance(cell, str) or text.startswith(("#", "Err:"))
        if suspect and (cause := flaw_cause(cell) or _date_cause(cell, column)):
            causes[index] = cause
        if text and column.choices and index not in causes:
            texts[index] = _choice(text, column)
            if not texts[index]:
                offer = (
                    did_you_mean(text, column.choices) or f" Enter {series(column.choices, 'or')}."
                )
                causes[index] = f"is {quoted(cell)}.{offer}"
    for index in causes:
        texts[index] = ""
    return texts, causes


def _date_cause(cell: object, column: Column) -> str:
    if (
        column.name != "description"
        and column.kind != "date"
        and isinstance(cell, datetime.date | datetime.time | datetime.timedelta)
    ):
        return (
            f"is a date or a time, {cell}. Spreadsheets turn names such as 3-12 into dates: "
            "format the column as text and type it again."
        )
    return ""


def _choice(text: str, column: Column) -> str:
    if column.name == "time_unit":
        unit = parse_unit(words(text), "time")
        found = unit.period if unit and unit.multiple == 1 and not unit.operating else ""
    elif column.choices == YES_NO:
        found = _YES_NO.get(text.casefold(), "")
    else:
        found = _SAME_CHOICE.get(key_of(text), key_of(text))
    return found if found in column.choices else ""
