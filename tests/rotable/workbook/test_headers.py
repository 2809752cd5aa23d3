"""The trade's words, units in headers, and what is never guessed."""

import pytest
from pytest import approx

from rotable.workbook import load
from rotable.workbook.recognise.headers import match
from rotable.workbook.schema import SHEETS
from rotable.workbook.schema.column import listed
from tests.rotable.workbook.books import (
    book,
    parts,
    problem,
    problems,
    three_sites,
    warning,
    with_column,
)


def test_every_spelling_leads_to_its_own_column():
    for sheet in SHEETS:
        for column in sheet.columns:
            for name in (column.name, *listed(column.spellings), *listed(column.fallbacks)):
                assert match(name, sheet).column is column, (sheet.name, name)


@pytest.mark.parametrize(
    "header",
    [
        "P/N",
        "Part No.",
        " PART\u00a0NUMBER ",
        "PartNumber",
        "Part #",
        "sku",
        "Part number (OEM)",
        "NSN",
    ],
)
def test_headers_for_the_part_number(header):
    assert load(with_column(header, ["A", "B"], "item")).items == ("A", "B")


@pytest.mark.parametrize(
    ("header", "value", "days"),
    [
        ("TAT [days]", 3, 3),
        ("turn_time_days", 3, 3),
        ("Repair time (h)", 36, 1.5),
        ("RepairTimeWeeks", 2, 14),
        ("Avg. turnaround time, in months", 6, 182.5),
        ("MTTR (min)", 720, 0.5),
        ("Turnaround time (TAT)", 4, 4),
        ("Repair\ntime\n(years)", 1, 365),
        ("repair_time", "2 weeks", 14),
        ("TAT (days)", "48h", 2),
    ],
)
def test_times(header, value, days):
    assert load(with_column(header, [value], "repair_time")).repair_time[0, 0] == approx(days)


@pytest.mark.parametrize(
    ("header", "value", "per_day"),
    [
        ("Demand per year", 73, 0.2),
        ("Annual demand", 73, 0.2),
        ("Demand p.a.", 73, 0.2),
        ("Demand (1/a)", 73, 0.2),
        ("demand/wk", 1.4, 0.2),
        ("Removals per month", 73, 2.4),
        # The rest are of one unit, on each of ten assets.
        ("MTBF (h)", 2400, 0.1),
        ("MTBUR [FH]", 2400, 0.1),
        ("mtbr_flight_hours", 2400, 0.1),
        ("MTBF (1000 h)", 2.4, 0.1),
        ("Failures per million hours", 500, 0.12),
        ("FPMH", 500, 0.12),
        ("Failure rate (FPMH)", 500, 0.12),
        ("Failure rate [1/10⁶ h]", 500, 0.12),
        ("failures/1e6 h", 500, 0.12),
        ("Removal rate per 1,000 FH", 0.5, 0.12),
        ("Failure rate (FIT)", 500_000, 0.12),
        ("failure_rate_per_year", 3.65, 0.1),
    ],
)
def test_rates(header, value, per_day):
    assert load(with_column(header, [value], "demand_rate")).failure_rate[0, 0] == approx(per_day)


@pytest.mark.parametrize(
    ("header", "cost", "currency"),
    [
        ("Unit Price", 5, ""),
        ("Cost (€)", 5, "€"),
        ("price_usd", 5, "USD"),
        ("Price ($000)", 5000, "$"),
        ("Unit cost [kEUR]", 5000, "EUR"),
        ("Price each", 5, ""),
    ],
)
def test_prices(header, cost, currency):
    fleet = load(with_column(header, [5], "unit_cost"))
    assert (fleet.unit_cost[0], fleet.currency) == (cost, currency)


def test_counts():
    fleet = load(book(parts(1, QPA=3, **{"On hand": 4, "Minimum stock": 1, "Max. stock (ea)": 9})))
    assert [fleet.quantity[0], fleet.stock[0, 0], fleet.min_stock[0], fleet.max_stock[0]] == [
        3,
        4,
        1,
        9,
    ]


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("Flight hours per year", 4380),
        ("Flight hours / month", 365),
        ("Utilisation (FH/day)", 12),
        ("Annual flight hours per aircraft", 4380),
        ("Usage (%)", 50),
    ],
)
def test_usage(name, value):
    workbook = with_column("failure_rate", [0.01], "demand_rate", **{name: value})
    assert load(workbook).failure_rate[0, 0] == approx(0.05)


def test_nrts_is_one_minus_the_share():
    repairs = [{"P/N": "P1", "Base": "*", "NRTS %": 70}]
    assert load(book(Sites=three_sites(), Repairs=repairs)).repair_share[0].tolist() == [
        1,
        0.3,
        0.3,
    ]


def test_nrts_in_the_parts_list_serves_every_lower_site():
    fleet = load(book(parts(NRTS=[0.25, None]), Sites=three_sites()))
    assert fleet.repair_share.tolist() == [[1, 0.75, 0.75], [1, 0, 0]]
    assert fleet.source.sheets["Repairs"].clean == {"item": ["P1"], "site": ["*"], "share": [0.75]}
    assert "read from the Repairs sheet" in warning(book(parts(NRTS=0.25)))


def test_a_column_of_units():
    items = parts(without=["demand_rate"], MTBF=[2400, 1.125], **{"MTBF unit": ["h", "years"]})
    fleet = load(book(items))
    assert fleet.failure_rate[:, 0] == approx([0.1, 10 / 365 / 1.125])
    assert fleet.source.sheets["Items"].own_columns == []


@pytest.mark.parametrize(
    ("header", "instead", "expected"),
    [
        ("MTBF (cycles)", "demand_rate", "unit is not understood"),
        ("TAT (working days)", "repair_time", "unit is not understood"),
        ("Demand per 1000 FH", "demand_rate", "unit is not understood"),
        ("Annual demand (1000)", "demand_rate", "unit is not understood"),
        ("Price (per box)", "unit_cost", "unit is not understood"),
        ("Failures per year", "demand_rate", "one installed unit or the whole fleet"),
        ("repiar_time", "repair_time", "Did you mean repair_time?"),
        ("MTFB (h)", "demand_rate", "Did you mean mtbf?"),
        ("quantiy", None, "Did you mean quantity?"),
        ("stok", None, "Did you mean stock?"),
        ("Vendor price", "unit_cost", 'Did you mean "Vendor price"?'),
        ("Price", None, "both mean unit_cost, and disagree"),
    ],
)
def test_headers_that_are_not_guessed(header, instead, expected):
    assert expected in problem(with_column(header, [7], instead))


def test_a_shop_is_not_left_unlimited_by_another_word_for_servers():
    assert "Did you mean servers?" in problem(book(Shops=[{"shop": "S", "Technicians": 3}]))


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("Vendor lead time", "Did you mean lead_time?"),
        ("Spares held", "Did you mean stock?"),
        ("Safety stock", "Did you mean min_stock?"),
        ("ship_time", "read from the Sites sheet"),
        ("unit_cots", "Did you mean unit_cost?"),
    ],
)
def test_headers_that_may_be_ours_are_warned_of(header, expected):
    assert expected in warning(with_column(header, [7]))


@pytest.mark.parametrize(
    ("header", "value"),
    [
        ("ATA", 32),
        ("Repair cost", 9),
        ("Total cost", 9),
        ("Supplier", "Acme"),
        ("Stock notes", "old"),
        ("Failure mode", "leak"),
        ("Ship", "yes"),
        ("Location", "A4"),
        ("Weight (kg)", 2),
        ("Lead time (ignored)", 3),
    ],
)
def test_own_columns_are_kept_quietly(header, value):
    fleet = load(with_column(header, [value]))
    (column,) = fleet.source.sheets["Items"].own_columns
    assert (fleet.warnings, column.header, column.values) == ((), header, [value])


def test_columns_that_mean_the_same_may_agree_or_fill_each_other():
    items = parts(3, repair_time=[5, None, 1 / 3], **{"Repair time (h)": [120, 48, 8.01]})
    assert load(book(items)).repair_time[:, 0] == approx([5, 2, 1 / 3])


def test_line_numbers_and_second_codes_give_way_to_the_part_number():
    items = parts(item=[1, 2], NSN=["N1", "N2"], **{"Part number": ["A", "B"]})
    assert load(book(items)).items == ("A", "B")


def test_an_mtbf_needs_a_unit():
    workbook = with_column("MTBF", [900], "demand_rate", time_unit=None)
    assert '--column "MTBF=mtbf (h)"' in problem(workbook)
    assert load(workbook, time_unit="hour").failure_rate[0, 0] == approx(10 / 900)


@pytest.mark.parametrize("header", ["MTBF (h)", "Failures per million hours"])
def test_a_bare_time_beside_one_with_a_unit(header):
    workbook = with_column(header, [900], "demand_rate", time_unit=None)
    assert f'"repair_time" has no unit, but "{header}" has one' in problem(workbook)


def test_a_bare_time_beside_a_yearly_demand_is_in_days():
    assert "read in days" in warning(
        with_column("Demand per year", [20], "demand_rate", time_unit=None)
    )


@pytest.mark.parametrize(
    ("header", "ours", "days"),
    [
        ("Dauer", "repair_time", 48),
        ("Dauer", "repair_time (h)", 2),
        ("Dauer (h)", "repair_time", 2),
        ("Fix_hours", "Items.repair_time", 2),
    ],
)
def test_mapped_columns(header, ours, days):
    fleet = load(with_column(header, [48], "repair_time"), columns={header.upper(): ours})
    assert fleet.repair_time[0, 0] == days


def test_a_mapped_setting_keeps_its_period():
    workbook = with_column("failure_rate", [0.01], "demand_rate", **{"Air time per month": 365})
    fleet = load(workbook, columns={"Air time per month": "operating_hours_per_year"})
    assert fleet.failure_rate[0, 0] == approx(0.05)


@pytest.mark.parametrize("columns", [{"Price": "unit_cost"}, {"unit_cost": "ignore"}])
def test_a_mapping_settles_a_disagreement_for_good(columns):
    fleet = load(with_column("Price", [7]), columns=columns)
    assert fleet.unit_cost[0] == 7
    assert fleet.source.sheets["Items"].own_columns[0].header == "unit_cost (ignored)"


def test_bad_mappings():
    assert 'Did you mean "unit_cost"?' in problem(book(), columns={"Preis": "unitcosts"})
    assert (
        'Did you mean "Preis"?'
        in problems(with_column("Preis", [1]), columns={"Pries": "unit_cost"})[0]
    )


def test_a_list_in_other_words_altogether():
    rows = [["Osa", "Hinta", "Kysyntä", "Kesto"], ["P1", 100, 0.1, 5]]
    found = problems(book(rows))
    assert len(found) == 4 and all("--column" in text for text in found)
    ours = ["item", "unit_cost", "demand_rate", "repair_time"]
    assert load(book(rows), columns=dict(zip(rows[0], ours, strict=True))).items == ("P1",)


def test_a_list_without_repair_times_is_told_of_lead_times():
    rows = [["item", "unit_cost", "demand_rate", "Del. time"], ["P1", 100, 0.1, 5]]
    assert "give a lead_time column" in problem(book(rows))


def test_a_missing_column_of_names_does_not_make_every_reference_unknown():
    workbook = book(parts(shop="S"), Shops=[{"Werkstatt": "S", "servers": 2}])
    assert "there is no shop column" in problem(workbook)


def test_a_column_that_only_shares_our_name():
    assert '--column "Priority=ignore"' in problems(with_column("Priority", ["High"] * 3))[0]
