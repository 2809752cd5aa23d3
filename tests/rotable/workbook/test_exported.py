"""How the reader tells what an exported plan adds from what is the user's own."""

import pytest

from rotable.workbook import load
from rotable.workbook.exported import FORMAT_VERSION, RESULT_SHEETS
from tests.rotable.workbook.books import book, problem

RESULTS = {
    name: [[first, "Site", "Servers"], ["S", "Main", 1]] for name, first in RESULT_SHEETS.items()
}


@pytest.mark.parametrize("settings", [{"format_version": 2}, {"format_version": "2"}, {}])
def test_a_plans_results_and_version_are_neither_input_nor_the_users_own(settings):
    fleet = load(book(settings=settings, **RESULTS))
    assert (fleet.warnings, fleet.source.own_sheets, fleet.source.own_settings) == ((), {}, [])


def test_outside_a_plan_a_sheet_with_a_results_name_is_the_users_own():
    own = {"Summary": [["Mine"]], "Allocation": [["Item"], ["P1"]]}
    assert load(book(**own)).source.own_sheets == own


def test_a_sheet_put_in_place_of_a_result_is_the_users_own():
    own = {"Summary": [["Mine"]]}
    assert load(book(settings={"format_version": 2}, **RESULTS | own)).source.own_sheets == own


def test_a_newer_version_is_refused_before_anything_is_read():
    found = problem(book([{"new": 1}], {"format_version": FORMAT_VERSION + 1}))
    assert found.startswith("Settings, row 4: this plan was written by a newer Rotable.")


@pytest.mark.parametrize("version", ["one", 0, 1.5, ""])
def test_a_version_that_is_no_version(version):
    assert "writes a whole number" in problem(book(settings={"format_version": version}))
