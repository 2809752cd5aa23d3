"""A worker process: it takes jobs on standard input, and reports on standard output."""

import json
import os
import shutil
import sys
import threading
import time
import traceback
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue
from typing import Any, TextIO

from numba.core import event

from queues import QueueError
from rotable import InputError, UnreachableError
from rotable.web.tasks import Brief, perform
from rotable.web.wording import for_the_page
from rotable.web.workers import FOLDER_PREFIX

_REPORT_SECONDS = 0.1


class _Reporter(event.Listener):  # type: ignore[misc]
    """Passes progress on, and says why the first plan on a machine is slow."""

    def __init__(self, stream: TextIO) -> None:
        self._stream, self._lock = stream, threading.Lock()
        self._stage, self._time = "", 0.0

    def send(self, message: dict[str, Any]) -> None:
        with self._lock:
            print(json.dumps(message), file=self._stream, flush=True)

    def progress(self, stage: str, done: float) -> None:
        if stage != self._stage or time.monotonic() > self._time + _REPORT_SECONDS:
            self._stage, self._time = stage, time.monotonic()
            self.send({"stage": stage, "done": float(done)})

    def on_start(self, _: object) -> None:
        self.progress("Compiling for this computer. That is done only once", 0)

    def on_end(self, _: object) -> None:
        pass


def main(folder: Path) -> None:
    # The pipes are set aside, so that nothing that a library prints or reads can get into them.
    incoming, reporter = os.fdopen(os.dup(0)), _Reporter(os.fdopen(os.dup(1), "w"))
    for standard in (0, 1):
        os.dup2(os.open(os.devnull, os.O_RDWR), standard)
    briefs: SimpleQueue[str] = SimpleQueue()
    listener = threading.Thread(target=_listen, args=[incoming, briefs, folder], daemon=True)
    listener.start()
    event.register("numba:compile", reporter)
    with suppress(BrokenPipeError):
        while True:
            reporter.send(_outcome(json.loads(briefs.get()), reporter))
    listener.join()


def _listen(incoming: TextIO, briefs: "SimpleQueue[str]", folder: Path) -> None:
    for line in incoming:
        briefs.put(line)
    # The server was killed, and could not clean up.
    if folder.name.startswith(FOLDER_PREFIX):
        shutil.rmtree(folder, ignore_errors=True)
    os._exit(1)


def _outcome(sent: dict[str, Any], reporter: _Reporter) -> dict[str, Any]:
    try:
        return {"summary": perform(Brief(**sent, progress=reporter.progress))}
    except InputError as error:
        problems = list(error.problems)
    except (QueueError, UnreachableError) as error:
        problems = [str(error)]
    except MemoryError:
        problems = ["There is not enough memory for this. Free some, or split the parts list."]
    except OSError as error:
        problems = [f"Cannot keep the result: {str(error.strerror).lower()}."]
    except Exception as error:
        traceback.print_exc()
        problems = [f"Rotable failed, which is its own fault: {error!r}. Its terminal says more."]
    return {"problems": [for_the_page(problem) for problem in problems]}


if __name__ == "__main__":
    main(Path(sys.argv[1]))
