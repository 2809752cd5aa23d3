"""What a user does on the page."""

import json
import shlex

from typer.testing import CliRunner

from rotable.cli.app import app


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def see(page, text):
    """Wait for it, and return the whole text of the element that has it."""
    return page.get_by_text(text).locator("visible=true").first.inner_text()


def drop(page, files):
    """`files` gives each one's text by its name."""
    transfer = page.evaluate_handle(
        """(files) => {
            const transfer = new DataTransfer();
            for (const [name, text] of files) transfer.items.add(new File([text], name));
            return transfer;
        }""",
        [list(pair) for pair in files.items()],
    )
    page.get_by_text("Drop your parts list").dispatch_event("drop", {"dataTransfer": transfer})


def step(page, name):
    page.get_by_role("navigation").get_by_role("link", name=name).click()


def plan(page):
    """From step 2, for the usual goal."""
    button(page, "Choose a goal").click()
    button(page, "Plan").click()
    page.get_by_role("slider").wait_for()


def rows(page, selector):
    page.locator(f"{selector} tbody tr").first.wait_for()
    return page.locator(f"{selector} tbody tr").evaluate_all(
        "(rows) => rows.map((row) => [...row.cells].map((cell) => cell.innerText.trim()))"
    )


def tab_to(page, target, key="Tab"):
    """With the Tab key alone."""
    target.wait_for()
    for _ in range(80):
        if target.evaluate("(element) => element === document.activeElement"):
            return
        page.keyboard.press(key)
    raise AssertionError(f"the keyboard does not reach {target}")


def press(page, target):
    tab_to(page, target)
    page.keyboard.press("Enter")


def fits(page):
    return page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def run(lines):
    """The commands that the page shows. Returns the last one's JSON."""
    for line in lines.splitlines():
        done = CliRunner().invoke(app, [*shlex.split(line)[1:], "--json"])
        assert done.exit_code == 0, done.output
    return json.loads(done.stdout)
