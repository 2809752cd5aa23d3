// Step 4: the curve beside the purchase list, and the decisions to plan again with.

import { fill, h } from "../dom.js";
import { counted, fixed, percent } from "../format.js";
import { following } from "../job.js";
import { button, heading, list, primary, table, warnings } from "../parts.js";
import { goToPlan, makePlan, planChoice } from "../plans.js";
import { job } from "../server.js";
import { shopTable } from "../shops.js";
import { curve } from "./curve.js";
import { openItem } from "./item.js";
import { purchases } from "./purchases.js";

const SAVING = "The saving is an estimate of the stock that one more server would replace.";

/** By plan: the pins and servers as edited since it was made. */
const drafts = new Map();

export const exploreStep = ({ plan }) => following(plan, (view) => explore(plan, view));

function explore(id, view) {
  const { order } = job(id);
  // An item may be called anything, "constructor" included.
  const copy = (counts) => Object.assign(Object.create(null), counts);
  if (!drafts.has(id)) drafts.set(id, { pin: copy(order.pin), add_server: copy(order.add_server) });
  const draft = drafts.get(id);
  const decided = h("div.decisions", { role: "status" });
  const planAgain = (changes) =>
    makePlan({
      ...order,
      ...draft,
      servers: order.servers && !Object.keys(draft.add_server).length,
      ...changes,
    });

  function showDecisions() {
    const same = (name) =>
      JSON.stringify(Object.entries(draft[name]).sort()) ===
      JSON.stringify(Object.entries(order[name] ?? {}).sort());
    const pins = Object.entries(draft.pin).map(([item, units]) =>
      h(
        "span.chip",
        null,
        `${item} pinned at ${units}`,
        button("×", () => pin(item, null), { "aria-label": `Unpin ${item}` }),
      ),
    );
    const servers = Object.entries(draft.add_server).map(([shop, count]) =>
      h("span.chip", null, `${counted(count, "server")} added to ${shop}`),
    );
    const pending = !same("pin") || !same("add_server");
    decided.classList.toggle("pending", pending);
    fill(
      decided,
      pins,
      servers,
      pending && [
        h("span.quiet", null, "Not yet in the figures above."),
        primary("Plan again", () => planAgain()),
      ],
    );
  }

  function pin(item, units) {
    if (units === null) delete draft.pin[item];
    else draft.pin[item] = units;
    showDecisions();
  }

  const items = purchases(view, order.pin ?? {}, (item, atSlider) =>
    openItem(id, view, item, atSlider, draft.pin[item], pin),
  );
  const shops = shopTable(view.shops, view.sites, draft.add_server, showDecisions);
  const title = h("div", null, heading(view.heading, `${job(order.reading).file}: ${view.scope}`));
  const repair =
    shops && h("section", null, h("h2", null, "Repair shops"), shops, h("p.note", null, SAVING));
  const levels = subfleets(view);
  showDecisions();
  return [
    h("div.title", null, title, planChoice("Plan in view", id, goToPlan)),
    warnings(view.warnings),
    h("div.workbench", null, curve(id, view, items.show, planAgain), items.element),
    h("div.cards", null, view.cards.map(card)),
    h("div.columns", null, advice(view), (repair || levels) && h("div", null, repair, levels)),
    decided,
  ];
}

function card({ label, value, remark }) {
  const parts = [h("div.label", null, label), h("div.value", null, value), h("p", null, remark)];
  return h("div.card", null, parts);
}

function advice({ steps, notes }) {
  const premises = [h("h3", null, "What it rests on"), h("div.quiet", null, list(notes))];
  return h("section", null, h("h2", null, "What to do"), list(steps, "ol"), premises);
}

function subfleets({ subfleets: rows, decimals }) {
  if (rows.length < 2 || rows[0].availability === null) return null;
  const columns = [
    rows[0].asset_type && { title: "Type", cell: (row) => row.asset_type },
    { title: "Site", cell: (row) => row.site },
    { title: "Assets", number: true, cell: (row) => fixed(row.assets) },
    { title: "Availability", number: true, cell: (row) => percent(row.availability, decimals) },
  ];
  const levels = h("div.frame.short", null, table(columns, rows));
  return h("section", null, h("h2", null, "The plan at each site"), levels);
}
