"""Input that is very large, or only looks it."""

import subprocess
import sys

import pytest

from rotable.workbook import load
from rotable.workbook.base import limits
from tests.rotable.workbook.books import (
    as_rows,
    book,
    parts,
    problem,
    rewrite_part,
    write_csv,
    write_ods,
    write_xlsx,
)

SHEET = "xl/worksheets/sheet1.xml"


def fifty_parts_and(tmp_path, rows):
    path = write_xlsx(tmp_path / "a.xlsx", {"Items": as_rows(parts(50))})
    return rewrite_part(
        path, SHEET, lambda xml: xml.replace(b"</sheetData>", rows + b"</sheetData>")
    )


def test_a_sheet_formatted_to_the_last_row(tmp_path):
    rows = b"".join(b'<row r="%d"><c r="B%d" s="0"/></row>' % (n, n) for n in range(52, 1_048_577))
    assert len(load(fifty_parts_and(tmp_path, rows), assets=10).items) == 50


def test_an_ods_sheet_formatted_to_the_last_cell(tmp_path):
    rest = (
        b'<table:table-row table:number-rows-repeated="1048525">'
        b'<table:table-cell table:number-columns-repeated="16384"/></table:table-row></table:table>'
    )
    path = write_ods(tmp_path / "a.ods", {"Items": as_rows(parts(50))})
    assert (
        len(
            load(
                rewrite_part(path, "content.xml", lambda xml: xml.replace(b"</table:table>", rest)),
                assets=10,
            ).items
        )
        == 50
    )


def test_a_stray_value_in_the_last_cell(tmp_path):
    path = fifty_parts_and(tmp_path, b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>')
    assert "column XFD and row 1,048,576" in problem(path)


@pytest.mark.skipif(sys.platform != "linux", reason="the cap is set with Linux's RLIMIT_AS")
def test_a_plain_refusal_under_a_cap_on_memory(tmp_path):
    path = fifty_parts_and(tmp_path, b'<row r="1000000"><c r="AC1000000"><v>1</v></c></row>')
    code = (
        "import resource, sys; from rotable.workbook.loading import read\n"
        "used = int(open('/proc/self/statm').read().split()[0]) * resource.getpagesize()\n"
        "resource.setrlimit(resource.RLIMIT_AS, (used + 300_000_000,) * 2)\n"
        "print(read(sys.argv[1]).problems)"
    )
    done = subprocess.run([sys.executable, "-c", code, path], capture_output=True, text=True)
    assert "too large for the memory" in done.stdout


@pytest.mark.parametrize(
    ("limit", "value", "expected"),
    [
        ("FILE_BYTES", 1000, "larger than"),
        ("UNPACKED_BYTES", 9000, "unpacks to"),
        ("ROWS", 40, "limit of 40 rows"),
        ("ITEMS", 40, "50 items, above the limit"),
    ],
)
def test_limits_on_size(tmp_path, monkeypatch, limit, value, expected):
    monkeypatch.setattr(limits, limit, value)
    assert expected in problem(fifty_parts_and(tmp_path, b""), assets=10)


def test_a_text_file_with_too_many_rows_or_columns(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text("item,cost\n" + "a,1\n" * limits.ROWS)
    assert "past the limit" in problem(path)
    assert "past the limit" in problem(write_csv(path, [["a"] * 20_000]))


def chain_of_sites(length):
    return [
        {"site": f"S{n}", "parent": f"S{n - 1}" if n else None, "assets": 1} for n in range(length)
    ]


def test_limits_on_the_network():
    assert len(load(book(Sites=chain_of_sites(limits.DEPTH))).sites) == limits.DEPTH
    assert "50 levels deep" in problem(book(Sites=chain_of_sites(limits.DEPTH + 1)))
    assert "2,001 sites" in problem(book(Sites=chain_of_sites(limits.SITES + 1)))
    assert "above the limit" in problem(book(Shops=[{"shop": "S", "servers": 10**9}]))


def test_the_limit_on_the_depth_of_parts():
    links = [{"parent": f"P{n}", "item": f"P{n + 1}", "cause_share": 1} for n in range(1, 60)]
    assert "50 levels deep" in problem(book(parts(60), Structure=links))
