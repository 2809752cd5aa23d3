"""Rotable: how many spares to stock, where, and which to repair first."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from rotable.version import __version__ as __version__

if TYPE_CHECKING:
    from metric.errors import InputError
    from optimizer.problem.goal import UnreachableError
    from rotable.api import evaluate, optimize, simulate, sweep
    from rotable.plan import Plan
    from rotable.workbook import load


__all__ = [
    "InputError",
    "Plan",
    "UnreachableError",
    "evaluate",
    "load",
    "optimize",
    "simulate",
    "sweep",
]

# Names are imported on first use, so that `rotable --help` loads no numerical library.
_HOMES = {
    "InputError": "metric.errors",
    "Plan": "rotable.plan",
    "UnreachableError": "optimizer.problem.goal",
    "load": "rotable.workbook",
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'rotable' has no attribute {name!r}")
    return getattr(import_module(_HOMES.get(name, "rotable.api")), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
