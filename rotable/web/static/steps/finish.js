// Step 6: simulate or back-test the plan, download it, and see the command that gives it.

import { fill, h } from "../dom.js";
import { MEASURES, level, margin, money, percent } from "../format.js";
import { following } from "../job.js";
import { button, command, field, form, heading, table, warnings } from "../parts.js";
import { address } from "../place.js";
import { goToPlan, planChoice, planName } from "../plans.js";
import { job, latest, start } from "../server.js";

export const finishStep = ({ plan }) => following(plan, (view) => finish(plan, view));

/** A place for the latest job with these fields, from any tab. `run(more)` starts another. */
function slot(fields, draw) {
  const element = h("div.outcome");
  const show = (id, asked) =>
    fill(
      element,
      following(id, (found) => draw(found, id, asked)),
    );
  if (latest(fields)) show(latest(fields).id, false);
  return { element, run: async (more) => show(await start({ ...fields, ...more }), true) };
}

const downloadLink = (id, label) =>
  h("a", { href: `/api/jobs/${id}/download`, download: true }, label);

function finish(plan, view) {
  const takeAway = h("div");
  const simulation = slot({ kind: "verify", plan }, (found, id) => {
    // The files then hold the simulation too.
    fill(takeAway, downloads(id, found.command));
    return verdict(found, view);
  });
  fill(takeAway, downloads(plan, view.command));
  return [
    h(
      "div.title",
      null,
      h(
        "div",
        null,
        heading(`Check ${planName(plan).toLowerCase()}, and take it away`, `${view.heading}.`),
      ),
      planChoice("Plan in view", plan, goToPlan),
    ),
    h(
      "div.columns",
      null,
      h(
        "section.panel",
        null,
        h("h2", null, "Simulate"),
        h(
          "p.lead",
          null,
          "Runs the fleet failure by failure, on fresh random numbers, to see whether the plan keeps its promise.",
        ),
        button("Simulate", () => simulation.run()),
        simulation.element,
      ),
      h("section.panel", null, h("h2", null, "Back-test"), backtest(plan, view)),
    ),
    takeAway,
  ];
}

function verdict(found, view) {
  const columns = [
    { title: "Plan", cell: (row) => row.plan },
    { title: "Measure", cell: (row) => row.measure },
    { title: "Cost", number: true, cell: (row) => money(row.cost) },
    { title: "Promised", number: true, cell: (row) => percent(row.promised, view.decimals) },
    {
      title: "Simulated",
      number: true,
      cell: (row) => [
        percent(row.simulated, view.decimals),
        h("small.quiet", null, ` ${margin(row.half_width).replace(" points", "")}`),
      ],
    },
  ];
  const notice = h(
    found.reassuring ? "p.notice.good" : "p.notice.caution",
    { role: "status" },
    h("strong", null, found.heading),
    " ",
    found.text,
  );
  return [notice, found.plans.length > 1 && table(columns, found.plans), warnings(found.warnings)];
}

function backtest(plan, view) {
  if (!view.has_history) {
    return h(
      "p.lead",
      null,
      "Tries the method on your own past. It needs a history of removals, which you can ",
      h("a", { href: address({ step: "read" }) }, "add in step 2"),
      ".",
    );
  }
  const fields = { kind: "backtest", plan };
  const from = h("input", { type: "date", value: latest(fields)?.order.start });
  const outcome = slot(fields, (found, id) => {
    const reached = (title, name) => ({
      title,
      number: true,
      cell: (row) => level(found.measure, row[name][found.measure], 1),
    });
    const columns = [
      { title: MEASURES[found.measure], cell: (row) => row.plan },
      { title: "Cost", number: true, cell: (row) => money(row.cost) },
      reached("Promised", "promised"),
      reached("Delivered", "delivered"),
    ];
    return [
      h(
        found.fell_short ? "p.notice.caution" : "p.notice",
        { role: "status" },
        h("strong", null, `${found.heading}.`),
        ` ${found.verdict}`,
      ),
      table(columns, found.plans),
      h("p.quiet", null, found.scope),
      warnings(found.warnings.filter((text) => !view.warnings.includes(text))),
      h("p.row", null, downloadLink(id, "Download the back-test's report")),
      h("details", null, h("summary.quiet", null, "The command"), command(found.command)),
    ];
  });
  return [
    h(
      "p.lead",
      null,
      "Plans for the same goal on the earlier part of your history, and replays the rest against that plan.",
    ),
    form(
      () => outcome.run({ start: from.value }),
      h("button", null, "Back-test"),
      field("from", from, "If blank, the last third."),
    ),
    outcome.element,
  ];
}

function downloads(plan, text) {
  function offer(kind, label, holds) {
    const written = slot({ kind, plan }, (found, id, asked) => {
      const link = downloadLink(id, "Download it again");
      if (asked) link.click();
      return [h("p.note", null, "Written. ", link), warnings(found.warnings)];
    });
    return h(
      "div",
      null,
      button(label, () => written.run(), { class: "primary" }),
      h("p.note", null, holds),
      written.element,
    );
  }

  const checked = job(plan).order.kind === "verify" ? " It includes the simulation." : "";
  return h(
    "section.panel",
    null,
    h("h2", null, "Take it away"),
    h(
      "div.columns",
      null,
      offer(
        "workbook",
        "Download the workbook",
        `The purchases, the stock at each site and the priorities. Rotable can read it again.${checked}`,
      ),
      offer(
        "report",
        "Download the report",
        `One page to send or print, with the decision and what it rests on.${checked}`,
      ),
    ),
    h("h3", null, "The command that gives the same plan"),
    command(text),
  );
}
