"""How far a shop's counts reach, judged before it is solved. Only sizes rest on these figures."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import scipy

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

_GRID = 1 / (1 + np.exp(-np.linspace(-20.0, 8.0, 561)))


@dataclass(frozen=True, eq=False)
class DecayRates:
    """Rates at which the chance of a long time falls off, by rank."""

    queue: Queue
    stay: Floats
    """Of a job's stay in the shop."""
    busy: Floats
    """Of a period in which jobs of this rank or better are waiting."""

    @cached_property
    def _rates(self) -> list[float]:
        return [float(self.queue.arrival_rate[members].sum()) for members in self.queue.ranks]

    @cached_property
    def _loads(self) -> Floats:
        loads = self.queue.arrival_rate * self.queue.mean_time
        return np.array([loads[members].sum() for members in self.queue.ranks])

    @cached_property
    def _log_delay(self) -> float:
        return float(log_erlang_c(self.queue.servers, self.queue.load))

    def length(self, rank: int | slice, arrival_rate: Floats | float, tail: float) -> Floats:
        """The count that streams of this rank's jobs pass only with chance `tail`."""
        share = arrival_rate / np.array(self._rates)[rank]
        most = self.queue.servers * np.sqrt(share)
        started = np.minimum(scipy.special.pdtrik(1 - tail, share * self._loads[rank]), most)
        decades = max(self._log_delay - math.log(tail), 0.0)
        return np.asarray(1 + started + decades / np.log1p(self.stay[rank] / arrival_rate))

    def rank_lengths(self, tail: float) -> list[float]:
        return list(self.length(slice(None), np.array(self._rates), tail).tolist())

    def gathered(self, rank: int, tail: float) -> float:
        """The most arrivals of later ranks while jobs of this rank or better wait."""
        later = sum(self._rates[rank + 1 :])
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
        reach = (scale[members] if queue.discipline == "preemptive" else scale).max()
        # The ranks ahead are worked out again only if the grid has to change.
        joining = queue.ranks[: rank + 1] if reach > longest else [members]
        if reach > longest:
            longest, drift = reach, (tilt := _GRID / reach)
        for ahead in joining:
            growth = np.log1p(-scale[ahead, None] * tilt) / -scv[ahead, None]
            work = queue.arrival_rate[ahead].dot(np.expm1(np.minimum(growth, 100.0)))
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
