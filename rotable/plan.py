"""The result of `optimize`, `evaluate` and `simulate`."""

import os
import warnings
from functools import cached_property
from typing import TYPE_CHECKING, Any

from metric.fleet.fleet import Fleet
from metric.progress import Progress, silent
from rotable.results import plan_json, tables
from rotable.results.plan_result import Comparison, PlanResult
from rotable.services import comparisons, exploring, verification, writing

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame


class Plan:
    """Stock, priorities and servers, with what they cost and deliver.

    `optimize`, `evaluate` and `simulate` return one. The names are those of the commands' JSON,
    and a member is None where that has no such key.

    Attributes
    ----------
    fleet : Fleet
        With this plan in force, to pass to `evaluate` or `simulate`.
    availability : float or None
        The mean share of assets that wait for no part. None if the fleet's size is not known.
    fill_rate : float
        The share of failures that are met from the shelf at once.
    backorders : float
        Mean units missing from assets.
    cost : float
        The value of all stock, owned or not, plus the servers that the plan buys.
    basis : {"analysis", "simulation"}
        Where the availability, the fill rate and the backorders come from.
    half_width, fill_rate_half_width : float or None
        Of the 95% intervals of a simulated availability and fill rate.
    measures : dict or None
        The six availabilities. Only `joint` is ever simulated.
    availability_range : tuple of float, or None
        With uncertain rates, the 10th and 90th percentiles over the true rates.
    loans, cannibalisations : float or None
        Loans between sites, and units moved between assets, per unit of time.
    purchase_cost : float or None
        What must be bought, once owned stock has been moved to where it is wanted.
    least_purchase_cost : float or None
        What `move_stock` would spend, where stock is owned and was neither kept nor moved.
    lower_bound : float or None
        No plan with these priorities and servers meets the target for less.
    fcfs : dict or None
        The `cost` and `availability` of the best plan without priorities.
    verification : dict or None
        With `verify`, the simulation's figures for this plan and for VARI-METRIC's.
    warnings : list of str

    Examples
    --------
    >>> pump = {"item": "Pump", "unit_cost": 900, "demand_rate": 0.1, "repair_time": 10}
    >>> plan = rotable.optimize(rotable.load({"Items": [pump]}, assets=10), target=0.98)
    >>> plan
    Plan(availability=0.9896, cost=1800)
    >>> plan.purchases
       item  site  units   value
    0  Pump  Main      2  1800.0
    """

    def __init__(self, result: PlanResult) -> None:
        self._result = result
        found = plan_json.leading_figures(result)
        self.fleet: Fleet = result.fleet
        self.availability: float | None = found["availability"]
        self.fill_rate: float = found["fill_rate"]
        self.backorders: float = found["backorders"]
        self.cost: float = found["cost"]
        self.basis: str = found["basis"]
        self.half_width: float | None = found.get("half_width")
        self.fill_rate_half_width: float | None = found.get("fill_rate_half_width")
        self.measures: dict[str, float | None] | None = found.get("measures")
        ends = found.get("availability_range")
        self.availability_range: tuple[float, float] | None = ends and tuple(ends)
        self.loans: float | None = found.get("loans")
        self.cannibalisations: float | None = found.get("cannibalisations")
        self.purchase_cost: float | None = found.get("purchase_cost")
        self.least_purchase_cost: float | None = found.get("least_purchase_cost")
        self.lower_bound: float | None = found.get("lower_bound")
        self.fcfs: dict[str, float | None] | None = found.get("fcfs")
        self.verification: dict[str, Any] | None = found.get("verification")
        self.warnings: list[str] = result.warnings

    @cached_property
    def stock(self) -> "DataFrame":
        """A row for each item and site with demand or stock."""
        return _frame(tables.stock_table(self._result)).astype({"priority": "Int64"})

    @cached_property
    def sites(self) -> "DataFrame":
        """A row for each site with assets."""
        return _frame(tables.site_table(self._result))

    @cached_property
    def asset_types(self) -> "DataFrame | None":
        """A row for each type of asset at each site. None unless the workbook names types."""
        return _frame(tables.type_table(self._result)) if self.fleet.types.named else None

    @cached_property
    def shops(self) -> "DataFrame":
        """A row for each repair shop."""
        return _frame(tables.shop_table(self._result)).astype({"servers": "Int64"})

    @cached_property
    def curve(self) -> "DataFrame | None":
        """What more or less money would buy. None unless the plan was optimised."""
        optimum = self._result.optimum
        return _frame(tables.curve_table(optimum.curve, optimum.options)) if optimum else None

    @cached_property
    def curve_stock(self) -> "DataFrame | None":
        """The spares over all sites: a row for each item, and a column for each row of `curve`."""
        import pandas as pd

        optimum = self._result.optimum
        return pd.DataFrame(exploring.curve_stock(optimum), self.fleet.items) if optimum else None

    @cached_property
    def purchases(self) -> "DataFrame":
        """The spares to buy: `item`, `site`, `units` and `value`."""
        return _frame(tables.lot_table(self.fleet, self._result.changes.purchases))

    @cached_property
    def moves(self) -> "DataFrame":
        """The owned spares to move: `item`, `origin`, `destination` and `units`."""
        return _frame(tables.move_table(self._result))

    @cached_property
    def surplus(self) -> "DataFrame":
        """The owned spares that the plan wants nowhere: `item`, `site`, `units` and `value`."""
        return _frame(tables.lot_table(self.fleet, self._result.changes.surplus))

    @cached_property
    def floors(self) -> "DataFrame":
        """Each floor: `floor_on`, `measure`, `asked`, `reached` and `cost`.

        To find the costs, the fleet is planned again when this is first read.
        """
        return _frame(tables.floor_table(self._compared(Comparison.FLOORS)))

    def at(self, point: int, *, progress: Progress = silent) -> "Plan":
        """The plan at one point of the curve, with this plan's priorities and servers.

        It is evaluated afresh. Where the basis is simulation, `curve` is only an estimate, and
        this simulates the point. A cheaper point need not keep the floors.

        Parameters
        ----------
        point : int
            A row of `curve`.
        progress : callable, optional
            As for `optimize`.

        Returns
        -------
        Plan

        Examples
        --------
        >>> pump = {"item": "Pump", "unit_cost": 900, "demand_rate": 0.1, "repair_time": 10}
        >>> rotable.optimize(rotable.load({"Items": [pump]}, assets=10)).at(2)
        Plan(availability=0.9896, cost=1800)
        """
        return Plan(exploring.at_point(self._result, point, progress))

    def explain(self, item: str) -> dict[str, Any]:
        """Why an item has its stock.

        Parameters
        ----------
        item : str
            Its part number.

        Returns
        -------
        dict
            Its `stock`, `owned`, `unit_cost` and limits. Its demand: `removals_per_year`, `vmr`,
            `rate_cv`, and its `history` if there is one. Its `whereabouts`: the mean units
            `in_repair`, `awaiting_server`, `awaiting_parts` and `on_the_way`. Its `sites`.
            `one_more` and `one_fewer` each give the best `site` for that, the `cost`, and the
            `change` in the goal's `measure` with its new `level`; None where there is no demand or
            no spare. The change is by formula: an estimate where the `basis` is simulation.
            `along_curve` is about what its price would change if spent on the best items.

        Examples
        --------
        >>> pump = {"item": "Pump", "unit_cost": 900, "demand_rate": 0.1, "repair_time": 10}
        >>> why = rotable.optimize(rotable.load({"Items": [pump]}, assets=10)).explain("Pump")
        >>> why["stock"], why["whereabouts"]["in_repair"], round(why["one_fewer"]["level"], 4)
        (1, 1.0, 0.9)
        """
        return exploring.explained(self._result, item)

    def verify(self, *, progress: Progress = silent) -> "Plan":
        """This plan with its `verification`, as if it had been made with `verify`.

        Parameters
        ----------
        progress : callable, optional
            As for `optimize`.

        Returns
        -------
        Plan

        Examples
        --------
        >>> pump = {"item": "Pump", "unit_cost": 900, "demand_rate": 0.1, "repair_time": 10}
        >>> plan = rotable.optimize(rotable.load({"Items": [pump]}, assets=10))
        >>> round(plan.verify().verification["availability"], 2)
        0.96
        """
        return Plan(verification.verified(self._result, progress))

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints.

        Examples
        --------
        >>> plan = rotable.optimize(rotable.load(rotable.example("five-bases")))
        >>> plan.to_dict()["basis"]
        'analysis'
        """
        return plan_json.as_json(self._result)

    def to_excel(self, path: str | os.PathLike[str], *, progress: Progress = silent) -> None:
        """Write the plan as a workbook, which is also a valid input.

        Parameters
        ----------
        path : str or path
            An `.xlsx` file other than the input. It is replaced whole or not at all.
        progress : callable, optional
            As for `optimize`.

        Warns
        -----
        UserWarning
            If a cell of your own is more than a spreadsheet can hold.

        Examples
        --------
        >>> plan = rotable.optimize(rotable.load(rotable.example("five-bases")))
        >>> plan.to_excel("plan.xlsx")
        >>> rotable.load("plan.xlsx").cost == plan.cost
        True
        """
        self._result = writing.write(self._result, path, [".xlsx"], progress)
        for warning in self._result.export_warnings:
            warnings.warn(warning, stacklevel=2)

    def to_csv(self, path: str | os.PathLike[str]) -> None:
        """Write the allocation: a row for each item and site.

        Parameters
        ----------
        path : str or path
            A `.csv` file.

        Examples
        --------
        >>> rotable.optimize(rotable.load(rotable.example("five-bases"))).to_csv("stock.csv")
        """
        writing.write(self._result, path, [".csv"])

    def to_html(self, path: str | os.PathLike[str], *, progress: Progress = silent) -> None:
        """Write the report: one page that needs no other file and no network.

        The plans that it is compared with are optimised here.

        Parameters
        ----------
        path : str or path
            An `.html` file.
        progress : callable, optional
            As for `optimize`.

        Examples
        --------
        >>> rotable.optimize(rotable.load(rotable.example("five-bases"))).to_html("plan.html")
        """
        self._result = writing.write(self._result, path, [".html", ".htm"], progress)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw what more or less money would buy, with Matplotlib.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default, on a new figure.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> plan = rotable.optimize(rotable.load(rotable.example("five-bases")))
        >>> plan.plot().get_ylabel()
        'Availability'
        """
        from rotable.report import plot_curve

        return plot_curve(self._compared(comparisons.FOR_CHART), ax)

    def __repr__(self) -> str:
        if self.availability is None:
            return f"Plan(fill_rate={self.fill_rate:.4f}, cost={self.cost:.10g})"
        return f"Plan(availability={self.availability:.4f}, cost={self.cost:.10g})"

    def _repr_html_(self) -> str:
        from rotable.report import notebook_summary

        return notebook_summary(self._compared(comparisons.FOR_SUMMARY))

    def _compared(self, wanted: Comparison) -> PlanResult:
        self._result = comparisons.compared(self._result, wanted)
        return self._result


def result_of(plan: Plan) -> PlanResult:
    """For Rotable's own outputs, which word and draw a plan. Not public."""
    return plan._result


def _frame(table: tables.Table) -> "DataFrame":
    import pandas as pd

    return pd.DataFrame(table)
