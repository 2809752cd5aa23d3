"""How much to simulate: a first stage long enough to trust, and then as many as precision needs."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from metric.simulation.experiment import WARM_UPS_MEASURED, Experiment, Stage
from metric.simulation.headlines import Headlines

Figure = Literal["availability", "fill_rate", "backorders"]

MIN_FAILURES = 200_000
"""Measured even when fewer would do for the fleet's figure, for the sake of each item's."""
FEW_SHORTAGES_FAILURES = 4_000_000
"""Measured when shortages are so rare that their interval is wide beside their mean."""
_RUN_FAILURES = 3_000
"""The fewest measured at one draw of the true rates: setting up a run costs about a third of it."""
_MOST_GROWTH = 4
"""Per stage: an early guess at the effort needed is rough, and too much cannot be undone."""


@dataclass(frozen=True)
class Target:
    """The 95% half-widths that are wanted, and the cap on effort."""

    figure: Figure
    precision: float
    subfleet_precision: float | None
    max_failures: int

    def shortfalls(self, found: Headlines) -> list[tuple[str, float, float]]:
        """What is asked for: its name, its half-width, and the half-width wanted."""
        width = {
            "availability": found.down.width,
            "fill_rate": found.unmet.width,
            "backorders": found.backorders.width / (found.backorders.mean or 1),
        }[self.figure]
        name = {"fill_rate": "the fill rate", "backorders": "backorders, as a share of their mean,"}
        asked = [(name.get(self.figure, self.figure), float(width), self.precision)]
        if self.subfleet_precision is not None:
            widest = float(np.nanmax(found.subfleet_down.width))
            asked.append(("availability by type and site", widest, self.subfleet_precision))
        return [(name, width, wanted) for name, width, wanted in asked if width > wanted]


def first_stage(experiment: Experiment, target: Target) -> Stage:
    """The least that can be trusted, or what the cap allows."""
    count, rate = len(experiment.replications), experiment.failure_rate
    allowed = target.max_failures / (count * rate)
    time = max(trusted_time(experiment, target), MIN_FAILURES / rate) / count
    if not experiment.uncertain:
        warm_up = min(float(experiment.horizon.warm_up(experiment.typical)[0]), allowed / 2)
        return Stage(1, min(max(time, warm_up), allowed - warm_up), allowed / 2)

    length = min(_RUN_FAILURES / rate, allowed / 2)
    one = Stage(1, length, allowed / (1 + WARM_UPS_MEASURED))
    cost = experiment.cost(one)
    trusted = time / experiment.times(one, experiment.typical)[1].mean()
    # Rare draws may matter most, so take many where they are cheap.
    cheap = min(2000 / target.precision / cost, 64)
    runs = max(trusted, cheap, 8 if cost < 1e6 else 4)
    return replace(one, runs=max(min(math.ceil(runs), int(target.max_failures / cost)), 1))


def trusted_time(experiment: Experiment, target: Target) -> float:
    """The time to measure in all before a narrow interval is believed.

    A simulation that has not met a rare shortage looks precise and is not. By the rule of three,
    what never happened in a time T happens less often than 3 / T. So from this time on, unseen
    shortages cost less than the precision: a jam in a shop, even if it keeps every asset down, and
    a burst that finds no spares, which keeps only so many down.
    """
    fleet, horizon = experiment.fleet, experiment.horizon
    jam, burst = experiment.jam, float(fleet.vmr.max())

    def against(assets: int, precision: float) -> float:
        return 3 * max(jam, horizon.delay * min(burst / assets, 1)) / precision

    if target.figure == "availability":
        time = against(fleet.assets.sum(), target.precision)
    else:
        time = 3 * max(jam, burst / experiment.failure_rate) / target.precision
    if target.subfleet_precision is not None:
        assets = fleet.types.assets
        time = max(time, against(assets[assets > 0].min(), target.subfleet_precision))
    return time


def next_stage(experiment: Experiment, target: Target, found: Headlines) -> Stage | None:
    """None when the precision or the cap is reached.

    Stages are few and long: looking after every slice would stop on a lucky low variance.
    """
    shortage = {"availability": found.down, "fill_rate": found.unmet}.get(
        target.figure, found.backorders
    )
    if short := target.shortfalls(found):
        worst = max(width / wanted for _, width, wanted in short)
        growth = min(max(1.1 * worst**2, 1.25), _MOST_GROWTH)
    elif shortage.width > shortage.mean / 2:
        growth = FEW_SHORTAGES_FAILURES / (experiment.measured_time * experiment.failure_rate)
    else:
        return None
    if growth < 1.01:
        return None

    first, stages = experiment.stages[0], experiment.stages
    left = target.max_failures - sum(map(experiment.cost, stages))
    if experiment.uncertain:
        wanted = math.ceil((growth - 1) * sum(stage.runs for stage in stages))
        # A replication holds a factor for each item in each of the stage's runs.
        room = max(2_000_000 // len(experiment.fleet.items), 1)
        runs = min(wanted, room, int(left / experiment.cost(replace(first, runs=1))))
        return replace(first, runs=runs) if runs > 0 else None
    left -= experiment.cost(replace(first, length=0.0))
    allowed = left / (len(experiment.replications) * experiment.failure_rate)
    length = min((growth - 1) * sum(stage.length for stage in stages), allowed)
    return replace(first, length=length) if length > 1e-6 * first.length else None


def cap_warning(experiment: Experiment, target: Target, found: Headlines) -> str | None:
    """Why a finished experiment falls short of its target, if it does."""
    stopped = f"The simulation stopped at its cap of {target.max_failures:,} failures"
    if not experiment.warmed_up:
        return (
            f"{stopped}, too few to warm up: a shop is nearly full, or a repair or lead time is "
            "very long. The real availability may be well below this figure and its interval."
        )
    for name, width, wanted in target.shortfalls(found):
        return f"{stopped}, with {name} known to ±{width:.2g}, short of ±{wanted:g}."
    # With uncertain rates, the time measured is only roughly what was planned.
    if experiment.measured_time < trusted_time(experiment, target) / (1.001 + experiment.uncertain):
        return (
            f"{stopped}, too soon to rule out rare, long shortages. The interval may be too narrow."
        )
    return None
