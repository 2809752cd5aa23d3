"""Running `optimize`, `evaluate` and `simulate`: read, work, write, print."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING

from metric.fleet.fleet import Fleet
from metric.progress import Progress, part_of
from optimizer.problem.options import Options
from rotable.cli.options import column_names
from rotable.cli.terminal import console, print_json, progress_bar, tell
from rotable.workbook import load
from rotable.workbook.base.output import check_output

if TYPE_CHECKING:
    from rotable.results.plan_result import PlanResult

REPORT_SUFFIXES = (".html", ".htm")


@dataclass(frozen=True)
class Request:
    """The input and the outputs that the commands share."""

    file: Path
    assets: int | None
    time_unit: str | None
    columns: list[str] | None
    as_json: bool = False
    output: Path | None = None
    report: Path | None = None

    def load(self) -> Fleet:
        columns = column_names(self.columns)
        return load(self.file, assets=self.assets, time_unit=self.time_unit, columns=columns)

    def optimize(self, options: Options, verify: bool) -> None:
        self._run(lambda fleet, bar: _planning().optimized(fleet, options, verify, bar))

    def evaluate(self, shop_method: str) -> None:
        self._run(lambda fleet, bar: _planning().evaluated(fleet, shop_method, bar))

    def simulate(self, seed: int, precision: float, idle_when_down: bool) -> None:
        self._run(
            lambda fleet, bar: _planning().simulated(fleet, seed, precision, idle_when_down, bar)
        )

    def _run(self, job: Callable[[Fleet, Progress], "PlanResult"]) -> None:
        wanted = ((self.output, (".xlsx", ".csv")), (self.report, REPORT_SUFFIXES))
        files = [(path, suffixes) for path, suffixes in wanted if path]
        for path, suffixes in files:
            check_output(path, [self.file], suffixes)
        with progress_bar() as progress:
            fleet = self.load()
            with compile_notice():
                outcome = job(fleet, part_of(progress, 0.02, 0.8 if files else 1))
                for path, suffixes in files:
                    from rotable.services.writing import write

                    progress(f"Writing {path.name}", 0.85)
                    write(outcome, path, suffixes)
        if self.as_json:
            from rotable.results.tables import as_json

            print_json(as_json(outcome))
        else:
            from rotable.cli.summary import show

            show(outcome, console())
        for warning in outcome.warnings:
            tell(f"Warning: {warning}")
        for path, _ in files:
            tell(f"Wrote {path}")


def _planning() -> ModuleType:
    """Imported late, so that bad input is refused before Numba has loaded."""

    from rotable.services import planning

    return planning


@contextmanager
def compile_notice() -> Iterator[None]:
    """Say why the first run on a machine is slow."""
    from numba.core import event

    class Notice(event.Listener):  # type: ignore[misc]
        told = False

        def on_start(self, _: object) -> None:
            if not self.told:
                self.told = True
                tell("Compiling for this machine. That is done once, and takes up to a minute.")

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:compile", Notice()):
        yield
