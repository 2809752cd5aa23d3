"""Erlang's formulas."""

import numpy as np
from scipy.special import gammaincc, gammaln


def all_busy(servers: float, load: float) -> float:
    """Erlang's delay formula, continued to any number of servers."""
    top = np.exp(servers * np.log(load) - load - gammaln(servers + 1))
    lost = top / gammaincc(servers + 1, load)
    return max(float(lost / (1 - load / servers * (1 - lost))), 1e-300)
