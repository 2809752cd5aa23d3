"""Names that format 2 brought may be in the user's own use, and every export keeps its meaning."""

from dataclasses import fields, is_dataclass

import numpy as np
import pytest

import rotable
from metric.fleet.fleet import Fleet
from rotable.export.estimates import write_estimates
from rotable.workbook import load
from tests.rotable.workbook.books import book, parts, problem, three_sites
from tests.rotable.workbook.test_asset_types import CODES, TYPES, mixed
from tests.rotable.workbook.test_history import LOG, logged, unrated

MONTHS = {f"2023-{month:02}": [month, 0] for month in range(1, 8)}


def assert_same(one, other, kind=Fleet):
    for field in fields(kind):
        first, second = getattr(one, field.name), getattr(other, field.name)
        if is_dataclass(first):
            assert_same(first, second, type(first))
        elif isinstance(first, np.ndarray):
            np.testing.assert_allclose(first, second, rtol=1e-9, err_msg=field.name)
        elif field.name != "warnings":
            assert first == second, field.name


def exported(fleet, tmp_path):
    rotable.evaluate(fleet).to_excel(tmp_path / "plan.xlsx")
    return load(tmp_path / "plan.xlsx")


@pytest.mark.parametrize(
    "source",
    [
        book(History=[["Date", "Who", "Change"], ["2020-01-01", "Stores", "first draft"]]),
        book(History=[["Date", "Item", "Change"], ["TBD", "P1", "new price"]]),
        book(
            History=[["Date", "Item", "Change"], ["2020-01-01", "7", "a"], ["2020-03-01", "8", "b"]]
        ),
        book(
            Removals=[["Contractor", "Van"], ["A", 2]], Exposure=[["Currency", "Sum"], ["USD", 5]]
        ),
        book(Assets=[["Tail", "Type", "Base"], ["T1", "A320", "Hub"], ["T2", "A320", "Hub"]]),
        book(Assets=[["Aircraft", "Type"], [101, "A320"], [102, "A320"]]),
        book(Assets=[["Type", "Count"], ["Desks", 30], ["Chairs", 45]]),
        book(Exposure=[["Date", "Hours"], ["spring", 5]]),
        book(Fitted=[["P/N", "Type", "Position"], ["P1", "pump", "left"]]),
        book(parts(vmr=["vendor", "own"], cannibalise=["ask first", "never ever"])),
        book(parts(3, vmr=[0.1, 0.2, 0.3], rate_cc=[1, 2, 3])),
        book(parts(**{"Superseded by": ["P2", "P1"], "2022": [5, 6], "2023": [7, 8]})),
        book(settings={"vmr": "see manual", "history_from": "the ERP", "cannibalise": "sometimes"}),
    ],
)
def test_the_users_own_use_of_a_newer_name_changes_nothing(source, tmp_path):
    fleet = load(source)
    assert fleet.warnings and fleet.estimates is None
    assert_same(fleet, load(book(parts(len(fleet.items)))))
    assert set(fleet.source.own_sheets) == set(source) - {"Items", "Settings"}
    again = exported(fleet, tmp_path)
    assert_same(fleet, again)
    assert list(again.source.own_sheets.values()) == list(fleet.source.own_sheets.values())


def test_a_pool_column_of_yes_and_no_is_the_users_own():
    assert not load(book(Sites=[row | {"pool": "yes"} for row in three_sites()])).rules.pools


@pytest.mark.parametrize("cells", [[2, 0.5, 3], [0.5, 0.5, 0.5], [None, 0.5, None], [2, "high", 3]])
def test_a_bad_cell_in_a_column_that_is_plainly_ours_is_an_error(cells):
    with pytest.raises(rotable.InputError, match=r"Items, row 3 \(P2\): vmr is"):
        load(book(parts(3, vmr=cells)))


def test_a_bad_date_beside_stated_rates_stops_only_a_plan_that_would_learn_from_it():
    source = book(History=[*LOG, {"item": "P1", "date": "never"}])
    assert "row 5, column B" in load(source).warnings[0]
    assert "row 5, column B" in problem(source, learn_rates=True)


def test_a_plan_of_format_1_takes_no_newer_name_even_when_exported_again(tmp_path):
    settings = {"format_version": 1, "idle_when_down": "yes"}
    fleet = load(book(parts(vmr=[2, 3], **MONTHS), settings, Assets=TYPES, Removals=LOG))
    again = exported(fleet, tmp_path)
    assert '"idle_when_down", "vmr", "Assets" and "Removals"' in fleet.warnings[-1]
    for each in (fleet, again):
        assert_same(each, load(book()))
        assert each.estimates is None and len(each.source.own_sheets) == 2
        assert len(each.source.sheets["Items"].own_columns) == 1 + len(MONTHS)


@pytest.mark.parametrize(
    ("source", "options"),
    [
        (logged(Exposure=[{"date": "13/01/2023", "assets": 8}]), {}),
        (logged(items=unrated(3, replaced_by=["P3", None, None])), {}),
        (logged(items=parts()), {"learn_rates": True}),
        (logged(), {"history": [{"P/N": "P2", "JAN23": 4, "FEB23": None, "note": "x"}]}),
        ({"Items": unrated(**MONTHS)}, {}),
        ({"Log": [row | {"Price": 5, "TAT": 9} for row in LOG]}, {}),
        (mixed(parts(**{"QPA A320": [2, None], "QPA B737": [1, 4]})), {}),
        (CODES, {"columns": {"ESS": "essentiality", "MEL": "mel_category"}}),
        (book(), {"cannibalise": True, "idle_when_down": True}),
    ],
)
def test_an_export_opens_as_the_same_fleet(source, options, tmp_path):
    fleet = load(source, **options)
    assert_same(fleet, exported(fleet, tmp_path))


@pytest.mark.parametrize(
    "items", [unrated(), unrated(mtbf=[900, None]), parts(demand_rate=[0.02, None], vmr=[None, 4])]
)
def test_a_workbook_with_its_estimates_states_the_same_fleet(items, tmp_path):
    fleet = load(logged(items=items), learn_rates=True)
    write_estimates(fleet, tmp_path / "estimates.xlsx")
    again = load(tmp_path / "estimates.xlsx")
    assert_same(fleet, again)
    assert not again.estimates.estimated.any()
