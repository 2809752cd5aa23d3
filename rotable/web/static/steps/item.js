// Why one item has its stock, and the means to pin it.

import { chart } from "../chart.js";
import { h } from "../dom.js";
import { MEASURES, counted, figure, fixed, level, money, percent, signed } from "../format.js";
import { following } from "../job.js";
import { bar, button, dialog, field, form, table } from "../parts.js";
import { start } from "../server.js";

const WHEREABOUTS = {
  in_repair: "Being repaired",
  awaiting_server: "Waiting for a server",
  awaiting_parts: "Waiting for a part",
  on_the_way: "On the way, or on order",
};

export async function openItem(plan, view, item, atSlider, pinned, pin) {
  const row = view.items.item.indexOf(item);
  const [stock, owned, price] = ["stock", "owned", "unit_cost"].map(
    (name) => view.items[name][row],
  );
  const job = await start({ kind: "explain", plan, item });
  if (document.querySelector("dialog")) return;
  const units = h("input.count", {
    type: "number",
    min: 0,
    required: true,
    value: pinned ?? stock,
  });
  const decide = (count) => {
    box.close();
    pin(item, count);
  };
  const lead = [
    `The plan holds ${counted(stock, "spare")} at ${money(price, view.currency)} each.`,
    owned > 0 && ` You own ${fixed(owned)}.`,
    atSlider !== stock &&
      ` The slider's point holds ${fixed(atSlider)}; all below is for the plan.`,
  ];
  const box = dialog(
    "wide",
    [item, " ", h("span.quiet", null, view.items.description[row])],
    h("p.lead", null, lead),
    following(job, (why) => explanation(why, view)),
    form(
      () => decide(units.valueAsNumber),
      field(view.sites > 1 ? "Pin the stock over all sites at" : "Pin the stock at", units),
      h("button.primary", null, "Pin"),
      pinned !== undefined && button("Unpin", () => decide(null)),
    ),
  );
}

const part = (title, ...content) => h("div", null, h("h3", null, title), content);

function explanation(why, view) {
  return [
    h(
      "div.columns",
      null,
      part("One more, or one fewer", margins(why, view)),
      part("Where its failed units are", whereabouts(why.whereabouts)),
    ),
    h(
      "div.columns",
      null,
      part("Demand", demand(why)),
      why.chart && part("Removals, and the rate planned for", chart(why.chart)),
    ),
    why.sites.length > 0 &&
      part(
        view.sites > 1 ? "At each site" : "On the shelf",
        h("div.frame", null, sites(why.sites)),
      ),
  ];
}

function margins(why, view) {
  const about = why.basis === "simulation" ? "≈ " : "";
  const change = (value) =>
    why.measure === "backorders" ? signed(value, figure) : `${signed(100 * value, figure)} points`;
  const rows = [
    why.one_fewer && { name: "One fewer", ...why.one_fewer },
    { name: "As planned", level: why.level },
    why.one_more && { name: "One more", ...why.one_more },
  ].filter(Boolean);
  const columns = [
    {
      title: "Stock",
      cell: (row) => [
        row.name,
        row.site && view.sites > 1 && h("small.quiet", null, `at ${row.site}`),
      ],
    },
    { title: "Cost", number: true, cell: (row) => row.site && signed(row.cost, money) },
    {
      title: MEASURES[why.measure],
      number: true,
      cell: (row) => (row.site ? about : "") + level(why.measure, row.level, view.decimals),
    },
    { title: "Change", number: true, cell: (row) => row.site && about + change(row.change) },
  ];
  const fixedAt = why.min_stock === why.max_stock;
  const elsewhere = `Spent on the best items, ${money(why.unit_cost, view.currency)} gives about ${change(why.along_curve)}.`;
  const notes = [
    why.along_curve !== null && elsewhere,
    !why.one_more && "Nothing demands this item, so a spare would add nothing.",
    fixedAt && `Its stock is held at ${fixed(why.min_stock)}.`,
    !fixedAt && why.min_stock > 0 && `Its least stock is ${fixed(why.min_stock)}.`,
    !fixedAt && why.max_stock !== null && `Its most stock is ${fixed(why.max_stock)}.`,
    why.min_fill_rate && `Its own fill rate must reach ${percent(why.min_fill_rate, 1)}.`,
    about && "The changes are estimates by formula, from the plan's simulated figure.",
  ];
  return [table(columns, rows), h("p.note", null, notes.filter(Boolean).join(" "))];
}

function whereabouts(units) {
  const total = Object.values(units).reduce((sum, each) => sum + each);
  const rows = Object.keys(WHEREABOUTS).filter((name) => units[name] > 1e-9);
  const columns = [
    { title: "On average", cell: (name) => WHEREABOUTS[name] },
    {
      title: "Share",
      cell: (name) => bar(units[name] / total, name.startsWith("awaiting") ? "today" : "plan"),
    },
    { title: "Units", number: true, cell: (name) => figure(units[name]) },
  ];
  return rows.length ? table(columns, rows) : h("p.quiet", null, "None is ever away.");
}

function demand({ removals_per_year: yearly, vmr, rate_cv: cv, history }) {
  const source = {
    history: "estimated from its history",
    updated: "stated, then updated by its history",
    assemblies: "from the assemblies that hold it",
  };
  const facts = [
    ["Removals a year", `${figure(yearly)}, ${source[history?.source] ?? "as the file gives it"}`],
    [
      "Pattern",
      vmr > 1.05 ? `in bursts: the variance is ${figure(vmr)} times the mean` : "steady, at random",
    ],
    ["The rate", cv > 0 ? `is uncertain by ${percent(cv, 0)}` : "is taken as exact"],
    history && [
      "History",
      `${counted(history.removals, "removal")}${history.change ? `; ${history.change}` : ""}`,
    ],
  ];
  return h(
    "dl",
    null,
    facts.filter(Boolean).map(([name, value]) => [h("dt", null, name), h("dd", null, value)]),
  );
}

function sites(rows) {
  const figures = (title, name, write = figure) => ({
    title,
    number: true,
    cell: (row) => write(row[name]),
  });
  return table(
    [
      { title: "Site", cell: (row) => row.site },
      rows.some((row) => row.shop) && {
        title: "Shop",
        cell: (row) => [row.shop, row.priority && `, rank ${row.priority}`],
      },
      figures("Stock", "stock", fixed),
      figures("Removals a year", "removals_per_year"),
      figures("Units due in", "pipeline_mean"),
      figures("Backorders", "backorders"),
      figures("Fill rate", "fill_rate", (share) => percent(share, 1)),
    ],
    rows,
  );
}
