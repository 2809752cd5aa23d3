"""Where a history clearly disagrees with what the plan takes for granted."""

import numpy as np
from scipy.special import betainc

from metric.demand.history import ANY_SITE, History
from metric.demand.significance import discoveries
from queues.runtime.arrays import Bools, Floats

_LEAST_RATIO = 1.5
"""A smaller difference is not worth a warning, however sure it is."""


def disagree(seen: Floats, expected: Floats, vmr: Floats, rate_cv: Floats | float = 0.0) -> Bools:
    """Which counts are too far from those expected for chance, by negative binomial tests."""
    mean = np.maximum(expected, 1e-9)
    odds = np.maximum(vmr - 1 + mean * rate_cv**2, 1e-6)
    at_most = betainc(mean / odds, seen + 1, 1 / (1 + odds))
    at_least = np.where(seen > 0, betainc(np.maximum(seen, 1), mean / odds, odds / (1 + odds)), 1)
    far = np.maximum(seen, expected) >= _LEAST_RATIO * np.minimum(seen, expected)
    return np.asarray(far & discoveries(2 * np.minimum(at_most, at_least)))


def odd_sites(history: History, vmr: Floats) -> list[tuple[int | None, int, float, float]]:
    """Sites with clearly more, or less, than their share of the removals that name a site.

    Each is an item (None for all together), a site, and the shares seen and expected.
    """
    share = _past_site_share(history)
    named = (history.site != ANY_SITE) & (share[history.item, history.site] > 0)
    if share.shape[1] < 2 or not named.any():
        return []
    cell = history.item[named] * share.shape[1] + history.site[named]
    units = np.bincount(cell, history.net_units()[named], share.size)
    seen = units.astype(np.float64).reshape(share.shape)
    expected = seen.sum(axis=1, keepdims=True) * share
    if not seen.any():
        return []
    spread = np.average(vmr, weights=seen.sum(axis=1))
    together = _odd(seen.sum(axis=0)[None], expected.sum(axis=0)[None], np.array([spread]))
    # What holds of all the items together need not be said of each.
    return [(None, *each[1:]) for each in together] or [*_odd(seen, expected, vmr)]


def _odd(seen: Floats, expected: Floats, vmr: Floats) -> list[tuple[int, int, float, float]]:
    row, site = np.nonzero(expected)
    found, total = disagree(seen[row, site], expected[row, site], vmr[row]), seen.sum(axis=1)
    return [
        (int(at), int(place), seen[at, place] / total[at], expected[at, place] / total[at])
        for at, place in zip(row[found], site[found], strict=True)
    ]


def _past_site_share(history: History) -> Floats:
    """[item, site]: the share due to each site over the history, in which sites ran unlike now."""
    if history.site_exposure is None:
        return history.site_share
    whole = np.array([history.start, history.end])
    ran = np.array([history.running(whole, level)[0] for level in history.site_exposure.T])
    now = history.site_share.sum(axis=0)
    share = history.site_share * np.divide(ran, now, out=np.zeros_like(ran), where=now > 0)
    return np.asarray(share / np.maximum(share.sum(axis=1, keepdims=True), 1e-300))
