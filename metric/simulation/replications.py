"""A fixed set of independent replications, advanced together on a pool of threads."""

from collections.abc import Callable, Iterator

import numpy as np

from metric.simulation.events import advance, tally_all
from metric.simulation.state.records import empty_state, forget_measurements, with_more_jobs
from metric.simulation.state.tables import SimulationTables
from metric.threads import each

SLICE_FAILURES = 40_000
"""Per replication between two reports of progress: short enough for Ctrl-C to be prompt."""


class Replications:
    """Each has its own random stream and state, so no result depends on which thread runs it."""

    def __init__(self, network: SimulationTables, seed: int) -> None:
        self.network = network
        self.now = 0.0
        # Every replication holds every shelf, so the largest fleets get fewer to spare memory.
        shelves = network.routes.size
        count = 32 if shelves <= 50_000 else 16 if shelves <= 250_000 else 8
        self._streams = np.random.default_rng(seed).spawn(count)
        self.states = [empty_state(network) for _ in range(count)]
        for state, stream in zip(self.states, self._streams, strict=True):
            state.clock["next_failure"] = stream.standard_exponential() / network.failure_rate

    def run(self, until: float) -> Iterator[float]:
        """Advance all of them to `until`, yielding the time after each slice."""
        while self.now < until:
            self.now = min(self.now + SLICE_FAILURES / self.network.failure_rate, until)
            self._each(self._catch_up)
            yield self.now

    def start_measuring(self) -> None:
        self._each(lambda index: forget_measurements(self.states[index]))

    def stop_measuring(self) -> None:
        self._each(lambda index: tally_all(self.network, self.states[index]))

    def _catch_up(self, index: int) -> None:
        while not advance(self.network, self.states[index], self._streams[index], self.now):
            self.states[index] = with_more_jobs(self.states[index])

    def _each(self, task: Callable[[int], None]) -> None:
        each(task, range(len(self.states)), SLICE_FAILURES)
