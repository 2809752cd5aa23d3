"""The settings of one shop that are worth a choice of stock, checked by solving the shop."""

from typing import NamedTuple

import numpy as np

from optimizer.shops.priorities import NO_GAIN, Ranked, charge, propose
from optimizer.shops.trials import ShopTrials
from queues.runtime.arrays import Ints

_NEAR = 0.05
"""A share of the load. Between rankings nearer than this, the formula's error is mostly noise."""
_DOUBT = 0.01
"""The share of the stake by which the formula may err, before any error has been seen."""


class Proposal(NamedTuple):
    excess: float
    """How much dearer than the shop's best it seems."""
    servers: int
    rank: Ints


Proposals = tuple[list[Proposal], list[Proposal]]
"""Those for which the shop was solved, and the others, each best first."""


def best_servers(trials: ShopTrials, ranks: int, price: float, fewest: int) -> int:
    """Add or give up servers while that pays, under one good ranking."""
    servers, rank = trials.servers, propose(trials, trials.servers, ranks)[0][1]
    # A free server is still not added for nothing.
    price = max(price, 1e-3 * float(trials.price.min()))
    for step in (1, -1):
        while servers + step >= fewest and (
            trials.cost(servers + step, rank) + step * price < trials.cost(servers, rank)
        ):
            servers += step
    return servers


def proposals(
    trials: ShopTrials, servers: int, ranks: int, earlier: list[Proposal], solves: int
) -> Proposals:
    """Rankings for this many servers.

    The `earlier` ones cost little to solve again. Then up to `solves` more are taken, each the one
    that could be cheapest if the formula's error changes with the load that is moved no faster
    than has been seen (the rule of Shubert, 1972).
    """
    ranked = propose(trials, servers, ranks)
    checks = _Checks(trials, servers, ranked)
    for rank in (trials.rank, *(each.rank for each in earlier if each.servers == servers)):
        checks.solve(rank)
    for _ in range(solves):
        if (hopeful := checks.most_hopeful()) is None:
            break
        checks.solve(hopeful)
    solved = sorted(checks.solved.values(), key=lambda each: each[0])
    return (
        [Proposal(cost - solved[0][0], servers, rank) for cost, rank in solved],
        [
            Proposal(cost - ranked[0][0], servers, rank)
            for cost, rank in ranked
            if rank.tobytes() not in checks.solved
        ],
    )


class _Checks:
    """The formula's estimates, beside the costs that solving has given some of them."""

    def __init__(self, trials: ShopTrials, servers: int, ranked: list[Ranked]) -> None:
        self._trials, self._servers = trials, servers
        self._estimate, self._rankings = (np.array(each) for each in zip(*ranked, strict=True))
        self.solved: dict[bytes, Ranked] = {}
        self._errors: dict[int, float] = {}
        """By place among the estimates."""

    def solve(self, rank: Ints) -> None:
        cost = self._trials.cost(self._servers, rank)
        cost += float(charge(self._trials.stake, rank.max()))
        self.solved[rank.tobytes()] = cost, rank
        for place in np.flatnonzero((self._rankings == rank).all(axis=1)).tolist():
            self._errors[place] = cost - self._estimate[place]

    def most_hopeful(self) -> Ints | None:
        """None if no other ranking is likely to gain anything."""
        known = [place for place, error in self._errors.items() if error < np.inf]
        if not known:
            return None
        load, stake = self._trials.load, self._trials.stake
        error = np.array([self._errors[place] for place in known])[:, None]
        apart = np.abs(self._rankings - self._rankings[known, None]) @ load / load.sum()
        slope = (np.abs(error - error.T) / (apart[:, known] + _NEAR)).max()
        hope = self._estimate + (error - slope * apart).max(axis=0)
        hope[list(self._errors)] = np.inf
        least = min(cost for cost, _ in self.solved.values())
        unsure = len(known) == 1 and self._trials.small
        if hope.min() > least + stake * (_DOUBT if unsure else -NO_GAIN):
            return None
        return np.asarray(self._rankings[np.rint(hope / (1e-9 * stake)).argmin()])
