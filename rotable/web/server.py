"""Serving until a signal comes, and leaving nothing behind."""

import asyncio
import os
import secrets
import signal
import socket
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import uvicorn

from metric.errors import InputError
from rotable.web.files import Files
from rotable.web.guard import HOST, Guard
from rotable.web.jobs import Jobs
from rotable.web.routes import application
from rotable.web.workers import FOLDER_PREFIX, Workers

_ENDING_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")


def run(file: Path | None, port: int, announce: Callable[[str], None]) -> None:
    """`announce` gets the page's address, with its key, once that can be opened."""
    with (
        _ending_signals() as ending,
        listening(port) as listener,
        tempfile.TemporaryDirectory(prefix=FOLDER_PREFIX) as folder,
    ):
        asyncio.run(_serve(listener, Path(folder), file, announce, ending))


@contextmanager
def _ending_signals() -> Iterator[asyncio.Event]:
    """Uvicorn passes a signal on when it has stopped, and the default would skip cleaning up."""
    ending = asyncio.Event()
    with ExitStack() as restoring:
        for name in _ENDING_SIGNALS:
            number = getattr(signal, name, None)
            # `nohup` asks that a closed terminal be ignored.
            if number and (name != "SIGHUP" or signal.getsignal(number) != signal.SIG_IGN):
                before = signal.signal(number, lambda *_: ending.set())
                restoring.callback(signal.signal, number, before)
        yield ending


def listening(port: int) -> socket.socket:
    try:
        return socket.create_server((HOST, port))
    except OSError as error:
        raise InputError(
            f"Cannot listen on port {port}: {os.strerror(error.errno or 0).lower()}. "
            "Choose another with --port, or leave that out for a free one."
        ) from None


async def _serve(
    listener: socket.socket,
    folder: Path,
    file: Path | None,
    announce: Callable[[str], None],
    ending: asyncio.Event,
) -> None:
    port, key = listener.getsockname()[1], secrets.token_urlsafe(32)
    files, workers = Files(folder / "files"), Workers(folder)
    opened = files.copy(file, typed=str(file)) if file else None
    jobs = Jobs(folder / "jobs", files, workers)
    try:
        await workers.warm_up()
        first = jobs.start({"kind": "read", "file": opened.id}).id if opened else None
        config = uvicorn.Config(
            Guard(application(files, jobs, first), port, key),
            lifespan="off",
            ws="none",
            # A log of requests would hold the key.
            access_log=False,
            log_level="warning",
            proxy_headers=False,
            server_header=False,
            timeout_graceful_shutdown=1,
        )
        server = uvicorn.Server(config)
        watching = asyncio.create_task(ending.wait())
        watching.add_done_callback(lambda _: setattr(server, "should_exit", True))
        announce(f"http://{HOST}:{port}/?key={key}")
        await server.serve([listener])
    finally:
        await jobs.stop_all()
        await workers.close()
