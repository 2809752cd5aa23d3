"""What the schema says about one column and one sheet."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from rotable.workbook.base import limits

Kind = Literal[
    "text", "choice", "date", "number", "count", "money", "share", "time", "rate", "hours"
]
"""A `time` and a `rate` are converted to `time_unit`, and `hours` to hours per year."""
FORMAT_VERSION = 2
"""Raise it when a change would make an earlier release misread an exported plan."""
YES_NO = ("yes", "no")


@dataclass(frozen=True)
class Column:
    """One column of a sheet, or one setting."""

    name: str
    kind: Kind
    help: str
    default: str = ""
    """What a blank cell means, in words."""
    required: bool = False
    """The sheet cannot be read without this column, and no cell of it may be blank."""
    spellings: str = ""
    """Other headers that mean this column, separated by commas."""
    fallbacks: str = ""
    """Headers that are taken for it only when no better one is there."""
    translations: str = ""
    """Fallbacks in other languages."""
    lookalikes: str = ""
    """Headers that may or may not mean this column. They are asked about, never taken."""
    unlike: str = ""
    """Words that rule a header out as a lookalike, as "repair" does for a price."""
    least: float = 0.0
    most: float = limits.MAGNITUDE
    excludes: float | None = None
    """An end of the range that is itself not allowed."""
    choices: tuple[str, ...] = ()
    group: str = ""
    """Columns of one group are ways of giving the same thing."""
    operating: bool = False
    """It counts operating time, so flight hours are a unit for it."""
    unlimited: bool = False
    """A blank is "no limit", so the word `unlimited` may stand for it."""
    since: int = 1
    """The format version that brought it. Before that, its name was free for the user's own use."""
    only_if_mapped: bool = False
    """No header is taken for it unless `--column` says so."""

    @property
    def is_text(self) -> bool:
        return self.kind in ("text", "choice", "date")

    @property
    def is_timed(self) -> bool:
        return self.kind in ("time", "rate")

    @property
    def highest(self) -> float:
        return 1.0 if self.kind == "share" else self.most


@dataclass(frozen=True, eq=False)
class Sheet:
    """One sheet of the workbook."""

    name: str
    help: str
    columns: tuple[Column, ...]
    keys: tuple[str, ...] = ()
    """The columns that name a row in messages."""
    spellings: str = ""
    """Other names of the sheet, separated by commas."""
    since: int = 1
    """As for a column."""

    @cached_property
    def by_name(self) -> dict[str, Column]:
        return {column.name: column for column in self.columns}

    def alternatives(self, column: Column) -> set[str]:
        """The names of the columns that can give what `column` gives, its own included."""
        return {column.name} | {c.name for c in self.columns if c.group and c.group == column.group}


def listed(spellings: str) -> list[str]:
    """The entries of a string of spellings."""
    return [entry.strip() for entry in spellings.split(",") if entry.strip()]
