"""Running compiled kernels on every core."""

import os
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from functools import cache
from typing import TypeVar

import numba
from threadpoolctl import threadpool_limits

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")

_WORTH_THREADS = 5_000
"""Nodes of work below which handing out tasks costs more than it saves."""


def each(job: Callable[[Task], Outcome], tasks: Iterable[Task], nodes: int) -> list[Outcome]:
    """`job` of every task, in order. `nodes` says roughly how much work there is in all."""
    # A job that waited for the pool from inside it could wait for ever.
    if nodes < _WORTH_THREADS or threading.current_thread().name.startswith(__name__):
        return [job(task) for task in tasks]
    # On Ctrl-C, `map` cancels the tasks that have not started.
    return list(_pool(os.getpid()).map(job, tasks))


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """One pool a process: a forked child cannot use its parent's threads."""
    return ThreadPoolExecutor(numba.config.NUMBA_NUM_THREADS, __name__)


def one_blas_thread() -> AbstractContextManager[object]:
    """Shops' matrices are small, so BLAS threads only get in the way of each other and of ours."""
    limits: AbstractContextManager[object] = threadpool_limits(1, user_api="blas")
    return limits
