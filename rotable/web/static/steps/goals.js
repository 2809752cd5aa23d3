// The four goals, each with a box for its figure.

import { h } from "../dom.js";
import { tick } from "../parts.js";
import { GOALS } from "../plans.js";

const CHOICES = [
  {
    name: "target",
    label: "Availability of at least",
    unit: "%",
    hint: "The mean share of assets that wait for no part.",
    sized: true,
  },
  {
    name: "budget",
    label: "A budget of",
    hint: "The best availability for the money.",
    sized: true,
  },
  {
    name: "target_fill_rate",
    label: "Fill rate of at least",
    unit: "%",
    hint: "The share of failures that are met from the shelf at once.",
  },
  {
    name: "target_backorders",
    label: "Backorders of at most",
    unit: "units",
    hint: "Units missing from assets, on average.",
  },
];

/** 95.1 ÷ 100 is 0.951, as the command has it, and not 0.9509999999999999. */
const tidy = (value) => Number(value.toPrecision(12));

/** As a field of an order. */
export function chosenGoal(data) {
  const { name, unit } = CHOICES.find((each) => each.name === data.get("goal"));
  return { [name]: tidy(Number(data.get(name)) / (unit === "%" ? 100 : 1)) };
}

export function goals(found, before) {
  const { target_availability: target, budget, currency } = found.settings;
  const usual = !found.assets
    ? "target_fill_rate"
    : budget != null && target == null
      ? "budget"
      : "target";
  const chosen = Object.values(GOALS).find((name) => name in before) ?? usual;
  const values = { target: target ?? 0.95, budget, target_fill_rate: 0.95, ...before };
  const boxes = [];
  const choose = (name) => boxes.forEach((box) => (box.required = box.name === name));
  const rows = CHOICES.map(({ name, label, unit, hint, sized }) => {
    const disabled = Boolean(sized && !found.assets);
    const choice = tick(
      "radio",
      {
        name: "goal",
        value: name,
        checked: name === chosen,
        disabled,
        onchange: () => choose(name),
      },
      label,
      hint,
    );
    const value = values[name] == null ? "" : tidy(values[name] * (unit === "%" ? 100 : 1));
    const range = { min: 0, max: unit === "%" ? 100 : null, step: "any" };
    boxes.push(
      h("input", {
        type: "number",
        name,
        value,
        disabled,
        ...range,
        "aria-label": `${label}, figure`,
        oninput: () => choice.control.click(),
      }),
    );
    return h("div.goal-row", null, choice, boxes.at(-1), h("span", null, unit ?? currency));
  });
  choose(chosen);
  return rows;
}
