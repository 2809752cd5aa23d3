"""Tables given in Python: DataFrames, lists of row dicts, and dicts."""

import datetime
import math
import sys
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from metric.errors import InputError
from rotable.workbook.base.grid import Grid


def is_frame(table: object) -> bool:
    # Whoever made a DataFrame has imported pandas; nobody else should wait for it.
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(table, pandas.DataFrame)


def read_table(name: str, table: Any) -> Grid:
    """Rows are numbered as they would be in a sheet, with the header in row 1."""
    grid = Grid(name)
    for number, row in enumerate(_rows(name, table), 1):
        grid.add(number, [cell_of(value) for value in row])
    return grid


def _rows(name: str, table: Any) -> list[Iterable[object]]:
    if is_frame(table):
        return _frame_rows(table)
    if hasattr(table, "items"):
        pairs = list(table.items())
        if pairs and all(_is_list(values) for _, values in pairs):
            if len({len(values) for _, values in pairs}) > 1:
                raise InputError(f"{name}: its columns differ in length.")
            return [
                [header for header, _ in pairs],
                *zip(*(values for _, values in pairs), strict=True),
            ]
        return [*pairs]
    if _is_list(table) and all(isinstance(row, Mapping) for row in table):
        headers = list(dict.fromkeys(header for row in table for header in row))
        return [headers, *([row.get(header) for header in headers] for row in table)]
    if _is_list(table) and all(_is_list(row) for row in table):
        return list(table)
    raise InputError(
        f"{name}: give a DataFrame or a list of row dicts, not {type(table).__name__}."
    )


def _is_list(value: object) -> bool:
    return isinstance(value, Sequence | np.ndarray) and not isinstance(value, str | bytes)


def _frame_rows(frame: Any) -> list[Iterable[object]]:
    if any(level is not None and level not in frame.columns for level in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    rows = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    if list(frame.columns) == list(range(frame.shape[1])):
        return [*rows]
    levels = (label if isinstance(label, tuple) else (label,) for label in frame.columns)
    headers = [
        " ".join(str(part) for part in parts if not str(part).startswith("Unnamed: "))
        for parts in levels
    ]
    return [headers, *rows]


def cell_of(value: object) -> object:
    if isinstance(value, np.generic):
        value = (
            value.astype("timedelta64[us]").item()
            if isinstance(value, np.timedelta64)
            else value.item()
        )
    if value is None:
        return ""
    if isinstance(value, str | bool | datetime.date | datetime.time | datetime.timedelta):
        return value
    if isinstance(value, int):
        return value if abs(value) < 10**300 else math.inf
    if isinstance(value, float):
        return "" if math.isnan(value) else value
    if isinstance(value, Real | Decimal):
        return "" if value != value else float(value)
    return "" if type(value).__name__ == "NAType" else str(value)
