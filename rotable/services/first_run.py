"""The made-up fleet from which other cores learn what to compile for a first plan."""

from contextlib import AbstractContextManager

from optimizer.planning.optimize import optimize
from optimizer.problem.options import Options
from queues.runtime.parallel import compiling_on_all_cores
from rotable.workbook.loading import load


def compiling_the_optimizer() -> AbstractContextManager[None]:
    """Plan within this. It costs nothing once the compiled code is on disk."""
    return compiling_on_all_cores(plan_two_items)


def plan_two_items() -> None:
    """The least that takes the search through stock and priorities."""
    quick = {"item": "A", "unit_cost": 9, "demand_rate": 0.1, "repair_time": 1, "shop": "S"}
    slow = quick | {"item": "B", "unit_cost": 1, "repair_time": 3}
    tables = {
        "Items": [quick, slow],
        "Shops": [{"shop": "S", "servers": 1, "discipline": "preemptive"}],
        "Settings": [{"setting": "assets", "value": 2}],
    }
    optimize(load(tables), Options(target=0.9), compare=False)
