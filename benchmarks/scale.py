"""Time and memory of whole `rotable optimize` commands on large networks.

python -m benchmarks.scale [ITEMS ...]

With no sizes: the 1,002-item and 10,002-item samples, the latter checked by simulation. With
sizes: made-up networks of the same make, such as `10000 100000`.
"""

import json
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import rotable
from benchmarks import fleets
from benchmarks.commands import saved, timed

SAMPLES = Path(__file__).parent / "samples"


def simulated(path, plan):
    fleet = rotable.load(path)
    stock, priority = fleet.stock.copy(), fleet.priority.copy()
    item, site = ({name: at for at, name in enumerate(n)} for n in (fleet.items, fleet.sites))
    for row in plan["stock"]:
        at = item[row["item"]], site[row["site"]]
        stock[at], priority[at] = row["stock"], row["priority"] or 1
    return rotable.simulate(replace(fleet, stock=stock, priority=priority), precision=0.001)


def main(sizes):
    rotable.optimize(rotable.load(fleets.network(4)))
    with tempfile.TemporaryDirectory() as folder:
        paths = [saved(fleets.large(size), Path(folder) / f"{size} items") for size in sizes]
        paths = paths or [SAMPLES / "network-1k.xlsx", SAMPLES / "network-10k.xlsx"]
        print(f"{'':18}{'seconds':>8}{'ratio':>7}{'MB':>7}{'cost':>15}{'no priorities':>15}")
        before = None
        for path in paths:
            seconds, megabytes, output = timed("-m", "rotable", "optimize", path, "--json")
            plan, ratio = json.loads(output), f"{seconds / before:.1f}" if before else ""
            print(
                f"{path.name:18}{seconds:8.1f}{ratio:>7}{megabytes:7.0f}{plan['cost']:15,.0f}"
                f"{plan['fcfs']['cost']:15,.0f}",
                flush=True,
            )
            before = seconds
    if not sizes:
        check = simulated(path, plan)
        print(
            f"{path.name} promises {plan['availability']:.2%}; "
            f"simulation gives {check.availability:.2%} ± {100 * check.half_width:.2f}."
        )


if __name__ == "__main__":
    main([int(size) for size in sys.argv[1:]])
