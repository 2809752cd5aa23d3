"""What the commands that read a workbook share: read it, work, write the files, then print."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any

from metric.progress import Progress, part_of
from rotable.cli.options import REPORT_SUFFIXES, column_names
from rotable.cli.terminal import compile_notice, console, print_json, progress_bar, tell
from rotable.workbook import LoadedFleet, load
from rotable.workbook.base.output import check_output

if TYPE_CHECKING:
    from rotable.results.plan_result import PlanResult


@dataclass(frozen=True)
class Request:
    """A workbook, and the options on how to read it."""

    file: Path
    assets: int | None = None
    time_unit: str | None = None
    columns: list[str] | None = None
    history: Path | None = None
    learn_rates: bool = False
    idle_when_down: bool = False
    cannibalise: bool = False

    @property
    def keywords(self) -> dict[str, Any]:
        """For `load`. A flag that is not given leaves the matter to the workbook."""
        flags = ("history", "learn_rates", "idle_when_down", "cannibalise")
        return {
            "assets": self.assets,
            "time_unit": self.time_unit,
            "columns": column_names(self.columns),
            **{name: value for name in flags if (value := getattr(self, name))},
        }

    @property
    def inputs(self) -> list[Path]:
        """The files that no output may replace."""
        return [self.file, *filter(None, [self.history])]

    def load(self) -> LoadedFleet:
        return load(self.file, **self.keywords)

    def close(
        self, fleet: LoadedFleet, warnings: Iterable[str], written: Iterable[Path] = ()
    ) -> None:
        """The end of every run, on standard error."""
        for warning in warnings:
            tell(f"Warning: {warning}")
        for path in written:
            tell(f"Wrote {path}")
        if fleet.source.caveat:
            tell(fleet.source.caveat)

    def plan(
        self,
        work: Callable[[LoadedFleet, Progress], "PlanResult"],
        as_json: bool,
        output: Path | None,
        report: Path | None,
    ) -> None:
        """Run `optimize`, `evaluate` or `simulate`."""
        wanted = ((output, (".xlsx", ".csv")), (report, REPORT_SUFFIXES))
        files = [(path, suffixes) for path, suffixes in wanted if path]
        for path, suffixes in files:
            check_output(path, self.inputs, suffixes)
        with progress_bar() as progress:
            fleet = self.load()
            from rotable.services.comparisons import FOR_SUMMARY, compared
            from rotable.services.writing import write

            with compile_notice():
                done = 1 - 0.2 * len(files)
                result = work(fleet, part_of(progress, 0.02, done - 0.05))
                if not as_json:
                    result = compared(result, FOR_SUMMARY, part_of(progress, done - 0.05, done))
                for number, (path, suffixes) in enumerate(files):
                    start = done + 0.2 * number
                    result = write(result, path, suffixes, part_of(progress, start, start + 0.2))
        _print(result, as_json)
        warnings = [*result.warnings, *result.export_warnings]
        self.close(fleet, warnings, [path for path, _ in files])


def planning() -> ModuleType:
    """The planning services, imported late so that bad input is refused before Numba has loaded."""
    from rotable.services import planning

    return planning


def _print(result: "PlanResult", as_json: bool) -> None:
    if as_json:
        from rotable.results import plan_json

        print_json(plan_json.as_json(result, lazily=True))
    else:
        from rotable.cli.summary import show

        show(result, console())
