"""The workbook's sheets and columns: it drives reading, checking, the template and the manual."""

from rotable.workbook.schema.asset_types import FITTED, SUBFLEETS
from rotable.workbook.schema.history import EXPOSURE, REMOVALS
from rotable.workbook.schema.network import REPAIRS, SHOPS, SITES, STOCK
from rotable.workbook.schema.parts import ITEMS, STRUCTURE
from rotable.workbook.schema.settings import SETTINGS

__all__ = [
    "EXPOSURE",
    "FITTED",
    "ITEMS",
    "REMOVALS",
    "REPAIRS",
    "SETTINGS",
    "SHEETS",
    "SHOPS",
    "SITES",
    "STOCK",
    "STRUCTURE",
    "SUBFLEETS",
    "TABLES",
]

TABLES = (ITEMS, SHOPS, SITES, REPAIRS, STOCK, STRUCTURE, SUBFLEETS, FITTED, EXPOSURE)
"""Those that are read a column at a time. A history has forms of its own."""
SHEETS = (SETTINGS, *TABLES, REMOVALS)
