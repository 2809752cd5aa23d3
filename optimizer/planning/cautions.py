"""What a plan that meets its goal may still hide."""

import numpy as np

from metric.fleet.figures import Figures
from metric.fleet.floors import Floor
from optimizer.marginal.stock import StockPlan


def low_availability_warning(plan: StockPlan, simulated: Figures | None) -> tuple[str, ...]:
    """A warning where the fleet's average hides a subfleet that does far worse."""
    fleet, rows = plan.model.fleet, plan.model.rows
    if not rows.measure.per_asset:
        return ()
    types, level = (
        fleet.types,
        rows.by_subfleet(plan.evaluation.row_level, fleet.types.assets.shape),
    )
    average = 1 - plan.evaluation.level
    if simulated is not None:
        level, average = np.nan_to_num(simulated.subfleet_availability), 1 - simulated.availability
    hidden = 1 - level > max(min(3 * average, (1 + average) / 2), average + 0.1)
    free = (types.assets > 0) & (types.subfleet_floor == 0) & (fleet.min_availability == 0)
    found = np.argwhere(hidden & free).tolist()
    if not found:
        return ()
    named = ", ".join(
        f"{Floor(0, kind, site).label(fleet)} ({level[kind, site]:.1%})" for kind, site in found[:5]
    )
    return (
        f"The fleet's average hides a far lower availability {'of' if types.named else 'at'} "
        f"{named}{', and more' * (len(found) > 5)}. To prevent that, set min_availability in "
        f"{'Assets' if types.named else 'Sites'}.",
    )
