"""Names that rows define, and references to them."""

from collections.abc import Iterable, Sequence

import numpy as np

from queues.runtime.arrays import Ints
from rotable.workbook.base.findings import did_you_mean, quoted
from rotable.workbook.parse.table import Table
from rotable.workbook.values.texts import Spelled

BLANK = -1
EVERY = -2
"""`*` in place of a name."""
UNKNOWN = -3


class Names:
    """Finds a name as typed or, where that leaves no doubt, in another case or less its zeros."""

    def __init__(self, names: Sequence[str], kind: str, home: str, *, known: bool = True) -> None:
        """`known` is False if the column that defines the names is missing."""
        self.known = known
        self.names = tuple(names)
        self.kind = kind
        self.home = home
        self._exact = {name: index for index, name in reversed(list(enumerate(names)))}
        self._folded = _unless_shared((fold(name), index) for name, index in self._exact.items())
        self._unpadded = _unless_shared(
            (number, index) for name, index in self._exact.items() if (number := _unpadded(name))
        )

    def __len__(self) -> int:
        return len(self.names)

    def find(self, name: str) -> int:
        if not name:
            return BLANK
        found = self._exact.get(name)
        if found is None:
            found = self._folded.get(fold(name))
        return self._unpadded.get(_unpadded(name), UNKNOWN) if found is None else found

    def look_up(self, table: Table, column: str, *, star: bool = False) -> Ints:
        """The index that each row refers to. Unknown names are reported."""
        texts = table.text(column)
        found = np.array(
            [EVERY if star and text == "*" else self.find(text) for text in texts], dtype=np.int64
        )
        table.refuse(
            (found == UNKNOWN) & self.known,
            lambda row: (
                f"{table.header(column)} {quoted(texts[row])} is not in {self.home}."
                + self._way_out(texts[row])
            ),
        )
        found[table.is_faulty(column)] = UNKNOWN
        return found

    def _way_out(self, name: str) -> str:
        offer = did_you_mean(name, self.names)
        if not offer:
            return f" Add that {self.kind}, or correct the name."
        # Part numbers that differ in one figure are usually different parts.
        return offer + " If it is another item, add it." * (self.kind == "item")


def _unless_shared(pairs: Iterable[tuple[str, int]]) -> dict[str, int]:
    found: dict[str, int] = {}
    for key, index in pairs:
        found[key] = UNKNOWN if key in found else index
    return found


def _unpadded(name: str) -> str:
    """What a spreadsheet stores for 00731, which is 731; empty for a name that is no number."""
    if isinstance(name, Spelled):
        return name.stored
    return name.lstrip("0") if name.isdecimal() else ""


def fold(name: str) -> str:
    return " ".join(name.casefold().split())


def defined_names(table: Table, column: str) -> Names:
    """The names in `column`, each of which must stand once."""
    texts = table.text(column)
    first: dict[str, int] = {}
    earlier = np.array(
        [first.setdefault(text, row) if text else row for row, text in enumerate(texts)]
    )
    refuse_repeats(table, earlier, f"this {column}")
    table.refuse(
        np.array([text == "*" for text in texts], dtype=bool),
        lambda _: f'"*" stands for every {column} on other sheets. Give this one another name.',
    )
    first.clear()
    alike = np.array(
        [first.setdefault(fold(text), row) if text else row for row, text in enumerate(texts)]
    )
    table.warn(
        alike != earlier,
        lambda row: (
            f"it differs from {quoted(texts[alike[row]])} in row {table.rows[alike[row]]} "
            f"only in letter case or spacing, and is taken as another {column}."
        ),
    )
    return Names(texts, column, table.title, known=column in table.headers)


def names_in(table: Table, column: str, kind: str, home: str = "") -> Names:
    """The names in `column`, where each may stand often, in any letter case."""
    spelled: dict[str, str] = {}
    for text in filter(None, table.text(column)):
        spelled.setdefault(fold(text), text)
    known = not len(table) or column in table.headers
    return Names(list(spelled.values()), kind, home or table.title, known=known)


def first_alike(*keys: Ints) -> Ints:
    """For each row, the first row with the same keys. A row with an unknown key stands alone."""
    first: dict[tuple[int, ...], int] = {}
    rows = enumerate(zip(*(key.tolist() for key in keys), strict=True))
    return np.array(
        [row if UNKNOWN in key else first.setdefault(key, row) for row, key in rows], dtype=np.int64
    )


def refuse_repeats(table: Table, earlier: Ints, what: str) -> None:
    table.refuse(
        earlier != np.arange(len(table)),
        lambda row: (
            f"{what} is already in {table.row_name(earlier[row], beside=row)}. Make one row "
            "that holds what both say, or correct the name."
        ),
    )
