"""A plan that a release exported opens whole, with its figures, and survives another export."""

import json
from pathlib import Path

import openpyxl
import pytest

import rotable
from tests.released.make_plans import OWN_NAMES

PLANS = sorted((Path(__file__).parent / "plans").glob("*/*.xlsx"))
OWN_SHEETS = ["History", "Removals", "Exposure", "Assets", "Fitted", "Floors"]


def name_of(path):
    return f"{path.parent.name}/{path.stem}"


def exported_again(path, times, folder):
    for turn in range(times):
        again = folder / f"again-{turn}.xlsx"
        rotable.evaluate(rotable.load(path)).to_excel(again)
        path = again
    return path


def columns_of(sheet):
    return {column[0]: list(column[1:]) for column in zip(*sheet.values, strict=True)}


def as_columns(rows):
    return {header: [row[header] for row in rows] for header in rows[0]}


def test_there_are_plans():
    assert {path.stem for path in PLANS} >= {"one-site", "network", "own-names"}


@pytest.mark.parametrize("times", [0, 2])
@pytest.mark.parametrize("path", PLANS, ids=name_of)
def test_a_plan_has_the_figures_that_it_had(path, times, tmp_path):
    then = json.loads((path.parent / "figures.json").read_text(encoding="utf-8"))[path.stem]
    now = rotable.evaluate(rotable.load(exported_again(path, times, tmp_path))).to_dict()
    assert now["cost"] == then["cost"]
    assert now["availability"] == pytest.approx(then["availability"], abs=1e-6)
    assert now["fill_rate"] == pytest.approx(then["fill_rate"], abs=1e-6)
    assert [f"{r['item']} at {r['site']}: {r['stock']}" for r in now["stock"]] == then["stock"]
    assert [row["priority"] for row in now["stock"]] == then["priority"]
    assert [row["servers"] for row in now["shops"]] == then["servers"]


@pytest.mark.parametrize("times", [1, 2])
@pytest.mark.parametrize("path", [p for p in PLANS if p.stem == "own-names"], ids=name_of)
def test_the_users_own_sheets_columns_and_settings_are_kept(path, times, tmp_path):
    book = openpyxl.load_workbook(exported_again(path, times, tmp_path))
    for name in OWN_SHEETS:
        title = f"{name} (yours)" if f"{name} (yours)" in book else name
        assert columns_of(book[title]) == as_columns(OWN_NAMES[name])

    for name, first_own in {"Items": "vmr", "Sites": "pool"}.items():
        kept = {h.removesuffix(" (ignored)"): v for h, v in columns_of(book[name]).items()}
        given = as_columns(OWN_NAMES[name])
        for header in list(given)[list(given).index(first_own) :]:
            assert kept[header] == given[header]

    kept = {row[0].removesuffix(" (ignored)"): row[1] for row in book["Settings"].values}
    for row in OWN_NAMES["Settings"]:
        assert kept[row["setting"]] == row["value"]
