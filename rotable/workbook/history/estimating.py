"""From the records of a history to the fleet's rates."""

from collections.abc import Mapping

from metric.demand.estimates import Estimates
from metric.fleet.fleet import Fleet
from rotable.workbook.assemble.fleet import Assembled
from rotable.workbook.base.findings import series
from rotable.workbook.base.settings import Settings
from rotable.workbook.history.building import build_history
from rotable.workbook.history.records import Records
from rotable.workbook.history.span import BOUNDS
from rotable.workbook.parse.table import Table


def with_estimates(
    records: Records | None, parts: Assembled, tables: Mapping[str, Table], settings: Settings
) -> tuple[Fleet, Estimates | None]:
    """The fleet as stated, and no estimates, if there is no history or there are problems."""
    findings = tables["Items"].findings
    if records is None:
        unused = [name for name in BOUNDS if name in settings.values]
        unused += ["learn_rates"] * settings.says_yes("learn_rates")
        if unused:
            findings.warnings.append(
                f"There is no history, so nothing is done with {series(unused)}. Add a Removals "
                "sheet, or pass --history."
            )
        return parts.fleet, None
    history = build_history(records, parts, tables, settings) if parts.names.known else None
    if history is None or findings.problems:
        return parts.fleet, None
    # Here, so that a workbook with no history does not wait for SciPy and Numba to load.
    from metric.demand.estimation import estimate_demand

    fleet, estimates = estimate_demand(parts.fleet, history)
    findings.warnings += estimates.warnings
    return fleet, estimates
