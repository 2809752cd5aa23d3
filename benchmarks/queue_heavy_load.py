"""How `workload` fares on seeded made-up shops at loads of 0.98 to 0.999.

The last rank's queue is then close to that of one server as fast as all together, which is exact.
"""

from collections import defaultdict
from dataclasses import replace

import numpy as np
from threadpoolctl import threadpool_limits

from queues import QueueError, solve
from queues.reduction.mean_value import mean_values
from tests.queues.multi_class_shops import shop

SHOPS = 276
OUTCOMES = {
    "simpler formula": "fell back",
    "rough model": "rough",
    "Only its moments": "moments only",
}


def heavy_shop(seed):
    """Two to four ranks on 2 to 40 servers, with repair times up to 1,000 times apart."""
    random = np.random.default_rng(seed)
    ranks = random.integers(2, 5)
    classes = random.integers(ranks, 10)
    times = random.choice([30, 300, 1000]) ** random.random(classes)
    priority = [*range(1, ranks + 1), *random.integers(1, ranks + 1, classes - ranks)]
    mix = random.uniform(0.02, 1, classes) / times ** random.choice([0.5, 1])
    scv = random.choice([0, 0.25, 1, 2, 4], classes) if seed % 4 > 1 else 1
    servers, load = random.choice([2, 3, 5, 9, 16, 40]), (0.98, 0.99, 0.999)[seed % 3]
    discipline = ("preemptive", "non-preemptive")[seed % 2]
    return shop(servers, load, times, priority, discipline, mix, scv=scv)


def outcome(queue):
    """What happened, and how far the last rank's mean wait is from that on one fast server."""
    try:
        result = solve(queue, "workload", detail="moments")
    except QueueError:
        return "refused", np.nan
    said = " ".join(result.warnings)
    fast = replace(queue, servers=1, mean_time=queue.mean_time / queue.servers)
    wanted, last = mean_values(fast, fast.priority).waiting[0], queue.ranks[-1]
    gap = abs(result.class_queue[last].sum() / wanted[last].sum() - 1)
    return next((name for words, name in OUTCOMES.items() if words in said), "solved"), gap


def main():
    gaps = defaultdict(list)
    for seed in range(SHOPS):
        name, gap = outcome(heavy_shop(seed))
        gaps[name].append(gap)
    print(f"{'':14}{'shops':>6}{'median gap to one fast server':>32}")
    for name in ("solved", *OUTCOMES.values(), "refused"):
        print(f"{name:14}{len(gaps[name]):6}{np.median(gaps[name] or [np.nan]):32.1%}")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
