"""The flat arrays that the compiled kernels read."""

from typing import NamedTuple

from queues.runtime.arrays import Floats, Ints, Records, record
from queues.runtime.jit import inlined

NODE = record(
    vmr="f8",
    rate_variance="f8",
    miss="f8",  # the chance that a unit on hand does not serve a given failure
    in_grace="f8",  # the mean demand within one grace time
    variability="f8",  # the squared coefficient of variation of the turnaround time
    first_unfilled="i8",  # its stretch of `Graph.unfilled`, if it has one
    end_unfilled="i8",
)
TERM = record(
    weight="f8",
    on_loan="f8",  # the chance that an asset is down, if every failure waited for a loan
    first="i4",  # its stretch of `Graph.down_chance`
    end="i4",
    measure="i4",
    row="i4",
    quantity="i4",
    needed="i4",
)


class Graph(NamedTuple):
    """What stays the same while stock changes. Each `x_start` indexes the rows of `x`."""

    tiny: float
    """Distributions are cut where their chances fall below this."""
    two_moments: bool
    concave: bool
    """Whether a first spare is always worth the most."""
    supplier_start: Ints
    supplier: Ints
    supplier_share: Floats
    downstream_start: Ints
    downstream: Ints
    slot: Ints
    """The running total of the cells that each node's window may need."""
    nodes: Records
    term_start: Ints
    terms: Records
    """What each node adds to each row that it bears on."""
    down_chance: Floats
    """u(b), for every kind of term."""
    unfilled: Floats


class Distributions(NamedTuple):
    """One truncated distribution for each node: `chance[start]` is that of the count `low`."""

    chance: Floats
    start: Ints
    low: Ints
    size: Ints


class Components(NamedTuple):
    """A node's local pipeline is a mixture of counts: each `shift` plus one with these moments.

    Where a node has a stretch of `exact`, that is its distribution.
    """

    start: Ints
    shift: Ints
    mean: Floats
    variance: Floats
    exact_start: Ints
    exact: Floats


@inlined
def window(graph: Graph, windows: Distributions, node: int) -> Floats:
    return windows.chance[windows.start[node] : windows.start[node] + windows.size[node]]


@inlined
def room(graph: Graph, windows: Distributions, node: int) -> Floats:
    """The cells that a node's window may fill."""
    start = windows.start[node]
    return windows.chance[start : start + graph.slot[node + 1] - graph.slot[node]]
