"""Jobs belong to the server: they can be stopped, and outlast a reload or a tab."""

import pytest

from tests.rotable.web.serving import PARTS, Server, alive
from tests.rotable.web.using import button, drop, see, step


@pytest.fixture
def goal(page):
    """The page at step 3, on a file of its own."""
    drop(page, {"parts.csv": PARTS})
    page.get_by_label("Fleet size").fill("10")
    button(page, "Choose a goal").click()
    button(page, "Plan").wait_for()
    return page


def test_stopping_ends_the_worker_and_keeps_the_earlier_plan(goal, server):
    button(goal, "Plan").click()
    first = see(goal, "Spend ")
    step(goal, "Choose a goal")
    goal.get_by_label("Availability of at least, figure").fill("99")
    with server.workers_paused() as workers:
        button(goal, "Plan").click()
        button(goal, "Stop").click()
        see(goal, "Stopped.")
        assert len(alive(workers)) == len(workers) - 1
    assert goal.get_by_label("Availability of at least, figure").input_value() == "99"
    step(goal, "Explore")
    assert see(goal, "Spend ") == first
    button(goal, "Pump").click()
    see(goal, "One more")


def test_a_reload_during_a_job_goes_on_with_it(goal, server):
    with server.workers_paused():
        button(goal, "Plan").click()
        button(goal, "Stop").wait_for()
        jobs = len(server.json("/api/jobs"))
        goal.reload()
        button(goal, "Stop").wait_for()
    see(goal, "Spend ")
    assert len(server.json("/api/jobs")) == jobs


def test_two_tabs_keep_their_own_places_and_share_jobs_and_plans(goal, new_tab, server):
    other = new_tab(server.origin)
    with server.workers_paused():
        button(goal, "Plan").click()
        other.get_by_role("progressbar", name="Planning").wait_for()
    first = see(goal, "Spend ")
    name = goal.get_by_label("Plan in view").locator(":checked").inner_text()
    button(other, name).click()
    other.get_by_role("slider").press("End")
    button(other, "Plan for this point").click()
    other.wait_for_url(lambda url: "other=" in url and "step=explore" in url)
    step(other, "Compare")
    see(other, "items differ")
    assert goal.inner_text("h1") == first


def test_a_goal_out_of_reach_is_told_at_the_form(goal):
    goal.get_by_label("Availability of at least, figure").fill("100")
    button(goal, "Plan").click()
    see(goal, "Cannot reach 100% availability")
    assert button(goal, "Plan").is_enabled()


def test_a_file_named_with_the_command_is_read_at_once(browser, tmp_path):
    (path := tmp_path / "parts.csv").write_text(PARTS)
    (scratch := tmp_path / "scratch").mkdir()
    with browser.new_page() as tab:
        with Server(scratch, str(path)) as server:
            tab.goto(server.address)
            see(tab, "parts.csv is ready to plan")
        see(tab, "Rotable does not answer")
    assert path.read_text() == PARTS
