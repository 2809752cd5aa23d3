"""Standard output and error that may be closed or full, without ending the command."""

import errno
import io
import os
import sys
from typing import TYPE_CHECKING, TextIO

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

_CLOSED = (errno.EPIPE, errno.EBADF, errno.EINVAL)
"""Windows gives EINVAL for a pipe that nobody reads."""


class Outlet(io.FileIO):
    """A descriptor that keeps its first failure, and drops what is written after it."""

    failure: OSError | None = None

    def write(self, data: "ReadableBuffer", /) -> int:
        if self.failure is None:
            try:
                return super().write(data)
            except OSError as error:
                self.failure = error
        return memoryview(data).nbytes

    @property
    def was_closed(self) -> bool:
        return self.failure is not None and self.failure.errno in _CLOSED


def guard_streams() -> Outlet | None:
    """Replace both streams, and return standard output's descriptor unless it is a terminal."""
    sys.stdout, outlet = _guarded(sys.stdout)
    sys.stderr, _ = _guarded(sys.stderr)
    return outlet


def _guarded(stream: TextIO | None) -> tuple[TextIO, Outlet | None]:
    """A console that lacks a character of a part number gets an escape, not a crash."""
    if stream is None:
        # It was closed before the start. Writing to a descriptor opened for reading fails alike.
        outlet = Outlet(os.open(os.devnull, os.O_RDONLY), "w")
    elif isinstance(stream, io.TextIOWrapper) and stream in (sys.__stdout__, sys.__stderr__):
        stream.reconfigure(errors="backslashreplace")
        if stream.isatty():
            return stream, None
        outlet = Outlet(stream.fileno(), "w", closefd=False)
    else:
        return stream, None
    encoding = stream.encoding if stream else "utf-8"
    buffer = io.BufferedWriter(outlet)
    return io.TextIOWrapper(buffer, encoding, "backslashreplace", line_buffering=True), outlet
