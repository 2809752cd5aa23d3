"""The pool of jobs, the lines that they wait in, and the calendar of their events.

A job is a unit on its way, or a demand for one. It is in one line or in the calendar, never both.
"""

from typing import Any

from metric.simulation.state.records import NO_JOB, State
from queues.runtime.arrays import Records
from queues.runtime.jit import merged_kernel


@merged_kernel
def new_job(state: State, shelf: int, kind: int) -> int:
    clock = state.clock[0]
    job: int = clock.free_job
    found = state.jobs[job]
    clock.free_job = found.next
    clock.free_jobs -= 1
    found.shelf, found.kind = shelf, kind
    return job


@merged_kernel
def end_job(state: State, job: int) -> None:
    clock = state.clock[0]
    state.jobs[job].next = clock.free_job
    clock.free_job = job
    clock.free_jobs += 1


@merged_kernel
def join_line(jobs: Records, line: Any, job: int) -> None:
    """Put `job` last in a record that has a `head` and a `tail`."""
    jobs[job].next = NO_JOB
    if line.head == NO_JOB:
        line.head = job
    else:
        jobs[line.tail].next = job
    line.tail = job


@merged_kernel
def take_first(jobs: Records, line: Any) -> int:
    """Remove the job at the head of a line, and return it, or NO_JOB."""
    job: int = line.head
    if job != NO_JOB:
        line.head = jobs[job].next
    return job


@merged_kernel
def schedule(state: State, job: int, time: float) -> None:
    """Add the job's event to the calendar, a binary heap."""
    calendar, clock = state.calendar, state.clock[0]
    hole = clock.events
    clock.events += 1
    while hole > 0:
        above = (hole - 1) >> 1
        if calendar[above].time <= time:
            break
        calendar[hole] = calendar[above]
        hole = above
    calendar[hole].time = time
    calendar[hole].job = job


@merged_kernel
def take_next_event(state: State) -> int:
    """Move the clock to the earliest event, remove it, and return its job."""
    calendar, clock = state.calendar, state.clock[0]
    clock.now = calendar[0].time
    job: int = calendar[0].job
    clock.events -= 1
    last = clock.events
    time = calendar[last].time
    hole, below = 0, 1
    while below < last:
        below += calendar[below + 1].time < calendar[below].time
        if time <= calendar[below].time:
            break
        calendar[hole] = calendar[below]
        hole, below = below, 2 * below + 1
    calendar[hole] = calendar[last]
    return job
