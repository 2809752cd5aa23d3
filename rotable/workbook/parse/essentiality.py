"""Essentiality codes and MEL categories, which stand for `needed` and `grace_time`.

They lower the stock, so they are taken only where the user maps a column to them.
"""

from collections import Counter
from dataclasses import replace

import numpy as np

from queues.runtime.arrays import Floats
from rotable.workbook.base.findings import Findings, counted, mapping, quoted
from rotable.workbook.base.grid import cell_at, column_letters, text_of
from rotable.workbook.parse.table import Table
from rotable.workbook.parse.user_column import UserColumn
from rotable.workbook.recognise.headers import MAPPED, Match, match
from rotable.workbook.recognise.layout import Layout
from rotable.workbook.recognise.vocabulary import Vocabulary
from rotable.workbook.schema import ITEMS
from rotable.workbook.values.units import HOURS, Unit
from rotable.workbook.values.words import words

_MEL, _CODE = "mel_category", "essentiality"
_DAYS = {"b": 3, "c": 10, "d": 120}
"""Category A has no standard time: the list gives one for each item."""
_CODES = {"1": "no-go", "nogo": "no-go", "2": "go-if", "goif": "go-if", "3": "go", "go": "go"}
_NOTHING = ("", "na", "n/a", "none", "nil", "null")
_FILLERS = ("mel", "cat", "category", "ess", "ec", "code")


def with_codes(layout: Layout, vocabulary: Vocabulary, findings: Findings) -> Layout:
    """Offer to take such columns. One that is mapped to what it stands for is taken as codes."""
    matches, grid = list(layout.matches), layout.grid
    for index, (header, found) in enumerate(zip(layout.headers, layout.matches, strict=True)):
        mapped = (
            found and found.sureness == MAPPED and found.column.name in ("needed", "grace_time")
        )
        named = match(header, ITEMS)
        name = named.column.name if named and named.column.only_if_mapped else ""
        if not (mapped or (name and not found and not vocabulary.ignores(header))):
            continue
        codes = {_bare(text_of(cell_at(row, index))) for row in grid.rows[layout.body :]}
        if codes & {"a", *_DAYS}:
            name = _MEL if name != _CODE else ""
        elif codes & {"nogo", "goif", "go"} or (name == _CODE and codes & set(_CODES)):
            name = _CODE
        else:
            continue
        if mapped and name:
            matches[index] = Match(ITEMS.by_name[name], Unit(), name, MAPPED)
        elif name and ("needed" if name == _CODE else "grace_time") not in layout.names:
            findings.warnings.append(
                f"{grid.name}, row {grid.numbers[layout.main]}, column {column_letters(index)}: "
                f"{quoted(header)} is ignored, so a missing unit counts at once. To plan by it, "
                f"which lowers the stock, pass {mapping(header, name)}."
                + " Do so only if 1 is no-go and 3 is go."
                * (name == _CODE and "3" in codes)
            )
    return replace(layout, matches=matches)


def apply_codes(items: Table, time_unit: str) -> None:
    """Fill in what the codes imply. They are then kept as columns of the user's own."""
    given = [name for name in (_CODE, _MEL) if name in items.headers]
    if not given:
        return
    code = np.array([_CODES.get(text, "") for text in _checked(items, _CODE)])
    category = _checked(items, _MEL)
    days: Floats = np.array([_DAYS.get(text, np.nan) for text in category], dtype=float)
    timed = ~items.blank("grace_time")
    items.warn(
        (code == "no-go") & (days > 0),
        lambda row: f"it is no-go, so MEL category {category[row].upper()} allows it no time.",
    )
    days[(code == "no-go") | (code == "go")] = np.nan
    stated = np.where(code == "go", ~items.blank("needed"), timed)
    grace_time = items.number("grace_time", days * float(HOURS["day"] / HOURS[time_unit]))
    items.numbers["grace_time"] = grace_time
    items.numbers["needed"] = items.number("needed", np.where(code == "go", 0, np.nan))
    labels = [
        ", ".join(filter(None, (kind, f"category {letter.upper()}" * bool(letter))))
        for kind, letter in zip(code.tolist(), category, strict=True)
    ]
    taken = Counter(
        (label, "as its own figure says" if own else _meaning(kind, allowed))
        for label, kind, allowed, own in zip(labels, code, days, stated, strict=True)
        if label
    )
    said = [f"{label} ({counted(n, 'item')}) {how}" for (label, how), n in sorted(taken.items())]
    headers = " and ".join(quoted(items.header(name)) for name in given)
    items.findings.warnings.append(f"{items.title}: by {headers}, {'; '.join(said)}.")
    for name in ("needed", "grace_time"):
        if not items.blank(name).all():
            items.headers.setdefault(name, name)
    for name in given:
        codes: list[object] = [text or None for text in items.texts.pop(name)]
        items.own.append(
            UserColumn(items.headers.pop(name), codes, ignored=True, dismissed=True, applied=True)
        )


def _meaning(code: str, days: float) -> str:
    if code == "go":
        return "grounds nothing, and is stocked only to a min_fill_rate"
    if days > 0:
        return f"may wait {days:.0f} days"
    if code == "no-go":
        return "counts at once"
    return "implies no time, so it counts at once unless you enter a grace_time"


def _bare(text: str) -> str:
    """Such as "c" for "Cat. C"."""
    return "".join(word for word in words(text) if word not in _FILLERS)


def _checked(items: Table, name: str) -> list[str]:
    """Each row's code; empty for none."""
    known, wanted = (
        (set(_CODES), "1, 2 or 3, or no-go, go-if or go")
        if name == _CODE
        else ({"a", *_DAYS}, "A, B, C or D")
    )
    texts = items.text(name)
    bare = {text: _bare(text) for text in set(texts)}
    # An item that is not in the list grounds the asset, and some say so here.
    allowed = {*known, *_NOTHING, "nogo"}
    items.refuse(
        np.array([bare[text] not in allowed for text in texts], dtype=bool),
        lambda row: f"{items.header(name)} is {quoted(texts[row])}. Enter {wanted}.",
    )
    return [bare[text] if bare[text] in known else "" for text in texts]
