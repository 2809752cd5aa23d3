"""The correlation that one shop, or one rank of it, causes between items.

Each factor is varied alone, with all others mixed, and the corrections multiply. `value` is always
log E[1 − u] by [scenario, term of availability that the factor affects].
"""

from abc import ABC, abstractmethod
from functools import cached_property
from itertools import combinations

import numpy as np

from metric.analysis.reach import Reach
from queues.runtime.arrays import Floats, Ints


def log_mean_exp(logs: Floats, weight: Floats) -> Floats:
    """log Σ weight × exp(logs) down the first axis, without underflow."""
    logs = np.where(weight > 0, logs, -np.inf)
    top = logs.max(axis=0)
    return np.asarray(top + np.log((weight * np.exp(logs - top)).sum(axis=0)))


def log_expected(chance: Floats, logs: Floats) -> Floats:
    """log(chance @ exp(logs)), where the greatest of each column of `logs` is not unlikely."""
    top = logs.max(axis=0)
    return np.asarray(top + np.log(chance @ np.exp(logs - top) + 1e-300))


class Factor(ABC):
    """The chances of the scenarios of some nodes, and what follows from them."""

    probability: Floats
    """[scenario, affected node], or [scenario, 1] where it is the same for all."""

    def __init__(self, reach: Reach, component_start: Ints) -> None:
        self.reach, members = reach, reach.members
        self.first_component = np.full(len(reach.nodes), -1)
        self.first_component[np.searchsorted(reach.nodes, members)] = component_start[members]

    @property
    def couples(self) -> bool:
        """Whether it makes any two items of one row run short together."""
        return len(self.reach.coupled) > len(self.reach.rows)

    @cached_property
    def term_probability(self) -> Floats:
        """As `probability`, by affected term."""
        shared = self.probability.shape[1] == 1
        return self.probability if shared else self.probability[:, self.reach.term_node]

    @property
    def _coupled_probability(self) -> Floats:
        shared = self.probability.shape[1] == 1
        return self.probability if shared else self.term_probability[:, self.reach.coupled]

    def correlation(self, value: Floats) -> Floats:
        """[row]: the log of E[Π(1 − u)] over Π E[1 − u]."""
        return self._log_joint(value) - self.reach.by_row(self._log_alone(value))

    def covariance(self, value: Floats) -> Floats:
        """[row]: the sum of Cov(u_i, u_j) over pairs of items."""
        chance, up = self._coupled_probability, np.exp(value)
        swing = up - (chance * up).sum(axis=0)
        return (self._variance(swing) - self.reach.by_row((chance * swing**2).sum(axis=0))) / 2

    @abstractmethod
    def tilt(self, value: Floats, row_weight: Floats) -> Floats:
        """[member, scenario]: each scenario's odds, given that no other member's part is missing.

        Under these odds, what one more spare adds to its own item's availability is what it
        adds to the joint one, so a search can treat the items as independent.
        """

    def _log_alone(self, value: Floats) -> Floats:
        return log_mean_exp(value, self._coupled_probability)

    @abstractmethod
    def _log_joint(self, value: Floats) -> Floats: ...

    @abstractmethod
    def _variance(self, swing: Floats) -> Floats:
        """[row]: the variance of the sum of terms with mean zero."""

    def _shares(self, row_weight: Floats) -> Floats:
        weight = row_weight[self.reach.rows] + 1e-300
        return np.asarray(weight / weight.sum())


class ScenarioFactor(Factor):
    """Given the scenario, the members are independent."""

    def __init__(self, reach: Reach, component_start: Ints, chance: Floats) -> None:
        super().__init__(reach, component_start)
        self.probability = chance[:, None]

    def _log_joint(self, value: Floats) -> Floats:
        return log_expected(self.probability[:, 0], self.reach.by_row(value))

    def _log_alone(self, value: Floats) -> Floats:
        return log_expected(self.probability[:, 0], value)

    def _variance(self, swing: Floats) -> Floats:
        return np.asarray(self.probability[:, 0] @ self.reach.by_row(swing) ** 2)

    def tilt(self, value: Floats, row_weight: Floats) -> Floats:
        # Row by row: a mean of logs would let one hopeless site drown the others.
        own = self.reach.own
        others = self.reach.by_row(value).take(own.row, axis=1) - own.total(value)
        odds = self.probability * np.exp(others - others.max(axis=0))
        odds *= self._shares(row_weight)[own.row] / odds.sum(axis=0)
        # A member that keeps no asset down keeps the plain chances.
        tilted = self.probability.repeat(len(self.reach.members), axis=1)
        tilted[:, own.members] = np.add.reduceat(odds, own.member_start, axis=1)
        return tilted.T


class JointFactor(Factor):
    """The exact joint distribution. In scenario n every member's count is n.

    No node depends on two members, so one pass gives each member's effect at each count.
    """

    def __init__(self, reach: Reach, component_start: Ints, chance: Floats) -> None:
        super().__init__(reach, component_start)
        self._chance = chance / chance.sum()
        owner = reach.owner()
        self._owner = owner[reach.term_node[reach.coupled]]
        self.marginal = np.zeros((len(reach.members), max(chance.shape)))
        for axis, size in enumerate(chance.shape):
            self.marginal[axis, :size] = self._contract([np.ones(n) for n in chance.shape], axis)
        self.probability = self.marginal[owner].T

    def _tables(self, value: Floats, row: int) -> list[Floats]:
        """For each member, the sum in one row of the values that it affects, by its count."""
        owner = np.where(self.reach.row == row, self._owner, -1)
        return [value[:n, owner == axis].sum(axis=1) for axis, n in enumerate(self._chance.shape)]

    def _contract(self, vectors: list[Floats], keep: int) -> Floats:
        rest: Floats = self._chance
        for vector in vectors[:keep:-1]:
            rest = rest.reshape(-1, len(vector)) @ vector
        for vector in vectors[:keep]:
            rest = vector @ rest.reshape(len(vector), -1)
        return rest

    def _log_joint(self, value: Floats) -> Floats:
        logs = np.empty(len(self.reach.rows))
        for row in range(len(logs)):
            tables = self._tables(value, row)
            up = [np.exp(table - table.max()) for table in tables]
            scale = sum(table.max() for table in tables)
            logs[row] = scale + np.log(max(self._contract(up, 0) @ up[0], 1e-300))
        return logs

    def _variance(self, swing: Floats) -> Floats:
        variance = np.zeros(len(self.reach.rows))
        for row in range(len(variance)):
            tables = self._tables(swing, row)
            for axis, table in enumerate(tables):
                variance[row] += self.marginal[axis, : len(table)] @ table**2
            for pair in combinations(range(len(tables)), 2):
                vectors = [t if a in pair else np.ones(len(t)) for a, t in enumerate(tables)]
                variance[row] += 2 * self._contract(vectors, 0) @ vectors[0]
        return variance

    def tilt(self, value: Floats, row_weight: Floats) -> Floats:
        tilted = np.zeros_like(self.marginal)
        for row, share in enumerate(self._shares(row_weight)):
            up = [np.exp(table - table.max()) + 1e-60 for table in self._tables(value, row)]
            for axis, size in enumerate(self._chance.shape):
                given = self._contract(up, axis)
                tilted[axis, :size] += share * given / given.sum()
        return tilted
