"""Any number of classes in any number of ranks, by reduced models that keep each rank's work."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from queues.model.queue import Queue
from queues.model.result import Detail, QueueResult
from queues.reduction.blocks.jobs import Jobs
from queues.reduction.blocks.rank import Rank, check_fits, shop_result
from queues.reduction.non_preemptive import non_preemptive_ranks
from queues.reduction.preemptive.ranks import preemptive_ranks
from queues.reduction.quadrature import quadrature
from queues.reduction.single_server import single_server_rank

_DELAYED, _BUSY, _FAR_APART = 1.1, 0.05, 8.0
_MERGED = (
    "With four or more ranks the earliest are merged, and here their repair times are far apart, "
    "so the later ranks' counts may be off by a tenth or more. Check them by simulation."
)


def workload(queue: Queue, detail: Detail = "full") -> QueueResult:
    """Solve a shop of any discipline, rank by rank. With one rank this is `quadrature`."""
    check_fits(queue, detail)
    if len(queue.ranks) == 1:
        return replace(quadrature(queue, detail), method="workload")
    result = shop_result("workload", queue, detail, list(_ranks(queue)))
    if _merges_unlike_ranks(queue, result):
        return replace(result, warnings=(*result.warnings, _MERGED))
    return result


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


def _ranks(queue: Queue) -> Iterator[Rank]:
    jobs, ranks, servers = Jobs.of(queue), queue.ranks, queue.servers
    preemptive = queue.discipline == "preemptive"
    if servers == 1:
        yield from (single_server_rank(jobs, ranks, r, preemptive) for r in range(len(ranks)))
    elif preemptive:
        yield from preemptive_ranks(jobs, ranks, servers)
    else:
        yield from non_preemptive_ranks(jobs, ranks, servers)
