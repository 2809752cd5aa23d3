// The purchase list at the slider's point, to search and sort. A row is an index into the items.

import { h } from "../dom.js";
import { fixed, money, signed } from "../format.js";
import { byName, listing } from "../listing.js";
import { button, select } from "../parts.js";

/** Returns the element, and `show(stock)`. */
export function purchases({ items }, pinned, open) {
  const { item: names, description, unit_cost: price, owned, stock: planned } = items;
  const texts = names.map((name, row) => `${name} ${description[row]}`.toLowerCase());
  // Comparing names is slow, and in this order a later sort by name has little left to do.
  const rows = [...names.keys()].sort((a, b) => byName(names[a], names[b]));
  const owns = owned.some(Boolean);
  const cents = price.some((each) => each % 1);
  let stock = planned;
  const buy = (row) => Math.max(stock[row] - owned[row], 0);
  const change = (row) => stock[row] - planned[row];
  const figures = (title, value, write = fixed) => ({
    title,
    number: true,
    value,
    cell: (row) => write(value(row)),
  });
  const name = (row) => [
    button(names[row], () => open(names[row], stock[row]), { class: "link" }),
    Object.hasOwn(pinned, names[row]) && h("span.flag", null, "pinned"),
    h("span.quiet", null, description[row]),
  ];
  const difference = (units) =>
    units !== 0 && h(units > 0 ? "span.more" : "span.fewer", null, signed(units));
  const list = listing(
    "Purchase list",
    [
      { title: "Item", style: "name", value: (row) => names[row], cell: name },
      figures(
        "Price",
        (row) => price[row],
        (each) => (cents ? fixed(each, 2) : money(each)),
      ),
      owns && figures("Owned", (row) => owned[row]),
      owns && figures("Stock", (row) => stock[row]),
      figures("Buy", buy),
      figures("vs plan", change, difference),
      figures("Spend", (row) => buy(row) * price[row], money),
    ],
    "Spend",
  );
  const filters = { "All items": () => true, "To buy": buy, "Changed from the plan": change };
  const filter = select(
    Object.keys(filters).map((label) => [label, label]),
    null,
    { "aria-label": "Show", onchange: () => show(stock) },
  );
  const search = h("input", {
    type: "search",
    placeholder: "Search part numbers and names",
    "aria-label": "Search the items",
    oninput: () => show(stock),
  });

  function show(atPoint) {
    stock = atPoint;
    const [words, wanted] = [search.value.toLowerCase().split(/\s+/), filters[filter.value]];
    list.show(
      rows.filter((row) => wanted(row) && words.every((word) => texts[row].includes(word))),
    );
  }

  return {
    element: h("div.purchases", null, h("div.row", null, search, filter), list.element),
    show,
  };
}
