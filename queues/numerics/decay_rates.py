"""How far a shop's counts reach, judged before it is solved. Only sizes rest on these figures."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import expit, pdtrik

from queues.model.errors import MethodError
from queues.model.queue import Queue
from queues.model.result import Detail
from queues.numerics.class_moments import exact_repair_time
from queues.numerics.erlang import log_erlang_c
from queues.numerics.geometric import MAX_COUNT
from queues.numerics.thinning import JOINT_TAIL
from queues.runtime.arrays import Floats

MAX_CELLS = 40_000_000
MAX_SECONDS = 60.0

_GRID = expit(np.linspace(-20.0, 8.0, 561))


@dataclass(frozen=True, eq=False)
class DecayRates:
    """Rates at which the chance of a long time falls off, by rank."""

    queue: Queue
    stay: Floats
    """Of a job's stay in the shop."""
    busy: Floats
    """Of a period in which jobs of this rank or better are waiting."""

    def length(self, rank: int, arrival_rate: Floats | float, tail: float) -> Floats:
        """The count that streams of this rank's jobs pass only with chance `tail`."""
        queue = self.queue
        members = queue.ranks[rank]
        share = arrival_rate / queue.arrival_rate[members].sum()
        load = share * (queue.arrival_rate[members] @ queue.mean_time[members])
        started = np.minimum(pdtrik(1 - tail, load), queue.servers * np.sqrt(share))
        decades = max(log_erlang_c(queue.servers, queue.load) - math.log(tail), 0.0)
        return np.asarray(1 + started + decades / np.log1p(self.stay[rank] / arrival_rate))

    def rank_lengths(self, tail: float) -> list[float]:
        rates = (self.queue.arrival_rate[members].sum() for members in self.queue.ranks)
        return [float(self.length(rank, rate, tail)) for rank, rate in enumerate(rates)]

    def gathered(self, rank: int, tail: float) -> float:
        """The most arrivals of later ranks while jobs of this rank or better wait."""
        later = sum(self.queue.arrival_rate[r].sum() for r in self.queue.ranks[rank + 1 :])
        return 2 - 0.85 * math.log(tail) / math.log1p(self.busy[rank] / later) if later else 0.0

    def joint_cells(self, detail: Detail) -> float:
        """Cells in the joint distribution, if `detail` asks for it; inf if there are too many."""
        if max(self.rank_lengths(JOINT_TAIL)) > MAX_COUNT / 4:
            return math.inf
        if detail != "joint":
            return 0.0
        log_cells = sum(
            np.log(self.length(rank, self.queue.arrival_rate[members], JOINT_TAIL)).sum()
            for rank, members in enumerate(self.queue.ranks)
        )
        return math.exp(log_cells) if log_cells < math.log(MAX_CELLS) else math.inf


@lru_cache(maxsize=4)
def decay_rates(queue: Queue) -> DecayRates:
    """Those of one server as fast as all together, with gamma repair times (Cramér's exponent)."""
    scv = np.maximum(queue.scv, 1e-3)
    scale = queue.mean_time * scv / queue.servers
    stay, busy, longest = [], [], 0.0
    for rank, members in enumerate(queue.ranks):
        longest = max(
            longest, (scale[members] if queue.discipline == "preemptive" else scale).max()
        )
        tilt = _GRID / longest
        drift = tilt
        for ahead in queue.ranks[: rank + 1]:
            growth = -np.log1p(-np.outer(tilt, scale[ahead])) / scv[ahead]
            work = np.expm1(np.minimum(growth, 100.0)) @ queue.arrival_rate[ahead]
            before, drift = drift, drift - work
        stay.append(before[drift >= 0].max(initial=tilt[0] * 1e-3))
        busy.append(drift.max(initial=tilt[0] * 1e-9))
    return DecayRates(queue, np.array(stay), np.array(busy))


def cell_seconds(cells: float) -> float:
    """The time to fill a joint distribution; one that outgrows the cache costs more per cell."""
    return 5e-9 * cells + 2e-8 * max(cells - 3e6, 0.0)


def refuse_if_slow(queue: Queue, detail: Detail, seconds: float) -> None:
    """Raise MethodError, with the likely cause, if a solve would take too long."""
    if seconds <= MAX_SECONDS:
        return
    # The least variable time is the likeliest to have no fit, which is then the real cause.
    exact_repair_time(queue, int(queue.scv.argmin()))
    reach = decay_rates(queue)
    if reach.joint_cells("full") == math.inf:
        raise MethodError("It is so near overload that its queue runs to millions of jobs.")
    if reach.joint_cells(detail) == math.inf:
        raise MethodError(f"Its joint distribution has more than {MAX_CELLS:,} cells.")
    raise MethodError(
        f"It is too large, with {queue.classes} classes on {queue.servers} servers "
        f"at a load of {queue.utilisation:.4g}."
    )
