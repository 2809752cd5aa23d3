"""Output paths, sheet styling, the template and the generated manual."""

import datetime
from pathlib import Path

import openpyxl
import pytest

from metric.errors import InputError
from rotable.workbook import load
from rotable.workbook.base.output import check_output, replace_whole
from rotable.workbook.manual import workbook_page
from rotable.workbook.schema import SHEETS, TABLES
from rotable.workbook.styling import Field, new_workbook
from rotable.workbook.template import write_template


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "sheets").mkdir()
    (tmp_path / "dir.xlsx").mkdir()
    (tmp_path / "fleet.xlsx").write_text("input")
    (tmp_path / "sheets" / "Items.csv").write_text("input")
    (tmp_path / "link.xlsx").symlink_to("fleet.xlsx")
    (tmp_path / "hard.csv").hardlink_to(tmp_path / "sheets" / "Items.csv")
    return tmp_path


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("plan.pdf", "must end in .xlsx or .csv"),
        ("nowhere/plan.xlsx", "there is no folder"),
        ("dir.xlsx", "it is a folder"),
        ("sheets/../fleet.xlsx", "it is the input"),
        ("link.xlsx", "it is the input"),
        ("hard.csv", "it is the input"),
        ("sheets/plan.csv", "a sheet of the input folder"),
        ("x" * 300 + ".xlsx", "too long"),
    ],
    ids=lambda text: text[:20],
)
def test_outputs_that_are_refused(folder, name, expected):
    with pytest.raises(InputError, match=expected):
        check_output(folder / name, [folder / "fleet.xlsx", folder / "sheets"], (".xlsx", ".csv"))


def test_checking_a_good_output_leaves_nothing_behind(folder):
    before = set(folder.rglob("*"))
    for name in ("PLAN.XLSX", "sheets/plan.xlsx"):
        check_output(folder / name, [folder / "fleet.xlsx", folder / "sheets"], (".xlsx",))
    assert set(folder.rglob("*")) == before


def test_a_folder_that_cannot_be_written(tmp_path, monkeypatch):
    def deny(*_, **__):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(Path, "touch", deny)
    with pytest.raises(InputError, match="permission denied"):
        check_output(tmp_path / "plan.xlsx", [], (".xlsx",))


def test_a_failed_write_leaves_the_old_file(tmp_path):
    path = tmp_path / "plan.csv"
    path.write_text("old")
    with pytest.raises(InputError, match="no space left"), replace_whole(path) as temporary:
        temporary.write_text("half")
        raise OSError(28, "No space left on device")
    assert (path.read_text(), list(tmp_path.iterdir())) == ("old", [path])


def test_a_new_file_has_ordinary_permissions_and_an_old_one_keeps_its_own(tmp_path):
    ordinary, path = tmp_path / "ordinary", tmp_path / "plan.csv"
    ordinary.touch()
    for mode in (ordinary.stat().st_mode, 0o100640):
        with replace_whole(path) as temporary:
            temporary.write_text("new")
        assert (path.read_text(), path.stat().st_mode) == ("new", mode)
        path.chmod(0o640)


def test_text_stays_text(tmp_path):
    texts = ["=1+1", "00731", "{=A1}", "<r>bold</r>", "mailto:x", "@a"]
    day = datetime.datetime(2030, 1, 2)
    with new_workbook(tmp_path / "a.xlsx") as book:
        book.add_table(
            "A/B", [Field("=head", texts), Field("cost", [1234567.5, float("nan")], "#,##0.00")]
        )
        book.add_rows("a b", [[], [None, day, True]])
    table, own = openpyxl.load_workbook(tmp_path / "a.xlsx").worksheets
    assert [(cell.value, cell.data_type) for cell in table["A"]] == [
        (text, "s") for text in ["=head", *texts]
    ]
    assert (table.freeze_panes, table.auto_filter.ref, table["B3"].value) == ("B2", "A1:B7", None)
    assert table.column_dimensions["B"].width > len("1,234,567.50")
    assert (own.title, own["B2"].value, own["C2"].value) == ("a b (2)", day, True)


def test_the_template_is_a_valid_workbook_with_help_and_lists(tmp_path):
    path = tmp_path / "fleet.xlsx"
    write_template(path)
    fleet = load(path)
    assert (len(fleet.items), len(fleet.shops), fleet.sites, fleet.warnings) == (
        1,
        1,
        ("Main",),
        (),
    )
    workbook = openpyxl.load_workbook(path)
    assert workbook.sheetnames == [sheet.name for sheet in SHEETS]
    for sheet in TABLES:
        columns = [column for column in sheet.columns if not column.only_if_mapped]
        for column, cell in zip(columns, workbook[sheet.name][1], strict=True):
            assert cell.value == column.name and column.help in cell.comment.text
    lists = {rule.formula1 for rule in workbook["Shops"].data_validations.dataValidation}
    assert '"fcfs,preemptive,non-preemptive,by-need"' in lists
    assert workbook["Items"].column_dimensions["A"].number_format == "@"


def test_the_manual_is_current():
    page = Path(__file__).parents[3] / "docs" / "workbook.md"
    assert page.read_text("utf-8") == workbook_page(), (
        "python -m rotable.workbook.manual > docs/workbook.md"
    )
