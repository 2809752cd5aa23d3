"""Each message about a file is found at its cell."""

import json

import pytest

import rotable
from rotable.services.examples import EXAMPLES

HEADER = "Part no,Del. time (days),Price,Removals per year"


@pytest.fixture
def previewed(tmp_path):
    def preview(*lines, **options):
        (path := tmp_path / "parts.csv").write_text("\n".join(lines))
        return rotable.preview(path, **options)

    return preview


def problem_cells(found):
    problems = [each for each in found["findings"] if each["kind"] == "problem"]
    return {(row, each["column"]) for each in problems for row in each["rows"]}


def test_a_problem_is_in_the_column_that_it_names_whatever_the_part_is_called(previewed):
    lines = ["Spares list", "", HEADER, "Price,soon,5,1", "B (old): Price,3,5,often", "C,3,,1"]
    found = previewed(*lines, columns={"Del. time (days)": "repair_time"})
    assert problem_cells(found) == {(4, 1), (5, 3), (6, 2)}
    (table,) = found["tables"]
    assert table["header_rows"] == [3]
    assert [(column["taken_for"], column["unit"]) for column in table["columns"]] == [
        ("item", ""),
        ("repair_time", "days"),
        ("unit_cost", ""),
        ("demand_rate", "per year"),
    ]


def test_rows_that_are_only_counted_take_the_column_of_those_before_them(previewed):
    rows = [f"P{n},3,{'free?' if n < 55 else 5},1" for n in range(120)]
    found = previewed(HEADER, *rows, columns={"Del. time (days)": "repair_time"})
    assert problem_cells(found) == {(row, 2) for row in range(2, 57)}


def test_a_header_that_is_asked_about_is_marked(previewed):
    assert (1, 1) in problem_cells(previewed("Price,Item Ref no,mtbf (h)", "5,A,9"))


def test_the_table_is_shown_even_if_a_mapping_is_refused(previewed):
    found = previewed(HEADER, "A,3,5,1", columns={"Price": "nonsense"})
    assert not found["ok"]
    assert found["tables"][0]["sheet"] == "Items"
    assert found["tables"][0]["rows"][1] == {"row": 2, "cells": ["A", "3", "5", "1"]}


def test_a_file_that_cannot_be_opened_has_a_problem_and_no_table(previewed):
    found = previewed("")
    assert (found["tables"], len(found["findings"])) == ([], 1)


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_column_that_check_names_is_shown_as_taken(name):
    found = json.loads(json.dumps(rotable.preview(rotable.example(name)), allow_nan=False))
    shown = {
        (table["title"], column["header"], column["taken_for"])
        for table in found["tables"]
        for column in table["columns"]
    }
    for sheet in found["sheets"]:
        assert {
            (sheet["title"], each["header"], each["column"]) for each in sheet["columns"]
        } <= shown
