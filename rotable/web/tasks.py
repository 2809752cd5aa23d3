"""What a worker does for each kind of job: one call of the Python API, put in the page's form."""

import json
import pickle
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import rotable
from metric.progress import Progress, part_of
from rotable.web.orders import Order
from rotable.web.views import checks, plans, readings

View = dict[str, Any]


@dataclass(frozen=True)
class Brief:
    order: Order
    folder: str
    sources: dict[str, str]
    """The folders of the earlier jobs that the order names."""
    file: str
    reading: dict[str, Any]
    planning: dict[str, Any]
    command: str
    progress: Progress

    def fleet(self) -> rotable.Fleet:
        self.progress("Reading the file", 0)
        return _loaded(self.file, json.dumps(self.reading))

    def plan(self, name: str = "plan") -> rotable.Plan:
        return _kept(self.sources[name])

    def path(self, name: str) -> Path:
        return Path(self.folder, name)

    def keep(self, plan: rotable.Plan) -> None:
        """On disk, so that any worker can go on with it and none that is stopped loses it."""
        with self.path("plan.pickle").open("wb") as file:
            # This protocol keeps arrays read-only, for which the kernels were compiled.
            pickle.dump(plan, file, protocol=5)


def perform(brief: Brief) -> str:
    """Leave the result in the job's folder. Returns a line that sums it up, or nothing."""
    view = _TASKS[brief.order["kind"]](brief)
    brief.path("result.json").write_text(json.dumps(view, allow_nan=False))
    return str(view.get("summary", ""))


@lru_cache(maxsize=1)
def _loaded(file: str, reading: str) -> rotable.Fleet:
    return rotable.load(file, **json.loads(reading))


@lru_cache(maxsize=2)
def _kept(folder: str) -> rotable.Plan:
    """Only workers write here. What the user sends is kept in another folder."""
    with Path(folder, "plan.pickle").open("rb") as file:
        plan: rotable.Plan = pickle.load(file)
    return plan


def _read(brief: Brief) -> View:
    brief.progress("Reading the file", 0)
    return readings.reading(rotable.preview(brief.file, **brief.reading))


def _plan(brief: Brief) -> View:
    planning, drawing = part_of(brief.progress, 0.03, 0.85), part_of(brief.progress, 0.85, 1)
    plan = rotable.optimize(brief.fleet(), **brief.planning, progress=planning)
    plan = plans.ready_to_draw(plan, drawing)
    brief.keep(plan)
    return plans.plan(plan) | {"command": brief.command}


def _point(brief: Brief) -> View:
    return plans.point(brief.plan().at(brief.order["point"], progress=brief.progress))


def _explain(brief: Brief) -> View:
    brief.progress("Trying one more and one fewer", 0)
    return plans.explanation(brief.plan().explain(brief.order["item"]))


def _compare(brief: Brief) -> View:
    return checks.difference(rotable.compare(brief.plan("other"), brief.plan()))


def _verify(brief: Brief) -> View:
    plan = brief.plan().verify(progress=brief.progress)
    brief.keep(plan)
    return checks.verification(plan) | {"command": brief.command}


def _backtest(brief: Brief) -> View:
    tried = rotable.backtest(
        brief.fleet(), start=brief.order.get("start"), **brief.planning, progress=brief.progress
    )
    tried.to_html(brief.path("backtest.html"))
    return checks.backtest(tried) | {"command": brief.command}


def _workbook(brief: Brief) -> View:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        brief.plan().to_excel(brief.path("plan.xlsx"), progress=brief.progress)
    return {"warnings": [str(each.message) for each in caught if each.category is UserWarning]}


def _report(brief: Brief) -> View:
    brief.plan().to_html(brief.path("plan.html"), progress=brief.progress)
    return {"warnings": []}


_TASKS: dict[str, Callable[[Brief], View]] = {
    "read": _read,
    "plan": _plan,
    "point": _point,
    "explain": _explain,
    "compare": _compare,
    "verify": _verify,
    "backtest": _backtest,
    "workbook": _workbook,
    "report": _report,
}
