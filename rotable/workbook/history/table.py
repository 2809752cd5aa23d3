"""Read the table that holds a history, and keep what is needed to write it again."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from rotable.workbook.base.findings import Findings, quoted, row_list
from rotable.workbook.base.grid import column_letters, is_blank, plain, text_of
from rotable.workbook.base.source import OwnColumn, TakenColumn
from rotable.workbook.history.columns import Cells, Coded
from rotable.workbook.history.log import read_log
from rotable.workbook.history.records import Records
from rotable.workbook.history.wide import read_wide
from rotable.workbook.recognise.binding import bind
from rotable.workbook.recognise.body import Body, read_body
from rotable.workbook.recognise.headers import IGNORED, match
from rotable.workbook.recognise.layout import Layout
from rotable.workbook.recognise.vocabulary import Vocabulary
from rotable.workbook.schema import REMOVALS
from rotable.workbook.values.periods import Period
from rotable.workbook.values.texts import parse_texts


def open_table(
    layout: Layout,
    vocabulary: Vocabulary,
    findings: Findings,
    spoken_for: Collection[int],
    body: Body | None = None,
) -> tuple[Cells, dict[str, int]]:
    """Its cells, and the index of each of our columns, which are not among `spoken_for`."""
    matches = [None if n in spoken_for else found for n, found in enumerate(layout.matches)]
    layout = replace(layout, matches=matches, moved=frozenset(spoken_for))
    body = body or _without_notes(read_body(layout, findings))
    taken = {}
    for name, indices in bind(layout, body, vocabulary, findings).taken.items():
        # "Removal date" says more than "Date".
        taken[name] = min(indices, key=lambda n: layout.headers[n].casefold() == "date")
        if len(indices) > 1 and layout.sheet is REMOVALS:
            findings.guess(
                f"{layout.grid.name}: several columns may give the {name}, and "
                f"{quoted(layout.headers[taken[name]])} is used. Choose another with "
                f'--column "Their header={name}".'
            )
    ignored = frozenset(n for n, text in enumerate(layout.headers) if vocabulary.ignores(text))
    return Cells(layout, body, findings, ignored), taken


def _without_notes(body: Body) -> Body:
    """Several words alone in the last rows are a note, though they stand under the part number."""
    count = len(body.rows)
    while count:
        filled = [cell for cell in body.rows[count - 1] if not is_blank(cell)]
        if len(filled) > 1 or len(text_of(filled[0]).split()) < 3:
            break
        count -= 1
    if count < len(body.rows):
        body.notes.append(f"Left out as a note: {row_list(body.numbers[count:])}.")
        del body.rows[count:], body.numbers[count:]
    return body


def read_records(
    cells: Cells,
    taken: Mapping[str, int],
    periods: Mapping[int, Period | str],
    *,
    whole_sheet: bool = True,
) -> Records | None:
    """None if there is nothing to read. With `whole_sheet`, its other columns go with it."""
    layout, body = cells.layout, cells.body
    if periods:
        taken = {name: index for name, index in taken.items() if name in ("item", "site")}
    if "item" not in taken or not (periods or "date" in taken) or not body.rows:
        return None
    names = {name: _names(cells, name, taken[name]) for name in ("item", "site") if name in taken}
    if periods:
        records = read_wide(cells, periods, names["item"], names.get("site"))
    else:
        records = read_log(cells, taken, names["item"], names.get("site"))
    others = set(range(len(layout.headers))) - {*taken.values(), *periods} if whole_sheet else ()
    dating = layout.giving("date")
    own = [
        OwnColumn(_own_header(cells, index), column.map(plain).cells(), used=index in dating)
        for index in sorted(others)
        if (column := cells.column(index)).values != [""] or layout.headers[index]
    ]
    reading = replace(
        records.reading,
        rows=body.numbers,
        clean={
            name: column.map(lambda text: text or None).cells() for name, column in names.items()
        }
        | dict(records.reading.clean),
        taken=[
            *(TakenColumn(layout.headers[index], name) for name, index in taken.items()),
            *records.reading.taken,
        ],
        own_columns=own,
        notes=[*(body.notes if whole_sheet else ()), *records.reading.notes],
    )
    return replace(records, reading=reading, in_parts_list=not whole_sheet)


def _names(cells: Cells, name: str, index: int) -> Coded[str]:
    column = cells.column(index)
    texts, causes = parse_texts(column.values, REMOVALS.by_name[name])
    if cells.layout.sheet is REMOVALS:
        cells.refuse(index, column.codes, causes)
    return Coded(texts, column.codes).map(str)


def _own_header(cells: Cells, index: int) -> str:
    """Marked if it is to be ignored, or could be taken for ours once those have our names."""
    layout = cells.layout
    header = layout.headers[index] or f"Column {column_letters(index)}"
    found = match(header, REMOVALS) or (index in cells.ignored and not header.endswith(IGNORED))
    return header + IGNORED if found and index not in layout.moved else header
