"""What a cell shows: number formats, raised and struck letters, hidden rows, and web pages."""

import datetime

import pytest
import xlsxwriter

from rotable.workbook import load
from rotable.workbook.base.grid import Formatted
from rotable.workbook.formats import read_grids
from rotable.workbook.values.number_formats import parse_number_format
from tests.rotable.workbook.books import FIXTURES, book, parts, problem, said, with_column, yearly
from tests.rotable.workbook.xlsb_writer import Rich, Struck, write_xlsb


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_a_workbook_saved_by_libreoffice_is_read_as_it_looks(kind):
    fleet = load(FIXTURES / f"looks.{kind}", assets=10, time_unit="day")
    assert (fleet.items, fleet.currency) == (("00731", "B2", "C3"), "€")
    assert fleet.unit_cost.tolist() == [100, 12_000, 300]
    assert fleet.repair_time[:, 0].tolist() == [14, 0.1875, 1.5]
    assert 1 - fleet.repair_share[:, 0] == pytest.approx([0.01, 0.005, 0.02])
    assert yearly(fleet) == pytest.approx([10 * 8760 * 50e-6] * 3)
    assert said(fleet, "row 4 (C3): hidden") and said(fleet, "row 5 (D4): struck out")
    assert said(fleet, '"Lead time (days)" is hidden')


def test_an_xlsb_file_is_read_as_it_looks(tmp_path):
    rows = [
        ["item", "unit_cost", "demand per day", "repair_time"],
        ["A1", Rich("12000", "1"), 0.1, Formatted(2, '0 "weeks"')],
        [Struck(cell) for cell in ("B2", 5, 0.1, 5)],
        ["C3", 5, 0.1, 5],
    ]
    fleet = load(write_xlsb(tmp_path / "a.xlsb", {"Items": rows}, hidden=[3]), time_unit="day")
    assert (fleet.items, fleet.unit_cost[0], fleet.repair_time[0, 0]) == (("A1", "C3"), 12_000, 14)
    assert said(fleet, "row 4 (C3): hidden")


@pytest.mark.parametrize(
    ("code", "shown"),
    [("00000", "00731"), ('"P-"0000', "P-0731"), (r"00\-00", "07-31"), ("00", "731")],
)
def test_a_format_spells_a_part_number(code, shown):
    assert parse_number_format(code).spell(731) == shown


@pytest.mark.parametrize(
    ("header", "value", "code", "price", "days"),
    [
        ("unit_cost", 12, '#,##0 "kEUR"', 12_000, 5),
        ("unit_cost", 12_000, '#,##0,"k"', 12_000, 5),
        ("Price (kEUR)", 12_000, "#,##0,", 12_000, 5),
        ("Price (EUR)", 12, '_("$"* #,##0.00_);_("$"* \\(#,##0.00\\)', 12, 5),
        ("repair_time", 48, '0" h"', 100, 2),
        ("TAT (days)", 2, r"0\ \w\k", 100, 14),
        ("TAT (days)", 2, '0" cycles"', 100, 2),
    ],
)
def test_a_unit_in_a_format(header, value, code, price, days, tmp_path):
    instead = "repair_time" if header[0] in "rT" else "unit_cost"
    (row,) = with_column(header, [value], instead)["Items"]
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as workbook:
        sheet = workbook.add_worksheet()
        sheet.write_row(0, 0, row)
        sheet.write_row(1, 0, row.values())
        sheet.write(1, len(row) - 1, value, workbook.add_format({"num_format": code}))
    fleet = load(tmp_path / "a.xlsx", time_unit="day")
    assert (fleet.unit_cost[0], fleet.repair_time[0, 0]) == (price, days)
    assert fleet.source.guesses or code == '#,##0,"k"'


@pytest.mark.parametrize(
    ("cell", "hours"),
    [
        ("4:30", 4.5),
        ("1,250:15", 1250.25),
        ("2d 4h", 52),
        ("4h30", 4.5),
        ("P2DT3H", 51),
        ("1 day, 6:00:00", 30),
        (datetime.time(0, 45), 0.75),
    ],
)
def test_durations(cell, hours):
    assert 24 * load(book(parts(1, repair_time=cell))).repair_time[0, 0] == pytest.approx(hours)


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("TAT (min)", "4:30"),
        ("TAT (h)", "10³"),
        ("TAT (h)", "12₁"),
        ("TAT (h)", "1\u03362\u0336 150"),
    ],
)
def test_what_could_show_two_figures_is_refused(header, cell):
    assert "row 2" in problem(with_column(header, [cell], "repair_time"))


@pytest.mark.parametrize("marks", [('"', "3"), ('"', '"'), ("〃", "ditto")])
@pytest.mark.parametrize("delimiter", "\t;,")
def test_a_ditto_mark_is_the_cell_above(marks, delimiter, tmp_path):
    rows = [
        ["item", "Name", "TAT (days)", "Price", "Demand per year"],
        ["A1", "Pump", "3", "9", "1"],
    ]
    rows += [[name, *marks, "9", "1"] for name in ("B2", "C3")]
    (tmp_path / "a.txt").write_text("\n".join(map(delimiter.join, rows)), encoding="utf-8")
    fleet = load(tmp_path / "a.txt")
    assert (fleet.descriptions, fleet.repair_time.tolist()) == (("Pump",) * 3, [[3]] * 3)


def test_two_inch_marks_do_not_swallow_a_row(tmp_path):
    text = 'item,Name,TAT (days),Price,Demand per year\nA1,"2 pipe,3,9,1\nB2,Hose 3",3,9,1\n'
    (tmp_path / "a.csv").write_text(text)
    assert "row 2: a quotation mark" in problem(tmp_path / "a.csv")


def test_a_web_page(tmp_path):
    (tmp_path / "a.xls").write_text(
        """<html><body><table><tr><td>Made-up export<td><table>
        <tr><th>Item<th>Price<th>TAT (days)<th>Failure rate (per 10<sup>6</sup> h)
        <tr><td>A&amp;1<td x:num="1200.5">1,201<td rowspan=2>30<td>50
        <tr><td>B2<td>9<sup>1</sup><td>50
        <tr style="text-decoration: line-through"><td>C3<td>9<td>3<td>50
        </table></table>"""
    )
    fleet = load(tmp_path / "a.xls", assets=10)
    assert (fleet.items, fleet.unit_cost.tolist()) == (("A&1", "B2"), [1200.5, 9])
    assert (fleet.repair_time.tolist(), yearly(fleet)) == ([[30], [30]], pytest.approx([4.38] * 2))


def test_an_xml_spreadsheet(tmp_path):
    def cell(kind, value, attributes=""):
        return f'<Cell {attributes}><Data ss:Type="{kind}">{value}</Data></Cell>'

    space = "urn:schemas-microsoft-com:office:spreadsheet"
    headers = "".join(cell("String", text) for text in ("P/N", "Name", "Price", "TAT", "Demand/yr"))
    row = (
        cell("Number", 731, 'ss:StyleID="zeros"')
        + cell("Number", 1200.5, 'ss:Index="3"')
        + cell("DateTime", "1900-01-01T12:00:00.000")
        + cell("Number", 6)
    )
    (tmp_path / "a.xls").write_text(
        f'<?xml version="1.0"?><Workbook xmlns="{space}" xmlns:ss="{space}"><Styles>'
        '<Style ss:ID="zeros"><NumberFormat ss:Format="00000"/></Style></Styles>'
        f'<Worksheet ss:Name="Parts"><Table><Row>{headers}</Row>'
        f'<Row ss:Index="4" ss:Hidden="1">{row}</Row></Table></Worksheet></Workbook>'
    )
    fleet = load(tmp_path / "a.xls")
    assert (fleet.items, fleet.unit_cost[0], fleet.repair_time[0, 0]) == (("00731",), 1200.5, 1.5)
    assert said(fleet, "Parts, row 4 (00731): hidden")


@pytest.mark.parametrize("text", ["<html><p>Sign in</p>", '<?xml version="1.0"?><parts/>'])
def test_markup_with_no_table_is_refused(text, tmp_path):
    (tmp_path / "a.xls").write_text(text)
    assert "no table" in problem(tmp_path / "a.xls")


def test_a_sheets_visibility_is_kept(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as workbook:
        sheets = [workbook.add_worksheet() for _ in range(3)]
        sheets[1].hide()
        sheets[2].very_hidden()
    found = [grid.visibility for grid in read_grids(tmp_path / "a.xlsx")]
    assert found == ["visible", "hidden", "veryHidden"]


@pytest.mark.parametrize("codes", [(44, "#,##0 [$€-407]"), ("[$$-409]0", "[$$-1009]0")])
def test_two_currencies_in_formats_are_refused(codes, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as workbook:
        sheet = workbook.add_worksheet()
        sheet.write_row(0, 0, ["Price", "item", "demand_rate", "repair_time"])
        for row, code in enumerate(codes, 1):
            sheet.write(row, 0, 100, workbook.add_format({"num_format": code}))
            sheet.write_row(row, 1, [f"P{row}", 0.1, 5])
    assert "one currency" in problem(tmp_path / "a.xlsx")


@pytest.mark.parametrize("header", ["QPA¹", "QPAᵃ", "QPA² (ea)"])
def test_a_footnote_does_not_hide_a_header(header):
    assert load(with_column(header, ["4ᵇ"])).quantity.tolist() == [4]
