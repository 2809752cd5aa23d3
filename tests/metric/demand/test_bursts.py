"""The likelihood of a burst size, against the Pólya–Aeppli distribution summed term by term."""

import numpy as np
import pytest
from scipy.special import logsumexp
from scipy.stats import nbinom, poisson

from metric.demand.bursts import _Likelihood
from metric.demand.periods import count
from tests.metric.demand.histories import monthly


def log_chance(units, bursts_expected, size):
    if units == 0:
        return -bursts_expected
    k = np.arange(1, units + 1)[:, None]
    terms = poisson.logpmf(k, bursts_expected) + nbinom.logpmf(units - k, k, 1 / size)
    return logsumexp(terms, axis=0)


@pytest.mark.parametrize(
    "months",
    [[0, 6, 0, 0, 5, 1], [1, 0, 0, 0, 2, 0, 0, 0], [0, 0, 150] + [0] * 20, [31, 52, 38, 45]],
)
def test_the_likelihood_has_the_shape_of_the_exact_one(months):
    sizes = np.array([1.001, 1.3, 2, 4, 10])
    rates = np.geomspace(1e-5, 1e3, 2000)
    exact = np.array(
        [logsumexp(sum(log_chance(units, rates, size) for units in months)) for size in sizes]
    )
    likelihood = _Likelihood(count(monthly([months])))
    found = np.array([likelihood.at(np.array([size]))[0][0] for size in sizes])
    likely = exact > exact.max() - 10
    # The integral over the rate is approximate: off by at most a factor of √2.
    assert np.ptp((found - exact)[likely]) < np.log(2) / 2
    assert found.argmax() == exact.argmax()
