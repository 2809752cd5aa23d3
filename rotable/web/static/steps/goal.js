// Step 3: the goal and the operating rules, and the planning.

import { h } from "../dom.js";
import { counted } from "../format.js";
import { following } from "../job.js";
import { form, heading, problems, tick } from "../parts.js";
import { address, go } from "../place.js";
import { GOALS, makePlan } from "../plans.js";
import { job, latest } from "../server.js";
import { shopTable } from "../shops.js";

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
const OWNED = [
  ["", "Plan afresh", "The cheapest stock to hold, whatever is owned."],
  ["move_stock", "Use them, and move them", "The least to spend. A budget counts purchases only."],
  ["keep_stock", "Keep them where they are", "Only add. A budget counts purchases only."],
];
const SWITCHES = ["idle_when_down", "cannibalise", "keep_priorities", "servers"];

const tidy = (value) => Number(value.toPrecision(12));
const group = (title, ...content) => h("fieldset", null, h("legend", null, title), content);

export function goalStep(here) {
  const back = h("a", { href: address({ step: "read" }) }, "See how it was read");
  const unfit = () => [
    heading("The file has problems"),
    problems(["Put them right before planning."]),
    h("p.row", null, back),
  ];
  return following(here.reading, (found) => (found.plannable ? goalForm(here, found) : unfit()));
}

function goalForm({ reading, planning, plan, other }, found) {
  const before = (job(planning) ?? job(plan) ?? latest({ kind: "plan", reading }))?.order ?? {};
  const added = { ...before.add_server };
  const has = (name) =>
    found.sheets.some((sheet) => sheet.columns.some((taken) => taken.column === name));
  const check = (name, label, hint, fixed) =>
    tick(
      "checkbox",
      { name, checked: Boolean(fixed || before[name]), disabled: Boolean(fixed) },
      label,
      fixed ? "The file says so." : hint,
    );
  const shops = shopTable(found.shops, found.sites, added);
  const owned = OWNED.find(([name]) => before[name])?.[0] ?? "";

  function submit({ target }) {
    const data = new FormData(target);
    const goal = CHOICES.find(({ name }) => name === data.get("goal"));
    makePlan({
      kind: "plan",
      reading,
      [goal.name]: tidy(Number(data.get(goal.name)) / (goal.unit === "%" ? 100 : 1)),
      ...Object.fromEntries(
        [...SWITCHES.filter((name) => data.has(name)), data.get("owned")]
          .filter(Boolean)
          .map((name) => [name, true]),
      ),
      method: data.get("method"),
      pin: data.has("pin") && before.pin,
      add_server: added,
    });
  }

  const done = () =>
    go(
      {
        step: "explore",
        planning: null,
        plan: planning,
        other: plan && plan !== planning ? plan : other,
      },
      { replace: true },
    );
  const pins = Object.entries(before.pin ?? {}).map(([item, units]) => `${item} at ${units}`);
  return [
    heading(
      "What should the plan achieve?",
      `For ${job(reading).file}. Rotable finds the cheapest plan that reaches a target, or the best within a budget.`,
    ),
    !found.ok && problems(found.problems),
    form(
      submit,
      h(
        "div.columns",
        null,
        h(
          "div",
          null,
          group(
            "Goal",
            goals(found, before),
            !found.assets &&
              h(
                "p.note",
                null,
                "An availability or a budget needs the fleet size, which you can give in step 2.",
              ),
          ),
          has("stock") &&
            group(
              "Spares that you own",
              OWNED.map(([value, label, hint]) =>
                tick("radio", { name: "owned", value, checked: value === owned }, label, hint),
              ),
            ),
          pins.length > 0 &&
            group("Pins", check("pin", `Keep ${counted(pins.length, "pin")}`, pins.join(", "))),
        ),
        h(
          "div",
          null,
          group(
            "How the fleet is run",
            found.assets &&
              check(
                "idle_when_down",
                "Idle when down",
                "Nothing fails on an asset that waits for a part.",
                found.settings.idle_when_down === "yes",
              ),
            found.assets &&
              check(
                "cannibalise",
                "Cannibalise",
                "Units are moved between assets, to keep the fewest down.",
                found.settings.cannibalise === "yes",
              ),
            h("p.note", null, otherRules(found.rules)),
          ),
          shops &&
            group(
              "Repair shops",
              shops,
              has("server_cost") &&
                check(
                  "servers",
                  "Let the plan buy servers",
                  "Where one costs less than the spares that it saves.",
                ),
              has("priority") && check("keep_priorities", "Keep the file's priorities"),
            ),
          group(
            "Search",
            tick(
              "checkbox",
              { name: "method", value: "milp", checked: Boolean(before.method) },
              "Search further",
              "Takes up to a minute more, and proves a lower bound where it can.",
            ),
          ),
        ),
      ),
      h(
        "div.actions",
        null,
        h("button.primary", { id: "plan" }, "Plan"),
        planning && following(planning, done),
      ),
    ),
  ];
}

function goals(found, before) {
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

function otherRules({ pools, repair_by_need: byNeed }) {
  const stated = [
    ...Object.keys(pools).map((pool) => `lending in the pool ${pool}`),
    ...byNeed.map((shop) => `repair by need in ${shop}`),
  ];
  if (stated.length) return `From the file: ${stated.join(", ")}.`;
  return "Lending between sites and repair by need are set in the file's Sites and Shops.";
}
