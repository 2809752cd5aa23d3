"""What the simulator's tests share. They allow twice the 95% half-width: four standard errors."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats


def assert_pipelines(figures, expected):
    """Within four standard errors, which must be small enough to mean something."""
    expected = np.reshape(expected, figures.pipeline_mean.shape)
    assert np.all(abs(figures.pipeline_mean - expected) <= 2 * figures.pipeline_half_width + 1e-9)
    assert np.all(figures.pipeline_half_width <= 0.05 * expected + 1e-9)


def assert_availability(figures, expected):
    assert figures.availability == pytest.approx(expected, abs=2 * figures.half_width)


def poisson_backorders(mean, stock):
    return stats.poisson(mean).expect(lambda count: np.maximum(count - stock, 0))


def assert_fill_rate(figures, expected):
    assert figures.fill_rate == pytest.approx(expected, abs=2 * figures.fill_rate_half_width)


def assert_backorders(figures, expected):
    assert figures.backorders == pytest.approx(expected, abs=2 * figures.backorders_half_width)


def idle(fleet):
    return replace(fleet, rules=replace(fleet.rules, idle_when_down=True))
