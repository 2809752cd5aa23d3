"""The Krawtchouk expansion of the server state: how many busy servers are in each mode.

Counting the servers in each mode takes a number of states that grows with the servers. But the mix
stays near the multinomial one, so it is expanded in that distribution's orthonormal (Krawtchouk)
polynomials and cut at a fixed degree. A term is named by how many servers it has in each mode but
the average one. At a degree equal to the number of servers nothing is lost.

With n servers busy, the polynomials are the symmetric tensor powers of one server's modes, so each
block of rates is a product of the operators `add` (one more server in a mode) and their transposes.
See Diaconis and Griffiths (2014), "An introduction to multivariate Krawtchouk polynomials and their
applications".
"""

import math
from functools import lru_cache

import numpy as np
from scipy.special import gammaln

from queues.numerics.inversion import powers
from queues.numerics.linear import inverse
from queues.runtime.arrays import Floats, Ints

MOST_DEGREE = 12


class Expansion:
    """The blocks of rates between terms. The first term alone carries probability."""

    def __init__(self, costs: tuple[int, ...], limit: int, most: int) -> None:
        """The terms of at most `most` servers whose modes' `costs` add up to at most `limit`."""
        terms: list[tuple[int, ...]] = [()]
        for cost in costs:
            terms = [
                (*term, count)
                for term in terms
                for count in range(min((limit - _cost(term, costs)) // cost, most - sum(term)) + 1)
            ]
        terms.sort(key=sum)
        self.modes = len(costs) + 1
        self.counts: Ints = np.array(terms, dtype=np.int64)
        self.order: Ints = self.counts.sum(axis=1)
        self.degree = int(self.order[-1])
        self.mass = np.eye(len(terms))[0]
        self.index = {term: row for row, term in enumerate(terms)}
        self._sizes = np.cumsum(np.bincount(self.order)).tolist()
        self.add = np.zeros((len(costs), len(terms), len(terms)))
        """`[mode - 1, term, term]`: one more server is in that mode."""
        for term, row in self.index.items():
            for mode in np.flatnonzero(term):
                fewer = (*term[:mode], term[mode] - 1, *term[mode + 1 :])
                self.add[mode, self.index[fewer], row] = math.sqrt(term[mode])

    def size(self, busy: int) -> int:
        return int(self._sizes[min(busy, self.degree)])

    def starts(self, busy: Ints, start: Floats) -> list[Floats]:
        """For each of `busy`, the block to one more, when a job starts in the modes of `start`."""
        blocks = self._added(busy, start) / np.sqrt(busy + 1)[:, None, None]
        return [b[: self.size(n), : self.size(n + 1)] for n, b in zip(busy, blocks, strict=True)]

    def finishes(self, busy: Ints, exit_rate: Floats) -> list[Floats]:
        """For each of `busy`, the block to one fewer, when jobs leave the modes at `exit_rate`."""
        blocks = self._added(busy - 1, exit_rate) * np.sqrt(busy)[:, None, None]
        return [
            b.T[: self.size(n), : n and self.size(n - 1)] for n, b in zip(busy, blocks, strict=True)
        ]

    def moves(self, busy: Ints, generator: Floats) -> list[Floats]:
        """For each of `busy`, the block in which each job follows `generator`."""
        mixed = np.einsum("lj,jab->lab", generator[1:, 1:], self.add)
        among = (self.add.transpose(0, 2, 1) @ mixed).sum(axis=0)
        average = np.sqrt(np.maximum(busy[:, None] - self.order, 0))
        blocks = average[:, :, None] * self._added(busy - 1, generator[0])
        blocks += self._raised(generator[:, 0]).T * average[:, None, :] + among
        return [b[: self.size(n), : self.size(n)] for n, b in zip(busy, blocks, strict=True)]

    def exchange(self, coming: Floats, going: Floats) -> Floats:
        """On the terms' plain coefficients: a job of one blend takes the place of another."""
        identity = np.eye(len(self.mass))
        comes, goes = (blend[0] * identity + self._raised(blend) for blend in (coming, going))
        return np.asarray(comes @ inverse(goes))

    def padded(self, levels: list[Floats]) -> Floats:
        """`[level, term]`, from levels of different sizes."""
        chances = np.zeros((len(levels), len(self.mass)))
        for row, level in zip(chances, levels, strict=True):
            row[: len(level)] = level
        return chances

    def singles(self, busy: Ints, chances: Floats) -> Floats:
        """`[level, mode]`: the mean number of jobs in each mode, from `chances[level, term]`."""
        others = np.sqrt(busy)[:, None] * (chances @ self.add[:, 0].T)
        return np.column_stack([busy * chances[:, 0], others])

    def pairs(self, busy: Ints, chances: Floats) -> Floats:
        """`[mode, mode]`: the expected number of ordered pairs of jobs, over all the levels."""
        pairs = np.empty((self.modes, self.modes))
        pairs[0] = pairs[:, 0] = (busy - 1) @ self.singles(busy, chances)
        pairs[1:, 1:] = self.add[:, 0] @ (self.add @ (np.sqrt(busy * (busy - 1)) @ chances)).T
        return pairs

    def count_distribution(self, busy: Ints, chances: Floats, share: Floats, most: int) -> Floats:
        """`[row, count]`: the jobs in work of the class with `share`, from `[row, level, term]`.

        Each term is a difference of a binomial distribution. Counts past `most` must be negligible.
        """
        ways = gammaln(busy + 1)[:, None] - gammaln(np.maximum(busy[:, None] - self.order, 0) + 1)
        ways = np.exp((ways - gammaln(self.counts + 1).sum(axis=1)) / 2)
        weights = chances * ways * np.prod(share[1:] ** self.counts, axis=1)
        by_order = np.add.reduceat(weights, [0, *self._sizes[:-1]], axis=2)
        step = np.exp(-2j * np.pi * np.arange((most + 1) // 2 + 1) / (most + 1)) - 1
        fewest, orders = max(int(busy[0]) - self.degree, 0), np.arange(self.degree + 1)
        # Among many servers, the transform is next to nothing at all but the lowest frequencies.
        step = step[: np.count_nonzero(np.abs(1 + share[0] * step) ** fewest > 1e-30)]
        binomials = powers(1 + share[0] * step, int(busy[-1]) + 1 - fewest).T.copy()
        binomials *= (1 + share[0] * step) ** fewest
        by_power = np.zeros((len(chances), len(orders), len(binomials)))
        level, order = np.nonzero(busy[:, None] >= orders)
        by_power[:, order, busy[level] - order - fewest] = by_order[:, level, order]
        parts = (by_power @ binomials.view(float)).view(complex)
        return np.fft.irfft((parts * powers(step, len(orders)).T).sum(axis=1), most + 1)

    def _raised(self, vector: Floats) -> Floats:
        return np.asarray(np.einsum("j,jab->ab", vector[1:], self.add))

    def _added(self, busy: Ints, vector: Floats) -> Floats:
        """`[level, term, term]`: one job in the modes of `vector` joins `busy` others."""
        blocks = np.repeat(self._raised(vector)[None], len(busy), axis=0)
        diagonal = np.einsum("naa->na", blocks)
        diagonal += vector[0] * np.sqrt(np.maximum(busy[:, None] + 1 - self.order, 0))
        return blocks


def _cost(term: tuple[int, ...], costs: tuple[int, ...]) -> int:
    return sum(count * cost for count, cost in zip(term, costs, strict=False))


@lru_cache(maxsize=256)
def expansion_of(costs: tuple[int, ...], limit: int, most: int) -> Expansion:
    return Expansion(costs, limit, most)


@lru_cache(maxsize=1024)
def highest_limit(costs: tuple[int, ...], most: int, terms: int, ceiling: int) -> int:
    """The highest limit on cost, up to `ceiling`, that leaves at most `terms` terms."""
    ways = np.zeros((ceiling + 1, most + 1))
    ways[0, 0] = 1
    for cost in costs:
        for spent in range(cost, ceiling + 1):
            ways[spent, 1:] += ways[spent - cost, :-1]
    return int(np.count_nonzero(np.cumsum(ways.sum(axis=1)) <= terms)) - 1


def richest_expansion(
    costs: tuple[int, ...], servers: int, terms: int, ceiling: int = 40
) -> Expansion:
    """The expansion of at most `terms` terms that has the cheapest ones."""
    most = min(servers, MOST_DEGREE)
    return expansion_of(costs, highest_limit(costs, most, terms, ceiling), most)
