"""Compile on every core, the first time that a job runs on a machine.

A process compiles one kernel at a time, and learns a kernel's argument types only by calling it.
So other processes run a tiny job of the same kind with the kernels as plain Python, which shows
the types. They compile those kernels into the disk cache, last first, while the real job starts on
the first. Whoever reaches a kernel first claims it with a file. If a worker fails, the real job
compiles what is missing, so only time is ever at stake.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module
from pathlib import Path
from typing import Any

import numba

from queues.runtime.cache import before_compiling
from queues.runtime.jit import Kernel

_MOST_WORKERS = 4
_PATIENCE_SECONDS = 60.0
_POLL_SECONDS = 0.02


@contextmanager
def compiling_on_all_cores(small_job: Callable[[], object]) -> Iterator[None]:
    """Within this, the first kernel that the disk cache lacks sets the other cores to work.

    `small_job` is a module's own function, which calls the kernels that the real job will, on so
    little data that plain Python runs them at once. With a full cache or none, nothing is started.
    """
    with ExitStack() as cleanup:
        listener = _Workers(small_job, cleanup).wait_for
        before_compiling.append(listener)
        cleanup.callback(before_compiling.remove, listener)
        yield


def kernels_called(job: Callable[[], object]) -> list[tuple[Kernel, tuple[Any, ...]]]:
    """Each kernel that `job` calls, with its argument types, in order. Nothing is compiled.

    Every kernel of this process is plain Python meanwhile, so no other thread may need one.
    """
    calls: dict[tuple[Kernel, tuple[Any, ...]], None] = {}
    inside = False

    def interpreted(kernel: Kernel, *arguments: object) -> object:
        nonlocal inside
        outer, inside = inside, True
        if not outer:
            calls[kernel, tuple(map(numba.typeof, arguments))] = None
        try:
            return kernel.py_func(*arguments)
        finally:
            inside = outer

    Kernel.__call__ = interpreted
    try:
        job()
    finally:
        del Kernel.__call__
    return list(calls)


class _Workers:
    def __init__(self, job: Callable[[], object], cleanup: ExitStack) -> None:
        self._job, self._cleanup = job, cleanup
        self._claims: Path | None = None
        self._processes: list[subprocess.Popen[bytes]] = []

    def wait_for(self, function: Callable[..., Any]) -> None:
        """Claim a kernel for this process, or wait while a worker compiles it."""
        with suppress(OSError):
            claim = _claim_file(self._claims or self._start(), function)
            if _claimed(claim, "nobody"):
                return
            end = time.monotonic() + _PATIENCE_SECONDS
            while time.monotonic() < end and claim.read_text() in self._running():
                time.sleep(_POLL_SECONDS)

    def _running(self) -> list[str]:
        """What a live worker's claim may say. It is empty for a moment, as it is written."""
        alive = [str(n) for n, process in enumerate(self._processes) if process.poll() is None]
        return alive and ["", *alive]

    def _start(self) -> Path:
        folder = tempfile.TemporaryDirectory(prefix="compiling-", ignore_cleanup_errors=True)
        self._claims = Path(self._cleanup.enter_context(folder))
        # In a frozen program, the executable is not Python.
        if not sys.executable or getattr(sys, "frozen", False):
            return self._claims
        job = [self._job.__module__, self._job.__name__]
        for number in range(min(numba.config.NUMBA_NUM_THREADS - 1, _MOST_WORKERS)):
            process = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__, *job, self._claims, str(number)],
                env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
            )
            self._processes.append(process)
            self._cleanup.callback(process.wait)
            self._cleanup.callback(process.kill)
        return self._claims


def _claim_file(claims: Path, function: Callable[..., Any]) -> Path:
    return claims / f"{function.__module__}.{function.__name__}"


def _claimed(claim: Path, worker: str) -> bool:
    with suppress(FileExistsError), claim.open("x") as file:
        file.write(worker)
        return True
    return False


def _work(module: str, job: str, claims: str, worker: str) -> None:
    calls = kernels_called(getattr(import_module(module), job))
    for kernel in reversed(dict(calls)):
        if _claimed(claim := _claim_file(Path(claims), kernel.py_func), worker):
            for types in (types for other, types in calls if other is kernel):
                kernel.compile(types)
            claim.write_text("nobody")


if __name__ == "__main__":
    _work(*sys.argv[1:])
