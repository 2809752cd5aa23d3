"""From a file to a plan that has been checked and downloaded, in headless Chromium."""

import re
from pathlib import Path

import numpy as np
import pytest

import rotable
from tests.rotable.plans import sheets_of
from tests.rotable.web.serving import PARTS
from tests.rotable.web.using import button, drop, fits, plan, press, rows, run, see, step, tab_to

MARKUP = "<img src=x onerror=document.title='run'>"
MONTHS = ["JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC"]


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def whole(text):
    return int(re.sub(r"\D", "", text))


def downloaded(page, name, activate=lambda _, target: target.click()):
    with page.expect_download() as download:
        activate(page, page.get_by_text(name))
    download.value.save_as(path := Path(f"downloaded-{download.value.suggested_filename}"))
    return path


def test_the_engine_shop_goes_the_whole_way_by_keyboard(page, server):
    keys, link = page.keyboard, lambda name: page.get_by_role("link", name=name)
    expected = rotable.optimize(rotable.load(rotable.example("engine-shop")), target=0.9)
    press(page, page.get_by_role("button", name="engine-shop"))
    see(page, "23 items, 1 site, 20 assets")
    assert server.key not in page.url and fits(page)
    press(page, button(page, "Choose a goal"))
    tab_to(page, page.get_by_label("Availability of at least, figure"))
    keys.type("90\n")

    tab_to(page, page.get_by_role("slider"))
    assert f"Spend {expected.cost:,.0f} for" in page.inner_text("h1") and fits(page)
    keys.press("ArrowRight")
    dearer = expected.at(int(expected.curve["cost"].searchsorted(expected.cost)) + 1)
    listed = {row[0]: whole(row[2]) for row in rows(page, ".purchases")}
    assert listed == dict(dearer.stock[["item", "stock"]].values)
    assert f"{dearer.availability:.2%}" in page.inner_text(".readout")
    press(page, button(page, "Price"))
    assert rows(page, ".purchases")[0][:2] == ["C54", "59,900"]
    tab_to(page, page.get_by_role("searchbox"), "Shift+Tab")
    keys.type("c44")
    assert [row[0] for row in rows(page, ".purchases")] == ["C44"]

    press(page, button(page, "C44"))
    assert f"{expected.explain('C44')['one_more']['level']:.2%}" in rows(page, "dialog")[2]
    tab_to(page, page.get_by_label("Pin the stock at"))
    keys.type("5\n")
    tab_to(page, page.get_by_label("Servers to add to Engine shop"))
    keys.type("1")
    press(page, button(page, "Plan again"))
    page.locator(".purchases").get_by_text("pinned").wait_for()

    press(page, link("Compare"))
    see(page, "items differ")
    assert ["Servers in Engine shop", "9", "10", "+1"] in rows(page, "main")
    assert next(row for row in rows(page, ".listing") if row[0] == "C44")[2] == "5"
    assert "added servers count as free" in page.inner_text("main") and fits(page)

    press(page, link("Check and take away"))
    press(page, button(page, "Simulate"))
    assert "Simulation" in page.inner_text(".notice.good") and fits(page)
    workbook = downloaded(page, "Download the workbook", press)
    report = downloaded(page, "Download the report", press)
    found = run(page.inner_text(".command pre"))
    assert sheets_of(workbook) == sheets_of("plan.xlsx")
    assert report.read_text() == Path("plan.html").read_text()
    assert found["shops"][0]["servers"] == 10 and "verification" in found


def test_a_file_that_needs_a_mapping_a_unit_and_a_fleet_size(page):
    text = "Part no,Net price,Life,Away\nPump,900,9000,30\nValve,80,4000,12\n"
    Path("mine.csv").write_text(text)
    drop(page, {"mine.csv": text})
    see(page, "no column says how often items fail")
    assert button(page, "Choose a goal").is_disabled()
    for header, column, unit in [("Life", "mtbf", "hours"), ("Away", "lead_time", "weeks")]:
        page.get_by_role("button", name=f"{header}: not used").click()
        page.get_by_label("It means").select_option(column)
        page.get_by_label("Its unit").select_option(unit)
        button(page, "Read it so").click()
        see(page, f"{header} → {column} ({unit})")
    assert page.get_by_label("Fleet size").get_attribute("aria-invalid") == "true"
    page.get_by_label("Fleet size").fill("10")
    page.keyboard.press("Enter")
    see(page, "mine.csv is ready to plan")
    # Ten pumps fail 10 × 8,760 ÷ 9,000 times a year, and each is away for 30 weeks.
    assert ["Pump", "9.73", "210", "5.60", "900"] in rows(page, "main section")
    plan(page)
    step(page, "Check and take away")
    workbook = downloaded(page, "Download the workbook")
    run(page.inner_text(".command pre"))
    assert sheets_of(workbook) == sheets_of("plan.xlsx")


def test_a_bad_file_has_each_problem_at_its_cell_and_can_be_replaced(page):
    good = "".join(f"P{n},5,0.1,3\n" for n in range(300))
    drop(page, {"bad.csv": f"{PARTS}Fan,cheap,0.1,2\n{good}Hose,5,0.1,-4\n"})
    see(page, "bad.csv has 2 problems")
    marked = page.locator(".sheet td.problem")
    assert marked.all_inner_texts() == ["cheap", "-4"]
    assert "row 305 (Hose)" in marked.last.get_attribute("title")
    page.get_by_role("listitem").filter(has_text="Hose").get_by_text("Show").click()
    assert page.evaluate("document.activeElement.innerText") == "-4"
    for content, said in [(b"PK\3\4 half a workbook", "has 1 problem"), (PARTS.encode(), "ready")]:
        with page.expect_file_chooser() as chooser:
            button(page, "Replace the file").click()
        chooser.value.set_files({"name": "next.csv", "mimeType": "text/csv", "buffer": content})
        see(page, re.compile(f"next.csv.*{said}"))


def test_a_list_with_months_and_no_fleet_size_goes_to_a_back_test(page):
    months = [f"{month}{year}" for year in (96, 97, 98) for month in MONTHS]
    random = np.random.default_rng(1)
    used = (random.random((12, 36)) < 0.3) * random.integers(1, 9, (12, 36))
    lines = [["Ours", "DESCRIPTION", "Lead Time (months)", "PRICE (£)", *months]]
    lines += [[f"M{n}", "Made up", 2 + n % 5, 1.5 * (n + 1), *row] for n, row in enumerate(used)]
    Path("usage.csv").write_text(text := "\n".join(",".join(map(str, line)) for line in lines))
    drop(page, {"usage.csv": text})
    page.get_by_role("button", name="Ours: not used").click()
    page.get_by_label("It means").select_option("item")
    button(page, "Read it so").click()
    see(page, f"a history of {used.sum()} removals from 1996-01-01 to 1998-12-31")
    plan(page)
    button(page, "M3").click()
    page.get_by_role("img", name="Removals of M3").wait_for()
    assert f"{used[3].sum()} removals" in page.inner_text("dialog")
    page.keyboard.press("Escape")
    step(page, "Check and take away")
    button(page, "Back-test").click()
    verdict = see(page, "The plan promised")
    found = run(page.text_content(".outcome pre"))
    assert f"delivered {found['delivered']['fill_rate']:.1%}" in verdict
    assert verdict[:-1] in downloaded(page, "Download the back-test's report").read_text()


def test_under_simulation_a_point_is_called_an_estimate_until_it_is_simulated(page):
    drop(page, {"parts.csv": PARTS})
    page.get_by_label("Fleet size").fill("10")
    button(page, "Choose a goal").click()
    page.get_by_label("Idle when down").check()
    button(page, "Plan").click()
    see(page, "simulated, ±")
    page.get_by_role("slider").press("ArrowRight")
    assert "an estimate" in page.inner_text(".readout")
    button(page, "Simulate it").click()
    see(page, "simulated, ±")
    cost = whole(page.inner_text(".readout strong"))
    assert "estimate" not in page.inner_text(".readout")
    assert sum(whole(row[-1]) for row in rows(page, ".purchases")) == cost


def test_a_history_in_its_own_file_is_told_from_the_parts_list(page):
    log = "item,date\n" + "".join(f"Pump,2024-{month:02}-05\n" for month in range(1, 13))
    drop(page, {"removals.csv": log, "list.csv": "item,unit_cost,repair_time\nPump,900,10\n"})
    assert "in removals.csv" in see(page, "a history of 12 removals")


def test_users_text_stays_text(page):
    header = f"item,description,unit_cost,demand_rate,repair_time,{MARKUP}"
    drop(page, {f"{MARKUP}.csv": f"{header}\n{MARKUP},{MARKUP},900,0.1,10,{MARKUP}\n"})
    see(page, f"{MARKUP}.csv is ready")
    assert rows(page, ".sheet")[0].count(MARKUP) == 3
    assert page.locator("main img").count() == 0
    plan(page)
    button(page, MARKUP).click()
    see(page, "One more")
    assert MARKUP in page.inner_text("dialog h2")
    assert page.locator("main img, dialog img").count() == 0
    assert page.title() == "Explore · Rotable"
