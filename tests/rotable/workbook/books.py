"""Small made-up workbooks, the forms to save them in, and what to expect of them."""

import csv
import zipfile
from dataclasses import fields
from pathlib import Path
from xml.sax.saxutils import escape, quoteattr

import numpy as np
import pytest
import xlsxwriter

from metric.errors import InputError
from metric.fleet.fleet import Fleet
from rotable.workbook import load

FIXTURES = Path(__file__).parent / "fixtures"
SAMPLES = Path(__file__).parents[2] / "samples"


def parts(count=2, /, without=(), **columns):
    """Rows of Items. Each keyword is a column: a list, or one value for all rows."""
    columns = {
        "item": [f"P{row + 1}" for row in range(count)],
        "unit_cost": [100 * (row + 1) for row in range(count)],
        "demand_rate": 0.1,
        "repair_time": 5,
        **columns,
    }
    return [
        {
            name: values[row] if isinstance(values, list) else values
            for name, values in columns.items()
            if name not in without
        }
        for row in range(count)
    ]


def book(items=None, settings=None, **sheets):
    """A workbook of ten assets, in days. A setting of None is left out."""
    settings = {"time_unit": "day", "assets": None if "Sites" in sheets else 10, **(settings or {})}
    rows = [
        {"setting": name, "value": value} for name, value in settings.items() if value is not None
    ]
    return {"Settings": rows, "Items": items or parts(), **sheets}


def with_column(header, values, instead=None, **settings):
    """The workbook with one more column of Items, or with it in place of another."""
    rows = parts(len(values), without=[instead])
    return book([{**row, header: value} for row, value in zip(rows, values, strict=True)], settings)


def three_sites():
    return [
        {"site": "Depot"},
        {"site": "North", "parent": "Depot", "assets": 6, "ship_time": 2, "return_time": 1},
        {"site": "South", "parent": "Depot", "assets": 4, "ship_time": 3},
    ]


def problems(source, **options):
    with pytest.raises(InputError) as caught:
        load(source, **options)
    return caught.value.problems


def problem(source, **options):
    """The one problem of a workbook: a fault must not set off others."""
    (found,) = problems(source, **options)
    return found


def warning(source, **options):
    (found,) = load(source, **options).warnings
    return found


def assert_same_fleet(actual, expected):
    for field in fields(Fleet if isinstance(expected, Fleet) else expected):
        one, other = getattr(actual, field.name), getattr(expected, field.name)
        if isinstance(other, np.ndarray):
            np.testing.assert_allclose(one, other, rtol=1e-12, atol=1e-15, err_msg=field.name)
        elif field.name in ("types", "rules"):
            assert_same_fleet(one, other)
        elif field.name not in ("warnings", "currency"):
            assert one == other, field.name


def as_rows(records):
    headers = list(dict.fromkeys(name for record in records for name in record))
    return [headers, *([record.get(name) for name in headers] for record in records)]


def write_xlsx(path, sheets):
    with xlsxwriter.Workbook(path, {"strings_to_urls": False, "in_memory": True}) as workbook:
        for name, rows in sheets.items():
            sheet = workbook.add_worksheet(name)
            for index, row in enumerate(rows):
                sheet.write_row(index, 0, row)
    return path


def write_csv(path, rows, delimiter=",", encoding="utf-8"):
    with path.open("w", encoding=encoding, newline="") as file:
        csv.writer(file, delimiter=delimiter).writerows(rows)
    return path


def write_ods(path, sheets):
    def cell(value):
        if value is None:
            return "<table:table-cell/>"
        if not isinstance(value, str):
            return f'<table:table-cell office:value-type="float" office:value="{value}"/>'
        if value.startswith("="):
            return f'<table:table-cell table:formula="of:{value}"/>'
        return (
            "<table:table-cell "
            f'office:value-type="string"><text:p>{escape(value)}</text:p></table:table-cell>'
        )

    tables = "".join(
        f"<table:table table:name={quoteattr(name)}>"
        + "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
        + "</table:table>"
        for name, rows in sheets.items()
    )
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>{tables}"
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return path


def rewrite_part(path, part, change):
    """Apply `change` to the bytes of one part of a zipped workbook."""
    with zipfile.ZipFile(path) as archive:
        contents = {name: archive.read(name) for name in archive.namelist()}
    contents[part] = change(contents[part])
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in contents.items():
            archive.writestr(name, content)
    return path


def said(fleet, *phrases):
    """Whether one of the fleet's warnings holds all the phrases."""
    return any(all(phrase in text for phrase in phrases) for text in fleet.warnings)


def yearly(fleet):
    """Each item's failures in the fleet in a year, for a fleet in days."""
    return (365 * fleet.failure_rate.sum(axis=1)).tolist()


def table(text):
    """Rows from lines whose cells are parted by |."""
    return [[cell.strip() for cell in line.split("|")] for line in text.strip().splitlines()]
