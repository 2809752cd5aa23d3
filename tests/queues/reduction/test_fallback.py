"""A stable shop is never refused because a reduced model fails."""

import pytest

from queues import ConvergenceError, MethodError, solve
from queues.reduction import non_preemptive
from queues.reduction.blocks import shop as fcfs
from queues.reduction.preemptive import ranks as preemptive
from tests.queues.multi_class_shops import moments_of, shop


def fail(*_):
    raise ConvergenceError("No.")


@pytest.mark.parametrize(
    ("discipline", "module", "step", "said"),
    [
        ("preemptive", preemptive, "_lower_rank", "the counts from priority 3 on"),
        ("non-preemptive", non_preemptive, "_solve", "its counts"),
        ("fcfs", fcfs, "solve_shop", "its counts"),
    ],
)
def test_a_rank_that_fails_takes_the_formula_and_says_so(
    monkeypatch, discipline, module, step, said
):
    queue = shop(3, 0.98, [1, 4, 2], [1, 3, 3], discipline)
    exact = solve(queue, "exact", detail="moments")
    monkeypatch.setattr(module, step, fail)
    result = solve(queue, "workload")
    (warning,) = result.warnings
    assert f"{said} come from a simpler formula" in warning
    assert not result.exact
    assert result.class_mean == pytest.approx(exact.class_mean, rel=0.04)
    assert result.class_variance == pytest.approx(exact.class_variance, rel=0.08)
    last = moments_of(result.ranks[-1].distribution)
    assert last == pytest.approx(moments_of(exact.ranks[-1].distribution), rel=0.03)


def test_a_distribution_too_long_to_hold_leaves_the_moments_up_to_a_load_of_0_999():
    result = solve(shop(2, 0.999, [1e4, 1], [1, 2], mix=[1, 1e4]), "workload", detail="moments")
    assert result.ranks is None
    assert "Only its moments" in result.warnings[0]


@pytest.mark.parametrize("method", ["auto", "exact", "quadrature", "workload", "simulation"])
def test_a_nearly_full_shop_is_called_as_good_as_overloaded(method):
    queue = shop(3, 0.999999, [1, 2, 3], discipline="fcfs")
    with pytest.raises(MethodError, match=r"as good as overloaded.*at least 4, or less work\.$"):
        solve(queue, method, detail="moments")
