"""A parts list often says what each type carries in columns of its own, in place of Fitted.

It has a column to a type, such as "QPA A320", or a cell that lists the types.
"""

import re
from dataclasses import replace

from metric.errors import InputError
from rotable.workbook.base.findings import Findings, brief, quoted, row_list, series
from rotable.workbook.base.grid import Grid, cell_at, is_blank, text_of
from rotable.workbook.recognise.binding import bind
from rotable.workbook.recognise.body import Body, read_body
from rotable.workbook.recognise.layout import Layout
from rotable.workbook.recognise.vocabulary import Vocabulary
from rotable.workbook.schema import FITTED, ITEMS, SUBFLEETS
from rotable.workbook.values.texts import DASHES
from rotable.workbook.values.words import key_of

Columns = dict[int, tuple[str, str]]
"""By index: the type that a header names, and the rest of the header."""

BY_TYPE = (
    'Give each item one row, and each type a quantity column such as "QPA Jet", named as on an '
    "Assets sheet."
)
_LIST_HEADER = re.compile(
    "(?:applicable)?(?:asset|aircraft|ac|fleet|vehicle)?(?:types?|models?|applicability|effectivity)"
    "|fleets?|aircraft|(?:fitted|used|installed|applicable|applies)(?:to|on)"
)
_OF_TYPES = re.compile("(?:aircraft|ac|fleet|vehicle)(?:types?|models?)|fleets?|applicability")
_EVERY = ("", "*", "all", "all types", "both", "common")
_TICKS = ("x", "y", "yes", "✓", "✔", "true")
_ABSENT = ("", "0", "n", "no", "n/a", "false", *DASHES)
_SEPARATOR = r"\s*(?:[,;/|&+\n]|\band\b)\s*"


def move_type_columns(
    layouts: dict[str, Layout], vocabulary: Vocabulary, findings: Findings
) -> None:
    """Turn such columns into rows of Fitted."""
    items, types = layouts.get(ITEMS.name), _type_names(layouts.get(SUBFLEETS.name))
    if items is None or not items.length:
        return
    if not types:
        _ask_for_assets(items, findings)
        return
    # What is wrong with Items is reported when Items itself is read.
    body = read_body(items, Findings())
    columns, lists = _type_columns(items, types, vocabulary), _list_column(items, body, types)
    used = [*columns, *lists]
    names = bind(items, body, vocabulary, Findings()).taken.get("item") if used else None
    if not names:
        for index, header in enumerate(items.headers if len(types) > 1 else ()):
            if _tells_types(items, index):
                findings.guess(
                    f"{items.grid.name}: {quoted(header)} names no type of Assets, and is ignored. "
                    "If it says which types carry an item, write them as Assets does."
                )
        return
    said = series([quoted(items.headers[index]) for index in used[:8]])
    if FITTED.name in layouts and layouts[FITTED.name].length:
        findings.warnings.append(
            f"{items.grid.name}: the sheet {layouts[FITTED.name].grid.name} says what each type "
            f"carries, so nothing is taken from {said}."
        )
        return
    if lists:
        _refuse_rows_by_type(items, body, names[0], lists[0], types)
    layouts[FITTED.name] = _fitted(
        items, body, names[0], types, columns, lists, vocabulary, findings
    )
    layouts[ITEMS.name] = replace(
        items,
        matches=[None if index in used else found for index, found in enumerate(items.matches)],
        moved=items.moved | set(used),
    )
    for index in lists:
        vocabulary.mark_used(items.headers[index], ITEMS)
    findings.guess(
        f"{items.grid.name}: what each type carries is read from {said}. A type that is blank or "
        "not listed in a row does not carry that item."
    )


def _refuse_rows_by_type(items: Layout, body: Body, key: int, index: int, types: list[str]) -> None:
    """Such rows are not positions on one asset, and must never be added up."""
    first: dict[str, tuple[int, set[str]]] = {}
    for number, row in zip(body.numbers, body.rows, strict=True):
        on = set(_listed(text_of(row[index]), types) or types)
        name = text_of(row[key])
        earlier, before = first.setdefault(name, (number, on))
        if name and on != before:
            raise InputError(
                f"{items.grid.name}, rows {earlier} and {number} ({brief(name)}): the item has a "
                f"row to each type. {BY_TYPE}"
            )


def _type_names(layout: Layout | None) -> list[str]:
    if layout is None or not layout.length:
        return []
    _, index = min(
        (-found.sureness, index)
        for index, found in enumerate(layout.matches)
        if found and found.column.name == "asset_type"
    )
    texts = filter(None, map(text_of, read_body(layout, Findings()).column(index)))
    return list({text.casefold(): text for text in texts}.values())


def _ask_for_assets(items: Layout, findings: Findings) -> None:
    columns = list(enumerate(zip(items.headers, items.matches, strict=True)))
    counts = [text for _, (text, found) in columns if not found and re.match(r"(?i)qpa\W", text)]
    lists = [
        text
        for index, (text, found) in columns
        if (found and found.column.name == "asset_types" and _is_filled(items, index))
        or _tells_types(items, index)
    ]
    if headers := counts * (len(counts) > 1) + lists:
        findings.warnings.append(
            f"{items.grid.name}: nothing is taken from {series([quoted(h) for h in headers[:8]])}. "
            "To plan several types, add an Assets sheet with the columns asset_type and assets."
        )


def _tells_types(items: Layout, index: int) -> bool:
    named = not items.matches[index] and _OF_TYPES.fullmatch(key_of(items.headers[index]))
    return bool(named) and len({*items.sample(index)}) > 1


def _is_filled(items: Layout, index: int) -> bool:
    return not all(is_blank(cell_at(row, index)) for row in items.grid.rows[items.body :])


def _type_columns(items: Layout, types: list[str], vocabulary: Vocabulary) -> Columns:
    """The longest name counts, so "QPA A320neo" is not the A320's."""
    columns: Columns = {}
    for name in sorted(types, key=len):
        letters = r"[\W_]*".join(map(re.escape, re.findall(r"[^\W_]", name)))
        pattern = re.compile(rf"(?i)(?:\b(?:on|per|for) )?(?<![^\W_]){letters}(?![^\W_])")
        for index, header in enumerate(items.headers):
            rest, named = pattern.subn(" ", header, count=1)
            rest = re.sub(r"[(\[]\s*[)\]]", "", rest).strip(" _-:/") or "quantity"
            found = vocabulary.match(rest, FITTED) if named and letters else None
            taken = items.matches[index] or index in items.moved or vocabulary.ignores(header)
            if found and found.unit and not found.column.is_text and not taken:
                columns[index] = name, rest
    return columns


def _list_column(items: Layout, body: Body, types: list[str]) -> list[int]:
    """The column that lists the types, or none. Another header counts if a cell names one."""
    column = ITEMS.by_name["asset_types"]
    for index, found in enumerate(items.matches):
        if found and found.column is column and _is_filled(items, index):
            return [index]
    for index, header in enumerate(items.headers):
        if _LIST_HEADER.fullmatch(key_of(header)) and not items.matches[index]:
            texts = {text for cell in body.column(index) if (text := text_of(cell))}
            if any(name in types for text in texts for name in _listed(text, types) or ()):
                return [index]
    return []


def _listed(text: str, types: list[str]) -> list[str] | None:
    """The types in a cell, known or not; None for every type."""
    known = {key_of(name): name for name in types}
    text = re.sub(r"(?i)^only | only$", "", text)
    if key_of(text) in known:
        return [known[key_of(text)]]
    if text.casefold() in _EVERY:
        return None
    for separator in (r"\s*[,;\n]\s*", _SEPARATOR, rf"{_SEPARATOR}|\s+"):
        parts = [part for part in re.split(separator, text) if part]
        if all(key_of(part) in known for part in parts):
            break
    else:
        parts = [part for part in re.split(_SEPARATOR, text) if part]
    return list(dict.fromkeys(known.get(key_of(part), part) for part in parts))


def _fitted(
    items: Layout,
    body: Body,
    key: int,
    types: list[str],
    columns: Columns,
    lists: list[int],
    vocabulary: Vocabulary,
    findings: Findings,
) -> Layout:
    headers = ["asset_type", "item", *dict.fromkeys(rest for _, rest in columns.values())]
    matches = [vocabulary.match(header, FITTED) for header in headers]
    counts = {
        name: index
        for index, (name, rest) in columns.items()
        if (found := matches[headers.index(rest)]) and found.column.name == "quantity"
    }
    if counts and not lists and (missing := [name for name in types if name not in counts]):
        findings.problems.append(
            f"{items.grid.name}: there is a quantity column for {series(list(counts)[:8])}, but "
            f"none for {series(missing[:8])}. Add one, such as {quoted(f'QPA {missing[0]}')}."
        )
    grid = Grid(items.grid.name, delimiter=items.grid.delimiter)
    grid.add(items.grid.numbers[items.main], [*headers])
    # Beside the item's own quantity, ones under the types' bare names only mark them.
    marks = "quantity" in items.names and all(
        key_of(items.headers[index]) == key_of(name)
        and {text_of(cell).casefold() for cell in body.column(index)} <= {"1", *_ABSENT}
        for name, index in counts.items()
    )
    unsaid = []
    for number, row in zip(body.numbers, body.rows, strict=True):
        on = _listed(text_of(row[lists[0]]), types) if lists else None
        silent = all(is_blank(row[index]) for index in columns)
        if on is None and silent:
            unsaid += [number] * bool(counts)
            continue
        for name in on or types:
            cells = {rest: row[index] for index, (of, rest) in columns.items() if of == name}
            if name in counts:
                text, header = text_of(row[counts[name]]).casefold(), columns[counts[name]][1]
                if text in _TICKS or (on and not text) or (marks and text == "1"):
                    cells[header] = ""
                elif text in _ABSENT:
                    cells[header] = 0
            grid.add(number, [name, row[key], *(cells.get(header, "") for header in headers[2:])])
    if unsaid and "parent" not in items.names:
        findings.warnings.append(
            f"{grid.name}, {row_list(unsaid)}: no type has a quantity, so the item is taken to be "
            "on every type. Enter 0 for a type that does not carry it."
        )
    return Layout(grid, FITTED, headers, matches, top=0, main=0, body=1)
