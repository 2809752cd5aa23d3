// The plans made so far, in any tab, and the making of another.

import { fill, h } from "./dom.js";
import { counted } from "./format.js";
import { go } from "./place.js";
import { job, jobs, start, watch } from "./server.js";

export const GOALS = {
  availability: "target",
  budget: "budget",
  fill_rate: "target_fill_rate",
  backorders: "target_backorders",
};
export const NO_GOAL = Object.fromEntries(Object.values(GOALS).map((name) => [name, null]));

export const plans = () =>
  jobs.filter(({ order, state }) => order.kind === "plan" && state === "done");
export const planName = (id) => `Plan ${job(id).number}`;

export function planLabel({ id, order, summary }) {
  const added = Object.values(order.add_server ?? {}).reduce((sum, count) => sum + count, 0);
  const file = (plan) => job(plan.order.reading).file;
  const remarks = [
    order.pin && counted(Object.keys(order.pin).length, "pin"),
    added && `${counted(added, "server")} added`,
    new Set(plans().map(file)).size > 1 && file(job(id)),
  ].filter(Boolean);
  return `${planName(id)}: ${[summary, ...remarks].join(", ")}`;
}

/** An element that holds `draw(plans)`, afresh whenever another plan is finished. */
export function ofPlans(element, draw) {
  let drawn;
  const update = () => {
    if (drawn !== plans().length) fill(element, draw(plans()));
    drawn = plans().length;
  };
  watch(element, update);
  update();
  return element;
}

export function planChoice(name, chosen, choose) {
  const id = name.toLowerCase().replaceAll(" ", "-");
  const box = h("select", { id, "aria-label": name, onchange: () => choose(box.value) });
  const option = (plan) =>
    h("option", { value: plan.id, selected: plan.id === chosen }, planLabel(plan));
  return ofPlans(box, (all) => all.map(option));
}

export const goToPlan = (plan, more) =>
  go({ plan, reading: job(plan).order.reading, planning: null, ...more });

export async function makePlan(order) {
  go({ step: "goal", reading: order.reading, planning: await start(order) });
}
