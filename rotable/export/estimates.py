"""The workbook again, with what its history says of each item filled in."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from metric.demand.estimates import Estimates
from metric.errors import InputError
from queues.runtime.arrays import Bools, Floats
from rotable.export.inputs import input_tables
from rotable.export.own_sheets import add_own_sheets
from rotable.export.settings import add_settings
from rotable.workbook.assemble.names import Names
from rotable.workbook.base.source import LoadedFleet, OwnColumn, SheetReading, Source, Value
from rotable.workbook.schema import FITTED, ITEMS
from rotable.workbook.styling import new_workbook


def write_estimates(fleet: LoadedFleet, path: Path) -> None:
    """Write a workbook that states the rates, `vmr` and `rate_cv` that were estimated."""
    if fleet.estimates is None:
        raise InputError("The fleet has no history, so there are no estimates to write.")
    source = _filled(fleet, fleet.estimates)
    with new_workbook(path) as book:
        add_settings(book, source, None)
        for name, fields in input_tables(fleet, source, planned=False).items():
            book.add_table(name, fields)
        add_own_sheets(book, source)


def _filled(fleet: LoadedFleet, estimates: Estimates) -> Source:
    source, estimated = fleet.source, estimates.estimated
    sheets = dict(source.sheets)
    learned = estimated & (estimates.stated_rate > 0)
    factor = np.divide(
        estimates.demand_rate, estimates.stated_rate, out=np.ones(len(learned)), where=learned
    )
    by_type = np.zeros(len(learned), dtype=bool)
    if fitted := sheets.get(FITTED.name):
        names = Names(fleet.items, "item", "")
        item = np.array([names.find(str(name)) for name in fitted.clean.get("item", ())], dtype=int)
        rated = ~np.isnan(np.fmax(_figures(fitted, "failure_rate"), _figures(fitted, "mtbf")))
        by_type[item[rated & (item >= 0)]] = True
        sheets[FITTED.name] = _scaled(fitted, np.where(item >= 0, factor[item], 1))
    items = _scaled(sheets[ITEMS.name], factor)
    columns = {
        "demand_rate": _merged(items, "demand_rate", estimates.demand_rate, estimated & ~by_type),
        "vmr": _merged(items, "vmr", estimates.vmr, estimated),
        "rate_cv": _merged(items, "rate_cv", estimates.rate_cv, estimated),
    }
    own = list(items.own_columns)
    if learned.any():
        before = _cells(np.where(learned, estimates.stated_rate, np.nan))
        own.append(OwnColumn(f"stated before learning, per {fleet.time_unit}", before))
    sheets[ITEMS.name] = replace(items, clean={**items.clean, **columns}, own_columns=own)
    # Learning again would count the same history twice.
    learning = {"learn_rates": "no"} if "learn_rates" in source.settings else {}
    return replace(source, sheets=sheets, settings={**source.settings, **learning})


def _scaled(reading: SheetReading, factor: Floats) -> SheetReading:
    """Each stated rate stays in the column where the user put it."""
    scales = {"failure_rate": factor, "demand_rate": factor, "mtbf": 1 / factor}
    changed = {
        name: _cells(_figures(reading, name) * scale)
        for name, scale in scales.items()
        if name in reading.clean
    }
    return replace(reading, clean={**reading.clean, **changed})


def _merged(reading: SheetReading, name: str, values: Floats, where: Bools) -> Sequence[Value]:
    return _cells(np.where(where, values, _figures(reading, name)))


def _figures(reading: SheetReading, name: str) -> Floats:
    return np.array(reading.clean.get(name, [None] * len(reading.rows)), dtype=float)


def _cells(figures: Floats) -> list[float | None]:
    return [None if figure != figure else figure for figure in figures.tolist()]
