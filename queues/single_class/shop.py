"""A one-class shop as a chain of levels: the count of jobs, with arrival and server phases."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from queues.model.errors import ConvergenceError, MethodError
from queues.model.queue import Coxian, Queue
from queues.model.result import Detail, QueueResult, RankResult, WaitingTime
from queues.numerics.levels import Level
from queues.numerics.linear import identity
from queues.numerics.phase_type import PhaseType, exponential, from_coxian, repair_time
from queues.numerics.states import finish_block, move_block, server_states, start_block, state_count
from queues.runtime.arrays import Floats

_ALWAYS_WHOLE = 2000
_NEGLIGIBLE_LOG = -60.0


class _Blocks(NamedTuple):
    """The rates of each level up to the servers are leading corners of these.

    Only the number in the first phase differs between levels, so the rates of finishes and of moves
    are a fixed part, plus the count of jobs times a part `each`.
    """

    sizes: list[int]
    """Of each level, from the one below the first."""
    finish: Floats
    finish_each: Floats
    moves: Floats
    moves_each: Floats
    clock: Floats
    start: Floats


@dataclass(frozen=True, eq=False)
class Shop:
    """A level's phases run over server state, then arrival phase."""

    queue: Queue
    gap: PhaseType
    """The time between arrivals; where their rate depends on the count, at its highest."""
    service: PhaseType

    @classmethod
    def of(cls, queue: Queue) -> "Shop":
        if queue.classes > 1:
            raise MethodError(f"It takes one class, and the shop has {queue.classes}.")
        gap = fastest_gap(queue)
        if gap.phases == 1 and (queue.limit or math.inf) <= queue.servers:
            # Where nobody waits, only the mean repair time matters (Erlang's insensitivity).
            return cls(queue, gap, exponential(float(queue.mean_time[0])))
        if queue.service is not None and queue.service[0] is not None:
            return cls(queue, gap, from_coxian(_reachable(queue.service[0])))
        return cls(queue, gap, repair_time(queue, 0))

    def size(self, count: int) -> int:
        """How many phases the level with `count` jobs has."""
        return self.gap.phases * state_count(min(count, self.queue.servers), self.service.phases)

    def too_large(self) -> str:
        limit, servers = self.queue.limit, self.queue.servers
        size, counts = self.size(limit or servers), self.top if limit else servers
        shown = f"{size:,}" if size < 10**9 else f"about 1e{int(math.log10(size))}"
        return f"It is too large: {counts + 1:,} counts of jobs, with up to {shown} states each."

    @cached_property
    def top(self) -> int:
        """The last level of a bounded shop that matters: its limit, unless that is never near."""
        limit, servers = self.queue.limit, self.queue.servers
        assert limit is not None
        if limit <= _ALWAYS_WHOLE:
            return limit
        decay = self.tail_decay()
        beyond = _NEGLIGIBLE_LOG / math.log(decay) if decay < 1 else math.inf
        return math.ceil(min(limit, max(servers + beyond, _ALWAYS_WHOLE)))

    def tail_decay(self) -> float:
        """The ratio of one count's chance to the last, far out in a queue without a limit."""
        low, high = 0.0, float(-np.diag(self.service.generator).max())
        for _ in range(50):
            middle = (low + high) / 2
            both = _transform(self.gap, self.queue.servers * middle)
            both *= _transform(self.service, -middle)
            low, high = (middle, high) if both < 1 - 1e-13 else (low, middle)
        return max(_transform(self.gap, self.queue.servers * low), 1e-300) if low else 1.0

    @cached_property
    def moves(self) -> Floats:
        """Rates among the server states while all are busy and none finishes."""
        return move_block(self.queue.servers, self.service.generator)

    @cached_property
    def turnover(self) -> Floats:
        """Rates at which a job finishes and a waiting one starts."""
        return move_block(self.queue.servers, np.outer(self.service.exit, self.service.start))

    @cached_property
    def _renewal(self) -> Floats:
        return self.gap.exit[:, None] * self.gap.start

    @cached_property
    def _blocks(self) -> _Blocks:
        service, clocks = self.service, identity(self.gap.phases)
        busy = min(self.queue.servers, self.queue.limit or self.queue.servers)
        later = server_states(busy, service.phases)[:, 1:].sum(axis=1, keepdims=True)
        fewer, same = state_count(busy - 1, service.phases), identity(len(later))
        finish_each, moves_each = service.exit[0] * same[:, :fewer], np.zeros(same.shape)
        moves_each[:fewer] = start_block(busy - 1, service.generator[0])
        generator, exit_rate = service.generator.copy(), service.exit.copy()
        generator[0] = exit_rate[0] = 0.0
        return _Blocks(
            [0, *map(self.size, range(busy + 2))],
            _kron(finish_block(busy, exit_rate) - later * finish_each, clocks),
            _kron(finish_each, clocks),
            _kron(move_block(busy, generator) - later * moves_each, clocks),
            _kron(moves_each, clocks),
            _kron(same, self.gap.generator),
            _kron(start_block(busy - 1, service.start), self._renewal),
        )

    @cached_property
    def _queueing(self) -> Level:
        """A level at which jobs wait, without the time between arrivals in `local`."""
        each, same = identity(self.gap.phases), identity(len(self.moves))
        return Level(
            _kron(self.turnover, each), _kron(self.moves, each), _kron(same, self._renewal)
        )

    def level(self, count: int, pace: float = 1.0, full: bool = False) -> Level:
        """Rates out of a level, with arrivals at `pace` times `gap`'s and lost if it is `full`."""
        blocks, servers = self._blocks, self.queue.servers
        if count >= servers:
            (down, local, up), size = self._queueing, len(blocks.clock)
        else:
            size, more = blocks.sizes[count + 1 : count + 3]
            local = blocks.moves[:size, :size] + float(count) * blocks.moves_each[:size, :size]
            up = blocks.start[:size, :more]
        if count <= servers:
            fewer = blocks.sizes[count]
            down = blocks.finish[:size, :fewer] + float(count) * blocks.finish_each[:size, :fewer]
        clock = blocks.clock[:size, :size]
        if full:
            clock = clock + _kron(identity(size // self.gap.phases), self._renewal)
        if pace != 1:
            clock, up = pace * clock, pace * up
        return Level(down, local + clock, up)

    def arriving(self, chances: Floats) -> Floats:
        """The rate of arrivals in each server state of a level, at full pace."""
        return np.asarray(chances.reshape(-1, self.gap.phases).dot(self.gap.exit))


def fastest_gap(queue: Queue) -> PhaseType:
    if queue.arrivals is not None:
        return from_coxian(_reachable(queue.arrivals))
    return exponential(1 / float(max(queue.arrival_rates or queue.offered_rates(0))))


def one_class_result(
    queue: Queue,
    detail: Detail,
    *,
    method: str,
    exact: bool,
    distribution: Floats,
    offered: Floats | None = None,
    waiting_time: WaitingTime | None = None,
) -> QueueResult:
    """From the chance of each count, and the rate at which arrivals meet each (None: Poisson)."""
    counts = np.arange(len(distribution), dtype=float)
    mean = float(distribution @ counts)
    variance = float(distribution @ (counts - mean) ** 2)
    waiting = float(distribution @ np.maximum(counts - queue.servers, 0))
    busy = float(distribution @ np.minimum(counts, queue.servers))
    if offered is None:
        offered = distribution * queue.offered_rates(len(distribution) - 1)
    entering = offered[: queue.limit]
    seen = offered / offered.sum()
    lost = None if queue.capacity is None else float(seen[queue.capacity :].sum())
    full = detail != "moments"
    return QueueResult(
        method=method,
        exact=exact,
        utilisation=(queue.load if queue.limit is None else busy) / queue.servers,
        mean=mean,
        variance=variance,
        class_mean=np.array([mean]),
        class_variance=np.array([variance]),
        class_queue=np.array([waiting]),
        class_wait=np.array([waiting / entering.sum()]),
        distribution=distribution,
        class_distribution=(distribution,) if full else None,
        correlation=np.ones((1, 1)) if full else None,
        joint=distribution if detail == "joint" else None,
        ranks=(RankResult(queue.ranks[0], distribution),),
        loss_probability=lost,
        before_arrival=seen,
        # The count steps down to n as often as it steps up from n.
        after_departure=entering / entering.sum(),
        waiting_time=waiting_time,
    )


def check_throughput(queue: Queue, distribution: Floats, offered: Floats) -> None:
    """Little's law for the servers: those busy equal the jobs entering times the repair time."""
    busy = distribution @ np.minimum(np.arange(len(distribution)), queue.servers)
    work = offered[: queue.limit].sum() * queue.load / queue.arrival_rate.sum()
    if not abs(busy - work) <= 1e-7 * work + 1e-10:
        raise ConvergenceError(f"{busy:.8g} servers came out busy with {work:.8g} servers' work.")


def _reachable(coxian: Coxian) -> Coxian:
    last = (*coxian.proceed, 0.0).index(0.0)
    if last == len(coxian.proceed):
        return coxian
    return Coxian(coxian.rates[: last + 1], coxian.proceed[:last])


def _transform(time: PhaseType, point: float) -> float:
    """The Laplace transform."""
    shifted = point * np.eye(time.phases) - time.generator
    return float(time.start @ np.linalg.solve(shifted, time.exit))


def _kron(outer: Floats, inner: Floats) -> Floats:
    """As `np.kron` for a square `inner`, whose overhead would be most of a small solve."""
    # One entry of `inner` at a time: NumPy is slow on short innermost axes.
    size = len(inner)
    product = np.zeros((len(outer) * size, outer.shape[1] * size))
    for row, entries in enumerate(inner.tolist()):
        for column, entry in enumerate(entries):
            if entry:
                product[row::size, column::size] = outer * entry
    return product
