"""The waiting in one shop whose jobs come in pairs: an assembly, and the part that failed in it.

The corrections rest on conservation of work. With one server and a full shelf, the mean waits are
those of the M/G/1 priority queue with batch arrivals.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from metric.fleet.fleet import NO_LIMIT
from queues.numerics.erlang import erlang_c
from queues.numerics.poisson import at_least, excess
from queues.runtime.arrays import Bools, Floats, Ints
from queues.scenarios.congestion import Congestion

_ROUNDS = 6


class AwaitingParts(NamedTuple):
    """[pair]: how the assembly is held back while the shop is congested."""

    chance: Floats
    """That it does not get its part at once."""
    share: Floats
    """The share of the part's pipeline that holds assemblies back."""
    passed: Floats
    """The share of the part's backorders that the shelves in between pass on."""
    stock: Ints
    """Of the part."""
    elsewhere: Floats
    """The mean of the part's pipeline outside this shop."""

    @classmethod
    def never(cls, pairs: int) -> "AwaitingParts":
        none = np.zeros(pairs)
        return cls(none, none, none, np.full(pairs, NO_LIMIT), none)


@dataclass(frozen=True, eq=False, kw_only=True)
class BatchShop:
    preemptive: bool

    # [member]
    rate: Floats
    time: Floats
    scv: Floats

    # [pair]
    assembly: Ints
    part: Ints
    cause: Floats
    """The chance that a repair of the assembly starts one of the part, here."""
    direct: Bools
    """Whether no other repair lies between the two."""
    lag: Floats
    """The mean time of the repairs that do."""

    def adjusted(
        self, servers: int, ranks: Sequence[Congestion], awaiting: AwaitingParts
    ) -> list[Congestion]:
        """`ranks` are in order of priority."""
        level = np.empty(len(self.rate), dtype=np.int64)
        for index, rank in enumerate(ranks):
            level[rank.members] = index
        return [
            _Rank(self, servers, rank, level - index, awaiting).adjusted()
            if self.time[rank.members].any()
            else rank
            for index, rank in enumerate(ranks)
        ]


class _Rank:
    """`level[member]` is 0 in this rank, negative in earlier ones and positive in later ones."""

    def __init__(
        self, shop: BatchShop, servers: int, rank: Congestion, level: Ints, awaiting: AwaitingParts
    ) -> None:
        self.shop, self.servers, self.rank, self.level, self.awaiting = (
            shop,
            servers,
            rank,
            level,
            awaiting,
        )
        self.row = np.zeros_like(level)
        self.row[rank.members] = np.arange(len(rank.members))
        load = shop.rate * shop.time
        self.variance = load * shop.time * (1 + shop.scv)
        self.seen = (level <= 0) | (not shop.preemptive)
        self.before, self.through = load[level < 0].sum(), load[level <= 0].sum()
        self.offered = float(load[self.seen].sum())
        self.busy = erlang_c(servers, self.offered)
        self.pair_rate = shop.rate[shop.assembly] * shop.cause
        self.assembly_time, self.part_time = shop.time[shop.assembly], shop.time[shop.part]
        self.assembly_level, self.part_level = level[shop.assembly], level[shop.part]
        self.ahead = np.maximum(self.assembly_level, self.part_level) <= 0
        relaxation = self.variance[level <= 0].sum() / (servers - self.through) ** 2
        self.transmitted = np.where(shop.direct, 1, relaxation / (relaxation + shop.lag + 1e-300))
        """[pair]: the share of a shortage that passes the repairs between within a busy period."""

    def adjusted(self) -> Congestion:
        shop, stuck = self.shop, self._stuck()
        stalled = (self.pair_rate * self.assembly_time) @ stuck / (self.servers - self.through)
        waiting, empty = self._eased(self._bunched() / (1 + stalled))
        waiting += self._behind_partner(empty)
        if shop.preemptive:
            # A stuck assembly arrives when a later rank is in work, and so does not wait itself.
            at_once = np.bincount(shop.assembly, shop.cause * stuck, len(shop.rate))
            waiting *= np.maximum(1 - at_once[self.rank.members, None], 0)
        return self.rank.changed(waiting, self._started(empty, stuck))

    def _started(self, empty: Floats, stuck: Floats) -> Floats:
        """[member of the rank, scenario]: an assembly that is held back interrupts no one."""
        shop, started = self.shop, self.rank.mean - self.rank.waiting
        if not (shop.preemptive and self.before > 0):
            return started
        away = np.where((shop.direct & (self.part_level == 0))[:, None], empty, stuck[:, None])
        load = (self.pair_rate * self.assembly_time * (self.assembly_level < 0)) @ away
        kept = np.maximum(1 - load / self.before, 0) / (1 + load / (self.servers - self.before))
        on_bench = (shop.rate * shop.time)[self.rank.members]
        interrupted = np.maximum(1 - on_bench / (started @ self.rank.probability + 1e-300), 0)
        return np.asarray(started * (1 - np.outer(interrupted, 1 - kept)))

    def _bunched(self) -> Floats:
        """A backlog grows with the variance of arriving work.

        Among several servers, pairs also make it likelier that all are busy, as in Hayward's
        approximation for peaked traffic.
        """
        first, second, awaiting = self.assembly_time, self.part_time, self.awaiting
        product = self.pair_rate * first * second
        # A shortage that comes back too late to ease the queue merely unpairs the two.
        crossed = 2 * product * (1 - awaiting.share * (1 - self.transmitted))
        work = 1 + crossed[self.ahead].sum() / self.variance[self.seen].sum()
        overlap = product / np.maximum(first + second, 1e-300) * (1 - awaiting.chance)
        peak = 1 + 2 * overlap[self.ahead | (not self.shop.preemptive)].sum() / self.offered
        busier = min(erlang_c(self.servers / peak, self.offered / peak) / self.busy, peak**2)
        average = self.rank.waiting @ self.rank.probability
        more = average[:, None] * (busier ** (1 - 1 / self.servers) - 1)
        return np.asarray(work * (self.rank.waiting + more))

    def _stuck(self) -> Floats:
        """[pair]: the share of assemblies that a later rank's part keeps out of this one's queue.

        No such part is started while this rank queues. Without preemption those in work still
        finish, so only congestion that outlasts them stalls anything.
        """
        later = self.shop.direct & (self.assembly_level <= 0) & (self.part_level > 0)
        stuck = self.awaiting.share**2 * later
        if self.shop.preemptive:
            return stuck
        spare = self.servers - self.through
        relaxation = self.variance[self.level <= 0].sum() / (2 * self.through * spare)
        return np.asarray(stuck * relaxation / (relaxation + self.part_time))

    def _eased(self, waiting: Floats) -> tuple[Floats, Floats]:
        """Take out the work that this rank's parts hold back, in each scenario.

        Short queues leave the shelves full and stay as they are, while long ones are cut short.
        Also gives the chance that the assembly is held, by [pair, scenario].
        """
        awaiting = self.awaiting
        empty = np.repeat(awaiting.chance[:, None], waiting.shape[1], axis=1)
        mine = self.ahead & (self.part_level == 0)
        if not mine.any():
            return waiting, empty
        rows, stock = self.row[self.shop.part[mine]], awaiting.stock[mine, None]
        rest = (self.rank.mean - self.rank.waiting)[rows] + awaiting.elsewhere[mine, None]
        left = self.servers - self.before
        capacity = left * np.where(self.assembly_level < 0, 1, self.through / self.servers)
        pull = (
            self.pair_rate * self.assembly_time * awaiting.passed * self.transmitted / capacity
        )[mine]
        anyway, kept = excess(rest, stock), np.ones(waiting.shape[1])
        for _ in range(_ROUNDS):
            queue = waiting[rows] * kept + 1e-9
            share = np.clip((excess(rest + queue, stock) - anyway) / queue, 0, 1)
            kept = 1 / (1 + pull @ share)
        bare = at_least(rest + waiting[rows] * kept, stock)
        empty[mine] = np.where(self.shop.direct[mine, None], bare, empty[mine])
        return waiting * kept, empty

    def _behind_partner(self, empty: Floats) -> Floats:
        """The second of a pair also waits for the first, unless two servers are free."""
        part = self.ahead & (self.part_level == 0)
        second = np.where(part, self.shop.part, self.shop.assembly)
        first_time = np.where(part, self.assembly_time, self.part_time)
        crowded = min(self.busy * self.servers / self.offered, 1)
        delay = self.pair_rate * first_time * crowded / (self.servers - self.before)
        mine, more = self.ahead & (self.level[second] == 0), np.zeros_like(self.rank.waiting)
        np.add.at(more, self.row[second[mine]], (delay[:, None] * (1 - empty))[mine])
        return more
