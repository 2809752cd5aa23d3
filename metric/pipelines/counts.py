"""Compiled arithmetic on distributions of counts.

A distribution is a window: `chance[j]` is the chance of the count `low + j`. Chances below `tiny`
are cut from both ends, so a pipeline of 10,000 units costs only its spread. Each function writes
into `out`, and returns the result's `low` and size.
"""

import math

import numpy as np

from queues.runtime.arrays import Floats
from queues.runtime.jit import inner_kernel, lean_kernel

TINY = 1e-13
"""The `tiny` of every figure that is reported."""


@lean_kernel
def from_moments(mean: float, variance: float, tiny: float, out: Floats) -> tuple[int, int]:
    """The negative binomial, Poisson or binomial distribution with these moments.

    All three obey P(k + 1) = P(k) (a k + b) / (k + 1) (Panjer's recursion). A binomial's number of
    trials is rounded up, which keeps its mean.
    """
    if mean < TINY:
        out[0] = 1.0
        return 0, 1
    if variance < mean * (1 - 1e-9):
        trials = math.ceil(mean * mean / (mean - max(variance, 0.0)) - 1e-9)
        variance = mean * max(1 - mean / max(trials, 1), 1e-12)
    else:
        variance = max(variance, mean)
    a, b = 1 - mean / variance, mean * mean / variance
    # Walk down from the mode, so that nothing underflows at a large mean.
    low, height = max(0, math.floor(mean - a * variance / mean)), 1.0
    for _ in range(min(low, len(out) // 2)):
        if height < tiny:
            break
        height *= low / (a * (low - 1) + b)
        low -= 1
    size, total = 0, 0.0
    while size < len(out):
        out[size] = height
        total += height
        count = low + size
        size += 1
        height *= (a * count + b) / (count + 1)
        if height < tiny * total:
            break
    scale = 1 / total
    for j in range(size):
        out[j] *= scale
    return low, size


@lean_kernel
def share_of_backorders(
    chance: Floats, over: int, share: float, tiny: float, out: Floats, row: Floats
) -> tuple[int, int]:
    """The backorders owed to one customer, who made each demand with chance `share`.

    P(k) = Σ_b P(B = b) C(b, k) share^k (1 − share)^(b − k), with B = (X − s)⁺: the binomial
    splitting of Simon (1971) and Graves (1985).

    `over` is the pipeline's `low` less the stock. `row` is scratch for a row of Pascal's triangle.
    """
    first = min(max(1 - over, 0), len(chance))
    rest = 0.0
    for j in range(first, len(chance)):
        rest += chance[j]
    if rest < tiny:
        out[0] = 1.0
        return 0, 1
    if share > 1 - 1e-12:
        skip = min(first, 1)
        out[0] = max(1 - rest, 0.0)
        for j in range(first, len(chance)):
            out[skip + j - first] = chance[j]
        return max(over, 0), skip + len(chance) - first
    low, top, bottom, keep = 0, 1, 0, 1 - share
    row[0] = 1.0
    if over > 1:
        low, top = from_moments((over - 1) * share, (over - 1) * share * keep, tiny, row)
    for k in range(top):
        out[k] = 0.0
    if first > 0:
        out[0] = max(1 - rest, 0.0)
    for j in range(first, len(chance)):
        carry, weight = 0.0, chance[j]
        # An unsigned index cannot count from the end, so the loop can be vectorised.
        for k in range(np.uint64(bottom), np.uint64(top)):
            moved = row[k] * share
            row[k] += carry - moved
            out[k] += weight * row[k]
            carry = moved
        if carry * rest > tiny / 16 and top < len(out):
            row[top], out[top] = carry, weight * carry
            top += 1
        if row[bottom] < tiny / 16 and bottom + 1 < top:
            bottom += 1
        rest -= chance[j]
    return low, top


@inner_kernel
def share_of_bursts(
    chance: Floats, over: int, share: float, vmr: float, tiny: float, out: Floats
) -> int:
    """As `share_of_backorders`, from a count of 0, where a customer's demands come in bursts.

    Two of b backorders belong to one burst with a chance of about (vmr − 1) / (vmr − 1 + b). The
    beta-binomial distribution with that correlation takes the place of the binomial.
    """
    size = max(over + len(chance), 1)
    for k in range(size):
        out[k] = 0.0
    for j in range(len(chance)):
        waiting = max(over + j, 0)
        mine, others = share * waiting / (vmr - 1), (1 - share) * waiting / (vmr - 1)
        height = chance[j]
        for k in range(waiting):
            height *= (others + k) / (mine + others + k)
        for k in range(waiting + 1):
            out[k] += height
            if k == waiting or (k > share * waiting and height < tiny / 16):
                break
            height *= (waiting - k) * (mine + k) / ((k + 1) * (others + waiting - k - 1))
    while size > 1 and out[size - 1] < tiny:
        size -= 1
    return size


@lean_kernel
def add_counts(first: Floats, second: Floats, tiny: float, out: Floats) -> int:
    """The sum of two independent counts, whose `low` is the sum of theirs. Returns its size."""
    size = min(len(first) + len(second) - 1, len(out))
    for k in range(size):
        out[k] = 0.0
    for i in range(len(first)):
        weight, target = first[i], out[i:size]
        for j in range(min(len(second), len(target))):
            target[j] += weight * second[j]
    while size > 1 and out[size - 1] < tiny:
        size -= 1
    return size


@inner_kernel
def add_weighted(chance: Floats, low: int, weight: float, filled: int, out: Floats) -> int:
    """Add one part of a mixture to `out`, which starts at a count of 0 and has `filled` cells set.

    What does not fit joins the last cell. Returns how many cells are then set.
    """
    while filled < min(low + len(chance), len(out)):
        out[filled] = 0.0
        filled += 1
    for j in range(len(chance)):
        out[min(low + j, filled - 1)] += weight * chance[j]
    return filled


@lean_kernel
def store(chance: Floats, tiny: float, out: Floats) -> tuple[int, int]:
    """Copy without the negligible ends; what does not fit joins the last cell.

    Returns how many cells were cut from the low end, and the size.
    """
    start, stop = 0, len(chance)
    while stop > 1 and chance[stop - 1] < tiny:
        stop -= 1
    while start + 1 < stop and chance[start] < tiny:
        start += 1
    size = min(stop - start, len(out))
    for j in range(size):
        out[j] = chance[start + j]
    for j in range(start + size, stop):
        out[size - 1] += chance[j]
    return start, size


@lean_kernel
def moments(chance: Floats, low: int) -> tuple[float, float]:
    """The mean and the variance."""
    mean, variance = 0.0, 0.0
    for j in range(len(chance)):
        mean += j * chance[j]
    for j in range(len(chance)):
        variance += (j - mean) ** 2 * chance[j]
    return low + mean, variance


@lean_kernel
def backorders(chance: Floats, over: int) -> float:
    """E[(X − s)⁺], where `over` is `low` − s."""
    total = 0.0
    for j in range(max(1 - over, 0), len(chance)):
        total += (over + j) * chance[j]
    return total


@inner_kernel
def moments_of_share(chance: Floats, over: int, share: float) -> tuple[float, float]:
    """The mean and variance of `share_of_backorders` (Graves 1985)."""
    mean, square = 0.0, 0.0
    for j in range(max(1 - over, 0), len(chance)):
        mean += (over + j) * chance[j]
    for j in range(len(chance)):
        square += (max(over + j, 0) - mean) ** 2 * chance[j]
    return share * mean, share * (1 - share) * mean + share * share * square


@lean_kernel
def empty_chance(chance: Floats, over: int) -> float:
    """P(X ≥ s), where `over` is `low` − s."""
    if over >= 0:
        return 1.0
    total = 0.0
    for j in range(-over, len(chance)):
        total += chance[j]
    return total


@inner_kernel
def below(chance: Floats, over: int, ratio: float, at_low: float, slope: float) -> float:
    """E[w(X) ratio^(s − X); X < s], where `over` is `low` − s and w is linear in X."""
    count = min(max(-over, 0), len(chance))
    total = 0.0
    for j in range(count):
        total = total * ratio + chance[j] * (at_low + slope * j)
    return float(total * ratio ** float(1 - over - count)) if count else 0.0
