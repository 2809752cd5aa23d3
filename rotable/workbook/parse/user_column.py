"""A column that is not one of ours, though it may say what a row is."""

import re
from dataclasses import dataclass, field

import numpy as np

from queues.runtime.arrays import Bools
from rotable.workbook.base.grid import text_of
from rotable.workbook.schema.qualifiers import Qualifier
from rotable.workbook.values.texts import are_figures

_TOTAL = re.compile(r"total|sum|gesamt|\ball\b", re.IGNORECASE)


@dataclass(eq=False)
class UserColumn:
    header: str
    values: list[object]
    """None is a blank."""
    role: Qualifier | None = None
    site: str = ""
    """The site whose stock it gives."""
    kept_as: str = ""
    """Its header in an exported plan, if that is another."""
    mapped: bool = False
    """`--column` gave it its role."""
    ignored: bool = False
    """It has no say in how rows are read: the user said so, or it is in an exported plan."""
    dismissed: bool = False
    """The user said so."""
    used: bool = False
    applied: bool = False
    """It has changed our figures, and must not do so again when an exported plan is read."""
    headings: dict[int, list[object]] = field(default_factory=dict)
    """By row index, its cells in the headings just above that row."""

    @property
    def texts(self) -> list[str]:
        return ["" if value is None else text_of(value) for value in self.values]

    @property
    def blank(self) -> Bools:
        return np.array([not text for text in self.texts], dtype=bool)

    @property
    def holds_figures(self) -> bool:
        return are_figures(self.values)

    @property
    def is_total(self) -> bool:
        return bool(_TOTAL.search(self.header))
