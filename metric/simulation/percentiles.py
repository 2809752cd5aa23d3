"""The spread of long-run availability over the true rates, from runs that are short and noisy."""

import numpy as np

from metric.simulation.experiment import Experiment
from metric.simulation.true_rates import BUSIEST
from queues.runtime.arrays import Floats

_GROUP_RUNS = 100
_MOST_GROUPS = 10


def availability_range(experiment: Experiment, down: Floats) -> tuple[float, float]:
    """The 10th and 90th percentiles, from the share of assets `down[run, third]`.

    A run's figure is its long-run value plus noise, so the runs' own percentiles lie too far apart.
    What the shops' true loads explain is found by regression. The rest is shrunk until its variance
    is that of the long-run values: constrained Bayes estimates (Louis 1984, Estimating a population
    of parameter values using Bayes and empirical Bayes methods). That variance is the covariance
    of a run's first and last thirds, whose noise is independent. Noise grows with congestion, so
    runs are shrunk in groups of like congestion.
    """
    shops = experiment.true_rates.shops_at_risk[: len(down) // 32]
    expected = _regression(experiment.utilisation[:, shops], down.mean(axis=1))
    groups = min(max(len(down) // _GROUP_RUNS, 1), _MOST_GROUPS) if shops.size else 1
    long_run = [
        expected[group] + _without_noise(down[group] - expected[group, None])
        for group in np.array_split(np.argsort(expected, kind="stable"), groups)
    ]
    low, high = np.clip(1 - np.quantile(np.concatenate(long_run), [0.9, 0.1]), 0, 1)
    return float(low), float(high)


def _regression(utilisation: Floats, down: Floats) -> Floats:
    """[run]: the least-squares fit on each shop's utilisation and on a queue's length there."""
    queue = 1 / (1 - np.minimum(utilisation, BUSIEST))
    terms = np.column_stack([np.ones(len(down)), utilisation, queue, queue**2])
    fit: Floats = terms @ np.linalg.lstsq(terms, down)[0]
    return fit


def _without_noise(thirds: Floats) -> Floats:
    """[run]: the means of `thirds[run, third]`, shrunk to the variance that lasts."""
    centred = thirds - thirds.mean(axis=0)
    whole = centred.mean(axis=1)
    lasting = (centred[:, 0] * centred[:, 2]).mean() / (whole.var() or 1)
    shrunk: Floats = thirds.mean() + whole * np.sqrt(np.clip(lasting, 0, 1))
    return shrunk
