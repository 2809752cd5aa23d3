"""The runs that rate one plan, made in stages."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from metric.fleet.fleet import Fleet
from metric.fleet.flow import Flow
from metric.simulation.controls import Controls
from metric.simulation.horizon import Horizon
from metric.simulation.layout import lay_out
from metric.simulation.replications import Replication, Run, work_together
from metric.simulation.rules.failures import burst_rates, sources
from metric.simulation.state.streams import new_streams
from metric.simulation.true_rates import Draws, TrueRates
from metric.simulation.workload import workload
from queues.runtime.arrays import Floats

WARM_UPS_MEASURED = 3
"""With uncertain rates, a run is measured for at least this many times its own warm-up. So the
draws that jam a shop, which are the noisiest, get the most time."""
_PILOT_DRAWS = 32


@dataclass(frozen=True)
class Stage:
    """What each replication adds."""

    runs: int
    """More than one only with uncertain rates, where each has its own true rates."""
    length: float
    """The least time measured in a run."""
    longest_warm_up: float
    """What the cap on effort allows."""


@dataclass(frozen=True)
class Effort:
    """How much was simulated. With the same seed, another plan then meets the same failures."""

    stages: tuple[Stage, ...]
    capped: bool = False


class Experiment:
    """A fleet in which something fails, and what its replications have measured so far."""

    def __init__(self, fleet: Fleet, rates: Flow, seed: int) -> None:
        work = workload(fleet)
        self.fleet, self._seed = fleet, seed
        self.tables = lay_out(fleet, rates, fleet.vmr.max())
        self.true_rates = TrueRates(fleet, work)
        self.horizon = Horizon(fleet, rates, work)
        self._servers = work.servers
        self._bursts, self._failures = burst_rates(fleet), fleet.failure_rate.sum(axis=1)
        self.failure_rate = float(self._failures.sum())
        self.typical: Draws = self.true_rates.draw(_PILOT_DRAWS, np.random.default_rng(0))
        """A few draws, to size the runs by."""
        self._controls = Controls(
            work.servers, self.typical, uncertain=self.uncertain, idle=fleet.rules.idle_when_down
        )

        # Fewer replications spare memory, and leave each a finer hypercube of true rates.
        shelves = fleet.stock.size
        count = 8 if shelves > 250_000 else 16 if shelves > 50_000 or self.uncertain else 32
        self.replications = [Replication(fleet.stock.ravel()) for _ in range(count)]
        self.stages: list[Stage] = []
        self.warmed_up = True
        """False once the cap has cut a warm-up short."""
        self._utilisation: list[list[Floats]] = [[] for _ in range(count)]

    @property
    def uncertain(self) -> bool:
        return self.true_rates.uncertain

    @property
    def utilisation(self) -> Floats:
        """[run, shop]: the true load over the servers, replication by replication."""
        return np.concatenate([part for parts in self._utilisation for part in parts])

    @property
    def measured_time(self) -> float:
        """In all replications together."""
        return sum(replication.measured_time for replication in self.replications)

    @property
    def jam(self) -> float:
        """About how long a jam in a shop lasts."""
        return float(self.horizon.jam(self.typical).mean())

    def times(self, stage: Stage, draws: Draws) -> tuple[Floats, Floats]:
        """[draw]: the warm-up, and the time measured."""
        warm_up = np.minimum(self.horizon.warm_up(draws), stage.longest_warm_up)
        return warm_up, np.maximum(stage.length, self.uncertain * WARM_UPS_MEASURED * warm_up)

    def cost(self, stage: Stage) -> float:
        """About how many failures a stage takes, counting those that idle assets are spared."""
        warm_up, length = self.times(stage, self.typical)
        runs = stage.runs * len(self.replications)
        return float(runs * (warm_up + length).mean() * self.failure_rate)

    def add(self, stage: Stage, report: Callable[[float], None]) -> None:
        """Simulate one more stage, and report the share of it that is done."""
        tasks = (
            replication.work_through(self._runs(index, stage))
            for index, replication in enumerate(self.replications)
        )
        cost = self.cost(stage)
        work_together(tasks, self.tables, lambda failures: report(min(failures / cost, 1.0)))
        self.stages.append(stage)

    def _runs(self, replication: int, stage: Stage) -> Iterator[Run]:
        random = np.random.default_rng([self._seed, len(self.stages), replication])
        for_rates, for_streams = random.spawn(2)
        draws = self.true_rates.draw(stage.runs, for_rates)
        self._utilisation[replication].append(draws.load / self._servers)
        warm_up, length = self.times(stage, draws)
        if (warm_up < self.horizon.warm_up(draws)).any():
            self.warmed_up = False
        for run, factor in enumerate(draws.factor):
            shops, bursts = self.tables.shops.copy(), self._bursts * factor
            shops["time_scale"] = draws.time_scale[run]
            self._controls.fit_gauges(shops, draws, run)
            yield Run(
                tables=self.tables._replace(
                    shops=shops,
                    gauged_shops=self._controls.shops,
                    sources=sources(bursts),
                    burst_rate=float(bursts.sum()),
                ),
                streams=new_streams(for_streams),
                warm_up=float(warm_up[run]),
                length=float(length[run]),
                failure_rate=float(self._failures @ factor),
                weight=stage.length,
                gauged_load=draws.load[run, self._controls.shops],
                control_weights=self._controls.weights(draws, run),
            )
