"""Empirical Bayes: fit a prior to all the items, held near what is assumed while they are few."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.optimize import minimize

from queues.runtime.arrays import Floats, Ints

MOST_ITEMS = 4000
"""More items than this tell a prior little more, and take longer."""


def sample(items: Ints, most: int = MOST_ITEMS) -> Ints:
    """At most `most` of them, evenly spaced."""
    if len(items) <= most:
        return items
    return items[np.linspace(0, len(items) - 1, most).astype(np.int64)]


def standard_covariates(*columns: Floats) -> Floats:
    """[item, covariate]: 1, and the standardised log of each column that varies."""
    found = [np.ones(len(columns[0]))]
    for column in columns:
        if (positive := column[column > 0]).size:
            logs = np.log(np.where(column > 0, column, np.median(positive)))
            if logs.std() > 1e-9:
                found.append(((logs - logs.mean()) / logs.std()).clip(-3, 3))
    return np.column_stack(found)


def fit_prior(
    marginal: Callable[[Floats], tuple[float, Floats]], assumed: Sequence[tuple[float, float]]
) -> tuple[Floats, float]:
    """The likeliest parameters, and their log posterior.

    `marginal` gives the log likelihood of all the items and its gradient. `assumed` holds the mean
    and the standard deviation of a normal hyperprior for each parameter.
    """
    mean, deviation = np.array(assumed).T

    def loss(score: Floats) -> tuple[float, Floats]:
        value, gradient = marginal(mean + deviation * score)
        return float(score @ score / 2 - value), score - deviation * gradient

    start, bounds = np.zeros(len(mean)), [(-5, 5)] * len(mean)
    found = minimize(
        loss, start, jac=True, method="L-BFGS-B", bounds=bounds, options={"maxiter": 60}
    )
    return mean + deviation * found.x, -float(found.fun)
