"""`quadrature`: any number of classes, first come first served, by one reduced-order model."""

from collections.abc import Iterator

from queues.model.queue import Queue
from queues.model.result import Detail, QueueResult
from queues.numerics.class_moments import require_one_rank
from queues.reduction.blocks.jobs import Jobs
from queues.reduction.blocks.mixed_poisson import nothing_waits, unqueued_rank
from queues.reduction.blocks.rank import Rank, check_fits, fcfs_rank
from queues.reduction.fallback import result_or_fallback


def quadrature(queue: Queue, detail: Detail = "full") -> QueueResult:
    """Replace the mix of repair times by its Gauss quadrature, solve that M/PH/k shop by the
    matrix-geometric method, and hand the jobs back to their classes by thinning."""
    check_fits(queue, detail)
    require_one_rank(queue)
    return result_or_fallback("quadrature", queue, detail, _only_rank(queue))


def _only_rank(queue: Queue) -> Iterator[Rank]:
    jobs = Jobs.of(queue)
    if nothing_waits(queue.load, queue.servers):
        yield unqueued_rank(jobs)
    else:
        yield fcfs_rank(jobs, queue.servers)
