from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from queues import ConvergenceError, solve
from queues.reduction.preemptive import ranks as preemptive
from tests.queues.multi_class_shops import erlang_delay, moments_of, reference, shop
from tests.queues.reduction.simulated import simulated

both_disciplines = pytest.mark.parametrize("discipline", ["preemptive", "non-preemptive"])


def workload(queue, detail="moments"):
    result = solve(queue, "workload", detail=detail)
    assert not result.warnings
    return result


def variation(mean, variance):
    return np.sqrt(variance) / mean


def backorders(chances):
    """For each stock level from 0."""
    return np.cumsum(np.cumsum(chances[:0:-1]))[::-1]


@pytest.mark.parametrize(("queue", "case"), reference("engine-shop-queues"))
def test_engine_shop(queue, case):
    result = workload(queue)
    assert result.class_mean == pytest.approx(case["mean"], rel=0.015)
    wanted = variation(case["mean"], case["variance"])
    assert variation(result.class_mean, result.class_variance) == pytest.approx(wanted, rel=0.015)
    for rank in result.ranks:
        assert moments_of(rank.distribution)[0] == pytest.approx(
            result.class_mean[rank.members].sum()
        )


@both_disciplines
@pytest.mark.parametrize("scv", [1, [0.5, 3, 1]])
def test_one_server_is_exact(discipline, scv):
    queue = shop(1, 0.7, [1, 6, 3], [1, 2, 2], discipline, scv=scv)
    result = workload(queue, "full")
    wanted = solve(queue, "exact")
    tolerance = 1e-6 if scv == 1 else 1e-4
    assert result.class_mean == pytest.approx(wanted.class_mean, rel=tolerance)
    assert result.class_variance == pytest.approx(wanted.class_variance, rel=2 * tolerance)
    for ours, theirs in zip(result.class_distribution, wanted.class_distribution, strict=True):
        assert ours[:6] == pytest.approx(theirs[:6], abs=tolerance / 10)


@both_disciplines
@pytest.mark.parametrize(
    ("servers", "times", "priority", "mix"),
    [
        (4, [1, 30], [1, 2], [20, 1]),
        (4, [30, 1], [1, 2], [1, 10]),
        (3, [1, 30, 5], [1, 1, 2], [5, 1, 1]),
        (3, [5, 1, 30], [1, 2, 2], [4, 10, 1]),
    ],
)
def test_two_ranks_match_the_exact_solver_into_the_tail(discipline, servers, times, priority, mix):
    queue = shop(servers, 0.8, times, priority, discipline, mix)
    result, wanted = workload(queue), solve(queue, "exact", detail="moments")
    assert result.class_mean == pytest.approx(wanted.class_mean, rel=0.002)
    assert result.class_variance == pytest.approx(wanted.class_variance, rel=0.01)
    assert result.class_wait == pytest.approx(wanted.class_wait, rel=0.005)
    for ours, theirs in zip(result.ranks, wanted.ranks, strict=True):
        short = backorders(theirs.distribution)
        short = short[short > 1e-3 * short[0]]
        assert backorders(ours.distribution)[: len(short)] == pytest.approx(short, rel=0.03)


@both_disciplines
def test_two_ranks_have_the_exact_solvers_correlations(discipline):
    queue = shop(3, 0.75, [1, 6, 3, 10], [2, 1, 1, 2], discipline)
    result, wanted = workload(queue, "full"), solve(queue, "exact")
    assert result.correlation == pytest.approx(wanted.correlation, abs=0.002)
    assert result.variance == pytest.approx(wanted.variance, rel=0.002)
    for ours, theirs in zip(result.class_distribution, wanted.class_distribution, strict=True):
        assert ours[:8] == pytest.approx(theirs[:8], abs=0.005)


@both_disciplines
@pytest.mark.parametrize("times", [[2, 12, 1], [12, 2, 1], [1, 2, 12]])
def test_three_ranks_match_the_exact_solver(discipline, times):
    queue = shop(3, 0.7, times, [1, 2, 3], discipline, 1 / np.array(times))
    result, wanted = workload(queue), solve(queue, "exact", detail="moments")
    assert result.class_mean == pytest.approx(wanted.class_mean, rel=0.005)
    assert variation(result.class_mean, result.class_variance) == pytest.approx(
        variation(wanted.class_mean, wanted.class_variance), rel=0.01
    )


@both_disciplines
@pytest.mark.parametrize(
    ("servers", "times", "loads"),
    [(3, [1, 25, 1.5], [0.43, 0.22, 0.05]), (4, [1, 28, 12], [0.37, 0.24, 0.06])],
)
def test_a_light_third_rank_sees_that_quick_jobs_pass_slow_ones(discipline, servers, times, loads):
    mix = np.divide(loads, times)
    wanted = solve(shop(servers, sum(loads), times, [1, 2, 3], discipline, mix), "exact")
    # Each class is split in 50, which changes nothing for its rank.
    times, priority, mix = (np.repeat(values, 50) for values in (times, [1, 2, 3], mix))
    result = solve(shop(servers, sum(loads), times, priority, discipline, mix), detail="moments")
    assert (result.method, result.warnings) == ("workload", ())
    for ours, theirs in zip(result.ranks, wanted.ranks, strict=True):
        assert moments_of(ours.distribution) == pytest.approx(
            moments_of(theirs.distribution), rel=0.005
        )


def test_regular_classes_that_mix_to_look_exponential_are_not_taken_for_it():
    queue, mean, _ = simulated("regular")
    assert workload(queue).class_mean == pytest.approx(mean, rel=0.03)


def test_a_third_rank_on_two_servers_keeps_its_tail():
    queue = shop(2, 0.7, [3, 20, 2], [1, 2, 3], mix=[10, 0.5, 2])
    result, wanted = workload(queue), solve(queue, "exact", detail="moments")
    assert result.class_variance == pytest.approx(wanted.class_variance, rel=0.005)
    short = backorders(wanted.ranks[2].distribution)
    short = short[short > 0.01 * short[0]]
    assert backorders(result.ranks[2].distribution)[: len(short)] == pytest.approx(short, rel=0.03)


@both_disciplines
@pytest.mark.parametrize("times", ["fixed", "varied"])
def test_other_repair_times_match_simulation(discipline, times):
    queue, mean, variance = simulated(f"{times}, {discipline}")
    result = workload(queue)
    assert result.class_mean == pytest.approx(mean, rel=0.04)
    assert variation(result.class_mean, result.class_variance) == pytest.approx(
        variation(mean, variance), rel=0.06
    )


@both_disciplines
@pytest.mark.parametrize("times", [[1.0] * 5, [1, 1 + 1e-12, 1 - 1e-8, 1 + 1e-6, 1]])
@pytest.mark.parametrize(
    ("servers", "load"), [(2, 0.999), (11, 0.98), (25, 0.9), (60, 0.98), (100, 0.95), (500, 0.999)]
)
def test_equal_times_give_the_closed_forms(discipline, times, servers, load):
    queue = shop(servers, load, times, [1, 1, 2, 3, 4], discipline)
    upto = load * np.array([0, 0.4, 0.6, 0.8, 1])
    if discipline == "preemptive":
        # The first ranks together are an M/M/k queue.
        wanted = np.diff([x * (servers + erlang_delay(servers, x) / (1 - x)) for x in upto])
    else:
        wait = erlang_delay(servers, load) / servers / ((1 - upto[1:]) * (1 - upto[:-1]))
        wanted = servers * np.diff(upto) * (1 + wait)
    result = workload(queue)
    assert [moments_of(rank.distribution)[0] for rank in result.ranks] == pytest.approx(
        wanted, rel=2e-3
    )


@both_disciplines
@pytest.mark.parametrize("servers", [1, 2, 14])
def test_neither_class_order_nor_the_unit_of_time_matters(discipline, servers):
    random = np.random.default_rng(servers)
    times, priority = 30 ** random.random(2000), random.integers(1, 4, 2000)
    queue = shop(servers, 0.85, times, priority, discipline, random.random(2000))
    order = random.permutation(2000)
    other = queue.select(order)
    other = replace(other, arrival_rate=other.arrival_rate / 8760, mean_time=other.mean_time * 8760)
    first, second = workload(queue), workload(other)
    assert second.class_mean == pytest.approx(first.class_mean[order], rel=1e-7)
    assert second.class_variance == pytest.approx(first.class_variance[order], rel=1e-7)


@both_disciplines
@pytest.mark.parametrize(("servers", "load"), [(5, 1e-12), (5, 1e-4), (500, 0.3)])
def test_priorities_do_nothing_with_servers_to_spare(discipline, servers, load):
    queue = shop(servers, load, [1, 8, 30], [1, 2, 2], discipline)
    result = workload(queue, "full")
    assert result.class_mean == pytest.approx(queue.arrival_rate * queue.mean_time, rel=1e-6)
    assert result.class_variance == pytest.approx(result.class_mean, rel=1e-5)


@both_disciplines
def test_a_last_rank_with_next_to_no_load_waits_out_the_busy_period(discipline):
    queue = shop(6, 0.8, [2, 2], [1, 2], discipline, [1, 1e-9])
    wanted = erlang_delay(6, 0.8) * 2 / (6 * 0.2**2)
    assert workload(queue).class_wait[1] == pytest.approx(wanted, rel=0.005)


def test_repair_times_a_million_times_apart():
    queue = shop(4, 0.5, [1, 1e6], [1, 2], mix=[1, 1])
    # The quick jobs bring a millionth of the work, so the slow ones are an M/M/4 queue.
    assert workload(queue).class_mean[1] == pytest.approx(2 + erlang_delay(4, 0.5), rel=1e-4)


def test_a_rough_model_is_owned_up_to(monkeypatch):
    solve_rank = preemptive._lower_rank

    def only_when_small(higher, own, earlier, held_up, servers, modes, *size):
        if modes > 2:
            raise ConvergenceError("No.")
        return solve_rank(higher, own, earlier, held_up, servers, modes, *size)

    monkeypatch.setattr(preemptive, "_lower_rank", only_when_small)
    result = solve(shop(4, 0.8, [1, 30, 2, 20], [1, 1, 2, 2]), "workload")
    assert "rough model" in result.warnings[0]


@both_disciplines
@pytest.mark.parametrize(("times", "warned"), [([1, 25, 20, 2], True), ([25, 1, 20, 2], False)])
def test_merging_quick_jobs_with_the_slow_ones_they_pass_is_owned_up_to(discipline, times, warned):
    queue = shop(3, 0.7, times, [1, 2, 3, 4], discipline, np.divide([8, 4, 1, 1], times))
    warnings = solve(queue, "workload", detail="moments").warnings
    assert ["four or more ranks" in warning for warning in warnings] == [True] * warned


@both_disciplines
def test_a_third_rank_near_overload_waits_as_on_one_fast_server(discipline):
    times, loads = np.array([230, 4, 60, 20, 5]), [0.39, 0.34, 0.06, 0.15, 0.06]
    queue = shop(6, 0.999, times, [1, 1, 2, 3, 3], discipline, loads / times, scv=4)
    wanted = workload(replace(queue, servers=1, mean_time=times / 6)).class_mean[3:]
    assert solve(queue, "workload").class_mean[3:] == pytest.approx(wanted, rel=0.02)


@both_disciplines
def test_where_nothing_waits_the_counts_are_independent_and_poisson(discipline):
    queue = shop(5000, 0.9, [1, 2, 3], [1, 2, 2], discipline, scv=[0, 1, 4])
    result, load = solve(queue, "workload"), queue.arrival_rate * queue.mean_time
    assert result.class_mean == pytest.approx(load)
    assert result.correlation == pytest.approx(np.eye(3), abs=1e-9)
    for chances, mean in zip(result.class_distribution, load, strict=True):
        assert chances == pytest.approx(stats.poisson.pmf(np.arange(len(chances)), mean), abs=1e-9)
