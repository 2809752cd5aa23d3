"""What a given plan delivers, on the basis that can be trusted for its fleet."""

from metric.analysis.evaluate import evaluate
from metric.fleet.figures import Figures
from metric.fleet.fleet import Fleet
from metric.progress import Progress, silent
from metric.shops.solver import ShopSolver


def assess(
    fleet: Fleet, shops: ShopSolver | None = None, *, seed: int = 0, progress: Progress = silent
) -> Figures:
    """The figures of the fleet's own stock and priorities."""
    progress("Evaluating the plan", 0.0)
    return evaluate(fleet, shops)
