"""The worker processes, as the server sees them. To stop a job is to end its worker."""

import asyncio
import json
import os
import signal
import sys
from asyncio.subprocess import PIPE, Process
from contextlib import suppress
from pathlib import Path
from typing import Any

from metric.progress import Progress

FOLDER_PREFIX = "rotable-serve-"

_MOST_BUSY, _MOST_IDLE = 4, 2
_LONGEST_LINE = 2**26
_LOST = "The job ended without a result. This computer may have run out of memory."


class Workers:
    """A worker takes one job at a time, and stays for the next, since starting takes a second."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._idle: list[Process] = []
        self._places = asyncio.Semaphore(_MOST_BUSY)

    async def warm_up(self) -> None:
        self._idle.append(await self._start())

    async def run(self, brief: dict[str, Any], progress: Progress) -> dict[str, Any]:
        """The job's `summary` or its `problems`. If this is cancelled, the worker is ended."""
        if self._places.locked():
            progress("Waiting for other jobs", 0)
        async with self._places:
            self._idle = [worker for worker in self._idle if worker.returncode is None]
            worker, outcome = self._idle.pop() if self._idle else None, None
            try:
                with suppress(OSError, ValueError):
                    worker = worker or await self._start()
                    outcome = await _converse(worker, brief, progress)
            finally:
                if worker and outcome is not None and len(self._idle) < _MOST_IDLE:
                    self._idle.append(worker)
                elif worker:
                    await _end(worker)
        return {"problems": [_LOST]} if outcome is None else outcome

    async def close(self) -> None:
        await asyncio.gather(*map(_end, self._idle))

    async def _start(self) -> Process:
        # What a library spills to disk is the user's data too.
        private = dict.fromkeys(["TMPDIR", "TEMP", "TMP"], str(self._folder))
        return await asyncio.create_subprocess_exec(
            *(sys.executable, "-P", "-m", "rotable.web.worker", self._folder),
            env=os.environ | private | {"PYTHONPATH": os.pathsep.join(sys.path)},
            stdin=PIPE,
            stdout=PIPE,
            limit=_LONGEST_LINE,
            start_new_session=True,
        )


async def _converse(
    worker: Process, brief: dict[str, Any], progress: Progress
) -> dict[str, Any] | None:
    """A line of JSON goes in; lines of progress come out, and then the outcome."""
    assert worker.stdin and worker.stdout
    worker.stdin.write(json.dumps(brief).encode() + b"\n")
    await worker.stdin.drain()
    while (line := await worker.stdout.readline()).endswith(b"\n"):
        message: dict[str, Any] = json.loads(line)
        if "stage" not in message:
            return message
        progress(message["stage"], message["done"])
    return None


async def _end(worker: Process) -> None:
    """With the processes that it has started itself, to compile."""
    with suppress(OSError):
        if worker.returncode is None and sys.platform != "win32":
            os.killpg(worker.pid, signal.SIGKILL)
        else:
            worker.kill()
    await worker.wait()
