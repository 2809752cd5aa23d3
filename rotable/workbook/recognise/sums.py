"""Running sums of a table's columns, by which a row of totals is told."""

import math
from collections import defaultdict

from rotable.workbook.base.grid import text_of
from rotable.workbook.schema.column import Kind
from rotable.workbook.values.figures import parse_figure

_ROWS = -1
"""Where the rows are counted, beside the columns' sums."""


class Sums:
    """Column sums of the data rows so far, worked out only when a row may be a total."""

    def __init__(self, columns: dict[int, Kind]) -> None:
        self.columns = columns
        self.pending: list[list[object]] = []
        self.overall: defaultdict[int, float] = defaultdict(float)
        self.section: defaultdict[int, float] = defaultdict(float)

    def start_section(self) -> None:
        self._catch_up()
        self.section.clear()

    def matched(self, row: list[object], fewest_rows: int = 2) -> set[bool]:
        """For each figure of the row, whether it is the sum of all above or of the section."""
        self._catch_up()
        # A row that equals the one row above it is more likely a copy than a sum.
        candidates = [sums for sums in (self.overall, self.section) if sums[_ROWS] >= fewest_rows]
        return {
            any(math.isclose(value, sums[column], rel_tol=1e-4) for sums in candidates)
            for column, kind in self.columns.items()
            if (value := _amount(row[column], kind))
        }

    def _catch_up(self) -> None:
        for column, kind in self.columns.items():
            added = sum(_amount(row[column], kind) for row in self.pending)
            self.overall[column] += added
            self.section[column] += added
        self.overall[_ROWS] += len(self.pending)
        self.section[_ROWS] += len(self.pending)
        self.pending.clear()


def _amount(cell: object, kind: Kind) -> float:
    if isinstance(cell, str):
        figure = parse_figure(text_of(cell), kind) if cell else None
        return (figure.point or figure.comma or 0.0) if figure else 0.0
    return float(cell) if isinstance(cell, int | float) else 0.0
