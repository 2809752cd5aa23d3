"""How many units fail at once: each item's mean burst size, given its own history and the rest.

Bursts arrive as a Poisson process and have geometric sizes, so a period's total has the
Pólya–Aeppli distribution. Six units in a month may be one burst or six; the likelihood weighs both.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln, log_expit, logsumexp, softmax

from metric.demand.periods import Counts
from metric.demand.priors import fit_prior, sample
from queues.runtime.arrays import Floats, Ints

_STEP = 0.25
"""Of the grids in the logarithms of size and of rate."""
_LEAST_EXTRA = 0.05
"""The least mean number of further units in a burst that is told from none."""

# What is assumed of a fleet before its history is seen: a mean and a standard deviation.
_LOG_ODDS_OF_SINGLES = (2.5, 2.5)
_LOG_EXTRA = (0.0, 1.5)
_LOG_SPREAD = (0.0, 0.4)
_SLOPE = (0.0, 0.5)


@dataclass(frozen=True, eq=False)
class Bursts:
    """The posterior of each item's mean burst size, on a grid."""

    # [item, node]
    size: Floats
    probability: Floats
    number: Floats
    """The bursts that the item's removals came in, if that is their mean size."""

    in_cell: Floats
    """[cell]: the expected number of bursts."""

    def mean(self, values: Floats) -> Floats:
        """[item]: the posterior mean of `values[item, node]`."""
        return np.asarray((self.probability * values).sum(axis=1))


def fit_bursts(counts: Counts, covariates: Floats, stated_size: Floats) -> Bursts:
    """`stated_size[item]` is NaN where the size is to be estimated."""
    largest = max(counts.units.max(initial=0), 4)
    log_extra = np.arange(np.log(_LEAST_EXTRA), np.log(largest) + _STEP, _STEP)
    free = np.isnan(stated_size)
    size = np.where(free[:, None], 1 + np.append(0.0, np.exp(log_extra)), stated_size[:, None])
    likelihood = _Likelihood(counts)
    log_likelihood, number = np.empty_like(size), np.empty_like(size)
    for node in range(size.shape[1]):
        log_likelihood[:, node], number[:, node], _ = likelihood.at(size[:, node])
    seen = sample(np.flatnonzero(free & (number[:, 0] > 0)))
    prior = _fit_size_prior(log_likelihood[seen], covariates[seen], log_extra)
    log_prior, _ = _log_size_prior(prior, covariates, log_extra)
    probability = softmax(log_prior + log_likelihood, axis=1)
    _, _, in_cell = likelihood.at(np.exp((probability * np.log(size)).sum(axis=1)))
    return Bursts(size, probability, number, in_cell)


class _Likelihood:
    """Of a mean burst size, with the rate of bursts integrated out under a flat prior on its log.

    A cell of x units gives the factor Σₖ zᵏ C(x − 1, k − 1) / k! over its k bursts, where z is
    the bursts expected in the period ÷ (size − 1). The log of that sum is tabulated over log z;
    its slope is the expected k.
    """

    _LOG_Z = np.arange(-30.0, 40.0, _STEP)

    def __init__(self, counts: Counts) -> None:
        self._counts = counts
        self._several = several = counts.units > 1
        self._item = counts.item[several]
        self._log_running = np.log(counts.running[counts.period[several]])
        distinct, row = np.unique(counts.units[several], return_inverse=True)
        self._row = row * len(self._LOG_Z)
        self._log_sum, self._slope = (table.ravel() for table in self._tabulate(distinct))
        self._units, self._singles = (
            counts.total(counts.units),
            counts.total((~several).astype(float)),
        )
        self._cells = counts.total(np.ones(len(several)))
        self._log_exposure = np.log(np.maximum(counts.exposure(), 1e-9))

    def at(self, size: Floats) -> tuple[Floats, Floats, Floats]:
        """The log likelihood and the bursts by item, and the bursts by cell."""
        extra, items = np.maximum(size - 1, 1e-9), len(size)
        number = np.maximum(self._units / size, self._cells)
        for _ in range(2):
            log_rate = np.log(np.maximum(number, 1)) - self._log_exposure
            log_z = log_rate - np.log(extra)
            log_sum, bursts = self._look_up(log_z[self._item] + self._log_running)
            number = self._singles + np.bincount(self._item, bursts, items)
        log_likelihood = (
            self._singles * log_z
            + np.bincount(self._item, log_sum, items)
            + self._units * np.log(extra / size)
            + gammaln(np.maximum(number, 1))
            - number * (log_rate + self._log_exposure)
        )
        in_cell = np.ones(len(self._several))
        in_cell[self._several] = bursts
        return log_likelihood, number, in_cell

    def _look_up(self, log_z: Floats) -> tuple[Floats, Floats]:
        """By cubic Hermite interpolation."""
        place = ((log_z - self._LOG_Z[0]) / _STEP).clip(0, len(self._LOG_Z) - 1.001)
        node = place.astype(np.int64)
        part, node = place - node, node + self._row
        value, slope = self._log_sum[node], self._slope[node]
        chord, next_slope = (self._log_sum[node + 1] - value) / _STEP, self._slope[node + 1]
        bend = (1 - part) * ((slope - chord) * (1 - part) - (next_slope - chord) * part)
        return value + _STEP * part * (chord + bend), slope + part * (next_slope - slope)

    def _tabulate(self, units: Ints) -> tuple[Floats, Floats]:
        """Sum over a few values of k about the largest term, a standard deviation apart."""
        x, z = units[:, None, None], np.exp(self._LOG_Z)[:, None]
        mode = (2 * (x + 0.5) / (1 + np.sqrt(1 + 4 * (x + 0.5) / z))).clip(1, x)
        apart = np.maximum(np.rint((2 / mode + 1 / (x - mode + 1)) ** -0.5), 1)
        k = np.rint(mode) + apart * np.arange(-6, 7)
        possible, k = (k >= 1) & (k <= x), k.clip(1, x)
        terms = k * np.log(z) + gammaln(x) - gammaln(k) - gammaln(k + 1) - gammaln(x - k + 1)
        terms = np.where(possible, terms + np.log(apart), -np.inf)
        weight = np.exp(terms - (largest := terms.max(axis=2, keepdims=True)))
        total = weight.sum(axis=2)
        return largest[..., 0] + np.log(total), (weight * k).sum(axis=2) / total


def _log_size_prior(prior: Floats, covariates: Floats, log_extra: Floats) -> tuple[Floats, Floats]:
    """Some items fail singly. The others' further units in a burst have a lognormal mean.

    Returns the log prior, and how many standard deviations each node is from its centre.
    """
    singles, centre = prior[1:].reshape(2, -1) @ covariates.T
    score = (log_extra - centre[:, None]) / np.exp(prior[0])
    bursty = -(score**2) / 2
    bursty += (log_expit(-singles) - logsumexp(bursty, axis=1))[:, None]
    return np.column_stack([log_expit(singles), bursty]), score


def _fit_size_prior(log_likelihood: Floats, covariates: Floats, log_extra: Floats) -> Floats:
    def marginal(prior: Floats) -> tuple[float, Floats]:
        log_prior, score = _log_size_prior(prior, covariates, log_extra)
        joint = log_prior + log_likelihood
        each = logsumexp(joint, axis=1)
        posterior = np.exp(joint - each[:, None])
        moved = posterior[:, 1:] - (1 - posterior[:, :1]) * softmax(log_prior[:, 1:], axis=1)
        gradient = (
            [(moved * score**2).sum()],
            (posterior[:, 0] - np.exp(log_prior[:, 0])) @ covariates,
            (moved * score).sum(axis=1) @ covariates / np.exp(prior[0]),
        )
        return each.sum(), np.concatenate(gradient)

    slopes = [_SLOPE] * (covariates.shape[1] - 1)
    return fit_prior(marginal, [_LOG_SPREAD, _LOG_ODDS_OF_SINGLES, *slopes, _LOG_EXTRA, *slopes])[0]
