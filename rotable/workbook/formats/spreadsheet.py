"""Spreadsheet files: a survey of ours for what calamine hides, then calamine for the values."""

import io
import os
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from zipfile import ZipFile

import numpy as np
from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from metric.errors import InputError
from rotable.workbook.base import limits
from rotable.workbook.base.grid import Formatted, Grid, Percent, Visibility, cell_at
from rotable.workbook.formats import ods, xls, xlsb, xlsx
from rotable.workbook.formats.package import Package
from rotable.workbook.formats.survey import Survey
from rotable.workbook.values.number_formats import parse_number_format

ZIP_SIGNATURE = b"PK"
COMPOUND_SIGNATURE = b"\xd0\xcf\x11\xe0"

_BYTES_PER_CELL = 80
"""Calamine holds a sheet's rectangle twice while it hands it over."""
_STANDARD_ERROR = 2
_REDIRECTING = threading.Lock()


def read_spreadsheet(content: bytes, name: str) -> list[Grid]:
    try:
        zipped = content.startswith(ZIP_SIGNATURE)
        surveys, held = _survey_zip(content, name) if zipped else _survey_compound(content, name)
        _check_size(surveys, held, name)
        return _read_values(content, surveys)
    except (InputError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    # Damage shows as almost any exception, and a panic in calamine is not even an Exception.
    except BaseException as error:
        raise damaged(name) from error


def damaged(name: str) -> InputError:
    return InputError(
        f"{name} is damaged, or is not a workbook. Open it in a spreadsheet program and save it "
        "again as .xlsx."
    )


def _survey_zip(content: bytes, name: str) -> tuple[list[Survey], int]:
    """The surveys, and the bytes of text that calamine will hold at once."""
    with ZipFile(io.BytesIO(content)) as archive:
        entries = archive.infolist()
        if any(entry.flag_bits & 1 for entry in entries):
            raise _encrypted(name)
        unpacked = sum(entry.file_size for entry in entries)
        if unpacked > limits.UNPACKED_BYTES:
            raise InputError(
                f"{name} unpacks to {unpacked / 1e6:,.0f} MB, above the limit of "
                f"{limits.UNPACKED_BYTES / 1e6:,.0f} MB. Copy the sheets that are needed to a new "
                "workbook."
            )
        held = sum(
            entry.file_size for entry in entries if "sharedstrings" in entry.filename.lower()
        )
        package = Package(archive)
        if xlsx.WORKBOOK in package:
            return xlsx.survey_xlsx(package), held
        if xlsb.WORKBOOK in package:
            return xlsb.survey_xlsb(package), held
        if package.elements("META-INF/manifest.xml", {"encryption-data"}):
            raise _encrypted(name)
        if "mimetype" in package and b"spreadsheet" in archive.read("mimetype"):
            return ods.survey_ods(package), held
    raise not_a_workbook(name, "a zip archive or a document of another kind")


def _survey_compound(content: bytes, name: str) -> tuple[list[Survey], int]:
    import olefile

    with olefile.OleFileIO(io.BytesIO(content)) as compound:
        if compound.exists("EncryptedPackage"):
            raise _encrypted(name)
        for part in ("Workbook", "Book"):
            if compound.exists(part):
                stream = compound.openstream(part).read()
                if xls.is_encrypted(stream):
                    raise _encrypted(name)
                return xls.survey_xls(stream), len(stream)
    raise not_a_workbook(name, "an Office document of another kind")


def _encrypted(name: str) -> InputError:
    return InputError(f"{name} is encrypted with a password. Save a copy without one.")


def not_a_workbook(name: str, kind: str) -> InputError:
    return InputError(
        f"{name} is not a workbook: it is {kind}. Save the parts list as .xlsx or .csv."
    )


def _check_size(surveys: list[Survey], held: int, name: str) -> None:
    cells = sum(survey.height * survey.width for survey in surveys)
    if limits.too_many_sheets([survey.name for survey in surveys]) or cells > limits.CELLS:
        raise InputError(
            f"{name} has {len(surveys):,} sheets that span {cells:,} cells, past the limit of "
            f"{limits.SHEETS:,} sheets or {limits.CELLS:,} cells. Delete what is not needed."
        )
    # Calamine ends the process if it runs out of memory, so ask for that much first.
    np.empty(cells * _BYTES_PER_CELL + 3 * held, dtype=np.uint8)


@contextmanager
def _without_panic_text() -> Iterator[None]:
    """Rust prints a panic straight to the descriptor, before Python gets it as an exception."""
    with _REDIRECTING, ExitStack() as undo:
        with suppress(OSError):  # A program without a console has no such descriptor.
            saved = os.dup(_STANDARD_ERROR)
            undo.callback(os.close, saved)
            undo.callback(os.dup2, saved, _STANDARD_ERROR)
            with Path(os.devnull).open("wb") as nowhere:
                os.dup2(nowhere.fileno(), _STANDARD_ERROR)
        yield


def _read_values(content: bytes, surveys: list[Survey]) -> list[Grid]:
    by_name = {survey.name: survey for survey in surveys}
    grids = []
    with _without_panic_text(), CalamineWorkbook.from_filelike(io.BytesIO(content)) as book:
        for index, sheet in enumerate(book.sheets_metadata):
            if sheet.typ == SheetTypeEnum.WorkSheet:
                survey = by_name.get(sheet.name) or surveys[index]
                grid = Grid(sheet.name, merges=survey.merges)
                grid.visibility = _visibility(sheet.visible)
                rows = _filled_rows(book.get_sheet_by_index(index), survey)
                _show_styles(rows, survey, grid)
                for number in sorted(rows):
                    grid.add(number, rows[number])
                grids.append(grid)
    return grids


def _visibility(state: SheetVisibleEnum) -> Visibility:
    if state == SheetVisibleEnum.Visible:
        return "visible"
    return "hidden" if state == SheetVisibleEnum.Hidden else "veryHidden"


def _filled_rows(sheet: CalamineSheet, survey: Survey) -> dict[int, list[object]]:
    rows: dict[int, list[object]] = {}
    if sheet.start is not None:
        margin: list[object] = [""] * sheet.start[1]
        for number, cells in enumerate(sheet.iter_rows(), 1):
            if cells.count("") < len(cells):
                rows[number] = [*margin, *cells]
    for (number, column), flaw in survey.flaws.items():
        row = rows.setdefault(number, [])
        row += [""] * (column + 1 - len(row))
        row[column] = flaw
    return rows


def _show_styles(rows: dict[int, list[object]], survey: Survey, grid: Grid) -> None:
    grid.hidden_rows, grid.hidden_columns = survey.hidden_rows & set(rows), survey.hidden_columns
    for number, column, style in survey.styles:
        value = cell_at(rows.get(number, []), column)
        if style.struck and value != "":
            grid.struck.add((number, column))
        if style.indent and isinstance(value, str):
            grid.indents[number, column] = style.indent
        if style.number_format and isinstance(value, int | float) and not isinstance(value, bool):
            percent = parse_number_format(style.number_format).is_percentage
            rows[number][column] = (Percent if percent else Formatted)(value, style.number_format)
    for (number, column), rich in survey.texts.items():
        value = cell_at(rows.get(number, []), column)
        if value and isinstance(value, str):
            rows[number][column] = rich.text
            (grid.struck.add if rich.struck else grid.struck.discard)((number, column))
