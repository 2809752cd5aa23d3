"""What a given plan delivers, on the basis that can be trusted for its fleet."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from metric.analysis.evaluate import evaluate
from metric.analysis.model import Model
from metric.analysis.validity import reasons_to_simulate
from metric.errors import InputError
from metric.fleet.figures import Figures
from metric.fleet.fleet import Fleet
from metric.fleet.flow import flow, overloads
from metric.fleet.supply_graph import supply_graph
from metric.progress import Progress, silent
from metric.shops.solver import ShopSolver

if TYPE_CHECKING:
    from metric.simulation import Simulated

PROMISE_PRECISION = 0.001
"""The half-width that a promise by simulation aims for."""
SUBFLEET_PRECISION = 0.005
PROMISE_FAILURES = 40_000_000
"""The cap on the effort for one promise: about ten seconds on two cores."""


def assess(
    fleet: Fleet,
    shops: ShopSolver | None = None,
    model: Model | None = None,
    *,
    seed: int = 0,
    progress: Progress = silent,
) -> Figures:
    """The figures of the fleet's own stock and priorities. `shops` and `model` save work."""
    if overloaded := overloads(fleet, flow(fleet).load):
        raise InputError(overloaded.values())
    progress("Evaluating the plan", 0.0)
    shops = shops or ShopSolver(fleet, supply_graph(fleet))
    if not reasons_to_simulate(fleet, shops):
        return evaluate(fleet, shops, model)
    from metric.simulation import simulate

    simulated = simulate(
        fleet,
        seed=seed,
        precision=PROMISE_PRECISION,
        subfleet_precision=SUBFLEET_PRECISION,
        max_failures=PROMISE_FAILURES,
        progress=progress,
    )
    return with_analysis(simulated, fleet, shops)


def with_analysis(simulated: "Simulated", fleet: Fleet, shops: ShopSolver) -> Figures:
    """With the other five measures, which only the analysis defines."""
    if fleet.rules.idle_when_down and fleet.size_known:
        running = float(np.clip(simulated.availability, 0.01, 1))
        if abs(running - shops.network.availability) > 0.005:
            shops = ShopSolver(fleet, supply_graph(fleet, running))
    analysed = evaluate(fleet, shops)
    return replace(
        simulated,
        measures=analysed.measures and analysed.measures | {"joint": simulated.availability},
        shop_methods=analysed.shop_methods,
        warnings=(*analysed.warnings, *simulated.warnings),
    )
