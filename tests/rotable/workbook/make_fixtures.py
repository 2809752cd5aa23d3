"""Save the made-up fixtures again with LibreOffice, which calculates their formulas."""

import datetime
import subprocess
import tempfile
from pathlib import Path

import openpyxl
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Font

FIXTURES = Path(__file__).parent / "fixtures"


def messy():
    book = openpyxl.Workbook()
    book.active.title = "Cover"
    book.active["B2"] = "A made-up parts list"
    parts = book.create_sheet("Spares 2031")
    for row in [
        [None, "Recommended spares"],
        [],
        [
            None,
            "P/N",
            "Unit price",
            "MTBUR",
            "Repair",
            None,
            "Scrap %",
            "Lead time",
            "On hand",
            "Check",
        ],
        [None, None, None, None, "time", "shop"],
        [None, None, "[EUR]", "[h]", "[days]", None, None, "[weeks]"],
        [None, "Hydraulics"],
        [None, "00731", "=2*600", 4800, 10, "Bench", 0.01, 2, 3, "=NA()"],
        [None, 731, 350.5, 2400, "=E7/2", None, 0.5, 4, '=IF(C8>0,"",1)'],
        [],
        [None, "NA", 80, 1200, 2.5, None, None, None, 1],
        [None, "Total", "=SUM(C7:C10)", None, None, None, None, None, "=SUM(I7:I10)"],
    ]:
        parts.append(row)
    for cells in ("B1:J1", "E3:F3", "B3:B5", "B6:J6", "F7:F8"):
        parts.merge_cells(cells)
    parts["G7"].number_format = "0%"
    parts["G8"].number_format = "0.0%"
    shops = book.create_sheet("SHOPS")
    shops.append(["Shop", "Benches"])
    shops.append(["Bench", 2])
    settings = book.create_sheet("settings")
    settings.append(["Number of aircraft", 12])
    settings.append(["Flight hours per month", 365])
    return book


def errors():
    book = openpyxl.Workbook()
    book.active.title = "Items"
    for row in [
        ["item", "unit_cost", "demand_rate", "repair_time", "stock", "shop"],
        ["A1", 10, 0.1, 5, "=NA()"],
        ["B2", 10, 0.1, 5, "=1/0"],
        ["C3", 10, 0.1, 5, 1, "=#REF!+1"],
    ]:
        book.active.append(row)
    return book


def looks():
    def raised(before, letters, after=""):
        block = TextBlock(InlineFont(vertAlign="superscript"), letters)
        return CellRichText([before, block, after] if after else [before, block])

    book = openpyxl.Workbook()
    sheet = book.active
    rate = raised("Failure rate (per 10", "6", " h)")
    for row in [
        ["P/N", "Price", rate, "Repair time", "Scrap", "Lead time (days)"],
        [731, 100, 50, 2, 1, 90],
        ["B2", raised("12000", "1"), 50, datetime.time(4, 30), 0.5, 90],
        ["C3", 300, 50, datetime.timedelta(hours=36), 2, 90],
        ["D4", 400, 50, 5, 1, 90],
    ]:
        sheet.append(row)
    sheet["A2"].number_format = "00000"
    sheet["B2"].number_format = "#,##0.00 [$€-407];-#,##0.00 [$€-407]"
    sheet["D2"].number_format = '0 "weeks"'
    for cell in sheet["E"][1:]:
        cell.number_format = '0.0"%"'
    for cell in sheet[5]:
        cell.font = Font(strike=True)
    sheet.row_dimensions[4].hidden = sheet.column_dimensions["F"].hidden = True
    return book


def main():
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, f"{make.__name__}.xlsx") for make in (messy, errors, looks)]
        for make, file in zip((messy, errors, looks), files, strict=True):
            book = make()
            book.properties.creator = None
            book.save(file)
        profile = f"-env:UserInstallation={Path(folder, 'profile').as_uri()}"
        for kind in ("xlsx", "xls", "ods"):
            command = ["soffice", profile, "--headless", "--convert-to", kind, "--outdir", FIXTURES]
            subprocess.run([*command, *files], check=True)


if __name__ == "__main__":
    main()
