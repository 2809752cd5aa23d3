"""The result of `optimize`, `evaluate` and `simulate`."""

import os
from functools import cached_property
from typing import TYPE_CHECKING, Any

from metric.fleet.fleet import Fleet
from rotable.results import tables
from rotable.results.plan_result import PlanResult

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame


class Plan:
    """Stock, priorities and servers, with what they cost and deliver.

    The names are those of the command's JSON; the tables are pandas DataFrames.
    """

    def __init__(self, outcome: PlanResult) -> None:
        self._outcome = outcome
        figures, optimum = outcome.figures, outcome.optimum
        self.fleet: Fleet = outcome.fleet
        """The fleet with this plan in force, to pass to `evaluate` or `simulate`."""
        self.availability: float = figures.availability
        self.cost: float = outcome.fleet.cost
        self.backorders: float = figures.backorders
        self.fill_rate: float = figures.fill_rate
        self.measures = dict(figures.measures) or None
        self.half_width: float | None = getattr(figures, "half_width", None)
        self.lower_bound = optimum.lower_bound if optimum else None
        self.warnings = outcome.warnings

    @cached_property
    def stock(self) -> "DataFrame":
        return _frame(tables.stock_table(self._outcome)).astype({"priority": "Int64"})

    @cached_property
    def sites(self) -> "DataFrame":
        return _frame(tables.site_table(self._outcome))

    @cached_property
    def shops(self) -> "DataFrame":
        return _frame(tables.shop_table(self._outcome)).astype({"servers": "Int64"})

    @cached_property
    def curve(self) -> "DataFrame | None":
        """None unless the plan was optimised."""
        optimum = self._outcome.optimum
        return _frame(tables.curve_table(optimum.curve, optimum.options)) if optimum else None

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return tables.as_json(self._outcome)

    def to_excel(self, path: str | os.PathLike[str]) -> None:
        """Write the plan as a workbook, which is also a valid input."""
        self._write(path, ".xlsx")

    def to_csv(self, path: str | os.PathLike[str]) -> None:
        """Write the allocation."""
        self._write(path, ".csv")

    def to_html(self, path: str | os.PathLike[str]) -> None:
        """Write the report: one page that needs no other file and no network."""
        self._write(path, ".html", ".htm")

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the cost–availability curve with Matplotlib."""
        from rotable.report import plot_curve

        return plot_curve(self._outcome, ax)

    def __repr__(self) -> str:
        return f"Plan(availability={self.availability:.4f}, cost={self.cost:.10g})"

    def _repr_html_(self) -> str:
        from rotable.report import notebook_summary

        return notebook_summary(self._outcome)

    def _write(self, path: str | os.PathLike[str], *suffixes: str) -> None:
        from rotable.services.writing import write

        write(self._outcome, path, suffixes)


def _frame(table: tables.Table) -> "DataFrame":
    import pandas as pd

    return pd.DataFrame(table)
