"""The compiled arithmetic on distributions, against scipy.stats."""

import numpy as np
import pytest
from scipy import stats

from metric.pipelines import counts
from metric.pipelines.shortage import down_chance


@pytest.mark.parametrize(
    "truth",
    [stats.poisson(0.2), stats.poisson(10_000), stats.nbinom(0.5, 0.1), stats.binom(7, 0.9)],
)
def test_two_moments_pick_the_distribution(truth):
    out = np.empty(4000)
    low, size = counts.from_moments(truth.mean(), truth.var(), counts.TINY, out)
    assert out[:size] == pytest.approx(truth.pmf(np.arange(low, low + size)), abs=1e-10)


@pytest.mark.parametrize("share", [0.01, 0.5, 1.0])
@pytest.mark.parametrize("stock", [0, 150, 199, 200, 230, 900])
def test_backorders_split_binomially(share, stock):
    pipeline = np.arange(100, 320)
    chance = stats.poisson.pmf(pipeline, 200)
    out, row = np.empty(600), np.empty(600)
    low, size = counts.share_of_backorders(chance, 100 - stock, share, counts.TINY, out, row)
    owed = np.arange(low, low + size)[:, None]
    expected = stats.binom.pmf(owed, np.maximum(pipeline - stock, 0), share) @ chance
    assert expected.sum() == pytest.approx(1, abs=1e-10)
    assert out[:size] == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize(
    ("assets", "quantity", "needed"), [(15, 1, 1), (4, 3, 3), (6, 4, 2), (1, 2, 1)]
)
def test_the_chance_of_being_down_is_hypergeometric(assets, quantity, needed):
    table = down_chance(assets, quantity, needed)
    missing = np.arange(assets * quantity + 1)
    expected = stats.hypergeom.sf(quantity - needed, assets * quantity, missing, quantity)
    assert table[np.minimum(missing, len(table) - 1)] == pytest.approx(expected, abs=1e-12)
