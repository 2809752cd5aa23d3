"""Writing a plan to the kind of file that a name asks for."""

import os
from collections.abc import Collection
from pathlib import Path

from rotable.results.plan_result import PlanResult
from rotable.workbook import LoadedFleet
from rotable.workbook.base.output import check_output, replace_whole


def write(outcome: PlanResult, path: str | os.PathLike[str], suffixes: Collection[str]) -> None:
    """Replace the file whole or not at all, and never the input."""
    given, suffix = outcome.given, Path(path).suffix.lower()
    source = given.source.path if isinstance(given, LoadedFleet) else None
    check_output(path, [source] if source else [], suffixes)
    with replace_whole(path) as temporary:
        if suffix == ".xlsx":
            from rotable.export import write_workbook

            write_workbook(outcome, temporary)
        elif suffix == ".csv":
            from rotable.export import write_allocation

            write_allocation(outcome, temporary)
        else:
            from rotable.report import write_report

            write_report(outcome, temporary)
