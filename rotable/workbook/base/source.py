"""What a fleet remembers of the workbook that it came from."""

import datetime
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from metric.demand.estimates import Estimates
from metric.fleet.fleet import Fleet
from rotable.workbook.base.grid import Grid

Value = str | int | float | datetime.date | None


@dataclass(frozen=True)
class TakenColumn:
    """One of the user's columns, or settings, and what it was taken for."""

    header: str
    column: str
    unit: str = ""
    """How its figures were read, such as "hours" or "per year"; empty if they have no unit."""


@dataclass(frozen=True)
class OwnColumn:
    """A column that means nothing to Rotable, with a value for each understood row."""

    header: str
    """As typed, plus " (ignored)" if it would otherwise be taken for one of ours next time."""
    values: Sequence[object]
    used: bool = False
    """It told rows apart, or changed one of our figures."""
    dismissed: bool = False
    """The user said to ignore it, or its figures are only names, as those of bins are."""


@dataclass(frozen=True)
class SheetReading:
    """One of our sheets, as it was understood."""

    title: str
    """Its name in the user's file."""
    rows: Sequence[int] = ()
    """The row numbers that hold data. Row `n` of Items is item `n` of the fleet; so for Sites."""
    clean: Mapping[str, Sequence[Value]] = field(default_factory=dict)
    """By our column name, in the schema's order and in `time_unit`; None is blank, `*` stays."""
    taken: Sequence[TakenColumn] = ()
    own_columns: Sequence[OwnColumn] = ()
    notes: Sequence[str] = ()
    """What else was decided, such as which rows were left out."""
    periods: Sequence[OwnColumn] = ()
    """A history's columns, where it has one to a period."""
    qualifiers: Sequence[TakenColumn] = ()
    """What each of the own columns that were used was taken for."""


@dataclass(frozen=True)
class Source:
    """Enough to say how a workbook was read, and to write a clean one that loses nothing."""

    name: str = ""
    """The file's or folder's name; empty for tables given in Python."""
    path: Path | None = None
    history_path: Path | None = None
    """Of a history in a file of its own."""
    version: int | None = None
    """The format version, if it is an exported plan."""
    settings: Mapping[str, Value] = field(default_factory=dict)
    """Our settings as they are in force, overrides included. `time_unit` is always there."""
    taken_settings: Sequence[TakenColumn] = ()
    own_settings: Sequence[Sequence[object]] = ()
    """The other rows of Settings, each from its name onwards."""
    setting_remarks: Mapping[str, Sequence[object]] = field(default_factory=dict)
    """For our settings, the user's cells to the right of the value."""
    sheets: Mapping[str, SheetReading] = field(default_factory=dict)
    """By our sheet name, Settings apart; only those that the workbook has."""
    own_sheets: Mapping[str, Sequence[Sequence[object]]] = field(default_factory=dict)
    """The rows of each of the user's other sheets from cell A1, None for a blank."""
    own_grids: Mapping[str, Grid] = field(default_factory=dict)
    """The grid behind each of `own_sheets`."""
    hidden_sheets: Collection[str] = ()
    """The titles of all hidden sheets, ours and the user's own."""
    ignored_figures: Sequence[str] = ()
    """The headers of the columns of figures that were not used."""
    guesses: Sequence[str] = ()
    caveat: str = ""
    """A closing line on both; empty if there are none."""


@dataclass(frozen=True, eq=False, kw_only=True)
class LoadedFleet(Fleet):
    """A fleet with the record of where it came from."""

    source: Source = field(repr=False)
    estimates: Estimates | None = field(default=None, repr=False)
    """What its history says, if it has one."""
