"""Rotable: how many spares to stock, where, and which to repair first."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from rotable.version import __version__ as __version__

if TYPE_CHECKING:
    from metric.errors import InputError
    from metric.fleet.fleet import Fleet
    from optimizer.problem.goal import UnreachableError
    from rotable.api import evaluate, optimize, simulate, sweep
    from rotable.difference import Difference, compare
    from rotable.history import Backtest, Estimate, backtest, estimate
    from rotable.inputs import check, example, preview, template
    from rotable.plan import Plan
    from rotable.workbook import load


__all__ = [
    "Backtest",
    "Difference",
    "Estimate",
    "Fleet",
    "InputError",
    "Plan",
    "UnreachableError",
    "backtest",
    "check",
    "compare",
    "estimate",
    "evaluate",
    "example",
    "load",
    "optimize",
    "preview",
    "simulate",
    "sweep",
    "template",
]

# Names are imported on first use, so that `rotable --help` loads no numerical library.
_HOMES = {
    "Fleet": "metric.fleet.fleet",
    "InputError": "metric.errors",
    "Plan": "rotable.plan",
    "UnreachableError": "optimizer.problem.goal",
    "load": "rotable.workbook",
    **dict.fromkeys(["evaluate", "optimize", "simulate", "sweep"], "rotable.api"),
    **dict.fromkeys(["Backtest", "Estimate", "backtest", "estimate"], "rotable.history"),
    **dict.fromkeys(["check", "example", "preview", "template"], "rotable.inputs"),
    **dict.fromkeys(["Difference", "compare"], "rotable.difference"),
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'rotable' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
