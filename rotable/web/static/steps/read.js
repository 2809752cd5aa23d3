// Step 2: how the file was read, and the means to put that right.

import { fill, h } from "../dom.js";
import { counted, figure, money } from "../format.js";
import { following } from "../job.js";
import { button, field, form, heading, primary, select, table, tick } from "../parts.js";
import { goToReading } from "../place.js";
import { job, start, upload } from "../server.js";
import { fileButton } from "./open.js";
import { sheets } from "./sheets.js";

const TIME_UNITS = ["hour", "day", "week", "month", "year"];
const LISTED = 200;
let shown = {};

export function readStep({ reading }) {
  const { order } = job(reading);
  // The earlier reading of this file stays in view, so the page does not jump at every change.
  const meanwhile = shown.file === order.file ? shown.element : null;
  if (meanwhile) meanwhile.inert = true;
  const draw = (found) => {
    shown = { file: order.file, element: h("div", null, account(job(reading), found)) };
    return shown.element;
  };
  return following(reading, draw, { meanwhile, again: goToReading });
}

function account({ order, file, history }, found) {
  const sized = found.assets && !order.assets;
  const assets = h("input.count", {
    id: "assets",
    "aria-invalid": String(found.size_at_fault),
    type: "number",
    min: 1,
    value: order.assets,
    placeholder: sized ? found.assets : "",
  });
  const unit = select(
    [
      ["", order.time_unit ? "as in the file" : `${found.settings.time_unit ?? "day"} (as read)`],
      ...TIME_UNITS.map((name) => [name, name]),
    ],
    order.time_unit ?? "",
    { id: "time-unit" },
  );
  const learn = tick(
    "checkbox",
    { id: "learn", checked: order.learn_rates },
    "Let the history update stated rates",
  );

  async function change(changes, step) {
    if (!assets.reportValidity()) return;
    const typed = {
      assets: assets.valueAsNumber || null,
      time_unit: unit.value,
      learn_rates: learn.control.checked,
    };
    goToReading(await start({ ...order, ...typed, ...changes }), step);
  }

  /** Null leaves the header to Rotable. */
  function map(header, ours) {
    const columns = { ...order.columns, [header]: ours };
    if (ours === null) delete columns[header];
    return change({ columns });
  }

  const replace =
    (name) =>
    async ([chosen]) =>
      change({ [name]: await upload(chosen) });
  const view = sheets(found, order, map);
  const counts = [
    found.items && counted(found.items, "item"),
    found.sites && counted(found.sites, "site"),
    found.assets && counted(found.assets, "asset"),
  ];
  const past =
    found.history &&
    `a history of ${counted(found.history.removals, "removal")} from ${found.history.from} to ${found.history.to}${history ? ` in ${history}` : ""}`;
  const statesRates = order.learn_rates || found.history?.rates_from_history < found.items;
  const title = found.ok
    ? `${file} is ready to plan`
    : `${file} has ${counted(found.problems.length, "problem")}`;
  const lead = found.plannable
    ? [...counts, past].filter(Boolean).join(", ") +
      ". Check that each column was taken for the right thing."
    : "Change what a column means under its header. To correct a cell, edit your file and replace it here.";
  return [
    h(
      "div.title",
      null,
      h("div", null, heading(title, lead)),
      primary("Choose a goal", () => change({}, "goal"), { disabled: !found.plannable }),
    ),
    h(
      "div.toolbar",
      null,
      form(
        () => change({}),
        field("Fleet size", assets),
        field("Default time unit", unit),
        statesRates && learn,
        h("button", { id: "apply" }, "Apply"),
      ),
      h(
        "div.row",
        null,
        fileButton("Replace the file", replace("file")),
        history
          ? button("Remove the history", () => change({ history: null }))
          : fileButton(found.history ? "Use another history" : "Add a history", replace("history")),
      ),
    ),
    mappings(order.columns ?? {}, map),
    findings(found.findings, view.reveal, map),
    view.element,
    heaviest(found.heaviest_items),
  ];
}

function mappings(columns, map) {
  const chips = Object.entries(columns).map(([header, ours]) =>
    h(
      "span.chip",
      null,
      `${header} → ${ours}`,
      button("×", () => map(header, null), { "aria-label": `Undo the choice for ${header}` }),
    ),
  );
  return chips.length > 0 && h("p.row.chosen", null, h("span.quiet", null, "Your choices"), chips);
}

function findings(all, reveal, map) {
  const line = (finding) =>
    h(
      "li",
      { class: finding.kind },
      h("b", null, finding.kind === "problem" ? "Problem" : "Warning"),
      h("span", null, finding.text),
      h(
        "span.row",
        null,
        finding.offers.map(([header, ours]) =>
          button(ours === "ignore" ? `Ignore “${header}”` : `Take “${header}” as ${ours}`, () =>
            map(header, ours),
          ),
        ),
        (finding.rows.length > 0 || finding.column !== null) &&
          button("Show", () => reveal(finding)),
      ),
    );
  const lines = h(
    "ul.findings",
    { "aria-label": "Problems and warnings", tabindex: 0 },
    all.slice(0, LISTED).map(line),
  );
  if (all.length > LISTED)
    lines.append(
      h(
        "li",
        null,
        button(`List all ${all.length}`, () => fill(lines, all.map(line)).focus()),
      ),
    );
  return all.length > 0 && lines;
}

function heaviest(items) {
  const columns = [
    { title: "Item", cell: (item) => [item.item, " ", h("span.quiet", null, item.description)] },
    { title: "Removals a year", number: true, cell: (item) => figure(item.removals_per_year) },
    { title: "Days away", number: true, cell: (item) => figure(item.days_away) },
    { title: "Units away", number: true, cell: (item) => figure(item.units_in_repair) },
    { title: "Price each", number: true, cell: (item) => money(item.unit_cost) },
  ];
  const lead =
    "A wrong unit shows here first. Away is in repair, on the way or on order, before any wait for a server or part.";
  return (
    items.length > 0 &&
    h(
      "section",
      null,
      h("h2", null, "The items that weigh most. Do these look right?"),
      h("p.lead", null, lead),
      table(columns, items),
    )
  );
}
