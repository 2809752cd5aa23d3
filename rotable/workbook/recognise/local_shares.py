"""A parts list often has each item's NRTS in a column of its own, in place of a Repairs sheet."""

from dataclasses import replace

from rotable.workbook.base.findings import Findings, quoted
from rotable.workbook.base.grid import Grid, is_blank
from rotable.workbook.recognise.binding import bind
from rotable.workbook.recognise.body import read_body
from rotable.workbook.recognise.headers import MAPPED
from rotable.workbook.recognise.layout import Layout
from rotable.workbook.recognise.vocabulary import Vocabulary
from rotable.workbook.schema import ITEMS, REPAIRS, SITES


def move_local_shares(
    layouts: dict[str, Layout], vocabulary: Vocabulary, findings: Findings
) -> None:
    """Turn such a column into rows of Repairs for every site below the top."""

    def rows_of(name: str) -> int:
        return layouts[name].length if name in layouts else 0

    if not rows_of(ITEMS.name) or rows_of(SITES.name) < 2 or rows_of(REPAIRS.name):
        return
    items = layouts[ITEMS.name]
    shares = [
        index
        for index, header in enumerate(items.headers)
        if (found := vocabulary.match(header, REPAIRS))
        and found.column.name == "share"
        and (found.spelling != "share" or found.sureness == MAPPED)
    ]
    if not shares:
        return
    # What is wrong with Items is reported when Items itself is read.
    body = read_body(items, Findings())
    names = bind(items, body, vocabulary, Findings()).taken.get("item")
    if not names:
        return
    headers = ["item", "site", *(items.headers[index] for index in shares)]
    grid = Grid(items.grid.name, delimiter=items.grid.delimiter)
    grid.add(items.grid.numbers[items.main], [*headers])
    seen = set()
    for number, row in zip(body.numbers, body.rows, strict=True):
        cells = (row[names[0]], "*", *(row[index] for index in shares))
        # An item with a row to each position gives its share in each.
        if not all(map(is_blank, cells[2:])) and cells not in seen:
            seen.add(cells)
            grid.add(number, [*cells])
    matches = [vocabulary.match(header, REPAIRS) for header in headers]
    layouts[REPAIRS.name] = Layout(grid, REPAIRS, headers, matches, top=0, main=0, body=1)
    layouts[ITEMS.name] = replace(items, moved=items.moved | set(shares))
    findings.guess(
        f"{grid.name}: {quoted(headers[2])} is applied at every site below the top, with the "
        "item's repair time and unlimited capacity. Use a Repairs sheet to give those sites "
        "times and shops of their own."
    )
