"""Cutting a list short, and writing its columns."""

from collections.abc import Iterable, Sequence

from rotable.cli.listing import Listing
from rotable.results.wording import money_decimals
from rotable.workbook.base.findings import counted


def shown_of(size: int, lengths: Sequence[int]) -> int:
    """A list up to the first length is shown whole, and a longer one is cut to the second."""
    return size if size <= lengths[0] else lengths[1]


def cut(listing: Listing, left_out: int, noun: str) -> Listing:
    if left_out:
        listing.notes.append(f"... and {counted(left_out, noun)}.")
        listing.whole = False
    return listing


def counts(numbers: Iterable[int]) -> list[str]:
    return [f"{number:,}" for number in numbers]


def amounts(values: Iterable[float | None], beside: float = 0.0) -> list[str]:
    """A column of money with the same decimals throughout, and none `beside` a large amount."""
    column = list(values)
    decimals = money_decimals(max([beside * (beside >= 1000), *(each or 0.0 for each in column)]))
    return ["" if each is None else f"{each:,.{decimals}f}" for each in column]
