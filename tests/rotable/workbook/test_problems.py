"""Bad input: each fault gives one message, with its sheet, row and cause."""

import datetime

import pytest

from rotable.workbook import load
from tests.rotable.workbook.books import book, parts, problem, problems, three_sites, warning


def test_every_problem_is_listed_at_once_with_the_overload():
    items = parts(
        5,
        item=["A1", "A1", None, "D4", "E5"],
        repair_time=[20, 5, 5, "n/a", 5],
        shop=["Bench", None, None, None, "Bnech"],
    )
    assert set(problems(book(items, Shops=[{"shop": "Bench", "servers": 1}]))) == {
        "Items, row 3 (A1): this item is already in row 2. If each row is another position on the "
        "asset, add up their quantities in one row. Delete a row only if it counts the same "
        "units again.",
        "Items, row 4: item is blank. Fill it in.",
        'Items, row 5 (D4): repair_time is "n/a". Enter a number of days, 0 or more.',
        'Items, row 6 (E5): shop "Bnech" is not in Shops. Did you mean "Bench"?',
        "Bench is overloaded: 2.00 servers' worth of work, 1 server. Give it at least 3.",
    }


def test_no_overload_is_claimed_from_a_faulty_usage():
    items = parts(demand_rate=None, failure_rate=0.02, shop="S")
    assert "usage is" in problem(
        book(items, {"usage": "half"}, Shops=[{"shop": "S", "servers": 1}])
    )


@pytest.mark.parametrize(
    ("column", "value", "cause"),
    [
        ("unit_cost", -1, "is -1. Enter an amount"),
        ("unit_cost", None, "is blank"),
        ("unit_cost", True, "is True"),
        ("unit_cost", "=B2*2", "the text of a formula"),
        ("unit_cost", "<100", "Enter an amount"),
        ("unit_cost", "100-200", "Enter an amount"),
        ("demand_rate", None, "is blank. Enter how often it fails"),
        ("demand_rate", float("inf"), "above the limit"),
        ("demand_rate", 1e9, "above the limit of 1,000,000"),
        ("repair_time", None, "is blank"),
        ("repair_time", datetime.date(2030, 5, 1), "a date"),
        ("item", datetime.date(2030, 5, 1), "format the column as text"),
        ("item", "#REF!", "the error #REF!"),
        ("item", "*", "another name"),
        ("mtbf", 0, "above 0"),
        ("mtbf", 50, "disagree"),
        ("quantity", 1.5, "a whole number, 0 or more"),
        ("quantity", -1, "a whole number, 0 or more"),
        ("quantity", "-", "a whole number"),
        ("needed", 2, "above quantity, which is 1"),
        ("stock", "#N/A", "the error #N/A"),
        ("stock", 1e12, "above the limit"),
        ("priority", 0, "1 or more"),
        ("scrap_share", 35, "add % to its header"),
        ("shop", "Vendor", "is not in a Shops sheet"),
    ],
)
def test_a_bad_cell_of_items(column, value, cause):
    items = parts()
    items[1][column] = value
    found = problem(book(items))
    assert found.startswith("Items, row 3") and cause in found


def test_stock_limits_that_cross():
    assert "min_stock is 3, above max_stock" in problem(book(parts(1, min_stock=3, max_stock=2)))


def test_a_row_without_a_name_is_not_taken_for_the_total_of_one_row():
    assert "row 3: item is blank" in problem(book(parts(item=["P1", None], unit_cost=100)))


def test_many_rows_with_one_fault_are_counted():
    found = problems(book(parts(500, repair_time="soon")))
    assert len(found) == 51 and "450 more, in rows 52, 53" in found[-1]


@pytest.mark.parametrize(
    ("row", "change", "expected"),
    [
        (0, {"parent": "North"}, "Sites, rows 2 and 3: the parents form a loop"),
        (2, {"parent": "South"}, "Sites, row 4: the parents form a loop, South → South"),
        (2, {"parent": None}, "Sites, rows 2 and 4: Depot and South have no parent"),
        (
            2,
            {"parent": "Depto"},
            'row 4 (South): parent "Depto" is not in Sites. Did you mean "Depot"?',
        ),
        (2, {"site": "North"}, "row 4 (North): this site is already in row 3"),
        (0, {"min_availability": 0.9}, "the site has no assets"),
        (1, {"min_availability": 1}, "a share below 1"),
        (1, {"usage": 0.5, "operating_hours_per_year": 100}, "Keep one of them"),
        (1, {"operating_hours_per_year": 9000}, "at most all of them"),
    ],
)
def test_bad_sites(row, change, expected):
    sites = three_sites()
    sites[row] |= change
    assert expected in problem(book(Sites=sites))


def test_no_assets_anywhere():
    assert "rows 2, 3 and 4: no site has any assets" in problem(
        book(Sites=[row | {"assets": 0} for row in three_sites()])
    )
    per_unit = parts(without=["demand_rate"], failure_rate=0.01)
    assert "--assets" in problem({"Items": per_unit})
    assert "No asset ever operates" in problem(book(settings={"usage": 0}))


@pytest.mark.parametrize(
    ("links", "expected"),
    [
        (
            [("P1", "P2", 0.5), ("P2", "P3", 0.5), ("P3", "P2", 0.5)],
            "rows 3 and 4: the parents form a loop",
        ),
        (
            [("P1", "P2", 0.7), ("P1", "P3", 0.6)],
            "rows 2 and 3: the cause shares of P1 add up to 1.3",
        ),
        ([("P1", "P2", 0.2), ("P1", "P2", 0.2)], "already in row 2"),
        ([("Pump", "P2", 0.2)], 'parent "Pump" is not in Items'),
        ([("P1", "P2", None)], "cause_share is blank"),
    ],
)
def test_bad_structure(links, expected):
    rows = [dict(zip(("parent", "item", "cause_share"), link, strict=True)) for link in links]
    assert expected in problem(book(parts(3), Structure=rows))


def test_a_parent_needs_a_cause_share():
    assert "row 3 (P2): it has a parent but no cause_share" in problem(
        book(parts(parent=[None, "P1"]))
    )


@pytest.mark.parametrize(
    ("sheet", "rows", "expected"),
    [
        ("Repairs", [{"item": "P1", "site": "Depot", "share": 1}], "this is the top site"),
        ("Repairs", [{"item": "P1", "site": "*", "share": 1, "shop": "S"}], 'no shop "S" at South'),
        ("Repairs", [{"item": "P1", "site": "North", "share": 1}] * 2, "already in row 2"),
        ("Repairs", [{"item": "P1", "site": "Nroth", "share": 1}], 'Did you mean "North"?'),
        ("Repairs", [{"item": "P1", "site": "North"}], "there is no share column"),
        ("Stock", [{"item": "P1", "stock": 1}], "site is blank"),
        ("Stock", [{"item": "P9", "site": "North", "stock": 1}], 'item "P9" is not in Items'),
        ("Shops", [{"shop": "S"}, {"shop": "s", "site": "Depot"}], "already in row 2"),
        ("Shops", [{"shop": "S", "discipline": "premptive"}], 'Did you mean "preemptive"?'),
        ("Shops", [{"shop": "S", "servers": 0}], "1 or more"),
        (
            "Shops",
            [{"shop": "S", "servers": 1, "added_servers": 2}],
            "more than the shop's servers",
        ),
    ],
)
def test_bad_rows_of_other_sheets(sheet, rows, expected):
    sheets = {"Sites": three_sites(), "Shops": [{"shop": "S", "site": "North"}], sheet: rows}
    found = problem(book(**sheets))
    assert found.startswith(sheet) and expected in found


def test_a_part_number_that_lost_its_zeros():
    stock = [{"item": 731, "stock": 1}]
    assert load(book(parts(item=["00731", "B"]), Stock=stock)).stock.tolist() == [[1], [0]]
    assert "is not in Items" in problem(book(parts(item=["00731", "0731"]), Stock=stock))


@pytest.mark.parametrize(
    ("settings", "options", "expected"),
    [
        ({"target_availability": 1}, {}, "a share below 1"),
        ({"time_unit": "fortnight"}, {}, "Enter hour, day, week, month or year"),
        ({"Number of aircraft": 12}, {}, "assets is given twice"),
        ({"usage": 0.5, "Flight hours per year": 100}, {}, "Keep one of them"),
        ({"Flight hours": 240}, {}, "over what period"),
        ({"usgae": 0.5}, {}, "Did you mean usage?"),
        ({}, {"assets": 0}, "--assets is 0"),
        ({}, {"time_unit": "dya"}, "--time-unit is"),
    ],
)
def test_bad_settings(settings, options, expected):
    assert expected in problem(book(settings=settings), **options)


def test_assets_cannot_override_several_sites():
    assert "--assets is 3" in problem(book(Sites=three_sites()), assets=3)
    assert "which is used" in warning(book(settings={"assets": 3}, Sites=three_sites()))


def test_no_items():
    assert "there are no items" in problem({"Items": [["item", "unit_cost"]]}, assets=1)
    assert "No sheet looks like a parts list" in problem({"Settings": {"assets": 3}, "Items": []})


@pytest.mark.parametrize(
    ("items", "settings", "expected"),
    [
        (parts(1, scrap_share=0.1), {}, "no lead_time"),
        (parts(1, repair_time=1000, demand_rate=0.001), {}, "2.7 years"),
        (parts(1, demand_rate=None, failure_rate=25), {}, "more than the 10 that are fitted"),
        (parts(1, demand_rate=None, mtbf=9000), {}, 'write "mtbf (h)"'),
        (parts(1, demand_rate=1e-5), {}, "failures a year"),
        (parts(1, repair_time=0.001), {}, "minutes"),
        (parts(3, repair_time=[2, 2, 480], demand_rate=0.01), {}, "240 times the typical one"),
        (parts(1), {"operating_hours_per_year": 8}, "only 8 hours a year"),
        (parts(1, demand_rate=None, **{"MTBF (FH)": 900}), {}, "round the clock"),
        (parts(item=["A1", "a1"]), {}, "only in letter case"),
    ],
)
def test_likely_slips_are_warned_of(items, settings, expected):
    assert expected in warning(book(items, settings))


def test_a_turnaround_time_is_warned_of_only_in_a_finite_shop():
    items = parts(without=["repair_time"], TAT=3, shop="S")
    assert "count twice" in warning(book(items, Shops=[{"shop": "S", "servers": 2}]))
    assert load(book(items, Shops=[{"shop": "S", "servers": "unlimited"}])).warnings == ()


def test_priorities_in_a_shop_without_a_discipline():
    workbook = book(parts(shop="S", priority=[1, 2]), Shops=[{"shop": "S", "servers": 2}])
    assert "it has no discipline" in warning(workbook)
