"""Assets, Fitted, and the forms of a parts list that stand for them."""

import pytest

from rotable.workbook import load
from tests.rotable.workbook.books import book, parts, problem, problems, three_sites

TYPES = [{"asset_type": "A320", "assets": 6}, {"asset_type": "B737", "assets": 4, "usage": 0.5}]


def mixed(items=None, assets=TYPES, **sheets):
    return book(items, {"assets": None}, Assets=assets, **sheets)


def with_columns(count=2, **columns):
    return parts(count, **{name.replace("__", " "): cells for name, cells in columns.items()})


def bare_sites():
    return [row | {"assets": None} for row in three_sites()]


def test_a_fleets_demand_is_spread_by_the_units_that_operate():
    assets = [
        {"asset_type": "A320", "site": "North", "assets": 6},
        {"asset_type": "B737", "site": "North", "assets": 2},
        {"asset_type": "b737", "site": "South", "assets": 4, "min_availability": 0.8},
        {"asset_type": "B737", "usage": 0.5, "min_availability": 0.9},
    ]
    fitted = [
        {"asset_type": "A320", "item": "P1"},
        {"asset_type": "B737", "item": "P1", "quantity": 2},
    ]
    fleet = load(mixed(parts(demand_rate=12), assets, Sites=bare_sites(), Fitted=fitted))
    # P1 has 6 + 2 operating units in the north and 4 in the south; P2 has 6 + 1 and 2.
    assert fleet.failure_rate[0] == pytest.approx([0, 8, 4])
    assert fleet.failure_rate[1] == pytest.approx([0, 12 * 7 / 9, 12 * 2 / 9])
    assert fleet.types.failure_share[0, :, 1] == pytest.approx([0.75, 0.25])
    assert fleet.types.subfleet_floor.tolist() == [[0, 0, 0], [0, 0, 0.8]]
    assert fleet.types.type_floor.tolist() == [0, 0.9]


def test_fitted_overrides_the_items_values_and_limits_it_to_the_types_named():
    items = parts(3, without=["demand_rate"], failure_rate=[0.01, 0.01, None], quantity=2)
    fitted = [
        {"asset_type": "A320", "item": "P1", "quantity": 3, "needed": 1},
        {"asset_type": "B737", "item": "P3", "mtbf": 50},
    ]
    fleet = load(mixed(items, Fitted=fitted))
    assert fleet.types.quantity.tolist() == [[3, 0], [2, 2], [0, 2]]
    assert fleet.types.needed.tolist() == [[1, 0], [2, 2], [0, 2]]
    assert fleet.failure_rate[:, 0] == pytest.approx([0.01 * 18, 0.01 * 16, 4 / 50])


@pytest.mark.parametrize(
    ("sheets", "said"),
    [
        ({"Fitted": [{"asset_type": "A330", "item": "P1"}]}, 'row 2 (A330, P1): asset_type "A330"'),
        ({"Fitted": [{"asset_type": "A320", "item": "P9"}]}, 'row 2 (A320, P9): item "P9"'),
        ({"Fitted": [{"asset_type": "A320", "item": "P1", "needed": 2}]}, "needed is 2, above"),
        ({"Fitted": [{"asset_type": "A320", "item": "P1"}] * 2}, "already in row 2"),
        ({"assets": [*TYPES, {"asset_type": "ATR", "assets": 0}]}, "row 4 (ATR): this type has no"),
        ({"Sites": [{"site": "Hub", "assets": 9}]}, "is 9, but Assets has 10 in rows 2 and 3"),
    ],
)
def test_bad_rows_are_named(sheets, said):
    assert said in problem(mixed(**sheets))


def test_assets_need_a_site_where_there_are_several():
    assert "row 2 (A320): site is blank" in problems(mixed(Sites=bare_sites()))[0]


@pytest.mark.parametrize("form", ["QPA {}", "{} QPA", "Qty ({})", "quantity_{}", "{}"])
def test_a_quantity_column_to_a_type(form):
    columns = {form.format("A320"): [2, None, "x"], form.format("B737"): [1, 4, "-"]}
    fleet = load(mixed(parts(3, **columns)))
    assert fleet.types.quantity.tolist() == [[2, 1], [0, 4], [1, 0]]
    assert "what each type carries is read from" in fleet.warnings[0]


def test_a_rate_column_to_a_type():
    columns = {"MTBF A320 (days)": [60, 60], "MTBF B737 (days)": [20, 10]}
    fleet = load(mixed(parts(without=["demand_rate"], **columns)))
    assert fleet.failure_rate[:, 0] == pytest.approx([0.2, 0.3])


def test_a_type_without_its_quantity_column_is_refused():
    assert "none for B737" in problem(mixed(with_columns(QPA__A320=[1, 2])))


@pytest.mark.parametrize("header", ["asset_types", "Aircraft type", "Applicability", "Fleet"])
def test_a_cell_that_lists_the_types(header):
    cells = ["A320", "b737; A320", "A320/B737", "ALL", None, "B737"]
    fleet = load(mixed(parts(6, quantity=2, **{header: cells})))
    assert fleet.types.quantity.tolist() == [[2, 0], [2, 2], [2, 2], [2, 2], [2, 2], [0, 2]]


def test_an_unknown_type_in_a_list_names_its_row():
    found = problem(mixed(parts(asset_types=["A320", "A320, A330"])))
    assert "Items, row 3" in found and '"A330" is not in Assets' in found


CODES = book(parts(5, ESS=[1, 2, "Go-if", "GO", 2], MEL=[None, "C", "A", "D", "Cat. B"]))


def test_codes_are_offered_and_not_taken():
    fleet = load(CODES)
    assert fleet.needed.all() and not fleet.grace_time.any()
    assert '--column "ESS=essentiality"' in fleet.warnings[0]
    assert '--column "MEL=mel_category"' in fleet.warnings[1]


@pytest.mark.parametrize("names", [("essentiality", "mel_category"), ("needed", "grace_time")])
def test_mapped_codes_give_only_the_times_that_they_imply(names):
    fleet = load(CODES, columns=dict(zip(("ESS", "MEL"), names, strict=True)), time_unit="hour")
    assert fleet.needed.tolist() == [1, 1, 1, 0, 1]
    assert fleet.grace_time.tolist() == [0, 240, 0, 0, 72]
    assert "go-if, category A (1 item) implies no time" in fleet.warnings[0]


def test_an_unknown_code_names_its_row():
    found = problem(book(parts(MEL=["B", "E"])), columns={"MEL": "mel_category"})
    assert found == 'Items, row 3 (P2): MEL is "E". Enter A, B, C or D.'


def test_the_parts_of_two_types_are_never_added_up():
    rows = parts(item="P1", unit_cost=9, Pos=[1, 2], asset_types=["A320", "B737"])
    assert "a row to each type" in problem(mixed(rows))
    sheets = {"A320": parts(), "B737": parts(item=["P3", "P4"]), "Assets": TYPES}
    assert "lists the parts of one type" in problem(sheets)


def test_ones_beside_a_quantity_mark_the_types():
    fleet = load(mixed(parts(QPA=[2, 3], A320=[1, 0], B737=1)))
    assert fleet.types.quantity.tolist() == [[2, 2], [0, 3]]


def test_a_type_with_the_word_only():
    fleet = load(mixed(with_columns(Used__on=["Both", "B737 only"])))
    assert fleet.types.quantity.tolist() == [[1, 1], [0, 1]]


def test_an_item_on_no_type_is_pointed_out():
    fitted = [{"asset_type": "A320", "item": "P1", "quantity": 0}]
    fleet = load(mixed(parts(without=["demand_rate"], mtbf=900), Fitted=fitted))
    assert any("no type carries this item" in text for text in fleet.warnings)


def test_a_list_of_types_in_other_words_is_pointed_out():
    fleet = load(mixed(parts(Applicability=["A320-200", "737-800"])))
    assert any("names no type of Assets" in text for text in fleet.warnings)
