"""The Python API for a history of removals: `estimate`, `backtest` and their results."""

import datetime
import os
from functools import cached_property
from typing import TYPE_CHECKING, Any

from metric.errors import InputError
from metric.fleet.fleet import Fleet
from metric.progress import Progress, silent
from optimizer.problem.options import Options
from rotable.plan import Plan
from rotable.results import history as tables
from rotable.results.trials import BacktestResult
from rotable.services import history as services
from rotable.services.pins import with_decisions
from rotable.services.rules import with_rules
from rotable.workbook.assemble.names import Names
from rotable.workbook.base.findings import did_you_mean, quoted

if TYPE_CHECKING:
    from pandas import DataFrame


class Estimate:
    """What a fleet's history says of each item. `estimate` returns one.

    Attributes
    ----------
    fleet : Fleet
        With these estimates in force.
    time_unit : str
        That the rates are per.
    notes : list of str
        How the estimates were made.
    warnings : list of str

    Examples
    --------
    >>> found = rotable.estimate(rotable.load(rotable.example("removal-log")))
    >>> found.items.set_index("item").removals.nlargest(2).to_dict()
    {'RL-118': 107, 'RL-136': 56}
    """

    def __init__(self, fleet: Fleet) -> None:
        self.fleet, self._found = tables.with_history(fleet)
        self.time_unit: str = fleet.time_unit
        self.notes: list[str] = list(self._found.notes)
        self.warnings: list[str] = list(fleet.warnings)

    @cached_property
    def items(self) -> "DataFrame":
        """A row for each item.

        `demand_rate`, `vmr` and `rate_cv` are what plans use, and `source` says where the rate
        comes from. `rate_low` and `rate_high` are its 10th and 90th percentiles. `removals`,
        `mean_rate` and `stated_rate` are what it rests on. `change` names a clear jump or trend.
        """
        return _frame(tables.estimate_rows(self.fleet, self._found)).astype({"stated_rate": float})

    def history(self, item: str) -> "DataFrame":
        """An item's removals over time.

        Parameters
        ----------
        item : str
            Its part number.

        Returns
        -------
        DataFrame
            A row for each period: its `first` and `last` days, the `removals`, and those
            `expected` at the planned rate.

        Examples
        --------
        >>> pump = {"item": "Pump", "unit_cost": 900, "repair_time": 10, "2024-01": 3, "2024-02": 1}
        >>> rotable.estimate(rotable.load({"Items": [pump]})).history("Pump").round(1)
                first        last  removals  expected
        0  2024-01-01  2024-01-31         3       2.1
        1  2024-02-01  2024-02-29         1       1.9
        """
        if (index := Names(self.fleet.items, "item", "").find(item)) < 0:
            offer = did_you_mean(item, self.fleet.items)
            raise InputError(f"There is no item {quoted(item)}.{offer}")
        return _frame(tables.item_histories(self.fleet, self._found, [index])[0]["periods"])

    def to_dict(self) -> dict[str, Any]:
        """What `rotable estimate --json` prints."""
        return tables.estimates_json(self.fleet, self._found)

    def to_excel(self, path: str | os.PathLike[str]) -> None:
        """Write the workbook with the estimates filled in, where they count as stated.

        Parameters
        ----------
        path : str or path
            An `.xlsx` file other than the input.

        Examples
        --------
        >>> rotable.estimate(rotable.load(rotable.example("removal-log"))).to_excel("rates.xlsx")
        """
        services.write_estimates(self.fleet, path)

    def __repr__(self) -> str:
        return f"Estimate(items={len(self.fleet.items)}, removals={self._found.removals.sum()})"


class Backtest:
    """A plan made on the earlier part of a history, and tried on the rest. `backtest` returns one.

    Attributes
    ----------
    plan : Plan
    cost : float
    promised, delivered : dict
        Each has `availability` (None if the fleet's size is not known), `fill_rate` and
        `backorders`.
    poisson : dict or None
        `cost`, `promised` and `delivered` for a plan on plain mean rates, if one reaches the goal.
    chance_range : tuple of float, or None
        The 5th and 95th percentiles of what such a stretch delivers of the goal's measure, if
        the estimates are right. None for a very large history.
    start : datetime.date
        The first day that was replayed.
    warnings : list of str

    Examples
    --------
    >>> months = {f"2024-{month:02}": 1 for month in range(1, 13)}
    >>> pump = {"item": "Pump", "unit_cost": 900, "lead_time": 20} | months
    >>> tried = rotable.backtest(rotable.load({"Items": [pump]}), target_fill_rate=0.95)
    >>> tried.start, tried.delivered["fill_rate"]
    (datetime.date(2024, 9, 1), 1.0)
    >>> tried.to_html("backtest.html")
    """

    def __init__(self, result: BacktestResult) -> None:
        self._result, found = result, result.as_json()
        self.plan = Plan(result.plan)
        self.cost: float = found["cost"]
        self.promised: dict[str, float | None] = found["promised"]
        self.delivered: dict[str, float | None] = found["delivered"]
        self.poisson: dict[str, Any] | None = found["poisson"]
        self.chance_range = result.chance_range
        self.start = datetime.date.fromisoformat(found["from"])
        self.warnings: list[str] = found["warnings"]

    @cached_property
    def items(self) -> "DataFrame":
        """By `item`: its `stock`, the units `expected`, the `removals`, and how many `waited`."""
        return _frame(self._result.item_rows())

    def to_dict(self) -> dict[str, Any]:
        """What `rotable backtest --json` prints."""
        return self._result.as_json()

    def to_html(self, path: str | os.PathLike[str]) -> None:
        """Write the report, which draws promised against delivered.

        Parameters
        ----------
        path : str or path
            An `.html` file.
        """
        services.write_backtest(self._result, path)

    def to_excel(self, path: str | os.PathLike[str]) -> None:
        """Write the plan that was tested, as `Plan.to_excel` does."""
        self.plan.to_excel(path)

    def __repr__(self) -> str:
        name = self._result.measure
        return (
            f"Backtest({name}: promised={self.promised[name]:.4f}, "
            f"delivered={self.delivered[name]:.4f}, cost={self.cost:.10g})"
        )


def estimate(fleet: Fleet) -> Estimate:
    """The rates, bursts and uncertainty that a fleet's history gives, and that its plans use.

    Parameters
    ----------
    fleet : Fleet
        From `load`, with a history of removals.

    Returns
    -------
    Estimate

    Raises
    ------
    InputError
        If the fleet has no history.

    Examples
    --------
    >>> months = {"2024-01": 0, "2024-02": 6, "2024-03": 0, "2024-04": 0, "2024-05": 6}
    >>> pump = {"item": "Pump", "unit_cost": 900, "repair_time": 2} | months
    >>> found = rotable.estimate(rotable.load({"Items": [pump]}, time_unit="month"))
    >>> found.items[["item", "removals", "demand_rate"]].round(1)
       item  removals  demand_rate
    0  Pump        12          2.4
    >>> bool(found.items.vmr[0] > 3)
    True
    """
    return Estimate(fleet)


def backtest(
    fleet: Fleet,
    *,
    start: datetime.date | str | None = None,
    idle_when_down: bool = False,
    cannibalise: bool = False,
    verify: bool = False,
    progress: Progress = silent,
    **options: Any,
) -> Backtest:
    """Plan on the history before `start`, and replay the rest against that plan.

    Parameters
    ----------
    fleet : Fleet
        From `load`, with a history of removals.
    start : date or str, optional
        The command's `--from`: the first day to replay. By default, the last third is replayed.
    idle_when_down, cannibalise, verify, progress, **options
        The goal and the other keywords of `optimize`.

    Returns
    -------
    Backtest

    Raises
    ------
    InputError
        If the fleet has no history, or none on one side of `start`.
    UnreachableError
        For a goal out of reach.

    Examples
    --------
    >>> fleet = rotable.load(rotable.example("removal-log"))
    >>> tried = rotable.backtest(fleet, target_fill_rate=0.95)
    >>> round(tried.promised["fill_rate"], 2)
    0.95
    >>> tried.delivered["fill_rate"] > tried.poisson["delivered"]["fill_rate"]
    True
    """
    loaded, _ = tables.with_history(fleet)
    as_run = with_rules(loaded, idle_when_down=idle_when_down, cannibalise=cannibalise)
    decided = options.pop("pin", None), options.pop("add_server", None)
    as_decided = with_decisions(as_run, Options(**options), *decided)
    return Backtest(services.backtested(*as_decided, start, verify, progress))


def _frame(rows: list[dict[str, Any]]) -> "DataFrame":
    import pandas as pd

    return pd.DataFrame(rows)
