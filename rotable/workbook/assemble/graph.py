"""Loops and depth in the tree of sites and in the parts structure."""

import numpy as np

from queues.runtime.arrays import Ints
from rotable.workbook.base import limits


def too_deep(above: Ints, below: Ints, size: int) -> Ints:
    """The links that lie deeper than the limit. Every link of a loop, or under one, does."""
    links = np.arange(len(above))
    for _ in range(limits.DEPTH - 1):
        held = np.bincount(below[links], minlength=size) > 0
        links = links[held[above[links]]]
        if not len(links):
            break
    return links


def loops(above: Ints, below: Ints, suspects: Ints) -> list[list[int]]:
    """Loops among the `suspects`, each as its links from the bottom up. No two share a vertex."""
    upward: dict[int, list[int]] = {}
    for link in suspects.tolist():
        upward.setdefault(int(below[link]), []).append(link)
    found = []
    while upward:
        vertex = next(iter(upward))
        path: list[int] = []
        reached = {vertex: 0}
        while True:
            if upward.get(vertex):
                path.append(upward[vertex].pop())
                vertex = int(above[path[-1]])
                if vertex in reached:
                    found.append(path[reached[vertex] :])
                    for seen in reached:
                        upward.pop(seen, None)
                    break
                reached[vertex] = len(path)
            else:
                upward.pop(vertex, None)
                del reached[vertex]
                if not path:
                    break
                vertex = int(below[path.pop()])
    return found
