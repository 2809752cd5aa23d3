// What the steps are made of.

import { h } from "./dom.js";
import { counted } from "./format.js";

export const heading = (title, ...lead) => [
  h("h1", { tabindex: -1 }, title),
  lead.length > 0 && h("p.lead", null, lead),
];
export const button = (label, onclick, attributes) =>
  h("button", { type: "button", onclick, ...attributes }, label);
export const primary = (label, onclick, attributes) =>
  button(label, onclick, { class: "primary", ...attributes });
export const list = (texts, tag = "ul") =>
  h(
    tag,
    null,
    texts.map((text) => h("li", null, text)),
  );
export const field = (label, control, hint) =>
  h("label.field", null, h("span", null, label), control, hint && h("small", null, hint));

/** Nothing is ever submitted to the server. */
export function form(submit, ...children) {
  const onsubmit = (event) => {
    event.preventDefault();
    submit(event);
  };
  return h("form", { onsubmit }, children);
}

/** `options` are pairs of a value and its label. */
export function select(options, chosen, attributes) {
  return h(
    "select",
    attributes,
    options.map(([value, label]) => h("option", { value, selected: value === chosen }, label)),
  );
}

export function tick(type, attributes, label, hint) {
  return h(
    "label.tick",
    null,
    h("input", { type, ...attributes }),
    h("span", null, label, hint && h("small", null, hint)),
  );
}

export function warnings(texts) {
  if (!texts.length) return null;
  const summary = h(
    "summary",
    null,
    h("strong", null, counted(texts.length, "warning")),
    h("span", null, texts[0]),
  );
  return h("details.notice.caution.warnings", null, summary, list(texts));
}

export const problems = (texts) =>
  h(
    "div.notice.bad",
    { role: "alert" },
    texts.map((text) => h("p", null, text)),
  );

export function bar(share, style = "plan") {
  const filled = h("span");
  filled.style.width = `${100 * Math.max(share || 0, 0)}%`;
  return h(`span.bar.${style}`, null, filled);
}

/** Each column has a `title` and a `cell` function; `number` aligns it right. False is left out. */
export function table(columns, rows) {
  const shown = columns.filter(Boolean);
  const style = (column) => (column.number ? ".n" : "");
  const titles = shown.map((column) => h(`th${style(column)}`, { scope: "col" }, column.title));
  const cells = (row) => shown.map((column) => h(`td${style(column)}`, null, column.cell(row)));
  return h(
    "table",
    null,
    h("thead", null, h("tr", null, titles)),
    h(
      "tbody",
      null,
      rows.map((row) => h("tr", null, cells(row))),
    ),
  );
}

/** Escape closes it, and the browser gives the focus back. */
export function dialog(style, title, ...content) {
  const close = button("Close", () => box.close());
  const top = h("header", null, h("h2", { id: "dialog-title" }, title), close);
  const box = h(
    `dialog.${style}`,
    { "aria-labelledby": "dialog-title", onclose: () => box.remove() },
    top,
    content,
  );
  document.body.append(box);
  box.showModal();
  return box;
}

export function command(text) {
  const copy = button("Copy", async () => {
    await navigator.clipboard.writeText(text);
    copy.textContent = "Copied";
  });
  return h("div.command", null, h("pre", null, text), copy);
}
