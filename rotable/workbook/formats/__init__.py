"""Raw cells from every kind of input. A file's kind is told by its content, not by its name."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from metric.errors import InputError
from rotable.workbook.base import limits
from rotable.workbook.base.findings import did_you_mean
from rotable.workbook.base.grid import Grid
from rotable.workbook.base.output import TEXT_SUFFIXES
from rotable.workbook.formats.frames import read_table
from rotable.workbook.formats.spreadsheet import (
    COMPOUND_SIGNATURE,
    ZIP_SIGNATURE,
    not_a_workbook,
    read_spreadsheet,
)
from rotable.workbook.formats.text_files import read_text
from rotable.workbook.schema import SHEETS

_SPREADSHEET_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")


def read_grids(source: Path | Mapping[str, Any]) -> list[Grid]:
    if isinstance(source, Mapping):
        return [read_table(str(name), table) for name, table in source.items() if table is not None]
    try:
        if source.is_dir():
            return _read_folder(source)
        if not source.exists():
            beside = [file.name for file in source.parent.glob("*")]
            raise InputError(f"There is no file {source}.{did_you_mean(source.name, beside)}")
        return _read_file(source, source.name)
    except OSError as error:
        raise InputError(
            f"Cannot read {error.filename or source}: {str(error.strerror).lower()}."
        ) from error


def _read_folder(folder: Path) -> list[Grid]:
    # Names that start with . or ~ are what editors and file managers leave behind.
    files = sorted(
        f for f in folder.iterdir() if not f.is_dir() and not f.name.startswith((".", "~"))
    )
    texts = [file for file in files if file.suffix.lower() in TEXT_SUFFIXES]
    books = [file for file in files if file.suffix.lower() in _SPREADSHEET_SUFFIXES]
    sheets = texts + [book for book in books if not texts or _is_named_as_sheet(book)]
    if not sheets:
        raise InputError(
            f"The folder {folder} has no CSV files. Name a workbook, "
            "or a folder that holds Items.csv."
        )
    if len(sheets) > limits.SHEETS:
        raise InputError(
            f"The folder {folder} has more than {limits.SHEETS} files, which is the limit."
        )
    _check_bytes(sum(file.stat().st_size for file in sheets), f"The folder {folder}")
    grids: list[Grid] = []
    problems: list[str] = []
    for file in sheets:
        try:
            found = [grid for grid in _read_file(file, file.stem, in_folder=True) if grid.rows]
        except InputError as error:
            problems += error.problems
            continue
        if len(found) == 1:
            found[0].name = file.stem
        grids += found
    if problems:
        raise InputError(problems)
    return grids


def _is_named_as_sheet(file: Path) -> bool:
    return file.stem.casefold() in {sheet.name.casefold() for sheet in SHEETS}


def _read_file(path: Path, name: str, *, in_folder: bool = False) -> list[Grid]:
    _check_bytes(path.stat().st_size, path.name)
    with path.open("rb") as file:
        content = file.read() if path.is_file() else file.read(limits.FILE_BYTES + 1)
    _check_bytes(len(content), path.name)
    if not content and not in_folder:
        raise InputError(f"{path.name} is empty.")
    zipped = content.startswith(ZIP_SIGNATURE) and content[2:3] < b"\x09"
    if zipped or content.startswith(COMPOUND_SIGNATURE):
        return read_spreadsheet(content, path.name)
    grids = read_text(content, path.name, name)
    # ERP systems do export tab-separated text as .xls, but text with no table in it is a mistake.
    if path.suffix.lower() in _SPREADSHEET_SUFFIXES and all(
        len(row) < 2 for grid in grids for row in grid.rows
    ):
        raise not_a_workbook(path.name, "plain text")
    return grids


def _check_bytes(size: int, what: str) -> None:
    if size > limits.FILE_BYTES:
        raise InputError(
            f"{what} is larger than {limits.FILE_BYTES / 1e6:,.0f} MB, which is the limit. "
            "Delete what is not needed."
        )
