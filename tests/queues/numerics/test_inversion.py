import numpy as np
import pytest
from scipy.stats import nbinom

from queues.numerics.inversion import coefficients_from_few


def inverted(function, guess):
    """The series, and the number of points that it took."""
    counts = []

    def values(contour):
        counts.append(len(contour.points))
        return function(contour.points)[:, None]

    return coefficients_from_few(values, guess, 1e-13)[:, 0], sum(counts)


@pytest.mark.parametrize("decay", [0.7, 0.87, 0.97])
def test_a_long_tail_takes_few_points(decay):
    series, points = inverted(lambda z: (1 - decay) / (1 - decay * z), -30 / np.log(decay))
    assert series == pytest.approx((1 - decay) * decay ** np.arange(len(series)), abs=1e-14)
    assert points < len(series) / 4


@pytest.mark.parametrize("guess", [40, 250, 1500])
def test_a_wrong_guess_of_the_length_changes_nothing(guess):
    series, _ = inverted(lambda z: (0.15 / (1 - 0.85 * z)) ** 2.5, guess)
    assert series == pytest.approx(nbinom.pmf(np.arange(len(series)), 2.5, 0.15), abs=1e-13)


def test_a_singularity_on_the_far_side_is_not_missed():
    series, _ = inverted(lambda z: 0.2 / (1 - 0.8 * z**2), 270)
    assert series[::2] == pytest.approx(0.2 * 0.8 ** np.arange(len(series) // 2), abs=1e-13)
    assert series[1::2] == pytest.approx(0, abs=1e-13)
