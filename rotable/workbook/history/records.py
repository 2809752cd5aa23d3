"""A history as it stands in the file, before its names are looked up."""

from dataclasses import dataclass, field

from queues.runtime.arrays import Floats, Ints
from rotable.workbook.base.source import SheetReading
from rotable.workbook.history.columns import Coded
from rotable.workbook.values.dates import Order
from rotable.workbook.values.periods import Period


@dataclass(frozen=True, eq=False)
class Records:
    reading: SheetReading

    # [row of the table]
    items: Coded[str]
    sites: Coded[str] | None

    # [record]
    row: Ints
    start: Ints
    length: Ints
    """The days in a period; 0 for a dated removal."""
    quantity: Floats

    periods: list[Period] = field(default_factory=list)
    """Where there is a column to a period: all of them, in order. No other time is covered."""
    order: Order | None = None
    """Of day and month in its dates."""
    in_parts_list: bool = False
    """Then a name that is not an item was left out of that list, which has said so."""
