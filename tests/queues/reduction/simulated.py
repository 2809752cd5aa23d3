"""Shops too large for the exact solver, with moments from long seeded simulations.

`python -m tests.queues.reduction.simulated` writes them again.
"""

import json
from pathlib import Path

import numpy as np

from queues import solve
from tests.queues.multi_class_shops import shop

FILE = Path(__file__).with_suffix(".json")
TIMES, LOADS = np.array([30, 10, 1, 1]), np.array([1.7, 1.5, 0.1, 0.1])
SHOPS = {
    "regular": shop(7, 0.5, TIMES, [1, 1, 2, 1], mix=LOADS / TIMES, scv=[0.25, 0.5, 0.5, 0.25]),
    **{
        f"{name}, {discipline}": shop(5, 0.75, [2, 6, 1, 9], [1, 1, 2, 3], discipline, scv=scv)
        for name, scv in (("fixed", 0), ("varied", [0.25, 4, 0, 2]))
        for discipline in ("preemptive", "non-preemptive")
    },
}


def simulated(name):
    """The shop, and its classes' means and variances."""
    return SHOPS[name], *np.array(json.loads(FILE.read_text())[name])


if __name__ == "__main__":
    lines = []
    for name, queue in SHOPS.items():
        result = solve(queue, "simulation", detail="moments", precision=0.006)
        moments = np.round([result.class_mean, result.class_variance], 5).tolist()
        lines.append(f'  "{name}": {moments}')
    FILE.write_text("{\n" + ",\n".join(lines) + "\n}\n")
