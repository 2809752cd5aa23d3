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

from queues.numerics.inversion import circle, powers
from queues.numerics.levels import Level
from queues.numerics.linear import identity, inverse
from queues.runtime.arrays import Complexes, Floats, Ints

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
        self._sizes: list[int] = np.cumsum(np.bincount(self.order)).tolist()
        self.add = np.zeros((len(costs), len(terms), len(terms)))
        """`[mode - 1, term, term]`: one more server is in that mode."""
        for term, row in self.index.items():
            for mode in np.flatnonzero(term):
                fewer = (*term[:mode], term[mode] - 1, *term[mode + 1 :])
                self.add[mode, self.index[fewer], row] = math.sqrt(term[mode])
        self._flat = self.add.reshape(len(costs), len(terms) ** 2)

    def size(self, busy: int) -> int:
        return self._sizes[min(busy, self.degree)]

    def levels(self, busy: Ints, start: Floats, generator: Floats) -> list[Level]:
        """The blocks of each of `busy`, whose jobs arrive in the modes at the rates `start`.

        Jobs in work follow `generator`. The last level's `up` leaves the mix unchanged.
        """
        average, roots = self._average(busy), np.sqrt(busy)[:, None, None]
        downs = (self._added(average, -generator[:, 0]) * roots).transpose(0, 2, 1)
        ups = self._added(average[1:], start) / roots[1:]
        moves = self.moves(busy, generator)
        _diagonals(moves)[:] -= start[0]
        sizes = [self.size(n) if n >= 0 else 0 for n in range(busy[0] - 1, busy[-1] + 1)]
        return [
            Level(down[:size, :fewer], local[:size, :size], up[:size, :more])
            for down, local, up, fewer, size, more in zip(
                downs,
                moves,
                [*ups, start[0] * identity(sizes[-1])],
                sizes[:-1],
                sizes[1:],
                [*sizes[2:], sizes[-1]],
                strict=True,
            )
        ]

    def moves(self, busy: Ints, generator: Floats) -> Floats:
        """`[level, term, term]`: for each of `busy`, the block in which jobs follow `generator`."""
        size, average = len(self.mass), self._average(busy)
        mixed = generator[:, 1:].dot(self._flat).reshape(-1, size, size)
        among = self.add.reshape(-1, size).T.dot(mixed[1:].reshape(-1, size))
        blocks = average[:, :, None] * mixed[0] + among
        blocks += self._raised(generator[:, 0]).T * average[:, None, :]
        _diagonals(blocks)[:] += generator[0, 0] * average**2
        return np.asarray(blocks)

    def exchange(self, coming: Floats, going: Floats) -> Floats:
        """On the terms' plain coefficients: a job of one blend takes the place of another."""
        same = identity(len(self.mass))
        comes, goes = (blend[0] * same + self._raised(blend) for blend in (coming, going))
        return np.asarray(comes.dot(inverse(goes)))

    def padded(self, levels: list[Floats]) -> Floats:
        """`[level, term]`, from levels of different sizes."""
        chances = np.zeros((len(levels), len(self.mass)))
        for row, level in zip(chances, levels, strict=True):
            row[: len(level)] = level
        return chances

    def singles(self, busy: Ints, chances: Floats) -> Floats:
        """`[level, mode]`: the mean number of jobs in each mode, from `chances[level, term]`."""
        others = np.sqrt(busy)[:, None] * chances.dot(self.add[:, 0].T)
        return np.concatenate([busy[:, None] * chances[:, :1], others], axis=1)

    def pairs(self, busy: Ints, chances: Floats) -> Floats:
        """`[mode, mode]`: the expected number of ordered pairs of jobs, over all the levels."""
        pairs = np.empty((self.modes, self.modes))
        pairs[0] = pairs[:, 0] = (busy - 1) @ self.singles(busy, chances)
        pairs[1:, 1:] = self.add[:, 0] @ (self.add @ (np.sqrt(busy * (busy - 1)) @ chances)).T
        return pairs

    def count_distribution(
        self, busy: Ints, spare: Floats, share: Floats, most: int
    ) -> tuple[Floats, Floats]:
        """The jobs in work of the class with `share`, up to `most`, past which there must be none.

        Returns `[count]` from the chances `spare[level, term]` of each of `busy` but the last, and
        `[term, count]` for the last. Each term is a difference of a binomial distribution.
        """
        first, last, orders = int(busy[0]), int(busy[-1]), self.degree + 1
        ways, places = _count_tables(self, first, last)
        weights = ways * (share[1:] ** self.counts).prod(axis=1)
        step, fewest = _steps(most + 1), max(first - self.degree, 0)
        # Among many servers, the transform is next to nothing at all but the lowest frequencies.
        base = 1 + share[0] * step
        lowest = base**fewest
        used = np.count_nonzero(np.abs(lowest) > 1e-30)
        binomials = (powers(base[:used], last + 1 - fewest) * lowest[:used, None]).T.copy()
        by_power = np.bincount(
            places[:-1].ravel(), (spare * weights[:-1]).ravel(), orders * len(binomials)
        )
        parts = np.empty((orders + 1, used), dtype=complex)
        differences = powers(step[:used], orders).T
        parts[:-1] = binomials[::-1][:orders] * differences
        summed = by_power.reshape(orders, -1).dot(binomials.view(float)).view(complex)
        parts[-1] = (summed * differences).sum(axis=0)
        counts = np.fft.irfft(parts, most + 1)
        return counts[-1], counts.take(self.order, 0) * weights[-1][:, None]

    def _raised(self, vector: Floats) -> Floats:
        return np.asarray(vector[1:].dot(self._flat).reshape(len(self.mass), -1))

    def _average(self, busy: Ints) -> Floats:
        """`[level, term]`: the root of the number of servers in the average mode."""
        return np.asarray(np.sqrt(np.maximum(busy[:, None] - self.order, 0)))

    def _added(self, average: Floats, vector: Floats) -> Floats:
        """`[level, term, term]`: one job in the modes of `vector` joins, to make up `average`."""
        blocks = self._raised(vector)[None].repeat(len(average), axis=0)
        _diagonals(blocks)[:] = vector[0] * average
        return blocks


def _diagonals(blocks: Floats) -> Floats:
    count, size, _ = blocks.shape
    return blocks.reshape(count, size**2)[:, :: size + 1]


@lru_cache(maxsize=64)
def _count_tables(expansion: Expansion, first: int, last: int) -> tuple[Floats, Ints]:
    """`[level, term]`: each one's scale, and its place in a flat `[order, servers left]`."""
    busy, fewest = np.arange(first, last + 1)[:, None], max(first - expansion.degree, 0)
    left = np.maximum(busy - expansion.order, 0)
    ways = gammaln(busy + 1) - gammaln(left + 1) - gammaln(expansion.counts + 1).sum(axis=1)
    return np.exp(ways / 2), expansion.order * (last + 1 - fewest) + left - fewest


@lru_cache(maxsize=64)
def _steps(size: int) -> Complexes:
    return circle(size) - 1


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
