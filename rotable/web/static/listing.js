// A long table that is sorted by its headers and drawn a page at a time.

import { fill, h } from "./dom.js";
import { fixed } from "./format.js";
import { button } from "./parts.js";

const PAGE = 50;
export const byName = new Intl.Collator("en", { numeric: true }).compare;

/**
 * Each column has a `title`, a `value` to sort by, and perhaps a `cell`; `number` aligns it right.
 * Returns the element, and `show(rows)`.
 */
export function listing(label, allColumns, firstSort) {
  const columns = allColumns.filter(Boolean);
  let [rows, page, descending] = [[], 0, true];
  let sorted = columns.find((column) => column.title === firstSort);
  const style = (column) => ({ class: column.number ? "n" : column.style });
  const titles = columns.map((column) =>
    h(
      "th",
      { scope: "col", ...style(column) },
      button(column.title, () => sortBy(column)),
    ),
  );
  const body = h("tbody");
  const frame = h(
    "div.frame",
    null,
    h("table.dense", { "aria-label": label }, h("thead", null, h("tr", null, titles)), body),
  );
  const count = h("span", { role: "status" });
  const [previous, next] = [button("Previous", () => turn(-1)), button("Next", () => turn(1))];

  function sortBy(column) {
    descending = column === sorted ? !descending : Boolean(column.number);
    sorted = column;
    show(rows);
  }

  function turn(step) {
    page = Math.max(Math.min(page + step, Math.ceil(rows.length / PAGE) - 1), 0);
    const first = page * PAGE;
    const shown = rows.slice(first, first + PAGE);
    const cells = (row) =>
      columns.map((column) => h("td", style(column), (column.cell ?? column.value)(row)));
    fill(
      body,
      shown.map((row) => h("tr", null, cells(row))),
    );
    count.textContent = rows.length
      ? `${fixed(first + 1)} to ${fixed(first + shown.length)} of ${fixed(rows.length)}`
      : "No item matches";
    previous.hidden = next.hidden = rows.length <= PAGE;
    // A disabled button would drop the keyboard's focus.
    previous.ariaDisabled = page === 0;
    next.ariaDisabled = first + PAGE >= rows.length;
    frame.scrollTop = 0;
  }

  function show(given) {
    const compare = sorted.number ? (a, b) => a - b : byName;
    const keyed = given.map((row) => [sorted.value(row), row]);
    rows = keyed
      .sort(([a], [b]) => (descending ? compare(b, a) : compare(a, b)))
      .map(([, row]) => row);
    titles.forEach(
      (title, at) =>
        (title.ariaSort =
          columns[at] === sorted ? (descending ? "descending" : "ascending") : null),
    );
    page = 0;
    turn(0);
  }

  return {
    element: h("div.listing", null, frame, h("div.pager", null, count, previous, next)),
    show,
  };
}
