"""The largest input that is read. Each limit is far above what a real fleet needs."""

from collections.abc import Collection

FILE_BYTES = 200_000_000
UNPACKED_BYTES = 1_000_000_000
SHEETS = 500
ADDED_SHEETS = 30
"""What an exported plan may have beyond that."""
ROWS = 1_048_576
COLUMNS = 16_384
CELLS = 30_000_000
"""Over all sheets, counting the empty cells between filled ones."""
ITEMS = 500_000
SITES = 2_000
ITEM_SITES = 10_000_000
SHOPS = 100_000
DEPTH = 50
"""Levels of sites, and levels of parts."""
SERVERS = 100_000
RANKS = 100_000
STOCK = 10_000_000
PIPELINE = 1_000_000
"""Mean units of one item in repair or on the way, at one site."""
ASSETS = 1_000_000
QUANTITY = 10_000
MAGNITUDE = 1e15
"""Any other number, and one over the smallest MTBF."""


def too_many_sheets(names: Collection[str]) -> bool:
    exported = {"Summary", "Allocation", "Purchases"}.issubset(names)
    return len(names) > SHEETS + ADDED_SHEETS * exported
