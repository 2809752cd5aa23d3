"""The allocation as a CSV file, which also serves as the `Stock.csv` of an input folder."""

import csv
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from metric.fleet.flow import flow
from rotable.results.plan_result import PlanResult
from rotable.results.tables import ranked
from rotable.workbook.base.output import replace_whole

_STARTS_A_FORMULA = ("=", "+", "-", "@")


def write_allocation(result: PlanResult, path: Path) -> None:
    """A row for each item and site with demand or stock."""
    fleet, figures = result.fleet, result.figures
    # Stock that is given up needs its row of 0, or the one in Items would count again.
    item, site = at = np.nonzero((flow(fleet).demand > 0) | (fleet.stock + result.given.stock > 0))
    measured = {
        "unit_cost": fleet.unit_cost[item],
        "value": fleet.unit_cost[item] * fleet.stock[at],
        "pipeline_mean": figures.pipeline_mean[at],
        "pipeline_variance": figures.pipeline_variance[at],
        "backorders": figures.item_backorders[at],
        "fill_rate": figures.item_fill_rate[at],
    }
    columns = {
        "item": _texts(fleet.items)[item],
        "site": _texts(fleet.sites)[site],
        "stock": fleet.stock[at].tolist(),
        "priority": [rank or "" for rank in (fleet.priority * ranked(fleet))[at].tolist()],
        "description": _texts(fleet.descriptions)[item],
        **{
            name: ["" if value != value else f"{value:.15g}" for value in values.tolist()]
            for name, values in measured.items()
        },
    }
    # Excel takes a file for UTF-8 only if it starts with the byte order mark.
    with (
        replace_whole(path) as temporary,
        temporary.open("w", encoding="utf-8-sig", errors="replace", newline="") as file,
    ):
        writer = csv.writer(file)
        writer.writerow(columns)
        writer.writerows(zip(*columns.values(), strict=True))


def _texts(texts: tuple[str, ...]) -> NDArray[np.object_]:
    return np.array(
        ["'" * text.startswith(_STARTS_A_FORMULA) + text for text in texts], dtype=object
    )
