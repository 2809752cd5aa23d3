"""Refit the costs by which `auto` judges how long the exact priority solver would take.

Seeded made-up shops are solved, and their times are fitted to their operations by non-negative
least squares on the relative error. A cost that the shops say little about stays near its value.
Copying the result into `queues/priority/cost.py` changes which shops are solved exactly.
"""

import time
from itertools import count, islice

import numpy as np
from scipy.optimize import nnls
from threadpoolctl import threadpool_limits

from queues import Queue
from queues.numerics.decay_rates import cell_seconds
from queues.priority import exact_priority, exact_priority_seconds
from queues.priority.cost import COSTS, exact_priority_work

SHOPS, MOST_SECONDS, PULL = 120, 1.0, 0.2


def made_up_case(seed):
    random = np.random.default_rng(seed)
    servers, ranks = random.choice([1, 2, 3, 5, 8, 12]), random.choice([2, 2, 3])
    priority = [*range(1, ranks + 1), *random.integers(1, ranks + 1, random.integers(3))]
    times, work = 10 ** random.random(len(priority)), random.dirichlet([2] * len(priority))
    queue = Queue(
        servers,
        work * servers * random.uniform(0.5, 0.95) / times,
        times,
        discipline=("preemptive", "non-preemptive")[seed % 2],
        priority=priority,
    )
    return queue, ("moments", "full", "joint")[seed % 3]


def measured(queue, detail):
    """What each kind of operation should take, and what they took together."""
    work, start = exact_priority_work(queue, detail), time.process_time()
    exact_priority(queue, detail)
    taken = time.process_time() - start
    expected = [cost * work.operations[name] for name, cost in COSTS.items()]
    return [*expected, 2 * cell_seconds(work.cells)], taken


def main():
    cases = (
        case for case in map(made_up_case, count()) if exact_priority_seconds(*case) < MOST_SECONDS
    )
    expected, taken = map(
        np.array, zip(*(measured(*case) for case in islice(cases, SHOPS)), strict=True)
    )
    shares, pull = expected / taken[:, None], PULL * np.eye(expected.shape[1])
    factors = nnls(np.vstack([shares, pull]), np.append(np.ones(SHOPS), pull.diagonal()))[0]
    print(f"{'seconds':20}{'in use':>10}{'refitted':>10}")
    for (name, cost), factor in zip(COSTS.items(), factors, strict=False):
        print(f"{name:20}{cost:10.1e}{cost * factor:10.1e}")
    print(f"\n{'predicted ÷ taken':20}{'5%':>7}{'median':>7}{'95%':>7}")
    for name, ratios in (("in use", shares.sum(axis=1)), ("refitted", shares @ factors)):
        print(f"{name:20}" + "".join(f"{x:7.2f}" for x in np.percentile(ratios, [5, 50, 95])))


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
