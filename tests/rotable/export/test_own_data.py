"""The user's own cells and sheets come through an export unchanged, or with a warning."""

import zipfile

import openpyxl
import pytest

import rotable
from rotable.workbook.base import limits
from tests.rotable.plans import sheets_of
from tests.rotable.workbook.books import as_rows, book, parts


@pytest.fixture
def mine():
    """A workbook that another library holds, to add to."""
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for name, rows in book(parts(Since=[1.25, 2.5])).items():
        sheet = workbook.create_sheet(name)
        for row in as_rows(rows):
            sheet.append(row)
    return workbook


@pytest.fixture
def exported(mine, tmp_path):
    def export():
        mine.save(tmp_path / "mine.xlsx")
        rotable.evaluate(rotable.load(tmp_path / "mine.xlsx")).to_excel(tmp_path / "plan.xlsx")
        return tmp_path / "plan.xlsx"

    return export


def test_what_was_hidden_stays_hidden(mine, exported):
    for name, state in {"Margins": "hidden", "Keys": "veryHidden", "Notes": "visible"}.items():
        sheet = mine.create_sheet(name)
        sheet.sheet_state, sheet["A1"], sheet["B2"] = state, "a", "b"
    mine["Settings"].sheet_state, mine.active = "hidden", 1
    mine["Notes"].row_dimensions[2].hidden = mine["Notes"].column_dimensions["B"].hidden = True
    plan = openpyxl.load_workbook(exported())
    unseen = {sheet.title: sheet.sheet_state for sheet in plan if sheet.sheet_state != "visible"}
    assert unseen == {"Settings": "hidden", "Margins": "hidden", "Keys": "veryHidden"}
    assert plan["Notes"].row_dimensions[2].hidden and plan["Notes"].column_dimensions["B"].hidden


def test_a_number_in_a_dates_format_keeps_its_value(mine, exported):
    numbers = [0.25, 1, 1.25, 2.5, 59.5, 61.75, 45000.5]
    notes = mine.create_sheet("Notes")
    for row, number in enumerate(numbers, 1):
        notes.cell(row, 1, number).number_format = "yyyy-mm-dd hh:mm"
    mine["Items"]["E2"].number_format = "yyyy-mm-dd"
    plan = openpyxl.load_workbook(exported())
    serial = openpyxl.utils.datetime.to_excel
    assert [serial(cell.value) for cell in plan["Notes"]["A"]] == pytest.approx(numbers)
    assert serial(plan["Items"].cell(2, plan["Items"].max_column).value) == 1.25


def test_text_too_long_for_a_cell_is_named_in_a_warning(tmp_path):
    plan = rotable.evaluate(rotable.load(book(Notes=[{"Remark": "x" * 40_000}])))
    with pytest.warns(UserWarning, match="cuts the text of 1 cell short: Notes!A2"):
        plan.to_excel(tmp_path / "plan.xlsx")
    assert any("Notes!A2" in str(row[0]) for row in sheets_of(tmp_path / "plan.xlsx")["Summary"])


def test_a_workbook_with_the_most_sheets_opens_again(mine, exported, monkeypatch):
    monkeypatch.setattr(limits, "SHEETS", 12)
    for number in range(10):
        mine.create_sheet(f"Notes {number}")["A1"] = number
    assert len(rotable.load(exported()).source.own_sheets) == 10


def test_a_currency_like_a_reference_is_text_in_the_chart(tmp_path):
    rotable.optimize(rotable.load(book(None, {"currency": "US!$A$1"}))).to_excel(
        tmp_path / "p.xlsx"
    )
    with zipfile.ZipFile(tmp_path / "p.xlsx") as archive:
        chart = archive.read("xl/charts/chart1.xml").decode()
    assert "<c:v>Cost (US!$A$1)</c:v>" in chart
    assert chart.count("<c:f>") == chart.count("<c:f>Curve!")
