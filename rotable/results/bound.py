"""What the lower bound says of the money that the search made least."""

from dataclasses import dataclass

from rotable.results.plan_result import PlanResult

_LOOSE = 0.05


@dataclass(frozen=True)
class Bound:
    least: float
    gap: float
    """As a share of the plan's own figure."""
    on_purchases: bool
    """Whether `least` is money to spend. Otherwise it is the value of all stock."""

    @property
    def is_loose(self) -> bool:
        """So wide a gap says more of the proof than of the plan."""
        return self.gap > _LOOSE


def bound(result: PlanResult) -> Bound | None:
    """None where nothing is proved."""
    optimum = result.optimum
    if optimum is None or optimum.lower_bound is None:
        return None
    on_purchases = result.is_buying and (optimum.options.keep_stock or optimum.options.move_stock)
    paid = result.changes.cost if on_purchases else result.fleet.cost
    excess = result.fleet.cost - optimum.lower_bound
    excess = excess if paid and excess > 1e-9 * result.fleet.cost else 0.0
    if excess and excess >= paid:
        return None
    return Bound(paid - excess, excess and max(excess / paid, 1e-4), on_purchases)
