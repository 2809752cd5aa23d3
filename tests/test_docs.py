"""The manual's examples run and print what it shows, and its links lead somewhere."""

import re

import pytest

import queues
import rotable
from tools.pages import BLOCK, PAGES, ROOT, with_output


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def text_of(page):
    return page.read_text(encoding="utf-8")


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "Agg")


@pytest.mark.parametrize("page", [p for p in PAGES if BLOCK.search(text_of(p))], ids=name_of)
def test_the_examples_run_and_print_what_is_shown(page):
    text = text_of(page)
    assert with_output(text, slow=False) == text, f"Run: python -m tools.pages {name_of(page)}"


def test_stale_output_is_renewed():
    page = "```python\nprint(2 + 2, 5, sep='\\n')\n```\n\n<!-- output: 1 -->\n```text\n{}```\n"
    assert with_output(page.format("3\n"), slow=False) == page.format("4\n…\n")


def test_a_slow_example_has_its_options_checked():
    with pytest.raises(Exception, match="No such option"):
        with_output("<!-- slow -->\n```sh\nrotable optimize a.xlsx --nil\n```\n", slow=False)


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_the_links_lead_somewhere(page):
    broken = []
    for path, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", text_of(page)):
        target = page.parent / path if path else page
        headings = re.findall(r"^#+ (.*)", text_of(target), re.M) if target.suffix == ".md" else []
        anchors = {re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings}
        if not target.exists() or (anchor and anchor not in anchors):
            broken.append(f"{path}#{anchor}")
    assert not broken


@pytest.mark.parametrize("package", [rotable, queues], ids=lambda package: package.__name__)
def test_the_reference_has_every_public_name(package):
    page = text_of(ROOT / "docs" / "reference" / f"{package.__name__}.md")
    assert sorted(re.findall(r"^::: \w+\.(\w+)", page, re.M)) == sorted(package.__all__)
