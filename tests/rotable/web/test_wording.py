"""Messages name the page's controls, and the mappings that they suggest become buttons."""

import shlex
from pathlib import Path

import pytest

import rotable
from rotable.web.command import commands
from rotable.web.files import File
from rotable.web.views.readings import reading
from rotable.web.wording import for_the_page, offers
from rotable.workbook.base.findings import mapping


@pytest.mark.parametrize("header", ["Life", "Price $k", 'Size 5"', "Today's $x", "a=b"])
def test_a_suggested_mapping_is_offered_as_it_was_meant(header):
    message = f"If it is in days, pass {mapping(header, 'lead_time (days)')}."
    assert offers(message) == [(header, "lead_time (days)")]
    assert for_the_page(message) == f'If it is in days, take "{header}" as lead_time (days).'


def test_the_messages_about_a_bare_list_name_no_option():
    problems = rotable.check({"Items": [{"Ref": "A", "mtbf": 5, "Worth": 2}]})["problems"]
    assert any("--" in problem for problem in problems)
    assert not any("--" in for_the_page(problem) for problem in problems)


def test_every_unit_on_offer_is_understood():
    choices = reading(rotable.preview(rotable.example("five-bases")))["choices"]
    columns = {
        f"{sheet} {choice['name']} {number}": f"{sheet}.{choice['name']} ({unit})"
        for sheet, offered in choices.items()
        for choice in offered
        for number, unit in enumerate(choice["units"])
    }
    problems = rotable.check({"Items": [{"item": "A"}]}, columns=columns)["problems"]
    assert len(columns) > 50
    assert not any("there is no column" in problem for problem in problems)


def test_the_command_survives_a_shell_whatever_the_names():
    file, history = (File("", Path(name), name) for name in ("-my parts.csv", "$log.csv"))
    line = commands("optimize", file, history, {"target": 0, "pin": {"O'Ring; x": 2}})
    assert shlex.split(line) == [
        *("rotable", "optimize", "./-my parts.csv", "--history", "$log.csv"),
        *("--target", "0", "--pin", "O'Ring; x=2"),
    ]
