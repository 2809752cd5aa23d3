"""The user's files, each kept under its own name in the server's private folder."""

import secrets
import shutil
from collections.abc import AsyncIterator
from dataclasses import dataclass
from pathlib import Path

from metric.errors import InputError
from rotable.services.examples import example_path
from rotable.workbook.base import limits
from rotable.workbook.base.findings import did_you_mean

_LONGEST_NAME = 240


class TooLargeError(InputError):
    """More bytes than the limit."""


@dataclass(frozen=True)
class File:
    id: str
    path: Path
    typed: str
    """How a command names it."""
    example: str | None = None


class Files:
    """Requests name a file by its id, and never by a path."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._by_id: dict[str, File] = {}

    def __getitem__(self, file_id: str) -> File:
        if file_id not in self._by_id:
            raise InputError("Rotable does not have that file. Choose it again.")
        return self._by_id[file_id]

    async def receive(self, name: str, declared: int, chunks: AsyncIterator[bytes]) -> File:
        """The size is checked as declared and as it arrives. A refused file leaves nothing."""
        _check_name(name)
        _check_size(name, declared)
        path = self._place(name)
        try:
            with path.open("xb") as file:
                async for chunk in chunks:
                    _check_size(name, file.tell() + len(chunk))
                    file.write(chunk)
        except BaseException as error:
            shutil.rmtree(path.parent)
            if isinstance(error, OSError):
                raise InputError(f"Cannot keep {name}: {str(error.strerror).lower()}.") from None
            raise
        return self._add(path, name)

    def example(self, name: str) -> File:
        source = example_path(name)
        return self.copy(source, source.name, name)

    def copy(self, source: Path, typed: str, example: str | None = None) -> File:
        """A file, or a folder's files. Every job then reads the same, whatever is edited later."""
        if not source.exists():
            beside = [file.name for file in source.parent.glob("*")]
            raise InputError(f"There is no file {source}.{did_you_mean(source.name, beside)}")
        path = self._place(source.resolve().name or "fleet")
        try:
            copies = {source: path}
            if source.is_dir():
                path.mkdir()
                copies = {file: path / file.name for file in source.iterdir() if file.is_file()}
            _check_size(str(source), sum(file.stat().st_size for file in copies))
            for file, copy in copies.items():
                shutil.copyfile(file, copy)
        except OSError as error:
            raise InputError(
                f"Cannot read {source}: {str(error.strerror or error).lower()}."
            ) from None
        return self._add(path, typed, example)

    def _place(self, name: str) -> Path:
        folder = self._folder / secrets.token_hex(8)
        folder.mkdir(parents=True)
        return folder / name

    def _add(self, path: Path, typed: str, example: str | None = None) -> File:
        file = File(path.parent.name, path, typed, example)
        self._by_id[file.id] = file
        return file


def _check_name(name: str) -> None:
    is_path = name != Path(name).name or "\\" in name or not name.strip(". ")
    if is_path or any(letter < " " for letter in name) or len(name.encode()) > _LONGEST_NAME:
        raise InputError("A file needs a plain name, with no folder in it. Rename it.")


def _check_size(name: str, size: int) -> None:
    if size > limits.FILE_BYTES:
        raise TooLargeError(
            f"{name} is larger than {limits.FILE_BYTES / 1e6:,.0f} MB, which is the limit. "
            "Delete what is not needed."
        )
