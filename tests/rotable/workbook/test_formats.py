"""Every kind of file, sound and unsound."""

import os
import re
import subprocess
import sys
import zipfile

import openpyxl
import pandas as pd
import pytest
from pytest import approx

from rotable.workbook import load
from rotable.workbook.base.grid import Percent
from tests.rotable.workbook.books import (
    FIXTURES,
    SAMPLES,
    as_rows,
    assert_same_fleet,
    book,
    parts,
    problem,
    problems,
    rewrite_part,
    warning,
    write_csv,
    write_ods,
    write_xlsx,
)
from tests.rotable.workbook.xlsb_writer import Error, Formula, write_xlsb

SHEET = "xl/worksheets/sheet1.xml"
UNCALCULATED = "Items, row 2 (P1): stock is a formula that was never calculated."


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_a_messy_workbook_saved_by_libreoffice(kind):
    fleet = load(FIXTURES / f"messy.{kind}")
    assert (fleet.items, fleet.currency) == (("00731", "731", "NA"), "EUR")
    (shelf,) = fleet.warnings
    assert '"On hand" is taken as all the spares' in shelf
    assert fleet.source.own_sheets == {"Cover": [[], [None, "A made-up parts list"]]}
    assert fleet.source.sheets["Items"].rows == [7, 8, 10]
    assert fleet.unit_cost.tolist() == [1200, 350.5, 80]
    assert fleet.failure_rate[:, 0] == approx([12 * 12 / hours for hours in (4800, 2400, 1200)])
    assert fleet.repair_time[:, 0].tolist() == [10, 5, 2.5]
    assert fleet.repair_share[:, 0].tolist() == [0.99, 0.5, 1]
    assert (fleet.shop[:, 0].tolist(), fleet.stock[:, 0].tolist(), fleet.lead_time.tolist()) == (
        [0, 0, -1],
        [3, 0, 1],
        [14, 28, 0],
    )


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_error_cells_saved_by_libreoffice(kind):
    found = sorted(problems(FIXTURES / f"errors.{kind}", assets=5))
    assert [text.partition(". ")[0] for text in found] == [
        "Items, row 2 (A1): stock is the error #N/A",
        "Items, row 3 (B2): stock is the error #DIV/0!",
        "Items, row 4 (C3): shop is the error #REF!",
    ]


def test_xlsb(tmp_path):
    rows = as_rows(
        parts(item=["007", 731], stock=[Formula(7), 1], **{"Scrap %": [Percent(0.25), None]})
    )
    fleet = load(write_xlsb(tmp_path / "a.xlsb", {"Items": rows}, merges=[(1, 2, 5, 5)]), assets=5)
    assert (fleet.items, fleet.stock[:, 0].tolist(), fleet.repair_share[:, 0].tolist()) == (
        ("007", "731"),
        [7, 1],
        [0.75, 0.75],
    )


def test_flaws_in_xlsb(tmp_path):
    rows = as_rows(parts(stock=[Formula(0), Error(0x2A)]))
    first, second = problems(
        write_xlsb(tmp_path / "a.xlsb", {"Items": rows}, calculate_on_load=True), assets=5
    )
    assert first.startswith(UNCALCULATED) and "row 3 (P2): stock is the error #N/A" in second


def write_with_openpyxl(path, sheets):
    workbook = openpyxl.Workbook()
    ((workbook.active.title, rows),) = sheets.items()
    for row in rows:
        workbook.active.append(row)
    workbook.save(path)
    return path


@pytest.mark.parametrize(
    ("write", "name"),
    [(write_with_openpyxl, "a.xlsx"), (write_xlsx, "a.xlsm"), (write_ods, "a.ods")],
)
def test_a_formula_that_was_never_calculated(tmp_path, write, name):
    path = write(tmp_path / name, {"Items": as_rows(parts(stock=["=1+1", 2], Own="=2+2"))})
    assert problem(path, assets=5).startswith(UNCALCULATED)


def test_an_uncalculated_formula_in_xls(tmp_path):
    # In each formula record, put the empty result that a writer such as xlwt stores.
    content = (FIXTURES / "errors.xls").read_bytes()
    stripped = re.sub(
        rb"(?s)(\x06\x00.\x00.{6})\x02\x00.\x00\x00\x00\xff\xff",
        lambda found: found[1] + b"\x03" + bytes(5) + b"\xff\xff",
        content,
    )
    (tmp_path / "a.xls").write_bytes(stripped)
    found = problems(tmp_path / "a.xls", assets=5)
    assert len(found) == 3 and all("never calculated" in text for text in found)


def test_xlsx_without_cell_references_and_with_a_namespace_prefix(tmp_path):
    def reword(xml):
        xml = re.sub(rb' r="\w+"', b"", xml).replace(b"xmlns=", b"xmlns:x=")
        return re.sub(rb"<(/?)(\w)", rb"<\1x:\2", xml)

    path = write_xlsx(tmp_path / "a.xlsx", {"Items": as_rows(parts(stock=["=1+1", 2]))})
    assert problem(rewrite_part(path, SHEET, reword), assets=5).startswith(UNCALCULATED)


@pytest.mark.parametrize("delimiter", [",", ";", "\t"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]
)
def test_text_files(tmp_path, delimiter, encoding):
    items = parts(
        description=['Générateur – 5" €', "a, b; c\nd"],
        demand_rate="0,1" if delimiter == ";" else 0.1,
    )
    path = write_csv(
        tmp_path / "parts.csv", [["Parts, rev; 3"], *as_rows(items)], delimiter, encoding
    )
    fleet = load(path, assets=10)
    assert_same_fleet(fleet, load(book(items)))
    assert len(fleet.warnings) == (encoding == "cp1252")


def test_excels_ways_with_text_files(tmp_path):
    path = tmp_path / "export.xls"
    path.write_text(
        "sep=|\nitem|description|cost|demand|TAT\n=\"007\"|'=1+1|1|1|1\n'-5|'tis|1|1|1\n"
    )
    fleet = load(path, assets=10)
    assert (fleet.items, fleet.descriptions) == (("007", "-5"), ("=1+1", "'tis"))


def test_a_stray_byte_does_not_garble_utf8(tmp_path):
    path = tmp_path / "a.csv"
    path.write_bytes("item,cost,demand/day,TAT\nGénérée,1,1,1\n".encode() + b"\xe9,1,1,1\n")
    assert load(path, assets=10).items == ("Générée", "é")
    assert "line 3" in warning(path, assets=10)


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("P1,1,200,0.1,5", "row 2: it has 5 cells, and the header has 4"),
        ('"P1,1,0.1,5', "row 2: a quotation mark"),
    ],
)
def test_rows_that_would_be_misread(tmp_path, line, expected):
    path = tmp_path / "a.csv"
    path.write_text(f"item,cost,demand,TAT\n{line}\nP2,1,0.1,5\n")
    assert expected in problem(path, assets=1000)


def test_a_folder(tmp_path):
    workbook = book(parts(shop="S"), Shops=[{"shop": "S", "servers": 2}])
    for (name, records), suffix in zip(workbook.items(), (".csv", ".TSV", ".txt"), strict=True):
        write_csv(tmp_path / f"{name.lower()}{suffix}", as_rows(records), "\t")
    (tmp_path / ".~lock.items.csv").write_bytes(bytes(9))
    write_xlsx(tmp_path / "plan.xlsx", {"Items": as_rows(parts(3))})
    assert_same_fleet(load(tmp_path), load(workbook))


def test_data_frames():
    workbook = book(parts(item=["007", "NA"], stock=[None, 2], description=[None, "Pump"]))
    frames = {name: pd.DataFrame(records) for name, records in workbook.items()}
    assert_same_fleet(load(frames), load(workbook))
    indexed = frames["Items"].convert_dtypes().set_index("item")
    assert_same_fleet(load(indexed, assets=10), load(workbook))
    assert "give a DataFrame" in problem({"Items": "parts.csv"})


def test_reading_a_file_does_not_import_pandas():
    code = (
        "import sys; from rotable.workbook import load; load(sys.argv[1]); print('pandas' in "
        "sys.modules)"
    )
    done = subprocess.run(
        [sys.executable, "-c", code, SAMPLES / "airline-clean.xlsx"], capture_output=True, text=True
    )
    assert done.stdout == "False\n"


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_encrypted_and_cut_off_files(tmp_path, kind):
    assert "encrypted with a password" in problem(FIXTURES / f"encrypted.{kind}")
    path = tmp_path / f"a.{kind}"
    path.write_bytes((FIXTURES / f"messy.{kind}").read_bytes()[:3000])
    assert "is damaged" in problem(path)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (b"", "is empty"),
        (b"%PDF-1.7", "PDF"),
        (b"<html><table>", "web page"),
        (bytes(range(256)), "not text"),
        (b"hello", "plain text"),
    ],
)
def test_wrong_kinds_of_file(tmp_path, content, expected):
    (tmp_path / "a.xlsx").write_bytes(content)
    assert expected in problem(tmp_path / "a.xlsx")


def test_a_document_of_another_kind(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.docx", "w") as archive:
        archive.writestr("word/document.xml", "<a/>")
    assert "not a workbook" in problem(tmp_path / "a.docx")


def test_missing_files(tmp_path):
    assert "has no CSV files" in problem(tmp_path)
    (tmp_path / "fleet.xlsx").touch()
    assert 'Did you mean "fleet.xlsx"?' in problem(tmp_path / "flete.xlsx")


def test_a_panic_in_calamine_prints_nothing(tmp_path, capfd):
    content = bytearray((FIXTURES / "errors.xls").read_bytes())
    content[3213] = 0xFF
    path = tmp_path / "damaged.xls"
    path.write_bytes(content)
    assert "is damaged" in problem(path)
    os.write(2, b"still open")
    assert capfd.readouterr().err == "still open"
