"""A stable shop always gets a result: ranks that cannot be solved take the mean-value formulas."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from queues.model.errors import ConvergenceError
from queues.model.queue import Queue
from queues.model.result import Detail, QueueResult
from queues.reduction.blocks.rank import Rank, shop_result
from queues.reduction.mean_value import formula_ranks

_FAILURES = ConvergenceError, np.linalg.LinAlgError


def result_or_fallback(
    method: str, queue: Queue, detail: Detail, solving: Iterator[Rank]
) -> QueueResult:
    """`solving` gives the ranks in order, and may fail at any of them."""
    solved: list[Rank] = []
    with suppress(*_FAILURES):
        solved.extend(solving)
    while solved:
        with suppress(*_FAILURES):
            return _completed(method, queue, detail, solved)
        solved.pop()
    return _completed(method, queue, detail, [])


def _completed(method: str, queue: Queue, detail: Detail, solved: list[Rank]) -> QueueResult:
    if len(solved) == len(queue.ranks):
        return shop_result(method, queue, detail, solved)
    result = shop_result(method, queue, detail, [*solved, *formula_ranks(queue)[len(solved) :]])
    first = queue.priority[queue.ranks[len(solved)][0]]
    counts = f"the counts from priority {first} on" if solved else "its counts"
    warning = (
        f"{method} did not converge at a load of {queue.utilisation:.4g}, so {counts} come from "
        "a simpler formula. It is close for long queues, but can overstate short ones."
    )
    return replace(result, warnings=(*result.warnings, warning))
