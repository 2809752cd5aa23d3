// Step 5: two plans side by side.

import { fill, h } from "../dom.js";
import { counted, fixed, money, signed } from "../format.js";
import { following } from "../job.js";
import { listing } from "../listing.js";
import { heading, list, table } from "../parts.js";
import { address, go } from "../place.js";
import { goToPlan, planChoice, planName, plans } from "../plans.js";
import { result, start } from "../server.js";

export function compareStep({ plan, other }) {
  const first = other ?? plans().findLast((each) => each.id !== plan)?.id;
  if (!first) {
    const link = (step, text) => h("a", { href: address({ step }) }, text);
    return heading(
      "Make a second plan to compare",
      link("goal", "Choose another goal"),
      ", or ",
      link("explore", "pin a stock level or add a server"),
      ". A plan from another file will do too.",
    );
  }
  const body = h("div");
  const names = [planName(first), planName(plan)];
  Promise.all([start({ kind: "compare", plan, other: first }), result(first), result(plan)]).then(
    ([id, ...views]) =>
      fill(
        body,
        following(id, (found) => differences(found, names, views)),
      ),
  );
  return [
    heading(`${names[1]} against ${names[0].toLowerCase()}`),
    h(
      "div.row",
      null,
      planChoice("First plan", first, (id) => go({ other: id })),
      h("span.quiet", null, "→"),
      planChoice("Second plan", plan, (id) => goToPlan(id, { other: first })),
    ),
    body,
  ];
}

function differences(found, names, views) {
  const sides = (cell) =>
    names.map((title, at) => ({ title, number: true, cell: (row) => cell(row, at) }));
  const servers = found.shops.map(({ shop, site, first, second }) => {
    const place = views[1].sites > 1 ? `${shop} at ${site}` : shop;
    return [
      `Servers in ${place}`,
      String(first ?? "unlimited"),
      String(second ?? "unlimited"),
      first && second ? signed(second - first) : "",
    ];
  });
  const columns = [
    { title: "Figure", cell: (row) => row[0] },
    ...sides((row, at) => row[at + 1]),
    { title: "Change", number: true, cell: (row) => h("strong", null, row[3]?.replace("-", "−")) },
  ];
  // Such as that an added server has no price.
  const own = views.flatMap((view, at) =>
    view.warnings
      .filter((text) => !views[1 - at].warnings.includes(text))
      .map((text) => `${names[at]}: ${text}`),
  );
  const cautions = [...found.warnings, ...own];
  const goals = views.map((view, at) => `${view.title.replace("The plan", `${names[at]} is`)}.`);
  return h(
    "div.workbench",
    null,
    h(
      "section",
      null,
      h("h2", null, "What they cost and deliver"),
      table(columns, [...found.figures, ...servers]),
      h("p.note", null, goals.join(" ")),
      cautions.length > 0 && h("div.notice.caution", null, list(cautions)),
    ),
    h(
      "section",
      null,
      items(
        found.items,
        names,
        views.some((view) => view.sites > 1),
      ),
    ),
  );
}

function items(rows, names, atSites) {
  if (!rows.length)
    return [
      h("h2", null, "No item differs"),
      h("p.quiet", null, "The stock and the repair ranks are the same."),
    ];
  const figures = (title, name) => ({
    title,
    number: true,
    value: (row) => row[name],
    cell: (row) => fixed(row[name]),
  });
  const reranked = (row) => row.first_priority !== row.second_priority;
  const difference = (value, write) =>
    value !== 0 && h(value > 0 ? "span.more" : "span.fewer", null, signed(value, write));
  const differing = listing(
    "Items that differ",
    [
      {
        title: "Item",
        style: "name",
        value: (row) => row.item,
        cell: (row) => [row.item, h("span.quiet", null, row.description)],
      },
      atSites && { title: "Site", value: (row) => row.site },
      figures(names[0], "first"),
      figures(names[1], "second"),
      rows.some(reranked) && {
        title: "Rank",
        number: true,
        value: reranked,
        cell: (row) =>
          reranked(row) && `${row.first_priority ?? "–"} → ${row.second_priority ?? "–"}`,
      },
      {
        title: "Cost",
        number: true,
        value: (row) => Math.abs(row.cost_change),
        cell: (row) => difference(row.cost_change, money),
      },
    ],
    "Cost",
  );
  differing.show(rows);
  const count = new Set(rows.map((row) => row.item)).size;
  return [
    h("h2", null, `${counted(count, "item")} differ${count === 1 ? "s" : ""}`),
    differing.element,
  ];
}
