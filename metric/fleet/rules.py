"""The operating rules: how a fleet copes with a shortage."""

from dataclasses import dataclass

import numpy as np

from metric.fleet.frozen import Frozen
from queues.runtime.arrays import Bools, Floats, Ints

NO_POOL = -1
"""In `Rules.pool`: the site neither lends nor borrows."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Rules(Frozen):
    """One record for the analysis, the simulator and the report. Repair by need is a shop's."""

    idle_when_down: bool
    """Nothing fails on an asset that is down."""
    cannibalise: Bools
    """[item]: a unit may be moved between assets of one type at one site."""
    pools: tuple[str, ...]
    pool: Ints
    """[site]: index into `pools`, or NO_POOL."""
    loan_time: Floats
    """[site]: how long a loan takes to reach this site, and to be repaid."""

    @classmethod
    def none(cls, items: int, sites: int) -> "Rules":
        return cls(
            idle_when_down=False,
            cannibalise=np.zeros(items, dtype=bool),
            pools=(),
            pool=np.full(sites, NO_POOL),
            loan_time=np.zeros(sites),
        )
