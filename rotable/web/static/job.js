// A job on the page: its progress with a button that stops it, and then its result.

import { fill, h } from "./dom.js";
import { button, problems } from "./parts.js";
import { job, jobs, news, result, stop } from "./server.js";

const NAMES = {
  read: "Reading",
  plan: "Planning",
  point: "Evaluating",
  explain: "Explaining",
  compare: "Comparing",
  verify: "Simulating",
  backtest: "Back-testing",
  workbook: "Writing the workbook",
  report: "Writing the report",
};

function progress(id) {
  const name = NAMES[job(id).order.kind];
  const [meter, stage] = [h("progress", { "aria-label": name }), h("span.quiet")];
  const element = h(
    "div.progress",
    null,
    h("strong", null, name),
    meter,
    stage,
    button("Stop", () => stop(id)),
  );
  element.update = () => {
    const now = job(id);
    if (now.done > 0) meter.value = now.done;
    stage.textContent = now.stage;
  };
  element.update();
  return element;
}

/** An element that follows a job. `draw(result)` gives what it holds when that is done. */
export function following(id, draw, meanwhile) {
  const meter = progress(id);
  const element = h("div", { "data-job": id }, meter, meanwhile);

  async function update() {
    const { state, problems: found } = job(id);
    if (state === "running") return meter.update();
    news.removeEventListener("jobs", listen);
    const hadFocus = meter.contains(document.activeElement);
    if (state === "done") fill(element, await draw(await result(id)));
    else
      fill(
        element,
        state === "failed" ? problems(found) : h("p.notice", { role: "status" }, "Stopped."),
      );
    if (hadFocus)
      element.closest("section, form, main")?.querySelector(".primary, button")?.focus();
    element.dispatchEvent(new Event("drawn", { bubbles: true }));
  }

  const listen = () => (element.isConnected ? update() : news.removeEventListener("jobs", listen));
  if (job(id).state === "running") news.addEventListener("jobs", listen);
  else {
    fill(element, meanwhile);
    update();
  }
  return element;
}

/** The running jobs that this tab does not show otherwise, such as another tab's. */
export function showOtherJobs(strip) {
  const isShown = (id) => document.querySelector(`[data-job="${id}"]`);
  const wanted = jobs
    .filter(({ id, state }) => state === "running" && !isShown(id))
    .map(({ id }) => id);
  if (strip.dataset.jobs !== wanted.join()) fill(strip, wanted.map(progress));
  strip.dataset.jobs = wanted.join();
  for (const meter of strip.children) meter.update();
}
