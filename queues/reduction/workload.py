"""`workload`: any number of classes in any number of ranks, solved rank by rank.

docs/queue-methods-internals.md explains the method. In short, each rank is solved in three steps:

1. Its classes, and those of the other ranks that it sees, are fitted by a few modes
   (`blocks/matrix_exponential.py`), and the servers' state by a few terms (`blocks/krawtchouk.py`).
2. The higher ranks' queue becomes a few phases (`blocks/busy_period.py`).
3. What is left is a quasi-birth-death process whose level is the rank's own queue
   (`blocks/shop.py`). Each class's moments are read off its solution (`blocks/moments.py`).

`preemptive/` and `non_preemptive.py` build that process for each discipline. One server needs none
of it (`single_server.py`).
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from queues.model.queue import Queue
from queues.model.result import Detail, QueueResult
from queues.reduction.blocks.jobs import Jobs
from queues.reduction.blocks.mixed_poisson import nothing_waits, unqueued_rank
from queues.reduction.blocks.rank import Rank, check_fits
from queues.reduction.fallback import result_or_fallback
from queues.reduction.non_preemptive import non_preemptive_ranks
from queues.reduction.preemptive.ranks import preemptive_ranks
from queues.reduction.quadrature import quadrature
from queues.reduction.single_server import single_server_rank

_DELAYED = 1.1
"""A class is delayed if its mean count is this many times its load."""
_BUSY = 0.05
"""A rank matters to others from this share of the servers."""
_FAR_APART = 8.0
"""The ratio of two ranks' times from which their order matters."""
_MERGED = (
    "With four or more ranks the earliest are merged, and here their repair times are far apart, "
    "so the later ranks' counts may be off by a tenth or more. Check them by simulation."
)


def workload(queue: Queue, detail: Detail = "full") -> QueueResult:
    """Solve a shop of any discipline. With one rank this is `quadrature`."""
    check_fits(queue, detail)
    if len(queue.ranks) == 1:
        return replace(quadrature(queue, detail), method="workload")
    result = result_or_fallback("workload", queue, detail, _ranks(queue))
    if _merges_unlike_ranks(queue, result):
        return replace(result, warnings=(*result.warnings, _MERGED))
    return result


def _ranks(queue: Queue) -> Iterator[Rank]:
    jobs, ranks, servers = Jobs.of(queue), queue.ranks, queue.servers
    preemptive = queue.discipline == "preemptive"
    if nothing_waits(queue.load, servers):
        for members in ranks:
            independent = partial(np.outer, jobs.load[ranks[0]], jobs.load[members])
            yield replace(unqueued_rank(jobs.select(members)), with_higher=independent)
    elif servers == 1:
        yield from (single_server_rank(jobs, ranks, r, preemptive) for r in range(len(ranks)))
    elif preemptive:
        yield from preemptive_ranks(jobs, ranks, servers)
    else:
        yield from non_preemptive_ranks(jobs, ranks, servers)


def _merges_unlike_ranks(queue: Queue, result: QueueResult) -> bool:
    """Whether quick jobs pass slow ones among the busy ranks that have to share one queue."""
    if len(queue.ranks) < 4 or queue.servers == 1:
        return False
    jobs, late = Jobs.of(queue), np.concatenate(queue.ranks[2:])
    if (result.class_mean[late] < _DELAYED * jobs.load[late]).all():
        return False
    merged = (jobs.select(members) for members in queue.ranks[:-2])
    times = np.array([r.share @ r.residual for r in merged if r.load.sum() > _BUSY * queue.servers])
    return bool((times > _FAR_APART * np.minimum.accumulate(times)).any())
