"""The correlation that one shop, or one rank of it, causes between items.

Each factor is varied alone, with all others mixed, and the corrections multiply. `value` is always
log E[1 − u] by [scenario, fitted node that the factor affects].
"""

from abc import ABC, abstractmethod
from functools import cached_property
from itertools import combinations

import numpy as np
from scipy import sparse

from metric.fleet.supply_graph import SupplyGraph
from queues.runtime.arrays import Floats, Ints


def log_mean_exp(logs: Floats, weight: Floats) -> Floats:
    """log Σ weight × exp(logs) down the first axis, without underflow."""
    logs = np.where(weight > 0, logs, -np.inf)
    top = logs.max(axis=0)
    return np.asarray(top + np.log((weight * np.exp(logs - top)).sum(axis=0)))


class Factor(ABC):
    """Nodes whose own counts move together (`members`), and the nodes that they affect."""

    probability: Floats
    """[scenario, affected node], or [scenario, 1] where it is the same for all."""

    def __init__(self, network: SupplyGraph, members: Ints, case_start: Ints) -> None:
        self.members = members
        reach = network.downstream[members]
        self.affected: Ints = np.unique(reach.indices).astype(np.int64)
        self.first_case = np.full(len(self.affected), -1)
        self.first_case[np.searchsorted(self.affected, members)] = case_start[members]
        self.fitted: Ints = np.flatnonzero(network.asset_share[self.affected] > 0)
        """Places in `affected`."""
        nodes = self.affected[self.fitted]
        self.sites, self._site = np.unique(network.site[nodes], return_inverse=True)
        self._by_site = sparse.csr_array((np.ones(len(nodes)), (self._site, np.arange(len(nodes)))))
        self._reach = sparse.csr_array(
            (np.ones(reach.nnz), np.searchsorted(self.affected, reach.indices), reach.indptr)
        )

    @property
    def couples(self) -> bool:
        """Whether it makes any two items at one site run short together."""
        return len(self.fitted) > len(self.sites)

    def by_site(self, value: Floats) -> Floats:
        """Add up the last axis within each of `sites`."""
        return np.asarray(self._by_site @ value.T).T

    def correlation(self, value: Floats) -> Floats:
        """[site]: the log of E[Π(1 − u)] over Π E[1 − u]."""
        alone = log_mean_exp(value, self.fitted_probability)
        return self._log_joint(value) - self.by_site(alone)

    def covariance(self, value: Floats) -> Floats:
        """[site]: the sum of Cov(u_i, u_j) over pairs of items."""
        chance, up = self.fitted_probability, np.exp(value)
        swing = up - (chance * up).sum(axis=0)
        return (self._variance(swing) - self.by_site((chance * swing**2).sum(axis=0))) / 2

    @property
    def fitted_probability(self) -> Floats:
        shared = self.probability.shape[1] == 1
        return self.probability if shared else self.probability[:, self.fitted]

    @abstractmethod
    def tilt(self, value: Floats, site_weight: Floats) -> Floats:
        """[member, scenario]: each scenario's odds, given that no other member's part is missing.

        Under these odds, what one more spare adds to its own item's availability is what it
        adds to the joint one, so a search can treat the items as independent.
        """

    @abstractmethod
    def _log_joint(self, value: Floats) -> Floats: ...

    @abstractmethod
    def _variance(self, swing: Floats) -> Floats:
        """[site]: the variance of the sum of terms with mean zero."""

    def _shares(self, site_weight: Floats) -> Floats:
        weight = site_weight[self.sites] + 1e-300
        return np.asarray(weight / weight.sum())


class ScenarioFactor(Factor):
    """Given the scenario, the members are independent."""

    def __init__(
        self, network: SupplyGraph, members: Ints, case_start: Ints, chance: Floats
    ) -> None:
        super().__init__(network, members, case_start)
        self.probability = chance[:, None]

    def _log_joint(self, value: Floats) -> Floats:
        return log_mean_exp(self.by_site(value), self.probability)

    def _variance(self, swing: Floats) -> Floats:
        return np.asarray(self.probability[:, 0] @ self.by_site(swing) ** 2)

    def tilt(self, value: Floats, site_weight: Floats) -> Floats:
        # Site by site: a mean of logs would let one hopeless site drown the others.
        member, site, own = self._own_by_site
        others = self.by_site(value).T[site] - own @ value.T
        odds = self.probability[:, 0] * np.exp(others - others.max(axis=1, keepdims=True))
        odds *= (self._shares(site_weight)[site] / odds.sum(axis=1))[:, None]
        first = np.searchsorted(member, np.arange(len(self.members)))
        return np.asarray(np.add.reduceat(odds, first))

    @cached_property
    def _own_by_site(self) -> tuple[Ints, Ints, sparse.csr_array]:
        """Each member with each site that it affects, and the fitted nodes through which."""
        reach = self._reach[:, self.fitted].tocoo()
        cell = reach.row.astype(np.int64) * len(self.sites) + self._site[reach.col]
        pairs, pair = np.unique(cell, return_inverse=True)
        own = sparse.csr_array((reach.data, (pair, reach.col)), (len(pairs), len(self.fitted)))
        return pairs // len(self.sites), pairs % len(self.sites), own


class JointFactor(Factor):
    """The exact joint distribution. In scenario n every member's count is n.

    No node depends on two members, so one pass gives each member's effect at each count.
    """

    def __init__(
        self, network: SupplyGraph, members: Ints, case_start: Ints, chance: Floats
    ) -> None:
        super().__init__(network, members, case_start)
        self._chance = chance / chance.sum()
        self._owner = self._reach.argmax(axis=0)
        self.marginal = np.zeros((len(members), max(chance.shape)))
        for axis, size in enumerate(chance.shape):
            self.marginal[axis, :size] = self._contract([np.ones(n) for n in chance.shape], axis)
        self.probability = self.marginal[self._owner].T

    def _tables(self, value: Floats, site: int) -> list[Floats]:
        """For each member, the sum at one site of the values that it affects, by its count."""
        owner = np.where(self._site == site, self._owner[self.fitted], -1)
        return [value[:n, owner == axis].sum(axis=1) for axis, n in enumerate(self._chance.shape)]

    def _contract(self, vectors: list[Floats], keep: int) -> Floats:
        rest: Floats = self._chance
        for vector in vectors[:keep:-1]:
            rest = rest.reshape(-1, len(vector)) @ vector
        for vector in vectors[:keep]:
            rest = vector @ rest.reshape(len(vector), -1)
        return rest

    def _log_joint(self, value: Floats) -> Floats:
        logs = np.empty(len(self.sites))
        for site in range(len(self.sites)):
            tables = self._tables(value, site)
            up = [np.exp(table - table.max()) for table in tables]
            scale = sum(table.max() for table in tables)
            logs[site] = scale + np.log(max(self._contract(up, 0) @ up[0], 1e-300))
        return logs

    def _variance(self, swing: Floats) -> Floats:
        variance = np.zeros(len(self.sites))
        for site in range(len(self.sites)):
            tables = self._tables(swing, site)
            for axis, table in enumerate(tables):
                variance[site] += self.marginal[axis, : len(table)] @ table**2
            for pair in combinations(range(len(tables)), 2):
                vectors = [t if a in pair else np.ones(len(t)) for a, t in enumerate(tables)]
                variance[site] += 2 * self._contract(vectors, 0) @ vectors[0]
        return variance

    def tilt(self, value: Floats, site_weight: Floats) -> Floats:
        tilted = np.zeros_like(self.marginal)
        for site, share in enumerate(self._shares(site_weight)):
            up = [np.exp(table - table.max()) + 1e-60 for table in self._tables(value, site)]
            for axis, size in enumerate(self._chance.shape):
                given = self._contract(up, axis)
                tilted[axis, :size] += share * given / given.sum()
        return tilted
