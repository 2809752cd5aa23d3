// The user's own tables, with each column's meaning under its header and each finding at its cell.

import { fill, h } from "../dom.js";
import { counted, fixed } from "../format.js";
import { button } from "../parts.js";
import { askMeaning } from "./meaning.js";

let last = {};

/** Returns the element, and `reveal(finding)`. */
export function sheets(found, order, map) {
  if (!found.tables.length) return {};
  const worst = found.findings.find(
    (finding) => finding.kind === "problem" && finding.table !== null,
  );
  if (last.file !== order.file) last = { file: order.file, table: worst?.table ?? 0, left: 0 };
  const body = h("div");
  const about = (at) => found.findings.filter((finding) => finding.table === at);
  const tabs = found.tables.map((table, at) => {
    const faults = about(at).filter((finding) => finding.kind === "problem").length;
    const role = table.sheet ? table.sheet !== table.title && `as ${table.sheet}` : "not used";
    return button(
      [table.title, role && h("small", null, role), faults > 0 && h("span.badge", null, faults)],
      () => open(at, 0),
    );
  });

  function open(at, left) {
    const table = found.tables[at];
    last = { ...last, table: at, left };
    tabs.forEach((tab, each) => (tab.ariaPressed = each === at));
    const choices = found.choices[table.sheet];
    const meaning = (column) =>
      choices &&
      meaningButton(column, at, () =>
        askMeaning(column, table.sheet, choices, order.columns ?? {}, map),
      );
    const onscroll = () => (last.left = frame.scrollLeft);
    const frame = h(
      "div.frame.sheet",
      { tabindex: 0, role: "region", "aria-label": table.title, onscroll },
      grid(table, about(at), meaning),
    );
    const cut =
      table.rows.length < table.length &&
      `${fixed(table.rows.length)} of ${counted(table.length, "row")} are shown: the first, and those named above.`;
    fill(
      body,
      frame,
      h(
        "p.note",
        null,
        [cut, table.sheet === "Settings" && inForce(found.settings), ...table.notes]
          .filter(Boolean)
          .join(" "),
      ),
    );
    requestAnimationFrame(() => (frame.scrollLeft ||= left));
  }

  function reveal(finding) {
    open(finding.table, 0);
    const cell = [...body.querySelectorAll("[title]")].find((each) =>
      each.title.includes(finding.text),
    );
    cell?.scrollIntoView({ block: "center", inline: "center" });
    cell?.focus({ preventScroll: true });
  }

  open(Math.min(last.table, tabs.length - 1), last.left);
  return {
    element: h(
      "div.sheets",
      null,
      h("div.tabs", { role: "group", "aria-label": "Sheets" }, tabs),
      body,
    ),
    reveal,
  };
}

function inForce(settings) {
  const pairs = Object.entries(settings).map(([name, value]) => `${name} ${value}`);
  return `In force: ${pairs.join(", ")}.`;
}

function meaningButton(column, table, ask) {
  const text = column.taken_for
    ? column.taken_for + (column.unit && ` (${column.unit})`)
    : "not used";
  const attributes = {
    id: `column-${table}-${column.index}`,
    class: column.taken_for ? "meaning taken" : "meaning",
  };
  return (
    column.header &&
    button(text, ask, { ...attributes, "aria-label": `${column.header}: ${text}. Change` })
  );
}

function grid({ columns, rows, header_rows: headerRows }, findings, meaning) {
  const inHeader = (finding) => finding.rows.every((row) => headerRows.includes(row));

  function marked(here) {
    const title = here.map((finding) => finding.text).join("\n");
    return here.length ? { class: here[0].kind, title, tabindex: -1 } : null;
  }

  const onColumn = (column) =>
    findings.filter((finding) => finding.column === column?.index && inHeader(finding));
  const onHeader = findings.filter(
    (finding) => finding.column === null && finding.rows.length && inHeader(finding),
  );
  const headers = columns.map((column) =>
    h(
      "th",
      { scope: "col", ...marked(onColumn(column)) },
      h("small", null, column.letter),
      headerRows.length > 0 && h("span", null, column.header),
      meaning(column),
    ),
  );

  function line({ row, cells }) {
    const here = findings.filter((finding) => finding.rows.includes(row));
    const cell = (text, at) =>
      h("td", marked(here.filter((finding) => finding.column === columns[at].index)), text);
    return h(
      "tr",
      null,
      h("th", { scope: "row", ...marked(here.filter((finding) => finding.column === null)) }, row),
      cells.map(cell),
    );
  }

  const body = rows.filter(({ row }) => !headerRows.includes(row)).map(line);
  return h(
    "table",
    null,
    h("thead", null, h("tr", null, h("th", marked(onHeader), headerRows.at(-1)), headers)),
    h("tbody", null, body),
  );
}
