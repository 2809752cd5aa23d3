"""What `rotable check` prints."""

import json
import subprocess
import sys

import pytest

from metric.errors import InputError
from rotable.cli.check import run
from rotable.workbook import load
from tests.rotable.workbook.books import SAMPLES, as_rows, book, parts, write_xlsx


def check(path, as_json=False):
    run(path, assets=None, time_unit=None, columns=None, as_json=as_json)


def saved(tmp_path, servers, **columns):
    workbook = book(
        parts(shop="[red]:smile:", **columns), Shops=[{"shop": "[red]:smile:", "servers": servers}]
    )
    return write_xlsx(tmp_path / "a.xlsx", {name: as_rows(rows) for name, rows in workbook.items()})


def test_it_says_what_was_taken_for_what(capsys):
    check(SAMPLES / "airline-as-saved.xlsx")
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert {
        'Items, from "RSPL rev C": 4 rows',
        "MTBUR [FH] mtbf operating hours",
        "Number of aircraft assets 14",
        "Ignored columns: ATA",
        "Left out as totals: row 10.",
        "No problems found.",
    } <= set(lines)


def test_loads_and_warnings_show_text_as_typed(tmp_path, capsys):
    check(saved(tmp_path, 2, **{"[bold] vendor lead time": 3}))
    out, err = capsys.readouterr()
    assert "[red]:smile: Main fcfs 2 1.00 50.0%" in " ".join(out.split())
    assert '"[bold] vendor lead time" is ignored' in err


def test_an_overload_is_raised_after_the_account(tmp_path, capsys):
    with pytest.raises(InputError, match="is overloaded"):
        check(saved(tmp_path, 1))
    out = capsys.readouterr().out
    assert "100.0%" in out and "No problems" not in out


def test_json_is_one_object_also_with_problems(tmp_path, capsys):
    with pytest.raises(InputError) as caught:
        check(saved(tmp_path, 4, stock=["many", 1]), as_json=True)
    found = json.loads(capsys.readouterr().out)
    assert (found["ok"], found["problems"]) == (False, list(caught.value.problems))
    assert found["shops"][0]["utilisation"] == 0.25
    assert {"header": "demand_rate", "column": "demand_rate", "unit": "per day"} in found["sheets"][
        0
    ]["columns"]


def test_nothing_of_an_exported_plan_is_listed_as_ignored(capsys):
    check(SAMPLES.parent / "rotable" / "fixtures" / "plan-format-1.xlsx", as_json=True)
    found = json.loads(capsys.readouterr().out)
    assert "format_version" not in found["ignored_settings"]
    assert "Summary" not in found["ignored_sheets"]


def test_it_does_not_load_numba():
    script = "import sys, rotable.cli.check; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


def test_a_file_that_cannot_be_read(tmp_path, capsys):
    with pytest.raises(InputError, match="There is no file"):
        check(tmp_path / "none.xlsx")
    assert capsys.readouterr().out.strip() == ""


def lines_of(tmp_path, capsys, workbook):
    check(write_xlsx(tmp_path / "a.xlsx", {name: as_rows(rows) for name, rows in workbook.items()}))
    return [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]


def test_the_five_heaviest_items_are_shown_in_a_users_terms(tmp_path, capsys):
    rows = parts(7, scrap_share=0.2, lead_time=30)
    shown = [line for line in lines_of(tmp_path, capsys, book(rows)) if line[1:2].isdigit()]
    # A fifth is away for 30 days, and the rest for 5.
    assert shown == [f"P{n} 36.5 10 1 {n}00" for n in (7, 6, 5, 4, 3)]


def test_types_floors_essentiality_and_rules_are_shown(tmp_path, capsys):
    workbook = book(
        parts(3, needed=[1, 0, 1], grace_time=[0, 0, 3]),
        {"assets": None, "cannibalise": "yes", "idle_when_down": "yes"},
        Assets=[
            {"asset_type": "Big", "site": "Main", "assets": 6},
            {"asset_type": "Small", "site": "Main", "assets": 4, "min_availability": 0.9},
            {"asset_type": "Big", "min_availability": 0.97},
        ],
    )
    assert {
        "Big Main 6",
        "Small Main 4 90%",
        "Big all sites 6 97%",
        "1 item: an asset works without it.",
        "1 item: an asset keeps working for a grace time.",
        "Nothing fails on an asset that is down.",
        "3 items: moved from one asset to another to gather the shortages.",
    } <= set(lines_of(tmp_path, capsys, workbook))


def test_the_history_that_was_read_is_shown(tmp_path, capsys):
    log = [{"item": "P1", "date": day} for day in ("2024-01-05", "2024-03-09", "2024-11-20")]
    workbook = book(parts(1, without=["demand_rate"]), Removals=log)
    expected = "3 removals of 1 item, 2024-01-05 to 2024-11-20, each with its date."
    assert expected in lines_of(tmp_path, capsys, workbook)


def test_what_was_ignored_or_guessed_is_recorded():
    source = load(book(parts(Weight=[2, 3], Bin=[7, 8], Colour="red", Per=[1, 100]))).source
    assert (source.ignored_figures, len(source.guesses)) == (["Weight"], 1)
    assert 'ignored 1 column of figures ("Weight") and took 1 guess' in source.caveat
    assert load(book(parts(Weight=[2, 3])), columns={"Weight": "ignore"}).source.caveat == ""
