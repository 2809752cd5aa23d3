"""The phase-type fits, server states and quasi-birth-death core that the methods share."""

import math

import numpy as np
import pytest

from queues import ConvergenceError, Coxian, MethodError
from queues.numerics.geometric import Stationary
from queues.numerics.levels import Level, solve_levels
from queues.numerics.phase_type import exponential, fit, from_coxian, mixture
from queues.numerics.qbd import solve_qbd
from queues.numerics.states import finish_block, move_block, server_states, start_block, state_index
from tests.queues.multi_class_shops import erlang_delay


def solve_by_states(servers, load, time):
    rate = load * servers / time.mean

    def level(busy):
        down = finish_block(busy, time.exit) if busy else np.zeros((1, 0))
        local = move_block(busy, time.generator) - rate * np.eye(len(down))
        return Level(down, local, rate * start_block(busy, time.start))

    full = level(servers)
    restart = move_block(servers, np.outer(time.exit, time.start))
    repeating = Level(restart, full.local, rate * np.eye(len(restart)))
    return solve_qbd([level(busy) for busy in range(servers)], repeating, full.down)


@pytest.mark.parametrize("scv", [0.03, 0.15, 0.45, 0.5, 0.999, 1, 1.0001, 2, 4])
@pytest.mark.parametrize("skewness", [math.nan, 5.0])
def test_a_fit_keeps_three_moments(scv, skewness):
    time = fit(2.0, scv, skewness)
    wanted = 2 * math.sqrt(scv) if math.isnan(skewness) else skewness
    third = 8 * (1 + 3 * scv + wanted * scv**1.5)
    assert time.exact
    assert time.moments(3) == pytest.approx([2, 4 * (1 + scv), third])
    assert time.start.min() >= 0


def test_a_fit_says_what_it_cannot_keep():
    fixed, too_even = fit(3.0, 0.0, max_phases=20), fit(3.0, 4.0, 1.0)
    assert not fixed.exact
    assert fixed.moments(2) == pytest.approx([3, 9 * (1 + 1 / 20)])
    assert not too_even.exact
    assert too_even.moments(2) == pytest.approx([3, 45])


def test_coxians_and_mixtures_have_their_means():
    coxian = from_coxian(Coxian((2.0, 0.5), (0.25,)))
    assert coxian.mean == pytest.approx(0.5 + 0.25 * 2)
    assert mixture(np.array([0.4, 0.6]), [coxian, exponential(5.0)]).mean == pytest.approx(3.4)


@pytest.mark.parametrize(("busy", "phases"), [(0, 3), (4, 1), (5, 4)])
def test_each_server_state_has_its_own_index(busy, phases):
    states = server_states(busy, phases)
    assert (states.sum(axis=1) == busy).all()
    assert state_index(states).tolist() == list(range(math.comb(busy + phases - 1, busy)))


@pytest.mark.parametrize(("servers", "load"), [(1, 0.999), (100, 0.98), (500, 0.999), (500, 0.5)])
def test_erlangs_formula(servers, load):
    full, waiting = solve_by_states(servers, load, exponential(1.0)).tail_moments(1)[:, 0]
    assert full == pytest.approx(erlang_delay(servers, load), rel=1e-9)
    assert waiting == pytest.approx(full * load / (1 - load), rel=1e-9)


@pytest.mark.parametrize("scv", [0.3, 4])
def test_pollaczek_khinchine_near_overload(scv):
    chances = solve_by_states(1, 0.999, fit(1.0, scv)).level_distribution()
    assert chances.sum() == pytest.approx(1, abs=1e-11)
    wanted = 0.999 + 0.999**2 * (1 + scv) / 2 / 0.001
    assert chances @ np.arange(len(chances)) == pytest.approx(wanted, rel=1e-8)


def test_an_overloaded_process_gives_no_result():
    with pytest.raises(ConvergenceError):
        solve_by_states(3, 1.2, fit(1.0, 2.0))


def test_a_tail_too_long_to_hold_is_refused():
    with pytest.raises(MethodError, match="runs past"):
        Stationary([], np.array([1e-9]), np.array([[1 - 1e-9]])).terms(np.ones((1, 1)))


def test_levels_stay_positive_under_heavy_overload():
    servers, rate, top, time = 120, 200.0 * 120, 160, fit(1.0, 0.5)

    def level(count):
        busy = min(count, servers)
        down = finish_block(busy, time.exit) if count else np.zeros((1, 0))
        if count > servers:
            down = move_block(servers, np.outer(time.exit, time.start))
        up = start_block(busy, time.start) if count < servers else np.eye(len(down))
        return Level(down, move_block(busy, time.generator), rate * up)

    levels = solve_levels([level(n) for n in range(top + 1)])
    assert min(chances.min() for chances in levels) >= 0
    # The servers never rest, so the arrivals that get in number one a server in each unit of time.
    assert rate * (1 - levels[-1].sum()) == pytest.approx(servers)
