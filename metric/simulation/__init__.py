"""Discrete-event simulation of a whole support network. It defines every operating rule.

It shares the fleet model with the analysis and none of its mathematics, so each checks the other.
Importing this package imports Numba.
"""

from metric.precision import PRECISION
from metric.simulation.estimates import Simulated
from metric.simulation.experiment import Effort
from metric.simulation.playback import Demands, replay
from metric.simulation.run import MAX_FAILURES, simulate

__all__ = ["MAX_FAILURES", "PRECISION", "Demands", "Effort", "Simulated", "replay", "simulate"]
