"""The example workbooks."""

import openpyxl
import pytest

from metric.errors import InputError
from metric.fleet.flow import echelons, flow, overloads
from metric.simulation import simulate
from rotable.services.examples import EXAMPLES, example_path
from rotable.workbook import load


def test_every_workbook_is_listed():
    assert {path.stem for path in example_path("five-bases").parent.glob("*.xlsx")} == set(EXAMPLES)


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_loads_cleanly_and_says_what_is_made_up(name):
    fleet = load(example_path(name))
    assert fleet.warnings == ()
    assert overloads(fleet, flow(fleet).load) == {}
    about = openpyxl.load_workbook(example_path(name))["About"]
    assert any("made up" in row[0] for row in about.values)


def test_five_bases_has_the_known_backorders():
    figures = simulate(load(example_path("five-bases")))
    assert figures.backorders == pytest.approx(0.608, abs=2 * figures.backorders_half_width)


def test_helicopters_has_three_echelons_and_a_common_part():
    fleet = load(example_path("helicopters"))
    assert echelons(fleet).max() == 2
    assert list(fleet.part).count(fleet.items.index("AVI-790")) == 3


def test_an_unknown_name_gets_the_choices():
    with pytest.raises(InputError, match="engine-shop, five-bases, helicopters"):
        example_path("trains")
