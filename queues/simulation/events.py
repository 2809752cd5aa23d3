"""The compiled event loop of a simulated shop, and the state that it keeps between calls.

The loop draws no times and allocates nothing: it is handed a stretch of arrivals, and room enough
for them. An event touches one class, so its cost does not depend on how many there are.
"""

from typing import NamedTuple

import numpy as np

from queues.runtime.arrays import Floats, Ints, Records, record
from queues.runtime.jit import inlined, lean_kernel

SHOP = record(
    now="f8",
    servers="i8",
    capacity="i8",
    preemptive="i8",
    present="i8",
    busy="i8",
    free="i8",
    cells="i8",
    random="i8",
    started="i8",
    snapshots="i8",
    due="i8",
)
JOB = record(
    work="f8", arrived="f8", finish="f8", kind="i8", rank="i8", next="i8", place="i8", slot="i8"
)
RANK = record(head="i8", tail="i8", working="i8", paused="i8")
COUNTER = record(since="f8", waited="f8", cell="i8", starts="i8")
# A count moves by one, so its histogram is a chain of cells that grows at the far end.
CELL = record(
    time="f8", counter="i8", count="i8", up="i8", down="i8", arrivals="i8", departures="i8"
)


class State(NamedTuple):
    """Job 0 and cell 0 are never used, so that 0 can mean "none"."""

    shop: Records
    jobs: Records
    ranks: Records
    counters: Records
    """The count of each class, then of each rank, then of the whole shop."""
    cells: Records
    counts: Floats
    """Jobs present, by class."""
    heap: Ints
    """The jobs in work, soonest finish first."""
    begun: Ints
    """`[rank, slot]`: under preemption, the rank's jobs in work and then its paused ones."""
    waiting: Ints
    """A tally tree of the jobs that want a server, by rank."""
    working: Ints
    """A tally tree of the jobs in work, last rank first."""


class Stretch(NamedTuple):
    """The next arrivals, and room for what is seen while they come."""

    gap: Floats
    kind: Ints
    rank: Ints
    work: Floats
    waits: Floats
    snapshots: Floats
    """Rows of class counts, each followed by the time for which they held."""


@lean_kernel
def advance(state: State, stretch: Stretch, pace: Floats, slope: float, stride: int) -> None:
    """Run to the stretch's last arrival, with a snapshot before every `stride`-th event.

    With n jobs present, a gap between arrivals runs out at the speed `pace[n] - slope * n`.
    """
    shop = state.shop[0]
    shop["started"] = shop["snapshots"] = 0
    for arrival in range(len(stretch.gap)):
        gap = stretch.gap[arrival]
        while True:
            speed = pace[min(shop["present"], len(pace) - 1)] - slope * shop["present"]
            step = gap / speed if speed > 0 else np.inf
            finish = state.jobs[state.heap[0]]["finish"] if shop["busy"] else np.inf
            departs = finish - shop["now"] <= step
            if departs:
                step = max(finish - shop["now"], 0.0)
            shop["due"] -= 1
            if shop["due"] <= 0:
                shop["due"] = stride
                for kind in range(len(state.counts)):
                    stretch.snapshots[shop["snapshots"], kind] = state.counts[kind]
                stretch.snapshots[shop["snapshots"], -1] = step
                shop["snapshots"] += 1
            shop["now"] += step
            if departs:
                gap -= step * speed
                _depart(state)
            else:
                _arrive(state, stretch, arrival)
            if state.waiting[1] and shop["busy"] < shop["servers"]:
                _start(state, stretch)
            if not departs:
                break


@inlined
def _arrive(state: State, stretch: Stretch, arrival: int) -> None:
    shop = state.shop[0]
    state.cells[state.counters[-1]["cell"]]["arrivals"] += 1
    if shop["present"] == shop["capacity"]:
        return
    index, rank = shop["free"], stretch.rank[arrival]
    job, line = state.jobs[index], state.ranks[rank]
    shop["free"] = job["next"]
    job["kind"], job["rank"], job["next"] = stretch.kind[arrival], rank, 0
    job["work"], job["arrived"] = stretch.work[arrival], shop["now"]
    if line["head"]:
        state.jobs[line["tail"]]["next"] = index
    else:
        line["head"] = index
    line["tail"] = index
    _count(state, index, 1)
    _tally(state.waiting, rank, 1)
    if shop["preemptive"] and shop["busy"] == shop["servers"]:
        lowest = len(state.ranks) - 1 - _first(state.working)
        if lowest > rank:
            victim = state.begun[lowest, _draw(state, state.ranks[lowest]["working"])]
            state.jobs[victim]["work"] = state.jobs[victim]["finish"] - shop["now"]
            _stop(state, victim)
            _tally(state.waiting, lowest, 1)


@inlined
def _depart(state: State) -> None:
    shop, index = state.shop[0], state.heap[0]
    job = state.jobs[index]
    _stop(state, index)
    if shop["preemptive"]:
        line = state.ranks[job["rank"]]
        line["paused"] -= 1
        _swap(state, index, line["working"] + line["paused"])
    _count(state, index, -1)
    state.cells[state.counters[-1]["cell"]]["departures"] += 1
    job["next"] = shop["free"]
    shop["free"] = index


@inlined
def _start(state: State, stretch: Stretch) -> None:
    """Give a free server to the first rank that wants one: a paused job, else its oldest."""
    shop, rank = state.shop[0], _first(state.waiting)
    line = state.ranks[rank]
    if line["paused"]:
        index = state.begun[rank, line["working"] + _draw(state, line["paused"])]
        _swap(state, index, line["working"])
        line["paused"] -= 1
    else:
        index = line["head"]
        job = state.jobs[index]
        line["head"] = job["next"]
        counter = state.counters[job["kind"]]
        stretch.waits[shop["started"]] = shop["now"] - job["arrived"]
        counter["waited"] += shop["now"] - job["arrived"]
        counter["starts"] += 1
        shop["started"] += 1
        if shop["preemptive"]:
            job["slot"] = line["working"]
            state.begun[rank, line["working"]] = index
    if shop["preemptive"]:
        line["working"] += 1
        _tally(state.working, len(state.ranks) - 1 - rank, 1)
    _tally(state.waiting, rank, -1)
    state.jobs[index]["finish"] = shop["now"] + state.jobs[index]["work"]
    shop["busy"] += 1
    _sift(state, index, shop["busy"] - 1)


@inlined
def _stop(state: State, index: int) -> None:
    """Take a job off its server. Under preemption that leaves it among its rank's paused."""
    shop, job = state.shop[0], state.jobs[index]
    shop["busy"] -= 1
    if job["place"] < shop["busy"]:
        _sift(state, state.heap[shop["busy"]], job["place"])
    if shop["preemptive"]:
        line = state.ranks[job["rank"]]
        line["working"] -= 1
        line["paused"] += 1
        _swap(state, index, line["working"])
        _tally(state.working, len(state.ranks) - 1 - job["rank"], -1)


@inlined
def _swap(state: State, index: int, slot: int) -> None:
    job = state.jobs[index]
    other = state.begun[job["rank"], slot]
    state.begun[job["rank"], job["slot"]] = other
    state.jobs[other]["slot"] = job["slot"]
    state.begun[job["rank"], slot] = index
    job["slot"] = slot


@inlined
def _sift(state: State, index: int, place: int) -> None:
    """Put a job into the heap, starting from the empty `place`."""
    heap, jobs, size = state.heap, state.jobs, state.shop[0]["busy"]
    finish = jobs[index]["finish"]
    while True:
        other = (place - 1) // 2
        if place == 0 or jobs[heap[other]]["finish"] <= finish:
            other = 2 * place + 1
            if other + 1 < size:
                other += jobs[heap[other + 1]]["finish"] < jobs[heap[other]]["finish"]
            if other >= size or jobs[heap[other]]["finish"] >= finish:
                break
        heap[place] = heap[other]
        jobs[heap[place]]["place"] = place
        place = other
    heap[place] = index
    jobs[index]["place"] = place


@inlined
def _count(state: State, index: int, change: int) -> None:
    """Move the counts of a job's class, its rank and the shop by one."""
    shop, job = state.shop[0], state.jobs[index]
    shop["present"] += change
    state.counts[job["kind"]] += change
    for which in (job["kind"], len(state.counts) + job["rank"], len(state.counters) - 1):
        counter = state.counters[which]
        cell = state.cells[counter["cell"]]
        cell["time"] += shop["now"] - counter["since"]
        counter["since"] = shop["now"]
        if change > 0 and not cell["up"]:
            new = state.cells[shop["cells"]]
            new["counter"], new["count"], new["down"] = which, cell["count"] + 1, counter["cell"]
            cell["up"] = shop["cells"]
            shop["cells"] += 1
        counter["cell"] = cell["up"] if change > 0 else cell["down"]


@inlined
def _tally(tree: Ints, leaf: int, change: int) -> None:
    node = len(tree) // 2 + leaf
    while node:
        tree[node] += change
        node //= 2


@inlined
def _first(tree: Ints) -> int:
    """The first leaf of a tally tree that is not 0."""
    node = 1
    while node < len(tree) // 2:
        node = 2 * node + (tree[2 * node] == 0)
    return node - len(tree) // 2


@inlined
def _draw(state: State, choices: int) -> int:
    """A random whole number below `choices`, from a linear congruential generator's high bits."""
    shop = state.shop[0]
    shop["random"] = shop["random"] * 6364136223846793005 + 1442695040888963407
    return int((((shop["random"] >> 33) & 0x7FFFFFFF) * choices) >> 31)
