"""The random streams against their distributions."""

import numpy as np
import pytest
from scipy import stats

from metric.simulation.state.streams import exponential, gamma, new_streams
from queues.runtime.jit import lean_kernel


@lean_kernel
def fill(values, streams, shape):
    for at in range(values.size):
        values[at] = exponential(streams[0]) if shape == 1 else gamma(streams[0], shape)


@pytest.mark.parametrize("shape", [0.25, 1.0, 3.0])
def test_draws_have_a_gamma_distribution_far_into_the_tail(shape):
    values = np.zeros(1_000_000)
    fill(values, new_streams(np.random.default_rng(0)), shape)
    beyond = np.array([*np.linspace(1, 0.01, 100), 1e-3, 3e-4, 1e-4, 2e-5, 0])
    counts = np.histogram(values, stats.gamma(shape).isf(beyond))[0]
    assert stats.chisquare(counts, -np.diff(beyond) * values.size).pvalue > 0.001
