// Step 3: the goal and the operating rules, and the planning.

import { h } from "../dom.js";
import { counted } from "../format.js";
import { following } from "../job.js";
import { form, heading, problems, tick } from "../parts.js";
import { address, go } from "../place.js";
import { makePlan } from "../plans.js";
import { job, latest } from "../server.js";
import { shopTable } from "../shops.js";
import { chosenGoal, goals } from "./goals.js";

const OWNED = [
  ["", "Plan afresh", "The cheapest stock to hold, whatever is owned."],
  ["move_stock", "Use them, and move them", "The least to spend. A budget counts purchases only."],
  ["keep_stock", "Keep them where they are", "Only add. A budget counts purchases only."],
];
const SWITCHES = {
  idle_when_down: ["Idle when down", "Nothing fails on an asset that waits for a part."],
  cannibalise: ["Cannibalise", "Units are moved between assets, to keep the fewest down."],
  servers: ["Let the plan buy servers", "Where one costs less than the spares that it saves."],
  keep_priorities: ["Keep the file's priorities"],
  method: ["Search further", "Takes up to a minute more, and proves a lower bound where it can."],
};
const LEAD = "Rotable finds the cheapest plan that reaches a target, or the best within a budget.";
const NO_SIZE = "An availability or a budget needs the fleet size, which you can give in step 2.";

const group = (title, ...content) => h("fieldset", null, h("legend", null, title), content);
const hasColumn = ({ sheets }, name) =>
  sheets.some(({ columns }) => columns.some(({ column }) => column === name));

export function goalStep(here) {
  const back = h("a", { href: address({ step: "read" }) }, "Put them right in step 2");
  const unfit = () => heading("The file has problems", back, ".");
  return following(here.reading, (found) => (found.plannable ? goalForm(here, found) : unfit()));
}

function goalForm({ reading, planning, plan, other }, found) {
  const before = (job(planning) ?? job(plan) ?? latest({ kind: "plan", reading }))?.order ?? {};
  const added = { ...before.add_server };

  function submit({ target }) {
    const data = new FormData(target);
    const on = [...Object.keys(SWITCHES).filter((name) => data.has(name)), data.get("owned")];
    makePlan({
      kind: "plan",
      reading,
      ...chosenGoal(data),
      ...Object.fromEntries(on.filter(Boolean).map((name) => [name, true])),
      method: data.has("method") && "milp",
      pin: data.has("pin") && before.pin,
      add_server: added,
    });
  }

  function explore() {
    const previous = plan && plan !== planning ? plan : other;
    go({ step: "explore", planning: null, plan: planning, other: previous }, { replace: true });
  }

  const goal = group("Goal", goals(found, before), !found.assets && h("p.note", null, NO_SIZE));
  const search = group("Search", switchFor("method", before));
  const left = h("div", null, goal, owned(found, before), pins(before));
  const right = h("div", null, rules(found, before), shops(found, before, added), search);
  const progress = planning && following(planning, explore);
  const actions = h("div.actions", null, h("button.primary", { id: "plan" }, "Plan"), progress);
  return [
    heading("What should the plan achieve?", `For ${job(reading).file}. ${LEAD}`),
    !found.ok && problems(found.problems),
    form(submit, h("div.columns", null, left, right), actions),
  ];
}

function switchFor(name, before, settings = {}) {
  const [label, hint] = SWITCHES[name];
  const stated = settings[name] === "yes";
  const state = { name, checked: stated || Boolean(before[name]), disabled: stated };
  return tick("checkbox", state, label, stated ? "The file says so." : hint);
}

function owned(found, before) {
  const chosen = OWNED.find(([name]) => before[name])?.[0] ?? "";
  const choice = ([value, ...words]) =>
    tick("radio", { name: "owned", value, checked: value === chosen }, ...words);
  return hasColumn(found, "stock") && group("Spares that you own", OWNED.map(choice));
}

function pins({ pin = {} }) {
  const listed = Object.entries(pin).map(([item, units]) => `${item} at ${units}`);
  const label = `Keep ${counted(listed.length, "pin")}`;
  const keep = tick("checkbox", { name: "pin", checked: true }, label, listed.join(", "));
  return listed.length > 0 && group("Pins", keep);
}

function rules({ assets, settings, rules: inForce }, before) {
  const stated = [
    ...Object.keys(inForce.pools).map((pool) => `lending in the pool ${pool}`),
    ...inForce.repair_by_need.map((shop) => `repair by need in ${shop}`),
  ];
  const others = stated.length
    ? `From the file: ${stated.join(", ")}.`
    : "Lending between sites and repair by need are set in the file's Sites and Shops.";
  const switches = ["idle_when_down", "cannibalise"].map((name) =>
    switchFor(name, before, settings),
  );
  return group("How the fleet is run", assets && switches, h("p.note", null, others));
}

function shops(found, before, added) {
  const table = shopTable(found.shops, found.sites, added);
  const switches = [
    hasColumn(found, "server_cost") && switchFor("servers", before),
    hasColumn(found, "priority") && switchFor("keep_priorities", before),
  ];
  return table && group("Repair shops", table, switches);
}
