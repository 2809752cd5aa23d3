"""A result as plain lists and numbers, ready for `json.dumps`."""

from dataclasses import asdict
from typing import Any

import numpy as np

from queues.model.queue import Queue
from queues.model.result import QueueResult


def result_json(queue: Queue, result: QueueResult, joint: bool = False) -> dict[str, Any]:
    """A result as `rotable queue --json` prints it.

    Parameters
    ----------
    queue : Queue
        The shop, for its classes' names.
    result : QueueResult
        Its solution.
    joint : bool
        Whether to give the key "joint" even if the method had no joint distribution.

    Returns
    -------
    dict
        Of plain numbers, text and lists. What a method cannot give is None.

    Examples
    --------
    >>> from queues import Queue, solve
    >>> shop = Queue(1, 1, 0.5, names=["pump"])
    >>> pump = result_json(shop, solve(shop))["classes"][0]
    >>> pump["name"], round(pump["mean"], 6)
    ('pump', 1.0)
    """
    columns = {
        "mean": result.class_mean,
        "variance": result.class_variance,
        "mean_queue": result.class_queue,
        "mean_wait": result.class_wait,
        "distribution": result.class_distribution,
    }
    shop_keys = ("utilisation", "mean", "variance", "distribution", "correlation")
    data: dict[str, Any] = {"method": result.method, "exact": bool(result.exact)}
    data |= {key: _plain(getattr(result, key)) for key in shop_keys}
    data["classes"] = [
        {"name": queue.name(i)}
        | {key: None if values is None else _plain(values[i]) for key, values in columns.items()}
        for i in range(queue.classes)
    ]
    for key in ("loss_probability", "before_arrival", "after_departure"):
        if (values := getattr(result, key)) is not None:
            data[key] = _plain(values)
    if joint or result.joint is not None:
        data["joint"] = _plain(result.joint)
    if (wait := result.waiting_time) is not None:
        wait_keys = ("probability", "mean", "variance")
        data["waiting_time"] = {key: _plain(getattr(wait, key)) for key in wait_keys}
    if result.half_width is not None:
        data["half_width"] = {key: _plain(v) for key, v in asdict(result.half_width).items()}
    data["warnings"] = list(result.warnings)
    return data


def _plain(values: Any) -> Any:
    """JSON has no NaN, so None stands for it."""
    array = np.asarray(np.nan if values is None else values, dtype=float)
    finite = np.isfinite(array)
    return (
        array if finite.all() else np.where(finite, array.astype(object), np.array(None))
    ).tolist()
