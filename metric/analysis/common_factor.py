"""The correlation between the ranks of one shop, on top of that within each."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from metric.analysis.factors import Factor, log_expected
from metric.pipelines.rows import Rows
from queues.runtime.arrays import Floats, Ints
from queues.scenarios.common_factor import CommonFactor


@dataclass(frozen=True, eq=False)
class RankCorrelation:
    """Methods take the values of all of a model's factors, and answer by row of availability."""

    link: CommonFactor
    factors: dict[int, Factor]
    """Each rank's factor, by its place among the model's."""
    rows: Rows

    def correlation(self, values: list[Floats]) -> Floats:
        """[row]: the log of the ranks' joint availability over the product of their own."""
        chance = self.link.probability
        together = log_expected(chance, self._relative(values).sum(axis=0))
        if not len(self._shared):
            return together
        relative = sum(logs - log_expected(chance, logs) for logs in self._shared_logs(values))
        return together - self._by_row(log_expected(chance, np.asarray(relative)))

    def covariance(self, values: list[Floats]) -> Floats:
        """[row]: the sum of Cov(u_i, u_j) over pairs of items in different ranks."""
        down = np.zeros((len(self.factors), len(self.link.probability), self.rows.of_assets))
        for rank, (factor, given, value) in enumerate(self._ranks(values)):
            down[rank][:, factor.reach.rows] = given @ factor.reach.by_row(-np.expm1(value))
        itself = self._across_ranks(-np.expm1(self._shared_logs(values)))
        return self._across_ranks(down) - self._by_row(itself)

    def tilts(self, values: list[Floats], row_weight: Floats) -> dict[int, Floats]:
        """By factor: how much likelier each scenario is, given that the other ranks are up."""
        share = row_weight / row_weight.sum()
        logs = self._relative(values) @ share / (share[self._served].sum() + 1e-300)
        others = logs.sum(axis=0) - logs
        states = self.link.probability * np.exp(others - others.max(axis=1, keepdims=True))
        return {
            place: (state @ given) / (self.link.probability @ given)
            for place, state, given in zip(self.factors, states, self.link.given, strict=True)
        }

    def _across_ranks(self, down: Floats) -> Floats:
        """The sum of covariances between the ranks of `down[rank, state, column]`."""
        swing = down - (self.link.probability @ down)[:, None]
        pairs = swing.sum(axis=0) ** 2 - (swing**2).sum(axis=0)
        return np.asarray(self.link.probability @ pairs / 2)

    @cached_property
    def _served(self) -> Ints:
        return np.unique(np.concatenate([factor.reach.rows for factor in self.factors.values()]))

    @cached_property
    def _shared(self) -> Ints:
        """The terms that several ranks affect: an assembly is in one, its part in another.

        That one item runs short for two reasons at once is no correlation between items, and so
        is taken out.
        """
        affected = [_terms(factor) for factor in self.factors.values()]
        terms, ranks = np.unique(np.concatenate(affected), return_counts=True)
        return np.asarray(terms[ranks > 1])

    @cached_property
    def _overlaps(self) -> list[tuple[Ints, ...]]:
        """For each rank, the places of its shared terms: among its own, and in `_shared`."""
        return [
            np.intersect1d(_terms(factor), self._shared, True, return_indices=True)[1:]
            for factor in self.factors.values()
        ]

    def _shared_logs(self, values: list[Floats]) -> Floats:
        """[rank, state, shared term]: log E[1 − u], or 0 where the rank does not affect it."""
        logs = np.zeros((len(self.factors), len(self.link.probability), len(self._shared)))
        for rank, (_, given, value) in enumerate(self._ranks(values) if logs.size else ()):
            mine, shared = self._overlaps[rank]
            logs[rank][:, shared] = log_expected(given, value[:, mine])
        return logs

    def _by_row(self, by_shared: Floats) -> Floats:
        return np.bincount(
            self.rows.terms.row[self._shared], by_shared, self.rows.of_assets
        ).astype(float)

    def _relative(self, values: list[Floats]) -> Floats:
        """[rank, state, row]: the log of a rank's availability in a state, over its mean."""
        logs = np.zeros((len(self.factors), len(self.link.probability), self.rows.of_assets))
        for rank, (factor, given, value) in enumerate(self._ranks(values)):
            by_state = log_expected(given, factor.reach.by_row(value))
            mean = log_expected(self.link.probability, by_state)
            logs[rank][:, factor.reach.rows] = by_state - mean
        return logs

    def _ranks(self, values: list[Floats]) -> Iterator[tuple[Factor, Floats, Floats]]:
        for (place, factor), given in zip(self.factors.items(), self.link.given, strict=True):
            yield factor, given, values[place]


def _terms(factor: Factor) -> Ints:
    return factor.reach.terms[factor.reach.coupled]
