"""The report in headless Chromium, opened from a file."""

import pytest

import rotable
from tests.cases import depot_and_bases, fleet_of, item

MARKUP = "</script><img src=x onerror=document.title='run'>"


@pytest.fixture(scope="module")
def plan():
    items = [item(0.02, 1 + n % 3, item=f"P{n}", unit_cost=100 * n * n) for n in range(1, 13)]
    items[4]["description"] = "Fuel pump"
    items.append(item(0.05, 2, item=MARKUP, description=MARKUP, unit_cost=700, stock=1))
    sites = depot_and_bases(4, 6)
    return rotable.optimize(fleet_of(*items, servers=1, discipline="preemptive", Sites=sites))


@pytest.fixture
def opened(browser, tmp_path):
    """Every test also shows that the page logs nothing and asks for nothing but itself."""
    path, page = tmp_path / "plan.html", browser.new_page()
    complaints, requests = [], []
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", lambda error: complaints.append(str(error)))
    page.on("request", lambda request: requests.append(request.url))

    def open_report(plan):
        plan.to_html(path)
        page.goto(path.as_uri())
        return page

    yield open_report
    page.close()
    assert complaints == []
    assert requests == [path.as_uri()]


def column(page, title):
    titles = page.locator("#allocation thead th").all_text_contents()
    return page.locator(f"#allocation td:nth-child({titles.index(title) + 1})").all_text_contents()


def sort_by(page, title):
    page.get_by_role("button", name=title, exact=True).click()


def test_hovering_and_the_arrow_keys_give_the_figures(opened, plan):
    page = opened(plan)
    tip = page.locator("#curve .tip")
    assert tip.is_hidden()
    page.locator("#curve .mark.plan circle").hover(force=True)
    figures = f"Cost {plan.cost:,.0f}\nAvailability {plan.availability:.2%}"
    assert tip.inner_text() == f"This plan\n{figures}"
    page.locator("#curve .chart > svg").press("ArrowRight")
    assert "This plan" not in tip.inner_text()
    page.locator("h1").hover()
    assert tip.is_hidden()


def test_sorting_covers_every_row_and_not_only_the_page(opened, plan):
    page = opened(plan)
    means = [f"{mean:.3f}" for mean in sorted(plan.stock["pipeline_mean"])]
    assert len(means) == 39
    sort_by(page, "Pipeline")
    assert column(page, "Pipeline") == means[::-1][:25]
    sort_by(page, "Pipeline")
    assert column(page, "Pipeline") == means[:25]
    page.click("#next")
    assert column(page, "Pipeline") == means[25:]
    assert page.is_disabled("#next")


def test_part_numbers_sort_as_people_count(opened, plan):
    page = opened(plan)
    page.select_option("#site", label="B1")
    sort_by(page, "Item")
    assert column(page, "Item") == [MARKUP, *(f"P{n}" for n in range(1, 13))]


def test_searching_and_filtering(opened, plan):
    page = opened(plan)
    page.fill("#search", "FUEL")
    assert column(page, "Item") == ["P5"] * 3
    page.fill("#search", "fuel b2")
    stock = plan.stock.set_index(["item", "site"])["stock"]
    assert column(page, "Stock") == [str(stock["P5", "B2"])]
    page.fill("#search", "(.*")
    assert page.inner_text("#count") == "No row matches."
    page.fill("#search", "")
    page.check("#stocked")
    assert f"of {(stock > 0).sum()} that match" in page.inner_text("#count")


def test_markup_in_a_name_is_shown_and_not_run(opened, plan):
    page = opened(plan)
    page.fill("#search", "<img")
    assert column(page, "Item") == column(page, "Description") == [MARKUP] * 3
    assert MARKUP in page.inner_text("#shops")
    assert page.locator("img").count() == 0
    assert page.title().startswith("Spend")


def test_a_long_priority_list_leads_to_the_allocation(opened):
    items = [item(1e-3, 1, item=f"P{n}", priority=1 + (n < 250), max_stock=0) for n in range(260)]
    page = opened(rotable.evaluate(fleet_of(*items, servers=1, discipline="preemptive")))
    page.get_by_text("and 50 more").click()
    assert column(page, "Rank") == ["1"] * 10 + ["2"] * 15


def test_a_short_allocation_is_printed_whole(opened, plan):
    page = opened(plan)
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert len(column(page, "Item")) == 39
    page.evaluate("dispatchEvent(new Event('afterprint'))")
    assert len(column(page, "Item")) == 25


def test_a_long_allocation_is_paged_and_its_printout_says_what_it_leaves_out(opened):
    items = [item(1e-4, 1, item=f"P{n}", max_stock=0) for n in range(2000)]
    page = opened(rotable.evaluate(fleet_of(*items, assets=1)))
    assert len(column(page, "Item")) == 25
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.inner_text("#count").startswith("Rows 1 to 100 of 2,000. The report's file")
    page.fill("#search", "p1999")
    assert column(page, "Item") == ["P1999"]
