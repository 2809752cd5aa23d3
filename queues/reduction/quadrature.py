"""Any number of classes, first come first served, by one reduced-order model."""

import numpy as np

from queues.model.queue import Queue
from queues.model.result import Detail, QueueResult
from queues.numerics.class_moments import require_one_rank
from queues.numerics.states import state_count
from queues.reduction.blocks.jobs import Jobs
from queues.reduction.blocks.rank import check_fits, rank_of, shop_result
from queues.reduction.blocks.shop import solve_fcfs


def quadrature(queue: Queue, detail: Detail = "full") -> QueueResult:
    """Replace the mix of repair times by its Gauss quadrature, solve that M/PH/k shop by the
    matrix-geometric method, and hand the jobs back to their classes by thinning."""
    check_fits(queue, detail)
    require_one_rank(queue)
    jobs = Jobs.of(queue)
    shop, rough = solve_fcfs(jobs, queue.servers)
    whole = len(shop.expansion.mass) == state_count(queue.servers, shop.job.modes)
    exact = queue.exponential and whole and len(np.unique(jobs.time)) == shop.job.modes
    return shop_result(
        "quadrature", queue, detail, [rank_of(shop, jobs, shop.job.shares, rough)], exact
    )
