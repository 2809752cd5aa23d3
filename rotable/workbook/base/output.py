"""Output files: checked before the long work starts, and replaced whole or not at all."""

import os
import secrets
import shutil
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from metric.errors import InputError
from rotable.workbook.base.findings import series

TEXT_SUFFIXES = (".csv", ".tsv", ".tab", ".txt")
"""The files of a folder that are read as sheets."""


def check_output(
    path: str | os.PathLike[str],
    inputs: Iterable[str | os.PathLike[str]],
    suffixes: Collection[str],
) -> None:
    """Raise InputError unless `path` can be written without harm to any of `inputs`.

    `suffixes` are the endings allowed, in lower case and with the dot.
    """
    path = Path(path)
    try:
        cause = _obstacle(path, [Path(each) for each in inputs], suffixes)
    except (OSError, RuntimeError, ValueError) as error:
        cause = _reason(error)
    if cause:
        raise InputError(f"Cannot write {path}: {cause}")


def _obstacle(path: Path, inputs: list[Path], suffixes: Collection[str]) -> str:
    target = path.resolve()
    if target.is_dir():
        return "it is a folder. Name a file."
    if path.suffix.lower() not in suffixes:
        return f"its name must end in {series(list(suffixes), 'or')}."
    if not target.parent.is_dir():
        return f"there is no folder {path.parent}. Make it first."
    for source in inputs:
        if source.is_dir():
            if path.suffix.lower() in TEXT_SUFFIXES and source.samefile(target.parent):
                return "it would become a sheet of the input folder. Put it somewhere else."
            files = [file for file in source.iterdir() if file.suffix.lower() in TEXT_SUFFIXES]
        else:
            files = [source]
        if target.exists() and any(file.exists() and file.samefile(target) for file in files):
            return "it is the input. Choose another name."
    if target.exists() and not (target.is_file() and os.access(target, os.W_OK)):
        return "it is read-only, or not an ordinary file. Choose another name."
    # Only trying tells: os.access knows nothing of quotas or of Windows access lists.
    _create_beside(target).unlink()
    return ""


@contextmanager
def replace_whole(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Give a temporary path to write to, which becomes `path` if the block ends well."""
    temporary = None
    try:
        target = Path(path).resolve()
        temporary = _create_beside(target)
        yield temporary
        with temporary.open("rb+") as file:
            os.fsync(file.fileno())
        if target.is_file():
            shutil.copymode(target, temporary)
        temporary.replace(target)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {_reason(error)}") from error
    finally:
        if temporary is not None:
            with suppress(OSError):
                temporary.unlink()


def _create_beside(target: Path) -> Path:
    # Not tempfile: its files are private to their owner, whatever the umask says.
    temporary = target.with_name(f".rotable-{secrets.token_hex(6)}{target.suffix}")
    temporary.touch(exist_ok=False)
    return temporary


def _reason(error: Exception) -> str:
    if isinstance(error, PermissionError):
        return (
            "permission denied. Close it if it is open in another program, or choose another place."
        )
    return f"{str(getattr(error, 'strerror', None) or error).lower()}. Choose another place."
