"""`example` and `template`: workbooks to start from."""

import shlex
from pathlib import Path

from rotable.cli.terminal import console, print_json, tell
from rotable.services import starters
from rotable.services.examples import EXAMPLES


def list_examples(as_json: bool) -> None:
    if as_json:
        print_json({"examples": [{"name": n, "description": d} for n, d in EXAMPLES.items()]})
        return
    from rich.table import Table

    table = Table.grid(padding=(0, 2))
    for name, description in EXAMPLES.items():
        table.add_row(name, description)
    console().print(table, "\nWrite one with: rotable example NAME")


def write_example(name: str, path: Path | None, force: bool, as_json: bool) -> None:
    _done(starters.write_example(name, path, force), "Next: rotable optimize", as_json)


def write_blank(path: Path, force: bool, as_json: bool) -> None:
    starters.write_blank(path, force)
    _done(path, "Fill it in, then: rotable check", as_json)


def _done(path: Path, next_step: str, as_json: bool) -> None:
    if as_json:
        print_json({"file": str(path)})
    tell(f"Wrote {path}. {next_step} {shlex.quote(str(path))}")
