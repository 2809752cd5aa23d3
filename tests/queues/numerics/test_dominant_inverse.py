import numpy as np
import pytest

from queues.numerics.linear import dominant_inverse


@pytest.mark.parametrize("size", [7, 97, 211])
def test_the_tiniest_entries_keep_their_digits(size):
    """A job passes each stage in a row with chance 0.1, and spends half a unit of time in it."""
    outflow = 2 * np.eye(size) - 0.2 * np.eye(size, k=1)
    stages = np.arange(size) - np.arange(size)[:, None]
    wanted = np.triu(0.5 * 0.1 ** np.abs(stages))
    np.testing.assert_allclose(dominant_inverse(outflow), wanted, rtol=1e-12)
    np.testing.assert_allclose(dominant_inverse(outflow.T), wanted.T, rtol=1e-12)


def test_a_full_matrix():
    rates = np.random.default_rng(0).random((201, 201))
    outflow = np.diag(rates.sum(axis=1) + 0.1) - rates
    np.testing.assert_allclose(dominant_inverse(outflow), np.linalg.inv(outflow), rtol=1e-10)
