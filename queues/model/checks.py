"""What can be wrong with a shop's description. Each check returns one line per problem."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np

from queues.model.coxian import EXTREME, Coxian
from queues.runtime.arrays import Bools

_MOST_LISTED = 10
_LARGEST_COUNT = 10**9
_LEAST = np.array([[0.0], [1 / EXTREME], [1.0], [0.0]])
_MOST = np.array([[EXTREME], [EXTREME], [_LARGEST_COUNT], [np.finfo(float).max]])
"""Of arrival_rate, mean_time, priority and scv."""


def shop_problems(shop: Mapping[str, Any], disciplines: Sequence[str]) -> list[str]:
    """Problems with the keys that hold for the whole shop."""
    problems = []
    for key in ("servers", "capacity", "sources"):
        value = shop[key]
        if (value is None and key != "servers") or _is_count(value):
            continue
        cause = ": with no servers nothing is repaired" if key == "servers" and not value else ""
        shown = value if isinstance(value, Real) else repr(value)
        form = ", without quotes" if isinstance(value, str) else ""
        problems.append(f"{key} is {shown}{cause}. Give a whole number from 1 to a billion{form}.")
    if shop["discipline"] not in disciplines:
        problems.append(
            f"discipline is {shop['discipline']!r}. Choose from {', '.join(disciplines)}."
        )
    streams = [key for key in ("arrivals", "sources", "arrival_rates") if shop[key] is not None]
    if len(streams) > 1:
        problems.append(f"{' and '.join(streams)} each say how jobs arrive. Keep one of them.")
    if shop["arrivals"] is not None:
        if not isinstance(shop["arrivals"], Coxian):
            problems.append(f"arrivals is {shop['arrivals']!r}. Give a Coxian distribution.")
        if len(shop["arrival_rate"]) > 1:
            problems.append(
                "arrivals describes a lone class, and this shop has several. "
                "Give each class an arrival_rate."
            )
    if (rates := shop["arrival_rates"]) is not None:
        if not rates:
            problems.append("arrival_rates is empty. Give the rate with 0, 1, 2, … jobs present.")
        elif rates[0] > 0 and not shop["arrival_rate"].any():
            problems.append("arrival_rates brings jobs, but every arrival_rate is 0. Raise one.")
        problems += [
            f"arrival_rates is {rate:g} with {count} in the shop. Give a finite rate, 0 or more."
            for count, rate in enumerate(rates)
            if not 0 <= rate < math.inf
        ][:_MOST_LISTED]
    if shop["names"]:
        problems += [
            f'{count} classes are called "{name}". Give each its own name.'
            for name, count in Counter(shop["names"]).items()
            if count > 1
        ][:_MOST_LISTED]
    return problems


def class_problems(shop: Mapping[str, Any]) -> list[str]:
    """Problems with the per-class values, once those that a Coxian implies are filled in."""
    problems = []

    def flag(wrong: Bools, key: str, advice: str) -> None:
        if not np.count_nonzero(wrong):
            return
        places = np.flatnonzero(wrong)
        for i in places[:_MOST_LISTED]:
            value = "missing" if np.isnan(shop[key][i]) else f"{shop[key][i]:g}"
            problems.append(f"{class_label(i, shop['names'])}: {key} is {value}. {advice}")
        if len(places) > _MOST_LISTED:
            problems.append(f"{key} is wrong in {len(places) - _MOST_LISTED} more classes.")

    rate, time, rank = shop["arrival_rate"], shop["mean_time"], shop["priority"]
    scv, skewness = shop["scv"], shop["skewness"]
    values, whole = np.array([rate, time, rank, scv]), rank == np.rint(rank)
    sound = (values >= _LEAST) & (values <= _MOST) & whole
    if np.count_nonzero(sound) < sound.size:
        flag(~((rate >= 0) & (rate < np.inf)), "arrival_rate", "Give a finite rate, 0 or more.")
        advice = "Give a finite time above 0, or a service."
        flag(~((time > 0) & (time < np.inf)), "mean_time", advice)
        flag(~((scv >= 0) & (scv < np.inf)), "scv", "Give a finite number, 0 or more.")
        extreme = "That is too extreme to compute with: use another unit of time."
        flag((rate > EXTREME) & (rate < np.inf), "arrival_rate", extreme)
        beyond = ((time > EXTREME) & (time < np.inf)) | ((time > 0) & (time < 1 / EXTREME))
        flag(beyond, "mean_time", extreme)
        whole &= (rank >= 1) & (rank <= _LARGEST_COUNT)
        flag(~whole, "priority", "Give a whole number; 1 goes first.")
    # A Coxian's own skewness is always possible, and any other conflicts with it.
    coxians = all(isinstance(time, Coxian) for time in shop["service"] or [None])
    if not coxians and np.count_nonzero(np.isnan(skewness)) < len(skewness):
        flag((scv == 0) & (np.abs(skewness) > 0), "skewness", "A fixed time has none: drop it.")
        # Cauchy–Schwarz: a positive time has E[T] E[T³] > E[T²]².
        spread = np.sqrt(np.where((scv > 0) & (scv < np.inf), scv, np.nan))
        least = spread - 1 / spread
        impossible = (skewness <= least) | (skewness == np.inf)
        for bound in sorted(set(least[impossible].tolist()))[:_MOST_LISTED]:
            advice = f"No repair time with this scv has that. Give a finite one above {bound:.4g}."
            flag(impossible & (least == bound), "skewness", advice)
    return problems + _conflicts(shop)


def class_label(index: int, names: Sequence[str] | None) -> str:
    """How a message names a class."""
    label = f"Class {index + 1}"
    return f"{label} ({names[index]})" if names and names[index] != label.lower() else label


def _conflicts(shop: Mapping[str, Any]) -> list[str]:
    """Values that contradict the Coxian given beside them."""
    problems = []
    implied = []
    if isinstance(shop["arrivals"], Coxian) and len(shop["arrival_rate"]) == 1:
        implied.append((0, "arrival_rate", "arrivals", 1 / shop["arrivals"].mean))
    for i, time in enumerate(shop["service"] or ()):
        if isinstance(time, Coxian):
            moments = {"mean_time": time.mean, "scv": time.scv, "skewness": time.skewness}
            implied += [(i, key, "service", value) for key, value in moments.items()]
        elif time is not None:
            problems.append(f"{class_label(i, shop['names'])}: service must be a Coxian or None.")
    return problems + [
        f"{class_label(i, shop['names'])}: {key} is {shop[key][i]:g}, but {source} makes it "
        f"{value:g}. Keep one of the two."
        for i, key, source, value in implied
        if not math.isclose(shop[key][i], value, rel_tol=1e-6)
    ]


def _is_count(value: object) -> bool:
    if isinstance(value, bool) or not isinstance(value, Real):
        return False
    return not value < 1 and value <= _LARGEST_COUNT and float(value).is_integer()
