// Step 1: drop a file, or pick an example.

import { h } from "../dom.js";
import { button, heading } from "../parts.js";
import { goToReading } from "../place.js";
import { goToPlan, ofPlans, planLabel } from "../plans.js";
import { about, jobs, openExample, start, upload } from "../server.js";

const LIKE_A_HISTORY = /histor|removal|usage|demand|consum|\blog\b/i;

const read = async (order) => goToReading(await start({ kind: "read", ...order }));

/** A button that asks for a file. */
export function fileButton(label, take, attributes) {
  const onchange = () => {
    const files = [...input.files];
    input.value = "";
    if (files.length) take(files);
  };
  const input = h("input", { type: "file", hidden: true, "data-for": label, onchange });
  return [button(label, () => input.click(), attributes), input];
}

function dropZone(title, text, chooser, take) {
  const mark = (over) => () => zone.classList.toggle("over", over);
  const ondrop = (event) => {
    mark(false)();
    if (event.dataTransfer.files.length) take([...event.dataTransfer.files]);
  };
  const zone = h(
    "div.drop",
    { ondragover: mark(true), ondragleave: mark(false), ondrop },
    h("h2", null, title),
    text,
    h("div", null, chooser),
  );
  return zone;
}

export function openStep() {
  let history = null;
  const historyText = h(
    "p",
    { role: "status" },
    "Optional: a log of removals, or usage by month, from which to estimate demand.",
  );

  function takeHistory([file]) {
    history = file;
    historyText.textContent = `${file.name} is the history. The parts list is next.`;
  }

  async function takeParts(files) {
    if (files.length > 2)
      throw new Error(
        "Drop one parts list, with at most one history. Put other tables on sheets of the workbook.",
      );
    // Step 2 shows which of two was taken for which.
    const [parts, second] = files.sort(
      (a, b) => LIKE_A_HISTORY.test(a.name) - LIKE_A_HISTORY.test(b.name),
    );
    const removals = second ?? history;
    await read({ file: await upload(parts), history: removals && (await upload(removals)) });
  }

  const partsText = h(
    "p",
    null,
    "Excel, OpenDocument or CSV, with your own headers. It needs each part's number, price, failure rate or history, and repair or lead time.",
  );
  const examples = Object.entries(about.examples).map(([name, text]) =>
    button([h("strong", null, name), h("span", null, text)], async () =>
      read({ file: await openExample(name) }),
    ),
  );
  return [
    heading(
      "How many spares, where, and which to repair first",
      "Start from your own parts list. It stays on this computer, and Rotable's copy is deleted when Rotable stops.",
    ),
    h(
      "div.drops",
      null,
      dropZone(
        "Drop your parts list here",
        partsText,
        fileButton("Choose a parts list", takeParts, { class: "primary" }),
        takeParts,
      ),
      dropZone(
        "A history in its own file?",
        historyText,
        fileButton("Choose a history", takeHistory),
        takeHistory,
      ),
    ),
    ofPlans(h("div"), alreadyOpen),
    h("section", null, h("h2", null, "Or try an example"), h("div.examples", null, examples)),
  ];
}

/** For a new tab, or after a look at another file. */
function alreadyOpen(plans) {
  const readings = jobs.filter((each) => each.order.kind === "read");
  const latest = new Map(readings.map((each) => [each.order.file, each]));
  const buttons = [
    [...latest.values()].map((each) => button(each.file, () => goToReading(each.id))),
    plans.map((each) => button(planLabel(each), () => goToPlan(each.id, { step: "explore" }))),
  ];
  return (
    latest.size > 0 &&
    h("section", null, h("h2", null, "Already open"), h("div.row", null, buttons))
  );
}
