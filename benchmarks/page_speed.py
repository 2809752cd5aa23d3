"""How soon the page's slider, search and sorting answer on a large fleet, in headless Chromium.

    python benchmarks/page_speed.py [FILE]

The fleet is planned once. Each time runs from a key press to the frame drawn after it. The tab's
processor time is given too, which other programs on a busy machine do not inflate.
"""

import shutil
import statistics
import subprocess
import sys
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

SAMPLE = Path(__file__).parent / "samples" / "network-10k.xlsx"
STOPWATCH = """() => addEventListener("keydown", (event) => {
    window.answered = new Promise((done) => requestAnimationFrame(() =>
        setTimeout(() => done((performance.now() - event.timeStamp) / 1000))));
}, true)"""


def report(page, name, target, keys):
    tools = page.context.new_cdp_session(page)
    tools.send("Performance.enable")

    def processor_time():
        metrics = tools.send("Performance.getMetrics")["metrics"]
        return next(each["value"] for each in metrics if each["name"] == "ProcessTime")

    target.focus()
    times, work, lists = [], [], set()
    for key in keys:
        before = processor_time()
        page.keyboard.press(key)
        times.append(page.evaluate("answered"))
        work.append(processor_time() - before)
        lists.add(page.inner_text(".listing"))
    print(
        f"{name}: median {statistics.median(times):.3f} s, slowest {max(times):.3f} s, most "
        f"processor time {max(work):.3f} s ({len(keys)} keys, {len(lists)} different lists)"
    )


def measure(page):
    for name in ("Choose a goal", "Plan"):
        page.get_by_role("button", name=name, exact=True).click()
    slider = page.get_by_role("slider")
    slider.wait_for()
    print(page.inner_text(".title .lead"))
    page.evaluate(STOPWATCH)
    steps = int(slider.get_attribute("max"))
    report(page, "slider", slider, ["Home", *["ArrowRight"] * steps])
    name = page.locator(".listing .link").first.inner_text()
    report(page, "search", page.get_by_role("searchbox"), [*name, *["Backspace"] * len(name)])
    by_name = page.get_by_role("button", name="Item", exact=True)
    report(page, "sorting by part number", by_name, ["Enter"] * 4)
    report(page, "slider, sorted so", slider, ["ArrowLeft"] * steps)
    start = time.perf_counter()
    page.locator(".listing .link").first.click()
    page.get_by_text("As planned").wait_for()
    print(f"opening an item: {time.perf_counter() - start:.1f} s")


def main(file=SAMPLE):
    command = [sys.executable, "-m", "rotable", "serve", file, "--no-browser"]
    with (
        subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server,
        sync_playwright() as playwright,
    ):
        try:
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
            page = browser.new_page(viewport={"width": 1280, "height": 800})
            page.set_default_timeout(1_800_000)
            page.goto(server.stdout.readline())
            measure(page)
        finally:
            server.terminate()


if __name__ == "__main__":
    main(*sys.argv[1:])
