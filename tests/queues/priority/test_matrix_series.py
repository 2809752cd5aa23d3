import numpy as np
import pytest

from queues.priority.matrix_series import MatrixSeries


@pytest.mark.parametrize("length", [1, 2, 5, 16, 37])
@pytest.mark.parametrize("batch", [(), (2,)])
def test_the_sums_are_those_of_the_terms_one_by_one(length, batch):
    random = np.random.default_rng(0).random
    terms, first = random((*batch, length, 3, 3)), random((*batch, 6, 4))
    square = random((*batch, 4, 4)) / 2
    series, wanted = MatrixSeries.of(terms), np.zeros((*batch, length + 1, 6, 4))
    for j in range(length):
        term = np.kron(terms[..., j, :, :], np.eye(2)) @ first
        for start in range(j + 1):
            wanted[..., start, :, :] += term @ np.linalg.matrix_power(square, j - start)
    assert series.at(first, square) == pytest.approx(wanted[..., 0, :, :], rel=1e-12)
    assert series.remainders(first, square) == pytest.approx(wanted, rel=1e-12)
