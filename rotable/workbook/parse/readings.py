"""The record of how a table was understood, from which an export writes it again."""

from rotable.workbook.base.source import OwnColumn, SheetReading, TakenColumn, Value
from rotable.workbook.parse.table import Table
from rotable.workbook.parse.user_column import UserColumn
from rotable.workbook.recognise.headers import IGNORED
from rotable.workbook.schema.qualifiers import LOCATION, OF_STOCK, POSITION

_NAMING = (POSITION, LOCATION, *OF_STOCK)


def reading_of(table: Table) -> SheetReading:
    names = [column.name for column in table.sheet.columns if column.name in table.headers]
    return SheetReading(
        table.title,
        table.rows,
        {name: clean_values(table, name) for name in names},
        table.taken,
        [
            OwnColumn(
                _kept_header(column),
                column.values,
                column.used,
                column.dismissed or column.role in _NAMING,
            )
            for column in table.own
        ],
        table.notes,
        qualifiers=[
            TakenColumn(column.header, column.role.name if column.role else "stock", column.site)
            for column in table.own
            if column.used
        ],
    )


def _kept_header(column: UserColumn) -> str:
    return column.header + IGNORED if column.applied else column.kept_as or column.header


def clean_values(table: Table, name: str) -> list[Value]:
    column = table.sheet.by_name[name]
    if column.is_text:
        return [str(text) or None for text in table.text(name)]
    number = int if column.kind == "count" else float
    return [None if value != value else number(value) for value in table.number(name).tolist()]
