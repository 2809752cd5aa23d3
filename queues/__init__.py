"""Multi-class, multi-server queues: describe a shop as a `Queue`, and `solve` it."""

from queues.dispatch import METHODS, solve
from queues.files.queue_file import read_queue
from queues.files.result_json import result_json
from queues.model.coxian import Coxian
from queues.model.errors import ConvergenceError, MethodError, OverloadedError, QueueError
from queues.model.queue import Queue
from queues.model.result import HalfWidths, QueueResult, RankResult, WaitingTime

__all__ = [
    "METHODS",
    "ConvergenceError",
    "Coxian",
    "HalfWidths",
    "MethodError",
    "OverloadedError",
    "Queue",
    "QueueError",
    "QueueResult",
    "RankResult",
    "WaitingTime",
    "read_queue",
    "result_json",
    "solve",
]
