"""One fleet, written in random combinations of the layouts that people use, gives one plan."""

from dataclasses import dataclass, field
from datetime import timedelta
from html import escape
from random import Random

import numpy as np
import pytest
import xlsxwriter

import rotable
from rotable.workbook import load
from tests.rotable.workbook.books import as_rows, assert_same_fleet, three_sites, write_csv

ASSETS = 10
SITES = [site["site"] for site in three_sites()]


@dataclass
class Part:
    name: str
    price: int
    days: int
    quantity: int
    rate: float
    """Of one unit, in a year."""
    stock: list[int]
    parts: list["Part"] = field(default_factory=list)


@dataclass
class Styled:
    """A cell of an .xlsx file with a format."""

    value: object
    style: dict


def made_up_parts(random):
    def part(name, quantity, rate):
        stock = [random.randint(0, 3) for _ in SITES]
        return Part(name, random.randint(3, 900) * 10, random.randint(5, 40), quantity, rate, stock)

    fitted = [part(f"00{n}1", random.randint(1, 4), random.randint(1, 9) / 10) for n in range(1, 7)]
    for assembly in random.sample(fitted, random.choice([0, 2])):
        assembly.parts = [part(f"{assembly.name}-{n}", 1, assembly.rate / 4) for n in (1, 2)]
    return fitted


def everything(fitted):
    return [each for assembly in fitted for each in (assembly, *assembly.parts)]


def clean(fitted):
    items = []
    for assembly in fitted:
        for part in (assembly, *assembly.parts):
            row = {"item": part.name, "unit_cost": part.price, "repair_time": part.days}
            if part is assembly:
                items.append(row | {"quantity": part.quantity, "failure_rate": part.rate / 365})
            else:
                items.append(row | {"parent": assembly.name, "cause_share": 0.25})
    stock = [
        {"item": part.name, "site": site, "stock": count}
        for part in everything(fitted)
        for site, count in zip(SITES, part.stock, strict=True)
    ]
    return load({"Items": items, "Sites": three_sites(), "Stock": stock})


class Writer:
    """Chooses one layout for each thing, and writes the parts in those."""

    def __init__(self, random, kind):
        self.random, self.styled = random, kind == "xlsx"
        self.name = random.choice(["P/N", "Material", "Teilenummer"])
        self.position = random.choice(["", "Position", "Ref Des", "Einbauort"])
        self.price_unit = random.choice(["", "Price Unit", "Per", "PEinh"])
        self.rate = random.choice(["unit", "asset", "mtbf", "total"])
        self.time = random.choice(["days", "clock", "format"])
        self.level = random.choice([("Level", 1, 2), ("BOM level", "0", ".1")])

    def row(self, part, quantity, units, level, position):
        """`quantity` is per assembly, and `units` per asset."""
        per = self.random.choice([1, 10, 100]) if self.price_unit else 1
        rate = {
            "unit": {"Failure rate per year": part.rate},
            "asset": {"Failures per aircraft per year": part.rate * units},
            "mtbf": {"MTBUR (h)": 8760 / part.rate},
            "total": {"Removals 2021-2023": 3 * ASSETS * part.rate * units},
        }
        time = {"days": part.days, "clock": f"{24 * part.days}:00", "format": f"{part.days} d"}
        name = part.name
        if self.styled:
            time["clock"] = Styled(timedelta(part.days), {"num_format": "[h]:mm"})
            time["format"] = Styled(24 * part.days, {"num_format": '0 "h"'})
            name = Styled(int(name), {"num_format": "0000"}) if name.isdigit() else name
        row = {self.level[0]: self.level[level], self.name: name, "QPA": quantity}
        row |= {"TAT (days)": time[self.time], "Price": part.price * per, **rate[self.rate]}
        row |= {self.price_unit: per, self.position: position, "Superseded by": None}
        return {header: cell for header, cell in row.items() if header}

    def rows(self, assembly):
        first = assembly.quantity // 2 if self.position and self.rate != "total" else 0
        rows = []
        for position, units in (("left", first), ("right", assembly.quantity - first)):
            if units:
                rows.append(self.row(assembly, units, units, 1, position))
                rows += [self.row(part, 1, units, 2, position) for part in assembly.parts]
        extra = self.row(assembly, 1, 1, 1, "nose") | {self.name: f"X{assembly.name}"}
        struck = {header: Styled(cell, {"font_strikeout": True}) for header, cell in extra.items()}
        others = [extra | {"QPA": 0}, extra | {"Superseded by": assembly.name}]
        return rows + self.random.sample(others + [struck] * self.styled, self.random.randint(0, 1))

    def parts_sheets(self, fitted):
        titles = self.random.choice([["Parts"], ["Items", "Items (2)"], ["Fuel", "Air", "Gear"]])
        size = len(fitted) // len(titles)
        return {
            title: [row for each in fitted[n * size : (n + 1) * size] for row in self.rows(each)]
            for n, title in enumerate(titles)
        }

    def stock_sheets(self, parts):
        layout = self.random.choice(["columns", "sheets", "bins", "serials", "in repair"])
        if layout == "columns":
            rows = [{"P/N": p.name, **dict(zip(SITES, p.stock, strict=True))} for p in parts]
            return {"Stock": rows}
        if layout == "sheets":
            return {
                f"Stock {site}": [{"P/N": part.name, "Qty": part.stock[n]} for part in parts]
                for n, site in enumerate(SITES)
            }
        rows = []
        for part in parts:
            for site, count in zip(SITES, part.stock, strict=True):
                place, some = {"P/N": part.name, "Site": site}, self.random.randint(0, count)
                if layout == "bins":
                    rows += [
                        place | {"Bin": "A", "Qty": some},
                        place | {"Bin": "B", "Qty": count - some},
                    ]
                elif layout == "in repair":
                    rows.append(place | {"On hand": some, "In repair": count - some})
                else:
                    states = ["SV"] * some + ["Awaiting repair"] * (count - some) + ["Scrapped"]
                    rows += [
                        place | {"S/N": f"{site}{n}", "Status": s} for n, s in enumerate(states)
                    ]
        self.random.shuffle(rows)
        return {"Stock": rows}


def save_xlsx(sheets, folder):
    with xlsxwriter.Workbook(folder / "fleet.xlsx", {"in_memory": True}) as workbook:
        for name, rows in sheets.items():
            sheet = workbook.add_worksheet(name)
            for index, row in enumerate(rows):
                for column, cell in enumerate(row):
                    style = {}
                    while isinstance(cell, Styled):
                        cell, style = cell.value, style | cell.style
                    sheet.write(index, column, cell, workbook.add_format(style) if style else None)
    return folder / "fleet.xlsx"


def save_text(sheets, folder, kind):
    (folder / "fleet").mkdir()
    for name, rows in sheets.items():
        if kind == "csv":
            write_csv(folder / "fleet" / f"{name}.csv", rows)
        else:
            cells = (["" if cell is None else escape(str(cell)) for cell in row] for row in rows)
            lines = "".join("<tr><td>" + "<td>".join(row) for row in cells)
            (folder / "fleet" / f"{name}.xls").write_text(f"<table>{lines}</table>")
    return folder / "fleet"


def written(seed, folder):
    random = Random(seed)
    fitted, kind = made_up_parts(random), random.choice(["xlsx", "xlsx", "csv", "html"])
    writer = Writer(random, kind)
    sheets = writer.parts_sheets(fitted) | writer.stock_sheets(everything(fitted))
    sheets["Sites"] = three_sites()
    sheets = {name: as_rows(rows) for name, rows in sheets.items()}
    sheets["Settings"] = [["time_unit", "day"]]
    path = save_xlsx(sheets, folder) if kind == "xlsx" else save_text(sheets, folder, kind)
    return load(path), clean(fitted)


def by_name(fleet):
    """The files of a folder are read in the order of their names, which may change the items'."""
    links = zip(fleet.part, fleet.assembly, fleet.cause_share, strict=True)
    held = {part: (fleet.items[assembly], round(share, 9)) for part, assembly, share in links}
    figures = np.column_stack(
        [fleet.unit_cost, fleet.quantity, fleet.failure_rate, fleet.repair_time, fleet.stock]
    )
    return {name: (figures[n].round(9).tolist(), held.get(n)) for n, name in enumerate(fleet.items)}


@pytest.mark.parametrize("seed", range(120))
def test_the_same_fleet(seed, tmp_path):
    fleet, expected = written(seed, tmp_path)
    assert by_name(fleet) == by_name(expected)


@pytest.mark.parametrize("seed", range(200, 208))
def test_the_same_plan_also_from_its_export(seed, tmp_path):
    fleet, expected = written(seed, tmp_path)
    plan = rotable.optimize(fleet)
    assert plan.cost == pytest.approx(rotable.optimize(expected).cost)
    rotable.evaluate(fleet).to_excel(tmp_path / "plan.xlsx")
    assert_same_fleet(load(tmp_path / "plan.xlsx"), fleet)
