"""A closed or full standard output, and a disk that fills up."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import rotable
from tests.cases import fleet_of, item

QUEUE = 'servers = 1\nclasses = [{ name = "pump", arrival_rate = 0.5, mean_time = 1 }]'
CLOSED = "Standard output was closed before everything was printed.\n"


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(*arguments, **how):
    command = [sys.executable, "-m", "rotable", *arguments]
    found = subprocess.run(command, **{"stderr": subprocess.PIPE} | how, text=True, timeout=300)
    assert "Traceback" not in (found.stderr or "")
    return found


@pytest.fixture
def unread():
    """A pipe whose reader has left."""
    reader, writer = os.pipe()
    os.close(reader)
    yield writer
    os.close(writer)


def test_a_report_is_written_though_nobody_reads_the_output(unread):
    Path("shop.toml").write_text(QUEUE)
    found = run("queue", "shop.toml", "--report", "shop.html", stdout=unread)
    assert (found.returncode, Path("shop.html").exists()) == (0, True)
    assert found.stderr.endswith(CLOSED)


def test_bad_input_keeps_its_status_with_both_streams_closed(unread):
    Path("bad.csv").write_text("item,unit_cost,demand_rate,repair_time\nA,1,1,soon")
    assert run("check", "bad.csv", "--json", stdout=unread, stderr=unread).returncode == 2


def test_an_output_that_was_closed_before_the_start():
    found = run("example", preexec_fn=lambda: os.close(1))
    assert (found.returncode, found.stderr) == (0, CLOSED)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_a_full_output_is_a_failure_with_a_plain_message():
    with Path("/dev/full").open("w") as full:
        found = run("example", "--json", stdout=full)
    assert found.returncode == 2
    assert found.stderr == "Cannot write to standard output: no space left on device.\n"


@pytest.mark.parametrize("name", ["plan.xlsx", "plan.html", "plan.csv"])
def test_a_failed_write_names_the_users_file_and_leaves_nothing(name, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    plan = rotable.evaluate(fleet_of(item(0.1, 1)))
    write = {"xlsx": plan.to_excel, "html": plan.to_html, "csv": plan.to_csv}[name[5:]]
    Path(name).write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(rotable.InputError, match=f"^Cannot write {name}: no space left"):
        write(name)
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [(name, "old")]
