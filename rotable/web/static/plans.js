// The plans made so far, in any tab, and the making of another.

import { counted } from "./format.js";
import { select } from "./parts.js";
import { go } from "./place.js";
import { job, jobs, start } from "./server.js";

export const GOALS = {
  availability: "target",
  budget: "budget",
  fill_rate: "target_fill_rate",
  backorders: "target_backorders",
};
export const NO_GOAL = Object.fromEntries(Object.values(GOALS).map((name) => [name, null]));

const planJobs = () => jobs.filter((each) => each.order.kind === "plan");
export const plans = () => planJobs().filter((each) => each.state === "done");

/** Numbered as they were begun, so that a name never changes. */
export const planName = (id) => `Plan ${planJobs().indexOf(job(id)) + 1}`;

function label({ id, order, summary }) {
  const added = Object.values(order.add_server ?? {}).reduce((sum, count) => sum + count, 0);
  const file = (plan) => job(plan.order.reading).file;
  const remarks = [
    order.pin && counted(Object.keys(order.pin).length, "pin"),
    added && `${counted(added, "server")} added`,
    new Set(plans().map(file)).size > 1 && file(job(id)),
  ].filter(Boolean);
  return `${planName(id)}: ${[summary, ...remarks].join(", ")}`;
}

export function planChoice(name, chosen, choose) {
  const options = plans().map((each) => [each.id, label(each)]);
  return select(options, chosen, {
    id: name.toLowerCase().replaceAll(" ", "-"),
    "aria-label": name,
    onchange: (event) => choose(event.target.value),
  });
}

export const goToPlan = (plan, more) => go({ plan, reading: job(plan).order.reading, ...more });

export async function makePlan(order) {
  go({ step: "goal", reading: order.reading, planning: await start(order) });
}
