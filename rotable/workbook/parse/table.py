"""One of our sheets with its columns parsed, and the means to complain about its rows."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from queues.runtime.arrays import Bools, Floats
from rotable.workbook.base.findings import SPELLED_OUT, Findings, brief, messages
from rotable.workbook.schema.column import Sheet
from rotable.workbook.values.units import Unit


@dataclass(eq=False)
class Table:
    """Values by our column names, in `time_unit`. A blank is "" or NaN."""

    sheet: Sheet
    title: str
    """The sheet's name in the user's file."""
    findings: Findings
    rows: list[int] = field(default_factory=list)
    """Row numbers, as the spreadsheet shows them."""
    texts: dict[str, list[str]] = field(default_factory=dict)
    numbers: dict[str, Floats] = field(default_factory=dict)
    faulty: dict[str, Bools] = field(default_factory=dict)
    """Cells already complained about. They read as blank, but are not reported as missing."""
    headers: dict[str, str] = field(default_factory=dict)
    """The user's header for each of our columns."""
    units: dict[str, set[Unit]] = field(default_factory=dict)
    """The units in which each column's figures other than 0 were given."""
    turnaround: bool = False
    """Its repair_time was headed as a turnaround time."""

    def __len__(self) -> int:
        return len(self.rows)

    def text(self, name: str) -> list[str]:
        return self.texts.get(name) or [""] * len(self)

    def number(self, name: str, default: float | Floats = np.nan) -> Floats:
        values = self.numbers.get(name, np.full(len(self), np.nan))
        return np.where(np.isnan(values), default, values)

    def is_faulty(self, name: str) -> Bools:
        return self.faulty.get(name, np.zeros(len(self), dtype=bool))

    def blank(self, name: str) -> Bools:
        if self.sheet.by_name[name].is_text:
            empty = np.array([not text for text in self.text(name)], dtype=bool)
        else:
            empty = np.isnan(self.number(name))
        return np.where(self.is_faulty(name), False, empty)

    def header(self, name: str) -> str:
        return self.headers.get(name, name)

    def place(self, index: int) -> str:
        """Such as "Items, row 14 (C52)"."""
        keys = [brief(self.texts[key][index]) for key in self.sheet.keys if key in self.texts]
        label = ", ".join(key for key in keys if key)
        return f"{self.title}, row {self.rows[index]}" + (f" ({label})" if label else "")

    def refuse(self, where: Bools, cause: Callable[[int], str], most: int = SPELLED_OUT) -> None:
        """Record a problem for each row in `where`; `cause` gets the row's index."""
        self.findings.problems += self._messages(where, cause, most)

    def warn(self, where: Bools, cause: Callable[[int], str]) -> None:
        self.findings.warnings += self._messages(where, cause, most=3)

    def _messages(self, where: Bools, cause: Callable[[int], str], most: int) -> list[str]:
        found: list[int] = np.flatnonzero(where).tolist()
        rows = [self.rows[index] for index in found]
        return messages(
            self.title, rows, lambda n: f"{self.place(found[n])}: {cause(found[n])}", most
        )
