// The repair shops that can queue, each with a box for servers to add.

import { h } from "./dom.js";
import { fixed, money } from "./format.js";
import { table } from "./parts.js";

/** `added` is by shop label, and is changed in place. Null where no shop has a limit. */
export function shopTable(allShops, sites, added, changed = () => {}) {
  const shops = allShops
    .filter((shop) => shop.servers)
    .sort((a, b) => b.utilisation - a.utilisation);
  if (!shops.length) return null;
  const label = (shop) => (sites > 1 ? `${shop.shop} at ${shop.site}` : shop.shop);
  const busy = (shop) =>
    h(shop.utilisation >= 1 ? "span.flag" : "span", null, `${fixed(100 * shop.utilisation, 1)}%`);

  function box(shop) {
    const oninput = ({ target }) => {
      if (target.validity.valid && target.valueAsNumber) added[label(shop)] = target.valueAsNumber;
      else delete added[label(shop)];
      changed();
    };
    const value = added[label(shop)] ?? 0;
    return h("input.count", {
      type: "number",
      min: 0,
      value,
      "aria-label": `Servers to add to ${label(shop)}`,
      oninput,
    });
  }

  const saving = (shop) =>
    shop.server_saving == null ? "–" : `about ${money(shop.server_saving)}`;
  const columns = [
    { title: "Shop", cell: label },
    { title: "Servers", number: true, cell: (shop) => fixed(shop.servers) },
    { title: "Busy", number: true, cell: busy },
    "server_saving" in shops[0] && { title: "One more saves", number: true, cell: saving },
    { title: "Add to today's", number: true, cell: box },
  ];
  return h("div.frame.shops", null, table(columns, shops));
}
