"""Writing a plan to the kind of file that a name asks for."""

import os
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

from metric.progress import Progress, part_of, silent
from rotable.results.plan_result import Comparison, PlanResult
from rotable.services.comparisons import FOR_EXPORT, FOR_REPORT, compared
from rotable.workbook import LoadedFleet
from rotable.workbook.base.output import check_output
from rotable.workbook.base.source import Source


def write(
    result: PlanResult,
    path: str | os.PathLike[str],
    suffixes: Collection[str],
    progress: Progress = silent,
) -> PlanResult:
    """Replace the file whole or not at all, and never an input.

    Returns the result with the comparisons that the file needed, and with any warning about it.
    """
    given, path = result.given, Path(path)
    source = given.source if isinstance(given, LoadedFleet) else Source()
    check_output(path, filter(None, [source.path, source.history_path]), suffixes)
    suffix = path.suffix.lower()
    wanted = {".xlsx": FOR_EXPORT, ".csv": Comparison.NONE}.get(suffix, FOR_REPORT)
    result = compared(result, wanted, part_of(progress, 0, 0.8))
    progress(f"Writing {path.name}", 0.8)
    if suffix == ".xlsx":
        from rotable.export import write_workbook

        return replace(result, export_warnings=write_workbook(result, path))
    if suffix == ".csv":
        from rotable.export import write_allocation

        write_allocation(result, path)
    else:
        from rotable.report import write_report

        write_report(result, path)
    return result
