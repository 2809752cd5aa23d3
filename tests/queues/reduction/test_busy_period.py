import numpy as np
import pytest

from queues import ConvergenceError
from queues.numerics.levels import Level
from queues.reduction.blocks.busy_period import discounted, reduce_busy_period

ARRIVALS, REPAIRS = 0.64, 1.0
M_M_1 = Level(np.array([[REPAIRS]]), np.array([[-ARRIVALS - REPAIRS]]), np.array([[ARRIVALS]]))
DECAY = (REPAIRS**0.5 - ARRIVALS**0.5) ** 2


@pytest.mark.parametrize("place", [-0.8 * DECAY, 0.0, 2.0])
def test_the_transform_is_that_of_the_m_m_1_busy_period(place):
    leaving = place + ARRIVALS + REPAIRS
    wanted = (leaving - np.sqrt(leaving**2 - 4 * ARRIVALS * REPAIRS)) / (2 * ARRIVALS)
    assert discounted(M_M_1, place)[0].item() == pytest.approx(wanted, rel=1e-12)


def test_a_point_past_the_branch_point_is_refused():
    with pytest.raises(ConvergenceError):
        discounted(M_M_1, -1.5 * DECAY)


def test_the_reduced_period_keeps_the_first_two_moments():
    period = reduce_busy_period(M_M_1, DECAY, np.ones(1))
    stay = np.linalg.inv(-period.generator)
    first, load = period.enter[0] @ stay, ARRIVALS / REPAIRS
    assert first[0] == pytest.approx(1 / (1 - load))
    assert 2 * first @ stay[:, 0] == pytest.approx(2 / (1 - load) ** 3, rel=0.002)
