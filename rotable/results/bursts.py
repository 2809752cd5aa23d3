"""Which items the outputs describe as failing in bursts."""

from metric.fleet.fleet import Fleet
from queues.runtime.arrays import Bools

_LEAST_VMR = 1.05
"""A steady history's estimates lie a little above 1."""


def has_bursts(fleet: Fleet) -> Bools:
    """[item]."""
    return fleet.vmr >= _LEAST_VMR
