"""How often bursts come: the gamma–Poisson model, with a prior fitted to all the items.

The prior is a mixture of gamma distributions, so that a few fast movers among many slow ones are
a group of their own and are not pulled toward the rest.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import digamma, gammaln, log_softmax, logsumexp, softmax

from metric.demand.priors import fit_prior, sample
from queues.runtime.arrays import Floats

_MOST_GROUPS = 3
_ITEMS_TO_A_GROUP = 10
# What is assumed of a fleet before its history is seen: a mean and a standard deviation.
_LOG_SHAPE = (0.5, 1.2)
_SLOPE = (0.0, 0.5)
_LOG_SHARE = (0.0, 2.0)

_FAR_OUT, _FAR_OUT_SHAPE = 0.05, 0.5


@dataclass(frozen=True, eq=False)
class RatePrior:
    """Of bursts a day."""

    # [item, group], or the same for all items
    log_share: Floats
    shape: Floats
    mean: Floats

    def log_joint(self, number: Floats, exposure: Floats) -> Floats:
        """[item, group]: of the group, and of `number` bursts in `exposure` days.

        The negative binomial distribution, less the terms that no prior changes.
        """
        seen, rate = self.shape + number[:, None], self.shape / self.mean
        return np.asarray(
            self.log_share
            + (gammaln(seen) - gammaln(self.shape))
            + (self.shape * np.log(rate) - seen * np.log(rate + exposure[:, None]))
        )

    def posterior(self, number: Floats, exposure: Floats) -> tuple[Floats, Floats]:
        """[item]: the mean of the rate, and of its square."""
        weight = softmax(self.log_joint(number, exposure), axis=1)
        shape, rate = self.shape + number[:, None], self.shape / self.mean + exposure[:, None]
        mean = weight * shape / rate
        return mean.sum(axis=1), (mean * (shape + 1) / rate).sum(axis=1)


def fit_rate_prior(
    number: Floats, exposure: Floats, covariates: Floats, most_groups: int = _MOST_GROUPS
) -> RatePrior:
    """With as many groups as Schwarz's criterion (BIC) asks for."""
    chosen = sample(np.arange(len(number)))
    items = len(chosen)
    best, best_score = np.empty(0), -np.inf
    for groups in range(1, min(most_groups, 1 + items // _ITEMS_TO_A_GROUP) + 1):
        found, score = _fit_groups(number[chosen], exposure[chosen], covariates[chosen], groups)
        score -= found.size * np.log(items) / 2
        if score <= best_score:
            break
        best, best_score = found, score
    return _prior(best, covariates)


def _prior(parameters: Floats, covariates: Floats) -> RatePrior:
    """A row of `parameters` holds a group's log share, its log shape and its regression."""
    return RatePrior(
        log_softmax(parameters[:, 0]),
        np.exp(parameters[:, 1]),
        np.exp(covariates @ parameters[:, 2:].T),
    )


def _fit_groups(
    number: Floats, exposure: Floats, covariates: Floats, groups: int
) -> tuple[Floats, float]:
    def marginal(flat: Floats) -> tuple[float, Floats]:
        prior = _prior(flat.reshape(groups, -1), covariates)
        joint = prior.log_joint(number, exposure)
        each = logsumexp(joint, axis=1)
        weight = np.exp(joint - each[:, None])
        shape, seen = prior.shape, number[:, None]
        expected = prior.mean * exposure[:, None]
        by_mean = shape * (seen - expected) / (shape + expected)
        by_shape = shape * (digamma(shape + seen) - digamma(shape) - np.log1p(expected / shape))
        gradient = (
            (weight - np.exp(prior.log_share)).sum(axis=0),
            (weight * (by_shape - by_mean)).sum(axis=0),
            (weight * by_mean).T @ covariates,
        )
        return each.sum(), np.column_stack(gradient).ravel()

    own = (number + 0.5) / np.maximum(exposure, 1e-3 * exposure.max())
    centres = np.geomspace(np.median(own), own.max(), groups)
    slopes = [_SLOPE] * (covariates.shape[1] - 1)
    assumed = [
        each for rate in centres for each in (_LOG_SHARE, _LOG_SHAPE, (np.log(rate), 2.0), *slopes)
    ]
    found, score = fit_prior(marginal, assumed)
    return found.reshape(groups, -1), score


def fit_stated_prior(number: Floats, exposure: Floats, stated: Floats, cv: Floats) -> RatePrior:
    """A gamma prior about each `stated` rate, as wide as `cv` or, where that is NaN, as fits.

    A fitted prior allows that a few stated rates are far out, however good the rest are.
    """
    free = np.isnan(cv)

    def prior(log_shape: float) -> RatePrior:
        given = np.maximum(cv[:, None], 1e-3) ** -2
        shape = np.where(free[:, None], [np.exp(log_shape), _FAR_OUT_SHAPE], given)
        return RatePrior(np.log([1 - _FAR_OUT, _FAR_OUT]), shape, stated[:, None])

    def loss(log_shape: float) -> float:
        marginal = logsumexp(prior(log_shape).log_joint(number, exposure)[free], axis=1).sum()
        return float(((log_shape - _LOG_SHAPE[0]) / _LOG_SHAPE[1]) ** 2 / 2 - marginal)

    return prior(minimize_scalar(loss, bounds=(-3, 6), options={"xatol": 0.01}).x)
