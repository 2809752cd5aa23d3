import numpy as np
import pytest

from queues.numerics.erlang import erlang_c, log_erlang_c
from queues.numerics.linear import is_stable, product
from tests.queues.multi_class_shops import erlang_delay


@pytest.mark.parametrize("size", [5, 60])
@pytest.mark.parametrize("slowest", [-1.0, -1e-6, 1e-6, 1.0])
def test_stability_follows_the_slowest_eigenvalue(size, slowest):
    matrix = np.random.default_rng(0).normal(size=(size, size))
    matrix += (slowest - np.linalg.eigvals(matrix).real.max()) * np.eye(size)
    assert is_stable(matrix) == (slowest < 0)


def test_a_product_takes_its_short_cut_only_for_a_multiple_of_the_identity():
    other, nearly = np.random.default_rng(0).normal(size=(50, 50)), 3 * np.eye(50)
    nearly[40, 7] = 1
    for factor in (3 * np.eye(50), nearly, np.diag(np.arange(1.0, 51))):
        assert product(factor, other) == pytest.approx(factor @ other)
        assert product(other, factor) == pytest.approx(other @ factor)


@pytest.mark.parametrize(("servers", "load"), [(1, 0.3), (9, 0.87), (500, 0.999), (300, 0.2)])
def test_erlang_c_matches_its_recursion(servers, load):
    assert erlang_c(servers, servers * load) == pytest.approx(
        erlang_delay(servers, load), rel=1e-9, abs=0
    )


def test_erlang_c_keeps_its_logarithm_where_it_underflows():
    assert -1e5 < log_erlang_c(5000, 1.0) < -3e4
