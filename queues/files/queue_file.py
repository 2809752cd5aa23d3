"""The queue file: one shop, described in TOML or JSON."""

import math
import os
import reprlib
from collections.abc import Mapping, Sequence
from numbers import Real
from pathlib import Path
from typing import Any

from queues.files.text import parse_file
from queues.model.checks import class_label
from queues.model.coxian import Coxian
from queues.model.errors import QueueError
from queues.model.queue import DISCIPLINES, Queue
from queues.model.spelling import nearest_name

_SHOP_KEYS = (
    *("servers", "discipline", "classes", "capacity", "sources"),
    *("arrival_rates", "arrivals", "service"),
)
_MOMENTS = {"mean_time": math.nan, "scv": 1.0, "skewness": math.nan}
_CLASS_KEYS = ("name", "arrival_rate", "priority", *_MOMENTS, "service", "arrivals")
_COXIAN_KEYS = ("rates", "proceed")
_WORKBOOK_NAMES = {"repair_time": "mean_time", "repair_scv": "scv", "rank": "priority"}


def read_queue(source: str | os.PathLike[str] | Mapping[str, Any]) -> Queue:
    """Read a shop from a queue file.

    Parameters
    ----------
    source : path or mapping
        A TOML or JSON file, or a mapping with the same keys.

    Returns
    -------
    Queue

    Raises
    ------
    QueueError
        With one line for each problem.

    Examples
    --------
    >>> pump = {"name": "pump", "arrival_rate": 0.4, "mean_time": 2.5}
    >>> read_queue({"servers": 2, "classes": [pump]}).utilisation
    0.5
    """
    reader = _Reader()
    content = source if isinstance(source, Mapping) else parse_file(Path(source))
    try:
        queue = reader.shop(content)
    except QueueError as error:
        reader.problems += str(error).splitlines()
    if reader.problems:
        place = "" if isinstance(source, Mapping) else f"{Path(source).name}: "
        raise QueueError("\n".join(place + problem for problem in reader.problems))
    return queue


class _Reader:
    """Notes each problem and carries on with a harmless value, so that one run finds them all."""

    def __init__(self) -> None:
        self.problems: list[str] = []

    def shop(self, content: Any) -> Queue:
        if not isinstance(content, Mapping):
            raise QueueError("A queue file holds one table, with servers and classes.")
        shop = self._table(content, _SHOP_KEYS, "")
        if "servers" not in shop:
            self.problems.append("servers is missing. Say how many jobs can be in work at once.")
        jobs = self._classes(shop)
        names = [self._name(job, index) for index, job in enumerate(jobs)]
        places = [class_label(index, names) + ": " for index in range(len(jobs))]

        def column(key: str, default: float) -> list[float]:
            return [
                self._number(job[key], place + key) if key in job else default
                for job, place in zip(jobs, places, strict=True)
            ]

        arrivals = None
        for job, place in zip(jobs, places, strict=True):
            arrivals = self._coxian(job, "arrivals", place) or arrivals
            for key in _MOMENTS if "service" in job else ():
                if job.pop(key, None) is not None:
                    self.problems.append(f"{place}{key} and service are both given. Keep one.")
        ranks = column("priority", math.nan)
        last = max((rank for rank in ranks if rank >= 1 and rank.is_integer()), default=1.0)
        rates = shop.get("arrival_rates")
        options: dict[str, Any] = {key: column(key, default) for key, default in _MOMENTS.items()}
        return Queue(
            shop.get("servers", 1),
            column("arrival_rate", math.nan),
            discipline=_discipline(shop.get("discipline", "fcfs")),
            priority=[last if math.isnan(rank) else rank for rank in ranks],
            service=[self._coxian(j, "service", p) for j, p in zip(jobs, places, strict=True)],
            arrivals=arrivals,
            capacity=shop.get("capacity"),
            sources=shop.get("sources"),
            arrival_rates=None if rates is None else self._numbers(rates, "arrival_rates"),
            names=names,
            **options,
        )

    def _classes(self, shop: dict[str, Any]) -> list[dict[str, Any]]:
        """Each class's keys. A lone class also takes a `service` or `arrivals` given at the top."""
        given = shop.get("classes", [{}] if "service" in shop else [])
        given = [given] if isinstance(given, Mapping) else given
        if not isinstance(given, list | tuple) or not all(isinstance(j, Mapping) for j in given):
            self.problems.append(f"classes is {reprlib.repr(given)}. Give a list of tables.")
            given = []
        elif not given:
            self.problems.append("There are no classes. Give one with arrival_rate and mean_time.")
        jobs = [
            self._table(job, _CLASS_KEYS, f"{class_label(index, None)}: ")
            for index, job in enumerate(given)
        ]
        for key in ("service", "arrivals"):
            if key in shop and len(jobs) == 1 and key not in jobs[0]:
                jobs[0][key] = shop[key]
            elif key in shop and jobs:
                self.problems.append(f"{key} at the top needs a lone class that has none itself.")
        return jobs or [{"arrival_rate": 1.0, "mean_time": 1.0}]

    def _table(self, given: Mapping[Any, Any], known: Sequence[str], place: str) -> dict[str, Any]:
        for key in given:
            if key not in known:
                self.problems.append(f'{place}"{key}" is not a key here. {_hint(str(key), known)}')
        return {key: value for key, value in given.items() if key in known and value is not None}

    def _name(self, job: dict[str, Any], index: int) -> str:
        name = job.get("name", "")
        if isinstance(name, bool) or not isinstance(name, str | int):
            self.problems.append(f"{class_label(index, None)}: name is {name}. Put it in quotes.")
        return str(name).encode(errors="replace").decode().strip() or f"class {index + 1}"

    def _number(self, value: Any, what: str) -> float:
        number = isinstance(value, Real) and not isinstance(value, bool)
        if number and abs(value) < 1e300:
            return float(value)
        advice = ", without quotes" if isinstance(value, str) else ""
        self.problems.append(f"{what} is {reprlib.repr(value)}. Give a finite number{advice}.")
        return 1.0

    def _numbers(self, values: Any, what: str) -> tuple[float, ...]:
        if not isinstance(values, list | tuple):
            self.problems.append(f"{what} is {reprlib.repr(values)}. Give a list, in [ ].")
            return (1.0,)
        return tuple(self._number(v, f"{what} entry {n}") for n, v in enumerate(values, 1))

    def _coxian(self, job: dict[str, Any], key: str, place: str) -> Coxian | None:
        if key not in job:
            return None
        place = f"{place}in {key}, "
        try:
            if not isinstance(job[key], Mapping):
                raise QueueError(f"{reprlib.repr(job[key])} is not a table of rates and proceed.")
            table = self._table(job[key], _COXIAN_KEYS, place)
            return Coxian(*(self._numbers(table.get(k, []), place + k) for k in _COXIAN_KEYS))
        except QueueError as error:
            self.problems += [place + line for line in str(error).splitlines()]
            return Coxian((1.0,))


def _discipline(value: Any) -> Any:
    """Forgive capitals, and another mark for the hyphen."""
    letters = "".join(filter(str.isalpha, str(value).lower()))
    return next((name for name in DISCIPLINES if name.replace("-", "") == letters), value)


def _hint(key: str, known: Sequence[str]) -> str:
    if known is _CLASS_KEYS and key in _SHOP_KEYS:
        return "It is the whole shop's: move it to the top of the file, above the classes."
    if known is _SHOP_KEYS and key in _CLASS_KEYS:
        return "It belongs to a class: move it into classes."
    near = nearest_name(_WORKBOOK_NAMES.get(key, key), known, cutoff=0.55)
    return f"Did you mean {near}?" if near else f"The keys are {', '.join(known)}."
