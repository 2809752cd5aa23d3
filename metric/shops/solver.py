"""Each shop's congestion, solved once for each choice of servers and ranks."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

import queues
from metric.errors import InputError
from metric.fleet.fleet import NO_SHOP, Fleet
from metric.fleet.supply_graph import SupplyGraph
from metric.fleet.turnaround import turnaround
from metric.shops.batch_arrivals import BatchArrivals
from metric.shops.batch_shop import AwaitingParts
from metric.shops.variability import Variability
from queues.exact import exact_seconds
from queues.model.errors import QueueError
from queues.model.result import QueueResult
from queues.runtime.arrays import Floats, Ints
from queues.scenarios.common_factor import CommonFactor, common_factor
from queues.scenarios.congestion import Congestion, congestion

_JOINT_SECONDS = 0.5
_JOINT_CLASSES = 4
_JOINT_CELLS = 3_000_000
_NO_DELAY = 1e-6
_INSTANT = 1e-6
"""A repair of no time still waits its turn, so it counts as this share of the shop's longest."""


@dataclass(frozen=True, eq=False)
class JointCounts:
    """The exact distribution of a small shop, with one axis per member."""

    members: Ints
    chance: Floats


@dataclass(frozen=True, eq=False)
class SolvedShop:
    """`mean` and `wait` run over the shop's members; a group's `members` index them."""

    method: str
    groups: tuple[Congestion, ...] | tuple[JointCounts]
    mean: Floats
    wait: Floats
    warnings: tuple[str, ...]
    queue: queues.Queue

    @property
    def waits(self) -> bool:
        """Whether jobs are delayed by enough for any priority or server to matter."""
        return bool(self.mean.sum() - self.queue.load > _NO_DELAY * min(self.queue.load, 1) ** 2)

    @cached_property
    def link(self) -> CommonFactor | None:
        return common_factor(self.queue, _congested(self.groups))


class ShopSolver:
    """Solves and remembers. A solve never depends on stock; `scenarios` adjusts it afterwards."""

    def __init__(self, fleet: Fleet, network: SupplyGraph, method: str = "auto") -> None:
        self._fleet, self.network, self._method = fleet, network, method
        self._solved: dict[tuple[int, int, bytes, bool], SolvedShop] = {}
        at = network.item, network.site
        self.arrival_rate: Floats = network.flow.repairs[at]
        self.repair_time: Floats = fleet.repair_time[at]
        self._scv = fleet.repair_scv[at]
        shop = np.where(self.arrival_rate > 0, fleet.shop[at], NO_SHOP)
        self.members: dict[int, Ints] = {
            index: np.flatnonzero(shop == index)
            for index in sorted(range(len(fleet.shops)), key=fleet.shop_label)
            if fleet.shops[index].servers is not None and network.flow.load[index] > 0
        }
        """The nodes repaired in each shop that can queue."""
        self.batches = BatchArrivals(fleet, network, self.members)

    def in_force(self, fleet: Fleet, shop: int) -> tuple[int, Ints]:
        """The servers of a shop in `fleet`, and its members' ranks.

        Repair by need is taken as preemptive ranks, which the search chooses.
        """
        members, found = self.members[shop], fleet.shops[shop]
        rank = fleet.priority[self.network.item[members], self.network.site[members]]
        ranked = found.has_priorities or found.repairs_by_need
        return found.servers or 0, rank if ranked else np.ones_like(rank)

    def solve(self, shop: int, servers: int, rank: Ints, *, quick: bool = False) -> SolvedShop:
        """`quick` does without the exact joint distribution."""
        rank = np.unique(rank, return_inverse=True)[1] + 1
        joint = not quick and self._may_be_joint(shop)
        key = shop, servers, rank.tobytes(), joint
        if key not in self._solved:
            try:
                self._solved[key] = self._solve(shop, self.queue(shop, servers, rank), joint)
            except QueueError as error:
                raise InputError(f"{self._fleet.shop_label(shop)}: {error}") from error
        return self._solved[key]

    def scenarios(
        self, shop: int, servers: int, rank: Ints, awaiting: AwaitingParts | None
    ) -> Sequence[Congestion]:
        """Each rank's scenarios, also for a shop that is small enough to be solved exactly."""
        groups = self.solve(shop, servers, rank, quick=True).groups
        return self.batches.adjusted(shop, servers, _congested(groups), awaiting)

    def _may_be_joint(self, shop: int) -> bool:
        """Joint counts are rated one axis at a time, so no two members may affect one node."""
        members = self.members[shop]
        if self._method not in ("auto", "exact") or len(members) > _JOINT_CLASSES:
            return False
        if self._variability(shop) or self._fleet.grace_time.any():
            return False
        affected = self.network.downstream[members].indices
        return len(np.unique(affected)) == len(affected)

    def queue(self, shop: int, servers: int, rank: Ints, *, ranked: bool = False) -> queues.Queue:
        """With one rank it is first come first served, unless `ranked`."""
        members = self.members[shop]
        time = self.repair_time[members]
        discipline = self._fleet.shops[shop].discipline if ranked or rank.max() > 1 else "fcfs"
        return queues.Queue(
            servers,
            self.arrival_rate[members],
            np.where(time > 0, time, _INSTANT * time.max()),
            discipline="preemptive" if discipline == "by-need" else discipline,
            priority=rank,
            scv=self._scv[members],
        )

    def _variability(self, shop: int) -> Variability:
        members, network, times = self.members[shop], self.network, turnaround(self.network)
        return Variability(
            vmr=1 + times.repaired[members] * (network.vmr[members] - 1),
            overlap=times.repair_overlap[members],
            rate_cv=network.rate_cv[members],
            idling_assets=int(self._fleet.assets.sum()) * self._fleet.rules.idle_when_down,
        )

    def _solve(self, shop: int, queue: queues.Queue, joint: bool) -> SolvedShop:
        exact = _exact_joint(queue) if joint else None
        if exact is not None and exact.joint is not None:
            groups = (JointCounts(np.arange(queue.classes), exact.joint),)
            return SolvedShop(
                "exact joint", groups, exact.class_mean, _wait(queue, exact), exact.warnings, queue
            )
        usual = "quadrature" if len(queue.ranks) == 1 else "workload"
        method = usual if self._method == "auto" else self._method
        result = queues.solve(queue, method, detail="moments")
        # A method that gives only moments borrows the shape of each rank's distribution.
        ranks = result.ranks or queues.solve(queue, usual, detail="moments").ranks
        if ranks is None and result.warnings:
            raise QueueError(" ".join(result.warnings))
        if ranks is None or result.class_variance is None or result.class_queue is None:
            raise QueueError(f"{method} does not give each item's variance. Use {usual}.")
        scenarios = tuple(
            congestion(
                rank.members,
                rank.distribution,
                result.class_mean[rank.members],
                result.class_variance[rank.members],
                result.class_queue[rank.members],
            )
            for rank in ranks
        )
        mean, wait = result.class_mean, _wait(queue, result)
        if variability := self._variability(shop):
            scenarios, mean = variability.adjusted(queue, scenarios), mean.copy()
            for group in scenarios:
                mean[group.members] = group.mean @ group.probability
                wait[group.members] = group.waiting @ group.probability
            wait /= queue.arrival_rate
        return SolvedShop(method, scenarios, mean, wait, result.warnings, queue)


def _congested(groups: Iterable[Congestion | JointCounts]) -> list[Congestion]:
    return [group for group in groups if isinstance(group, Congestion)]


def _exact_joint(queue: queues.Queue) -> QueueResult | None:
    if exact_seconds(queue, "joint") > _JOINT_SECONDS:
        return None
    try:
        result = queues.solve(queue, "exact", detail="joint")
    except QueueError:
        return None
    return result if result.joint is not None and result.joint.size <= _JOINT_CELLS else None


def _wait(queue: queues.Queue, result: QueueResult) -> Floats:
    assert result.class_queue is not None
    return result.class_queue / queue.arrival_rate
