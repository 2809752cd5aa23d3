"""`example` and `template`: workbooks to start from."""

import shlex
from pathlib import Path

from metric.errors import InputError
from rotable.cli.terminal import console, print_json, tell
from rotable.services.examples import EXAMPLES, example_path
from rotable.workbook.base.output import check_output, replace_whole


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
    source = example_path(name.removesuffix(".xlsx"))
    path, content = path or Path(source.name), source.read_bytes()
    check_output(path, [], (".xlsx",))
    _protect(path, force or (path.is_file() and path.read_bytes() == content))
    with replace_whole(path) as temporary:
        temporary.write_bytes(content)
    _done(path, "Next: rotable optimize", as_json)


def write_blank(path: Path, force: bool, as_json: bool) -> None:
    from rotable.workbook.template import write_template

    check_output(path, [], (".xlsx",))
    _protect(path, force)
    write_template(path)
    _done(path, "Fill it in, then: rotable check", as_json)


def _protect(path: Path, may_replace: bool) -> None:
    """The file may be one that the user has since filled in."""
    if path.exists() and not may_replace:
        raise InputError(f"{path} already exists. Choose another name, or replace it with --force.")


def _done(path: Path, next_step: str, as_json: bool) -> None:
    if as_json:
        print_json({"file": str(path)})
    tell(f"Wrote {path}. {next_step} {shlex.quote(str(path))}")
