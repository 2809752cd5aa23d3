"""Workbooks: reading and checking a fleet, and writing one back."""

from rotable.workbook.base.source import LoadedFleet
from rotable.workbook.loading import load

__all__ = ["LoadedFleet", "load"]
