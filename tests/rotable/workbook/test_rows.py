"""One thing in several rows or sheets, and rows that do not count as they stand."""

import pytest

from rotable.workbook import load
from tests.rotable.workbook.books import (
    assert_same_fleet,
    book,
    parts,
    problem,
    said,
    table,
    three_sites,
    yearly,
)

HEADER = "P/N | QPA | MTBF (days) | TAT (days) | Price"


def listing(text, **sheets):
    return book(table(text), **sheets)


def stocked(text, **sheets):
    return book(Stock=table(text), **sheets)


@pytest.mark.parametrize("header", ["Pos. No.", "FIN", "Ref Des", "Einbauort", "Location", "ATA"])
def test_positions_add_their_units_and_their_failures(header):
    fleet = load(
        listing(f"""{HEADER} | {header}
        A1 | 2 | 365 | 30 | 90 | left
        B2 | 1 | 730 | 20 | 50 | nose
        A1 | 1 | 730 |    |    | tail""")
    )
    assert (fleet.items, fleet.quantity.tolist()) == (("A1", "B2"), [3, 1])
    assert yearly(fleet) == pytest.approx([10 * (2 + 0.5), 5])
    assert fleet.source.sheets["Items"].own_columns[0].values == ["left; tail", "nose"]


def test_the_advice_on_a_repeated_row_gives_the_sum():
    source = listing(f"{HEADER} | Wo \n A1 | 2 | 365 | 30 | 90 | x \n A1 | 2 | 365 | 30 | 90 | y")
    assert '--column "Wo=position"' in problem(source)
    assert load(source, columns={"Wo": "position"}).quantity.tolist() == [4]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            f"{HEADER} \n A1 | 2 | 365 | 30 | 90 \n A1 | 2 | 365 | 30 | 90",
            "add up their quantities",
        ),
        (
            f"{HEADER} | Pos \n A1 | 2 | 9 | 3 | 90 | 1 \n A1 | 2 | 9 | 3 | 95 | 2",
            'differ in "Price"',
        ),
        (
            f"{HEADER} | Rev \n A1 | 2 | 9 | 3 | 90 | A \n A1 | 2 | 9 | 3 | 90 | B",
            "already in row 2",
        ),
        (
            f"{HEADER} | Pos | S/N \n A1 | 1 | 9 | 3 | 9 | L | 7 \n A1 | 1 | 9 | 3 | 9 | R | 8",
            "already in row 2",
        ),
        (
            "P/N | Demand per year | TAT | Price | Pos \n A1 | 6 | 3 | 9 | L \n A1 | 6 | 3 | 9 | R",
            "each position's or the item's",
        ),
    ],
)
def test_rows_that_may_not_add_up_are_asked_about(text, expected):
    assert expected in problem(listing(text))


@pytest.mark.parametrize("header", ["Bin", "Lot No", "Lagerplatz", "Location", "Owner"])
def test_stock_adds_up_over_what_tells_rows_apart(header):
    fleet = load(stocked(f"P/N | Qty | {header} \n P1 | 2 | a \n P2 | 1 | a \n p1 | 3 | b"))
    assert fleet.stock.tolist() == [[5], [1]]


def test_counts_on_two_dates_do_not_add_up():
    text = "P/N | Qty | Count date \n P1 | 2 | 2024-01-01 \n P1 | 3 | 2024-02-01"
    assert "already in row 2" in problem(stocked(text))


def test_a_serial_number_is_one_spare_unless_it_is_gone():
    text = """Part | Serial No. | Condition | Site
    P1 | 11 | Serviceable     | Depot
    P1 | 12 | Awaiting repair | Depot
    P1 | 13 | BER             | Depot
    P1 | 14 | Installed       | North
    P2 | 15 | Zombie          | North"""
    fleet = load(stocked(text, Sites=three_sites()))
    assert fleet.stock.tolist() == [[2, 0, 0], [0, 1, 0]]
    assert said(fleet, "row 6", '"Zombie" is not understood')
    assert "serial number" in problem(stocked("Part | S/N \n P1 | 11 \n P1 | 11"))


def test_a_stock_list_that_is_its_own_parts_list():
    fleet = load(
        listing("""P/N | Zustand | Charge | Menge | MTBF (days) | TAT | Preis
        A1 | neu          | 7 | 2 | 365 | 30 | 90
        A1 | defekt       | 8 | 1 | 365 | 30 | 90
        A1 | verschrottet | 9 | 4 | 365 | 30 | 90""")
    )
    assert (fleet.stock.tolist(), fleet.quantity.tolist(), yearly(fleet)) == ([[3]], [1], [10])


@pytest.mark.parametrize(
    ("columns", "owned"),
    [
        ({"On Hand": 1, "In Repair": 5}, 6),
        ({"Stock": 3, "Qty at vendor": 2, "In transit": 1}, 6),
        ({"stock": 6, "In Repair": 5}, 6),
        ({"On Hand": 6, "Serviceable": 4, "Unserviceable": 2}, 6),
    ],
)
def test_spares_in_repair_are_owned_once(columns, owned):
    fleet = load(book(parts(1, **columns)))
    assert fleet.stock.tolist() == [[owned]]
    assert fleet.source.guesses


def test_stock_with_a_column_or_a_sheet_to_a_site():
    columns = {"Stock Depot": [2, 0], "North on hand": [1, None], "Total stock": [3, 0]}
    south = table("P/N | Qty \n P2 | 4")
    fleet = load(book(parts(**columns), Sites=three_sites(), **{"Stock South": south}))
    assert fleet.stock.tolist() == [[2, 1, 0], [0, 0, 4]]


def test_a_column_that_is_no_site_is_not_dropped_quietly():
    fleet = load(stocked("P/N | Depot | Nrth | Total \n P1 | 2 | 1 | 3", Sites=three_sites()))
    assert said(fleet, '"Nrth" is not a site') and not said(fleet, '"Total" is not')


def test_a_sheet_to_a_system():
    fuel = table(f"{HEADER} \n A1 | 2 | 365 | 30 | 90 \n B2 | 1 | 365 | 30 | 70")
    air = table("Price | Item | Qty | TAT (weeks) | MTBF (h) \n 5 | C3 | 1 | 2 | 8760")
    air.append([90, "A1", 3, 30 / 7, 8760])
    fleet = load({"Fuel": fuel, "Air": air}, assets=10)
    assert (fleet.items, yearly(fleet)) == (("A1", "B2", "C3"), pytest.approx([50, 10, 10]))
    assert list(fleet.source.own_sheets) == ["Fuel (as given)", "Air (as given)"]


@pytest.mark.parametrize(
    ("title", "rows", "why"),
    [
        ("Items (2)", parts(), "repeats most"),
        ("Gear", parts(1, item="P9", without=["repair_time"]), "other columns"),
        ("Old items", parts(1, item="P9"), "another version"),
        ("Wishes", parts(1, item="P9", unit_cost=None), "blank"),
    ],
)
def test_a_sheet_that_may_be_another_version_is_not_joined(title, rows, why):
    fleet = load(book(**{title: rows}))
    assert fleet.items == ("P1", "P2") and said(fleet, title, "is ignored", why)


@pytest.mark.parametrize(
    "levels",
    ["0 1 2 3 1 2", "1 2 3 4 2 3", "0 .1 ..2 ...3 .1 ..2", "1 1.1 1.1.1 1.1.1.1 1.2 1.2.1"],
)
def test_an_indented_bill_keeps_each_parts_failures(levels):
    rows = table(f"""{HEADER}
    Plane | 1 |      |    |
    GB    | 2 | 365  | 30 | 900
    PUMP  | 1 | 730  | 20 | 300
    SEAL  | 2 | 3650 | 10 | 10
    CU    | 1 | 365  | 30 | 500
    SEAL  | 1 | 3650 | 10 | 10""")
    fleet = load(book([[a, *row] for a, row in zip(["Lvl", *levels.split()], rows, strict=True)]))
    assert fleet.items == ("GB", "PUMP", "SEAL", "CU")
    links = {
        (fleet.items[assembly], fleet.items[part]): share
        for assembly, part, share in zip(fleet.assembly, fleet.part, fleet.cause_share, strict=True)
    }
    expected = {("GB", "PUMP"): 0.5, ("PUMP", "SEAL"): 0.4, ("CU", "SEAL"): 0.1}
    assert links == pytest.approx(expected)


def test_a_heading_with_no_part_number_ends_a_branch():
    fleet = load(
        listing(f"""Level | Name | {HEADER}
        1 | Gearbox   | GB | 1 | 365 | 30 | 900
        2 | Pump      | PU | 1 | 730 | 30 | 900
        1 | Electrics |    |   |     |    |
        2 | Relay     | RE | 1 | 730 | 30 | 900""")
    )
    assert fleet.fitted.tolist() == [True, False, True]


@pytest.mark.parametrize("levels", [(2, 1), (1, 3), (1, 2)])
def test_levels_of_something_else_make_no_assemblies(levels):
    fleet = load(book(parts(Level=list(levels), demand_rate=[0.1, 0.5])))
    assert fleet.fitted.all() and said(fleet, '"Level" is not read as the levels')


def test_what_is_not_fitted_takes_its_parts_and_its_stock_along():
    rows = parts(
        3,
        quantity=[1, 0, 1],
        unit_cost=[1, "n/a", 1],
        parent=[None, None, "P2"],
        cause_share=[None, None, 0.5],
    )
    fleet = load(book(rows, Stock=[{"item": "P2", "stock": 1}]))
    assert fleet.items == ("P1",) and said(fleet, "P2", "not fitted") and said(fleet, "P3")


def test_a_successor_takes_over_the_parts_of_the_old_assembly():
    rows = parts(
        3, replaced_by=["P2", "", ""], parent=["", "", "P1"], cause_share=[None, None, 0.5]
    )
    fleet = load(book(rows))
    assert (fleet.items, fleet.assembly.tolist()) == (("P2", "P3"), [0])


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"QPA": [2, None]}, "is blank, and is taken as 1"),
        ({"unit_cost": [5, 0]}, '"unknown"'),
        ({"demand_rate": [0.1, 0]}, '"unknown"'),
        ({"lead_time": [5, 0], "scrap_share": 0.1}, '"unknown"'),
        ({"repair_time": [5, 999]}, '"unknown"'),
        ({"Remarks": ["", "Superseded by P1"]}, "planned like any other"),
        ({"Active": ["Y", "N"]}, "planned like any other"),
    ],
)
def test_a_row_that_may_not_count_as_it_stands_is_named(columns, expected):
    assert said(load(book(parts(**columns))), "row 3 (P2)", expected)


@pytest.mark.parametrize(
    "columns",
    [
        {"WBS": ["1", "1.1"]},
        {"Indenture": ["B", "C"]},
        {"Level 1": ["x", ""], "Level 2": ["", "x"]},
        {"item": ["P1", "   P2 "]},
        {"description": ["Pump", ". Seal"]},
        {"NHA": ["", "P1"]},
    ],
)
def test_other_ways_to_show_levels(columns):
    fleet = load(book(parts(demand_rate=[0.4, 0.1], **columns)))
    assert (fleet.part.tolist(), fleet.cause_share.tolist()) == ([1], [0.25])


@pytest.mark.parametrize("columns", [{"Supersedes": ["", "P1"]}, {"Ersetzt durch": ["P2", ""]}])
def test_other_ways_to_name_a_successor(columns):
    assert load(book(parts(**columns))).items == ("P2",)


def test_a_column_that_names_other_items_is_not_ignored_quietly():
    assert said(load(book(parts(Alternate=["P2", "P1"]))), '"Alternate" names other items')


def test_an_items_total_in_a_stock_report_is_not_added():
    text = "P/N | Qty | Bin \n P1 | 1 | a \n P1 | 3 | b \n P1 | 4 | Total"
    assert load(stocked(text)).stock.tolist() == [[4], [0]]


def test_a_turnaround_time_beats_an_mttr():
    rows = parts(1, without=["repair_time"], **{"MTTR (h)": 4, "TAT (days)": 30})
    assert load(book(rows)).repair_time.tolist() == [[30]]


@pytest.mark.parametrize(
    "source",
    [
        book(parts(Menge=["a", 1.5])),
        book(parts(**{"Price basis": [2023, 2024]})),
        book(parts(Per=["box", 1.5])),
        book(More=parts(item=["P2", "P3"], unit_cost=200)),
    ],
)
def test_what_cannot_be_used_leaves_the_fleet_as_it_is_and_is_said(source):
    fleet = load(source)
    assert (fleet.unit_cost.tolist(), fleet.quantity.tolist()) == ([100, 200], [1, 1])
    assert fleet.source.guesses


@pytest.mark.parametrize("levels", [["1.0", "2.0"], ["1.0E+00", "2.0E+00"], ["1,00", "2,00"]])
def test_levels_may_be_written_as_any_number(levels):
    assert load(book(parts(demand_rate=[0.4, 0.1], Level=levels))).part.tolist() == [1]


def test_a_level_that_cannot_be_read_is_named():
    assert said(load(book(parts(3, Level=[1, "#N/A", 2]))), 'row 3 has "#N/A"')


def test_the_own_columns_of_an_exported_plan_change_nothing():
    own = {"Menge": 4, "Per": 100, "In Repair": 2, "Level": [1, 2], "Status": "Scrapped", "Bin": 1}
    rows = parts(stock=1, item=["P1", "   P2 "], **own)
    assert_same_fleet(load(book(rows, {"format_version": 1})), load(book(parts(stock=1))))


def test_of_two_columns_of_places_the_one_that_names_sites_is_the_site():
    text = "P/N | Location | Warehouse | Qty \n P1 | A-1-2 | North | 1 \n P1 | A-1-3 | North | 2"
    assert load(stocked(text, Sites=three_sites())).stock[0].tolist() == [0, 3, 0]


def test_rows_for_several_plants_are_not_offered_as_positions():
    found = problem(book(parts(item="P1", unit_cost=5, Plant=["North", "South"])))
    assert "--column" not in found and "Stock sheet" in found
    assert "--column" not in problem(book(parts(item="P1", unit_cost=5, Life=[9000, 7000])))


def twice(headers, one, other):
    row = "A1 | 2 | 365 | 30 | 90"
    return listing(f"{HEADER} | {headers} \n {row} | {one} \n {row} | {other}")


@pytest.mark.parametrize(
    "cells", [("Source", "OEM", "Field"), ("Notes", "new", "checked"), ("Weight", 3, 4)]
)
def test_only_a_column_of_places_is_offered_as_the_position(cells):
    assert "--column" not in problem(twice(*cells))
    assert '"Seen=position"' in problem(twice("Seen", "left", "right"))


@pytest.mark.parametrize("header", ["Model", "Aircraft", "Revision"])
def test_positions_on_different_assets_do_not_add_up(header):
    source = twice(f"Pos | {header}", "10 | X", "20 | Y")
    assert f'--column "{header}=ignore"' in problem(source)
    assert load(source, columns={header: "ignore"}).quantity.tolist() == [4]


def test_one_position_does_not_lend_its_grace_time_to_another():
    assert "strictest" in problem(
        twice("Pos | MEL", "L |", "R | D"), columns={"MEL": "mel_category"}
    )
    assert "strictest" in problem(twice("Pos | grace_time", "L |", "R | 10"))


@pytest.mark.parametrize(
    ("column", "words"),
    [
        ({"Installed Qty": [20, 10, 40]}, "a multiple of the 10 assets"),
        ({"Population": [20, 15, 40]}, "one unit is taken to be fitted"),
        ({"Ref Des": ["P1, P2", "V1", "V2"]}, "several positions"),
    ],
)
def test_units_fitted_that_are_given_in_another_way(column, words):
    assert said(load(book(parts(3, without=["demand_rate"], mtbf=900, **column))), words)


def test_a_level_to_hold_is_not_added_to_the_stock():
    rows = "P/N | Type | Qty \n P1 | On hand | 2 \n P1 | Min level | 4"
    assert "already in row 2" in problem(stocked(rows))
