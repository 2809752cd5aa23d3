"""The work that each item's failures bring to each shop, its parts' repairs included."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from metric.fleet.fleet import NO_SHOP, Fleet
from queues.runtime.arrays import Floats


@dataclass(frozen=True, eq=False)
class Workload:
    """Per unit of time, at the stated rates. Each matrix is sparse, by [item, shop]."""

    servers: Floats
    """[shop]; infinite for an unlimited one."""
    jobs: sparse.csr_array
    load: sparse.csr_array
    in_work: sparse.csr_array
    """The mean repair times of the jobs in work, summed."""
    variance: sparse.csr_array
    """Of the arriving work: an upper bound, since a burst may be split between shops."""


def workload(fleet: Fleet) -> Workload:
    """Follow each item's failures by themselves, since each item has its own true rate."""
    shelf = np.arange(fleet.stock.size).reshape(fleet.stock.shape)
    share = fleet.repair_share
    lower = np.flatnonzero(fleet.parent_site >= 0)
    square = (shelf.size, shelf.size)
    upward = _matrix(
        1 - share[:, lower], shelf[:, lower], shelf[:, fleet.parent_site[lower]], square
    )
    caused = share[fleet.assembly] * fleet.cause_share[:, None]
    onward = upward + _matrix(caused, shelf[fleet.assembly], shelf[fleet.part], square)

    item = shelf // len(fleet.sites)
    demand = step = _matrix(fleet.failure_rate, item, shelf, (len(fleet.items), shelf.size))
    while (step := step @ onward).nnz:
        demand = demand + step

    def by_shop(each_repair: Floats | float) -> sparse.csr_array:
        weight = np.where(fleet.shop != NO_SHOP, share * each_repair, 0)
        return demand @ _matrix(weight, shelf, fleet.shop, (shelf.size, len(fleet.shops)))

    squares = fleet.repair_time**2
    return Workload(
        servers=np.array([shop.servers or np.inf for shop in fleet.shops], dtype=float),
        jobs=by_shop(1.0),
        load=by_shop(fleet.repair_time),
        in_work=by_shop(squares),
        variance=sparse.diags_array(fleet.vmr, dtype=float) @ by_shop(squares)
        + by_shop(squares * fleet.repair_scv),
    )


def _matrix(
    values: Floats, rows: np.ndarray, columns: np.ndarray, shape: tuple[int, int]
) -> sparse.csr_array:
    kept = values > 0
    return sparse.csr_array((values[kept], (rows[kept], columns[kept])), shape=shape)
