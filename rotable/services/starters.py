"""Writing a workbook to start from: an example, or a blank one."""

from pathlib import Path

from metric.errors import InputError
from rotable.services.examples import example_path
from rotable.workbook.base.output import check_output, replace_whole


def write_example(name: str, path: Path | None, force: bool) -> Path:
    """With no path, under its own name in the current folder."""
    source = example_path(name.removesuffix(".xlsx"))
    path, content = path or Path(source.name), source.read_bytes()
    check_output(path, [], (".xlsx",))
    _protect(path, force or (path.is_file() and path.read_bytes() == content))
    with replace_whole(path) as temporary:
        temporary.write_bytes(content)
    return path


def write_blank(path: Path, force: bool) -> None:
    from rotable.workbook.template import write_template

    check_output(path, [], (".xlsx",))
    _protect(path, force)
    write_template(path)


def _protect(path: Path, may_replace: bool) -> None:
    """The file may be one that the user has since filled in."""
    if path.exists() and not may_replace:
        raise InputError(f"{path} already exists. Choose another name, or replace it with --force.")
