"""Random streams, arranged so that two plans with one seed meet the same failures.

One stream gives the bursts of failures. Each failed unit forks its own stream from it, and draws
its route, its cause and its repair time from that, so none depends on the order of events. What
does depend on the plan, such as breaking ties, has a stream apart.

A stream is the `stream` field of any record: a SplitMix64 counter (Steele, Lea and Flood 2014,
Fast splittable pseudorandom number generators).
"""

import math
from typing import Any

import numpy as np
from numpy.random import Generator

from metric.simulation.state.records import STREAM
from queues.runtime.arrays import Floats, Records
from queues.runtime.jit import inner_kernel, merged_kernel

FAILURES, CHOICES = 0, 1
"""Indices into `State.streams`."""

_STEP = np.uint64(0x9E3779B97F4A7C15)
_FIRST_MIX, _SECOND_MIX = np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)


def _ziggurat() -> Floats:
    """The widths of 256 layers of equal area that cover the density exp(-x), from the bottom up."""
    tail = 7.69711747013104972
    area, widths = (tail + 1) * math.exp(-tail), [tail + 1, tail]
    while len(widths) < 256:
        widths.append(-math.log(math.exp(-widths[-1]) + area / widths[-1]))
    return np.array([*widths, 0.0])


_WIDTHS = _ziggurat()
_HEIGHTS = np.exp(-_WIDTHS)


def new_streams(random: Generator) -> Records:
    streams = np.zeros(2, STREAM)
    streams["stream"] = random.integers(2**64, size=2, dtype=np.uint64)
    return streams


@merged_kernel
def fork(owner: Any) -> np.uint64:
    """64 random bits, which may start another stream."""
    owner.stream += _STEP
    bits: np.uint64 = owner.stream
    bits = (bits ^ (bits >> np.uint64(30))) * _FIRST_MIX
    bits = (bits ^ (bits >> np.uint64(27))) * _SECOND_MIX
    return bits ^ (bits >> np.uint64(31))


@merged_kernel
def uniform(owner: Any) -> float:
    """Strictly between 0 and 1."""
    return (int(np.int64(fork(owner) >> np.uint64(12))) + 0.5) * 2.0**-52


@merged_kernel
def exponential(owner: Any) -> float:
    """Mean 1: Marsaglia and Tsang 2000, The ziggurat method for generating random variables."""
    start = 0.0
    while True:
        bits = fork(owner)
        layer = bits & np.uint64(255)
        above = layer + np.uint64(1)
        x: float = np.int64(bits >> np.uint64(11)) * 2.0**-53 * _WIDTHS[layer]
        if x < _WIDTHS[above]:
            return start + x
        if layer == 0:  # the tail is exponential again
            start += _WIDTHS[1]
        elif _HEIGHTS[layer] + uniform(owner) * (_HEIGHTS[above] - _HEIGHTS[layer]) < math.exp(-x):
            return start + x


@inner_kernel
def gamma(owner: Any, shape: float) -> float:
    """With scale 1: Marsaglia and Tsang 2000, A simple method for generating gamma variables."""
    boost = 1.0
    if shape < 1:
        boost = math.exp(-exponential(owner) / shape)
        shape += 1
    d = shape - 1 / 3
    while True:
        x = math.sqrt(2 * exponential(owner)) * math.cos(2 * math.pi * uniform(owner))
        root = 1 + x / math.sqrt(9 * d)
        v, u = root * root * root, uniform(owner)
        squeezed = u < 1 - 0.0331 * x * x * x * x
        if v > 0 and (squeezed or math.log(u) < x * x / 2 + d * (1 - v + math.log(v))):
            return boost * d * v
