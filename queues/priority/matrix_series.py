"""Sums of B_j X S^j over j, where the long series B is fixed and the matrices X and S change.

The rows of X run over the columns of B_j, and within each over any number of copies. Leading axes
are batches.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Matrices = NDArray[Any]


def times(matrices: Matrices) -> Callable[..., Matrices]:
    """The matrix product; `dot` costs less to call, but takes no batches."""
    return np.matmul if matrices.ndim > 2 else np.ndarray.dot


@dataclass(frozen=True, eq=False)
class MatrixSeries:
    """The terms in groups of about the root of their number (Paterson and Stockmeyer, 1973)."""

    grouped: Matrices
    """`[group and row, place in the group and column]`."""
    length: int
    size: int

    @staticmethod
    def of(terms: Matrices) -> "MatrixSeries":
        """From `terms[j, row, column]`."""
        *batch, length, size, _ = terms.shape
        group = 1 << (length.bit_length() // 2)
        padded = np.zeros((*batch, length + -length % group, size, size), dtype=terms.dtype)
        padded[..., :length, :, :] = terms
        grouped = padded.reshape(*batch, -1, group, size, size).swapaxes(-2, -3)
        return MatrixSeries(grouped.reshape(*batch, -1, group * size), length, size)

    def __getitem__(self, batch: Any) -> "MatrixSeries":
        return MatrixSeries(self.grouped[batch], self.length, self.size)

    def at(self, first: Matrices, square: Matrices) -> Matrices:
        """The sum, for X = `first` and S = `square`."""
        (*batch, rows, columns), product = first.shape, times(first)
        inner = self.grouped.shape[-1]
        table = np.empty((*batch, inner // self.size * rows, columns), dtype=first.dtype)
        table[..., :rows, :], filled = first, rows
        while filled < table.shape[-2]:
            product(table[..., :filled, :], square, table[..., filled : 2 * filled, :])
            square, filled = product(square, square), 2 * filled
        sums = product(self.grouped, table.reshape(*batch, inner, -1)).reshape(*batch, -1, columns)
        # Estrin's scheme joins the groups.
        squares = [square]
        while rows << len(squares) < sums.shape[-2]:
            squares.append(product(squares[-1], squares[-1]))
        while squares:
            half, square = rows << (len(squares) - 1), squares.pop()
            sums, later = sums[..., :half, :], sums[..., half:, :]
            sums[..., : later.shape[-2], :] += product(later, square)
        return sums

    def remainders(self, first: Matrices, square: Matrices) -> Matrices:
        """`[i, row, column]`: the sums of B_j X S^(j − i) over j from i, down to an empty one."""
        (*batch, rows, columns), size, product = first.shape, self.size, times(first)
        terms = self.grouped.reshape(*batch, -1, size, self.grouped.shape[-1] // size, size)
        terms = terms.swapaxes(-2, -3).reshape(*batch, -1, size)[..., : self.length * size, :]
        sums = np.zeros((*batch, self.length + 1, rows, columns), dtype=first.dtype)
        alone = product(terms, first.reshape(*batch, size, -1))
        sums[..., :-1, :, :] = alone.reshape(*batch, self.length, rows, columns)
        later, *earlier = np.moveaxis(sums, -3, 0)[-2::-1]
        for here in earlier:
            here += product(later, square)
            later = here
        return sums
