"""One of our sheets with its columns parsed, and the means to complain about its rows."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from queues.runtime.arrays import Bools, Floats
from rotable.workbook.base.findings import SPELLED_OUT, Findings, brief, messages, row_list, series
from rotable.workbook.base.source import TakenColumn
from rotable.workbook.parse.user_column import UserColumn
from rotable.workbook.recognise.headers import Match
from rotable.workbook.schema.column import Sheet
from rotable.workbook.schema.qualifiers import Qualifier
from rotable.workbook.values.marks import Context
from rotable.workbook.values.units import Unit

Cause = str | Callable[[int], str]
"""What is wrong with a row. A function gets the row's index."""

_NAMED = 8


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
    flags: dict[str, Bools] = field(default_factory=dict)
    """What else is known of each row, such as that it is struck out."""
    own: list[UserColumn] = field(default_factory=list)
    indents: dict[str, list[int]] = field(default_factory=dict)
    """For the names and the descriptions of a parts list, how far each row as given is indented."""
    origins: list[str] = field(default_factory=list)
    """Each row's sheet, if they come from several."""
    headers: dict[str, str] = field(default_factory=dict)
    """The user's header for each of our columns."""
    matches: dict[str, Match] = field(default_factory=dict)
    units: dict[str, set[Unit]] = field(default_factory=dict)
    """The units in which each column's figures other than 0 were given."""
    taken: list[TakenColumn] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    context: Context = field(default_factory=lambda: Context("day"))
    lists_stock: bool = False
    """Its rows are spares in a store, and not only part numbers."""
    reshaped: bool = False
    """Rows or figures of the user's sheet are not in it as they were given."""
    held: list[tuple[int, Callable[[Bools], None]]] | None = None
    """Complaints that wait until `keep` says which rows count, each with its first row's index."""

    def __len__(self) -> int:
        return len(self.rows)

    def text(self, name: str) -> list[str]:
        return self.texts.get(name) or [""] * len(self)

    def number(self, name: str, default: float | Floats = np.nan) -> Floats:
        values = self.numbers.get(name, np.full(len(self), np.nan))
        return np.where(np.isnan(values), default, values)

    def is_faulty(self, name: str) -> Bools:
        return self.faulty.get(name, np.zeros(len(self), dtype=bool))

    def flag(self, name: str) -> Bools:
        return self.flags.get(name, np.zeros(len(self), dtype=bool))

    def blank(self, name: str) -> Bools:
        if self.sheet.by_name[name].is_text:
            empty = np.array([not text for text in self.text(name)], dtype=bool)
        else:
            empty = np.isnan(self.number(name))
        return np.where(self.is_faulty(name), False, empty)

    def mask(self, indices: Iterable[int]) -> Bools:
        mask = np.zeros(len(self), dtype=bool)
        mask[list(indices)] = True
        return mask

    def header(self, name: str) -> str:
        return self.headers.get(name, name)

    def qualifiers(self, *roles: Qualifier) -> list[UserColumn]:
        return [column for column in self.own if column.role in roles]

    def put(self, name: str, values: Floats | list[str]) -> None:
        """Set a column, which the user's sheet need not have."""
        self.headers.setdefault(name, name)
        if isinstance(values, list):
            self.texts[name] = values
        else:
            self.numbers[name] = values

    def title_of(self, index: int) -> str:
        return self.origins[index] if self.origins else self.title

    def place(self, index: int) -> str:
        """Such as "Items, row 14 (C52)"."""
        label = self._label(index)
        return f"{self.title_of(index)}, row {self.rows[index]}" + (f" ({label})" if label else "")

    def row_name(self, index: int, beside: int) -> str:
        """Such as "row 14", with its sheet if that is not the one of the row `beside`."""
        other = self.title_of(index) != self.title_of(beside)
        return f"row {self.rows[index]}" + f" of {self.title_of(index)}" * other

    def _label(self, index: int) -> str:
        keys = [brief(self.texts[key][index]) for key in self.sheet.keys if key in self.texts]
        return ", ".join(key for key in keys if key)

    def refuse(self, where: Bools, cause: Cause, most: int = SPELLED_OUT) -> None:
        """Record a problem for each row in `where`."""
        self._complain(where, cause, most, self.findings.problems.extend)

    def warn(self, where: Bools, cause: Cause) -> None:
        self._complain(where, cause, 3, self.findings.warnings.extend)

    def guess(self, where: Bools, cause: Cause) -> None:
        self._complain(
            where, cause, 3, lambda lines: self.findings.guess(*lines[:1], more=lines[1:])
        )

    def decide(self, text: str) -> None:
        """Record a guess about the whole sheet."""
        self.findings.guess(f"{self.title}: {text}")

    def name_rows(self, where: Bools, what: str) -> None:
        """Record one guess that names the rows, such as "Items, row 6 (C52): left out"."""
        for title, found in self._by_sheet(where).items():
            labels = list(dict.fromkeys(filter(None, map(self._label, found[:1000]))))
            shown = series(labels[:_NAMED] + ["others"] * (len(labels) > _NAMED))
            rows = row_list(list(dict.fromkeys(self.rows[index] for index in found)))
            self.findings.guess(f"{title}, {rows}{f' ({shown})' * bool(shown)}: {what}")

    def _by_sheet(self, where: Bools) -> dict[str, list[int]]:
        found: dict[str, list[int]] = {}
        for index in np.flatnonzero(where).tolist():
            found.setdefault(self.title_of(index), []).append(index)
        return found

    def _complain(
        self, where: Bools, cause: Cause, most: int, record: Callable[[list[str]], None]
    ) -> None:
        def line(index: int) -> str:
            return f"{self.place(index)}: {cause if isinstance(cause, str) else cause(index)}"

        def release(kept: Bools) -> None:
            for title, found in self._by_sheet(where & kept[: len(where)]).items():
                lines = [line(index) for index in found[:most]]
                record(messages(title, [self.rows[n] for n in found], lines.__getitem__, most))

        if self.held is None:
            release(where)
        elif where.any():
            self.held.append((0, release))

    def keep(self, kept: Bools) -> None:
        """Drop the other rows, and what was held against them."""
        held, self.held = self.held or [], None
        for start, release in held:
            release(kept[start:])
        if not kept.all():
            self.select(np.flatnonzero(kept).tolist())

    def select(self, indices: Sequence[int]) -> None:
        """Keep these rows, in this order."""
        at = np.array(indices, dtype=np.int64)
        self.rows = [self.rows[n] for n in indices]
        self.origins = self.origins and [self.origins[n] for n in indices]
        self.texts = {name: [texts[n] for n in indices] for name, texts in self.texts.items()}
        self.numbers = {name: values[at] for name, values in self.numbers.items()}
        self.faulty = {name: mask[at] for name, mask in self.faulty.items()}
        self.flags = {name: mask[at] for name, mask in self.flags.items()}
        for column in self.own:
            column.values = [column.values[n] for n in indices]
        self.reshaped = True
