"""What a point or a comma means, decided for a whole column."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from rotable.workbook.base.findings import quoted
from rotable.workbook.schema.column import Column
from rotable.workbook.values.figures import Figure, Mark, proven_marks


@dataclass(frozen=True)
class Context:
    """What the rest of the input says about how to read a column."""

    time_unit: str
    marks: frozenset[Mark] = frozenset()
    """The decimal marks that the sheet's text proves."""
    delimiter: str = ""


def decimal_mark(
    cells: list[object], parsed: Mapping[str, Figure | None], column: Column, context: Context
) -> tuple[Mark | None, dict[int, str]]:
    """The column's mark, None if it is open; and by row index a warning, if it rests on habit."""
    figures = (
        [figure for cell in cells if isinstance(cell, str) and (figure := parsed.get(cell))]
        if parsed
        else []
    )
    if proven_marks(parsed.values()):
        return Counter(figure.mark for figure in figures if figure.mark).most_common(1)[0][0], {}
    unclear = [figure for figure in figures if figure.is_ambiguous]
    if not unclear:
        return "point", {}
    if len(context.marks) == 1:
        return next(iter(context.marks)), {}
    if context.delimiter == "," and not context.marks:
        return "point", {}
    others = [figure.point or 0.0 for figure in figures if not figure.is_ambiguous]
    others += [float(cell) for cell in cells if isinstance(cell, int | float)]
    mark = _thousands_mark(unclear, others)
    if mark is not None and any(others):
        return mark, {}
    # With nothing to go by, take only the usual mark, where it gives a figure of usual size.
    usual: Mark = "comma" if context.delimiter == ";" else "point"
    if column.kind in ("money", "hours") or column.name == "mtbf":
        fits = mark == usual
    else:
        fits = mark is None and all(abs(figure.read(usual) or 0) < 1000 for figure in unclear)
    if not fits:
        return None, {}
    index = next(
        n
        for n, cell in enumerate(cells)
        if isinstance(cell, str) and parsed.get(cell) is unclear[0]
    )
    doubt = (
        f"is {quoted(cells[index])}, which is read as {unclear[0].read(usual):g}. "
        f"The whole column is taken to have a decimal {usual}."
    )
    return usual, {index: doubt}


def _thousands_mark(unclear: list[Figure], others: list[float]) -> Mark | None:
    """The decimal mark, if a column such as 950, 1,200, 14,000 looks like thousands.

    As a decimal, 1,200 would be padded to three places, and then 950 would be too.
    """
    marks: set[Mark] = {"point" if (f.point or 0) > (f.comma or 0) else "comma" for f in unclear}
    large = all(value == 0 or (value >= 100 and value.is_integer()) for value in others)
    return marks.pop() if large and len(marks) == 1 and any(f.padded for f in unclear) else None
