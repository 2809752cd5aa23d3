"""The `by-need` discipline: a free server takes the waiting item that is nearest to running out."""

from typing import Any

import numpy as np

from metric.fleet.fleet import Fleet
from metric.fleet.need import need_score
from metric.simulation.state.jobs import join_line, take_first
from metric.simulation.state.records import NO_JOB, State
from metric.simulation.state.tables import SimulationTables
from queues.runtime.arrays import Floats, Ints
from queues.runtime.jit import merged_kernel


def score_table(fleet: Fleet, demand: Floats) -> tuple[Ints, Floats]:
    """Where each shelf's scores start, and the scores. Shops go by the stated `demand`."""
    shops = [index for index, shop in enumerate(fleet.shops) if shop.repairs_by_need]
    repaired = np.isin(fleet.shop, shops).ravel()
    if not repaired.any():
        return np.zeros(0, np.int64), np.zeros(0)
    rate, time = demand.ravel(), fleet.repair_time.ravel()
    servers = np.array([shop.servers or 0 for shop in fleet.shops])[fleet.shop.ravel()]
    # Cover never passes the first bound, and beyond the second the score rounds to zero.
    most = np.minimum(fleet.stock.ravel() + servers, 10 * rate * time + 1000)
    sizes = np.where(repaired, most + 2, 0).astype(np.int64)
    start = np.append(0, np.cumsum(sizes))
    shelf = np.repeat(np.arange(sizes.size), sizes)
    return start, need_score(np.arange(start[-1]) - start[shelf] - 1, rate[shelf], time[shelf])


@merged_kernel
def wait(state: State, shop: Any, floor: Any, job: int) -> None:
    """Queue a job behind the others of its item. `floor` is the state of `shop`."""
    shelf = state.jobs[job].shelf
    if state.benches[shelf].head == NO_JOB:
        state.waiting_shelves[shop.first_waiting + floor.items_waiting] = shelf
        floor.items_waiting += 1
    join_line(state.jobs, state.benches[shelf], job)


@merged_kernel
def take_most_needed(tables: SimulationTables, state: State, shop: Any, floor: Any) -> int:
    """The oldest job of the item with the greatest score, or NO_JOB if nothing waits."""
    if floor.items_waiting == 0:
        return NO_JOB
    end = shop.first_waiting + floor.items_waiting
    best, greatest, first_name = 0, -1.0, 0
    for place in range(shop.first_waiting, end):
        shelf = state.waiting_shelves[place]
        here = state.shelves[shelf]
        cover = here.on_hand - here.backorders + state.benches[shelf].in_work
        entry = tables.score_start[shelf] + max(cover + 1, 0)
        score = tables.scores[min(entry, tables.score_start[shelf + 1] - 1)]
        name = tables.items[tables.routes[shelf].item].name_order
        if score > greatest or (score == greatest and name < first_name):
            best, greatest, first_name = place, score, name
    bench = state.benches[state.waiting_shelves[best]]
    job = take_first(state.jobs, bench)
    if bench.head == NO_JOB:
        state.waiting_shelves[best] = state.waiting_shelves[end - 1]
        floor.items_waiting -= 1
    return job
