"""One simulated run: it feeds the event loop, and adds up what the loop saw."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from queues.model.errors import MethodError
from queues.model.queue import Queue
from queues.model.result import Detail
from queues.runtime.arrays import Floats, Records
from queues.simulation import events
from queues.simulation.draws import Jobs

_STRETCH = 32_768
_KEPT_WAITS = 1_000_000
_LARGEST_JOINT = 20_000_000


class Totals(NamedTuple):
    """Sums by class since the warm-up."""

    time: Floats
    present: Floats
    present_squared: Floats
    waited: Floats
    starts: Floats


class Run:
    """A shop that starts empty and is simulated as far as it is asked."""

    def __init__(self, queue: Queue, detail: Detail, seed: int) -> None:
        random = np.random.default_rng(seed)
        self.jobs = Jobs(queue, random)
        self._queue, self._detail = queue, detail
        self._state = _empty_shop(queue, int(random.integers(2**63)))
        self._rank = np.empty(queue.classes, dtype=np.int64)
        for rank, members in enumerate(queue.ranks):
            self._rank[members] = rank
        self._pace = np.array([float(queue.sources or 1)])
        if queue.arrival_rates:
            self._pace = np.array([*queue.arrival_rates, 0.0])
        # Snapshots are spaced so that they add a fixed cost to each event. The spacing is odd,
        # because the total count is even and odd by turns.
        spacing = (4 * queue.classes + queue.classes**2 // 500) | 1
        self._stride = {"moments": 2**62, "full": spacing, "joint": 1}[detail]
        self.forget()

    def forget(self) -> None:
        """End the warm-up: keep the jobs, and drop all that was seen."""
        state, size = self._state, 0 if self._detail == "moments" else self._queue.classes
        for field in ("time", "arrivals", "departures"):
            state.cells[field] = 0
        state.counters["waited"] = state.counters["starts"] = 0
        self._began = float(state.shop["now"][0])
        self.products = np.zeros((size + 1, size + 1))
        """Time integrals of the products of the class counts and 1, from snapshots."""
        self.joint = np.zeros((1,) * size) if self._detail == "joint" else None
        self.wait_sums = np.zeros(4)
        """Jobs started, those that waited, and the sums of the waits and of their squares."""
        self.waits: list[Floats] = []
        self._wait_stride = 1

    def advance(self, arrivals: int) -> Totals:
        pieces = math.ceil(arrivals / _STRETCH)
        for _ in range(pieces):
            self._advance(math.ceil(arrivals / pieces))
        state, classes = self._state, self._queue.classes
        now = state.shop["now"][0]
        state.cells["time"][state.counters["cell"]] += now - state.counters["since"]
        state.counters["since"] = now
        cells = self.cells
        count, squared = (
            np.bincount(cells["counter"], cells["time"] * cells["count"] ** n)[:classes].astype(
                float
            )
            for n in (1.0, 2.0)
        )
        waited, starts = (state.counters[key][:classes] * 1.0 for key in ("waited", "starts"))
        return Totals(np.full(classes, now - self._began), count, squared, waited, starts)

    @property
    def cells(self) -> Records:
        """The histograms' cells; those of one counter come in order of count."""
        return self._state.cells[1 : self._state.shop["cells"][0]]

    def _advance(self, arrivals: int) -> None:
        most = int(self._state.shop["present"][0]) + arrivals
        self._make_room(most, arrivals)
        kinds = self.jobs.kinds(arrivals)
        snapshots = np.empty(((most + arrivals) // self._stride + 1, self._queue.classes + 1))
        gaps, work, waits = self.jobs.gaps(arrivals), self.jobs.work(kinds), np.empty(most)
        stretch = events.Stretch(gaps, kinds, self._rank[kinds], work, waits, snapshots)
        slope = float(self._queue.sources is not None)
        events.advance(self._state, stretch, self._pace, slope, self._stride)
        if self._detail != "moments":
            self._add_snapshots(snapshots[: self._state.shop["snapshots"][0]])
            self._add_waits(waits[: self._state.shop["started"][0]])

    def _make_room(self, jobs: int, arrivals: int) -> None:
        state, shop = self._state, self._state.shop[0]
        if len(state.cells) < shop["cells"] + 3 * arrivals:
            state = state._replace(cells=_grown(state.cells, (2 * shop["cells"] + 3 * arrivals,)))
        if (old := len(state.jobs)) <= jobs:
            pool = _grown(state.jobs, (2 * jobs,))
            pool["next"][old:] = np.append(np.arange(old + 1, len(pool)), shop["free"])
            shop["free"] = old
            width = min(self._queue.servers, len(pool))
            begun = _grown(state.begun, (len(state.ranks), width * shop["preemptive"]))
            state = state._replace(jobs=pool, heap=_grown(state.heap, (width,)), begun=begun)
        self._state = state

    def _add_snapshots(self, snapshots: Floats) -> None:
        held = snapshots[:, -1].copy()
        snapshots[:, -1] = 1.0
        self.products += snapshots.T @ (snapshots * held[:, None])
        if self.joint is not None:
            counts = snapshots[:, :-1].T.astype(np.int64)
            shape = tuple(np.maximum(self.joint.shape, counts.max(axis=1) + 1).tolist())
            if math.prod(shape) > _LARGEST_JOINT:
                raise MethodError(
                    f"The joint distribution has more than {_LARGEST_JOINT:,} entries."
                )
            if shape != self.joint.shape:
                self.joint = _grown(self.joint, shape)
            np.add.at(self.joint.reshape(-1), np.ravel_multi_index(tuple(counts), shape), held)

    def _add_waits(self, waits: Floats) -> None:
        self.wait_sums += np.array([len(waits), (waits > 0).sum(), waits.sum(), waits @ waits])
        self.waits.append(waits[:: self._wait_stride].copy())
        if self.wait_sums[0] > _KEPT_WAITS * self._wait_stride:
            self.waits = [np.concatenate(self.waits)[::2]]
            self._wait_stride *= 2


def _empty_shop(queue: Queue, random: int) -> events.State:
    ranks = len(queue.ranks)
    shop = np.zeros(1, events.SHOP)
    shop["servers"], shop["capacity"], shop["random"] = queue.servers, queue.capacity or -1, random
    shop["preemptive"] = queue.discipline == "preemptive" and ranks > 1
    counters = np.zeros(queue.classes + ranks + 1, events.COUNTER)
    counters["cell"] = np.arange(1, len(counters) + 1)
    cells = np.zeros(len(counters) + 1, events.CELL)
    cells["counter"][1:] = np.arange(len(counters))
    shop["cells"] = len(cells)
    tree = np.zeros(2 << (ranks - 1).bit_length(), dtype=np.int64)
    return events.State(
        shop=shop,
        jobs=np.zeros(1, events.JOB),
        ranks=np.zeros(ranks, events.RANK),
        counters=counters,
        cells=cells,
        counts=np.zeros(queue.classes),
        heap=np.zeros(0, dtype=np.int64),
        begun=np.zeros((ranks, 0), dtype=np.int64),
        waiting=tree,
        working=tree.copy(),
    )


def _grown(array: NDArray[Any], shape: tuple[int, ...]) -> NDArray[Any]:
    larger = np.zeros(shape, array.dtype)
    larger[tuple(slice(size) for size in array.shape)] = array
    return larger
