"""Standard output, standard error and the exit status."""

import json
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from itertools import count, islice
from typing import TYPE_CHECKING, Any

import typer

from metric.errors import InputError
from metric.progress import Progress, silent
from rotable.cli.streams import guard_streams

if TYPE_CHECKING:
    from rich.console import Console

BAD_INPUT, OUT_OF_REACH, INTERRUPTED = 2, 3, 130
_ROWS_AT_ONCE = 2_000


@contextmanager
def guarded_streams() -> Iterator[None]:
    """A closed or full standard output stops no work, and gets one plain message at the end.

    A reader that leaves early, as `head` does, leaves the exit status as it is. Output that was
    wanted and could not be stored is a failure.
    """
    outlet, status = guard_streams(), None
    try:
        yield
    except SystemExit as stop:
        status = stop.code
    sys.stdout.flush()
    if outlet and outlet.was_closed:
        tell("Standard output was closed before everything was printed.")
    elif outlet and outlet.failure:
        tell(f"Cannot write to standard output: {str(outlet.failure.strerror).lower()}.")
        status = status or BAD_INPUT
    sys.exit(status)


def console(*, stderr: bool = False) -> "Console":
    """Prints users' text as typed: no markup, emoji codes or highlighting."""
    from rich.console import Console

    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def printable(text: str) -> str:
    """With control characters spelled out, so that a cell cannot steer the terminal."""
    return "".join(
        ascii(char)[1:-1] if char != "\n" and (char < " " or "\x7f" <= char <= "\x9f") else char
        for char in text
    )


def tell(message: str) -> None:
    print(printable(message), file=sys.stderr)


def print_json(result: dict[str, Any]) -> None:
    """A value that is an iterator is printed as a list, a few rows at a time to spare memory."""
    text = partial(json.dumps, allow_nan=False)
    whole = {key: text(value) for key, value in result.items() if not isinstance(value, Iterator)}
    print("{", end="")
    for number, (key, value) in enumerate(result.items()):
        print(", " * bool(number) + f"{text(key)}: {whole.get(key, '[')}", end="")
        if key not in whole:
            for part in count():
                if not (rows := list(islice(value, _ROWS_AT_ONCE))):
                    break
                print(", " * bool(part) + text(rows)[1:-1], end="")
            print("]", end="")
    print("}")


@contextmanager
def exit_status() -> Iterator[None]:
    """Turn what can go wrong into a plain message and the documented status."""
    try:
        yield
    except KeyboardInterrupt:
        tell("Stopped.")
        raise typer.Exit(INTERRUPTED) from None
    except MemoryError:
        tell("There is not enough memory for this input. Free some, or split the parts list.")
        raise typer.Exit(BAD_INPUT) from None
    except ValueError as error:
        from optimizer.problem.goal import UnreachableError
        from queues.model.errors import QueueError

        if not isinstance(error, InputError | QueueError | UnreachableError):
            raise
        tell(str(error))
        raise typer.Exit(
            OUT_OF_REACH if isinstance(error, UnreachableError) else BAD_INPUT
        ) from None


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """On standard error, where that is a terminal. It is gone when the work is."""
    from rich import progress

    errors = console(stderr=True)
    if not errors.is_terminal:
        yield silent
        return
    with progress.Progress(
        progress.SpinnerColumn("line"),
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        console=errors,
        transient=True,
        redirect_stdout=False,
    ) as bar:
        task = bar.add_task("Reading", total=1)
        yield lambda stage, done: bar.update(task, description=stage, completed=min(done, 0.99))


@contextmanager
def compile_notice() -> Iterator[None]:
    """Say why the first run on a machine is slow."""
    from numba.core import event

    class Notice(event.Listener):  # type: ignore[misc]
        told = False

        def on_start(self, _: object) -> None:
            if not self.told:
                self.told = True
                tell("Compiling for this machine. That is done only once.")

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:compile", Notice()):
        yield
