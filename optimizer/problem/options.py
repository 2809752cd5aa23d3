"""What an optimisation is asked for."""

import math
from dataclasses import dataclass, replace

from metric.errors import InputError
from metric.fleet.fleet import Fleet
from metric.fleet.measures import AVAILABILITY

METHODS = ("greedy", "milp")
DEFAULT_TARGET = 0.95
DEFAULT_TIME_LIMIT = 60.0

_GOALS = {
    "target": "a target availability",
    "budget": "a budget",
    "target_fill_rate": "a target fill rate",
    "target_backorders": "target backorders",
}


@dataclass(frozen=True, kw_only=True)
class Options:
    """At most one goal may be given. Checks its own ranges."""

    target: float | None = None
    budget: float | None = None
    target_fill_rate: float | None = None
    target_backorders: float | None = None
    method: str = "greedy"
    measure: str = "joint"
    keep_stock: bool = False
    move_stock: bool = False
    keep_priorities: bool = False
    servers: bool = False
    time_limit: float | None = None
    seed: int = 0
    least_servers: tuple[tuple[int, int], ...] = ()
    """Shops, each with the servers that the plan must bring it up to."""

    def __post_init__(self) -> None:
        problems = []
        if len(goals := self._goals()) > 1:
            named = " and ".join(_GOALS[goal] for goal in goals)
            problems.append(f"There is more than one goal: {named}. Give one.")
        for goal in goals:
            value, is_share = getattr(self, goal), goal in ("target", "target_fill_rate")
            if is_share and not 0 <= value <= 1:
                problems.append(f"{goal} is {value:g}. Give a share from 0 to 1, such as 0.95.")
            elif not 0 <= value < math.inf:
                problems.append(f"{goal} is {value:g}. Give a number, 0 or more.")
        for name, choices in (("method", METHODS), ("measure", tuple(AVAILABILITY))):
            if (value := getattr(self, name)) not in choices:
                problems.append(f'{name} is "{value}". Choose from {", ".join(choices)}.')
        if self.measure != "joint" and {"target_fill_rate", "target_backorders"} & set(goals):
            problems.append("A measure applies only to an availability target or a budget.")
        if self.time_limit is not None and not self.time_limit >= 0:
            problems.append(f"time_limit is {self.time_limit:g}. Give seconds, 0 or more.")
        if self.keep_stock and self.move_stock:
            problems.append(
                "keep_stock leaves owned spares where they are, and move_stock moves them. "
                "Give one."
            )
        if self.seed < 0:
            problems.append(f"The seed is {self.seed}. Give a whole number, 0 or more.")
        if problems:
            raise InputError(problems)

    def for_fleet(self, fleet: Fleet) -> "Options":
        """With exactly one goal: the one given, else the workbook's, else the default."""
        if self.servers and all(s.server_cost is None or s.servers is None for s in fleet.shops):
            raise InputError(
                "Servers cannot be bought: no shop with a number of servers has a server_cost. "
                "Give one in Shops, or leave out --servers."
            )
        if not fleet.size_known and self.target_fill_rate is self.target_backorders is None:
            raise InputError(
                "The size of the fleet is not given. Add assets to the Settings sheet, or pass "
                "--assets N. A goal of --target-fill-rate or --target-backorders needs no size."
            )
        if self._goals():
            return self
        if fleet.budget is None:
            target = fleet.target_availability
            return replace(self, target=DEFAULT_TARGET if target is None else target)
        if fleet.target_availability is not None:
            raise InputError(
                "Settings has two goals, target_availability and budget. "
                "Clear one, or choose with --target or --budget."
            )
        return replace(self, budget=fleet.budget)

    def describe(self) -> str:
        """The goal, in words."""
        measure = "availability" if self.measure == "joint" else f"{self.measure} availability"
        if self.budget is not None:
            return f"the best {measure} for a budget of {self.budget:,.10g}"
        if self.target_fill_rate is not None:
            return f"a fill rate of {100 * self.target_fill_rate:.8g}%"
        if self.target_backorders is not None:
            return f"at most {self.target_backorders:g} backorders"
        return f"{100 * (self.target or 0):.8g}% {measure}"

    def _goals(self) -> list[str]:
        return [goal for goal in _GOALS if getattr(self, goal) is not None]
