// A job on the page: its progress with a button that stops it, and then its result.

import { fill, h } from "./dom.js";
import { button, problems } from "./parts.js";
import { job, jobs, result, start, stop, watch } from "./server.js";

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

/**
 * An element that follows a job. `draw(result)` gives what it holds when that is done, and it holds
 * `meanwhile` until then. With `again`, a job that ends otherwise can be begun anew.
 */
export function following(id, draw, { meanwhile, again } = {}) {
  const meter = job(id).state === "running" ? progress(id) : null;
  const element = h("div", { "data-job": id }, meter, meanwhile);

  async function end({ state, order, problems: found }) {
    const outcome = state === "done" ? await result(id) : await Promise.resolve();
    if (!element.isConnected) return;
    const hadFocus = meter?.contains(document.activeElement);
    const stopped = h("p.notice", { role: "status" }, "Stopped.");
    const retry = again && button("Try again", async () => again(await start(order)));
    fill(
      element,
      outcome ? draw(outcome) : [state === "failed" ? problems(found) : stopped, retry],
    );
    if (hadFocus)
      element.closest("section, form, main")?.querySelector(".primary, button")?.focus();
    element.dispatchEvent(new Event("drawn", { bubbles: true }));
  }

  if (!meter) end(job(id));
  else {
    const unwatch = watch(element, () => {
      if (job(id).state === "running") return meter.update();
      unwatch();
      end(job(id));
    });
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
