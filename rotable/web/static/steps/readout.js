// The figures of the slider's point, each with how far it can be trusted.

import { h } from "../dom.js";
import { MEASURES, figure, level, margin, money, signed } from "../format.js";
import { following } from "../job.js";

const tile = (label, ...content) => h("div", null, h("span", null, label), content);
const value = (text, remark) => [h("strong", null, text), h("small", null, remark)];

/** `simulation` is the job that has simulated this point, if any. */
export function readout(view, point, isPlan, simulation) {
  const { figures, items, currency } = view;
  const unit = currency && ` (${currency})`;

  function measured(found, measure) {
    const halfWidth = found.half_width?.[measure];
    const error = measure === "backorders" ? `± ${figure(halfWidth)}` : margin(halfWidth);
    const basis = found.basis === "simulation" ? `simulated, ${error}` : "by formula";
    return value(level(measure, found[measure], view.decimals), basis);
  }

  function reached(measure) {
    if (isPlan || figures.basis === "analysis") return measured(isPlan ? figures : point, measure);
    const about = `≈ ${level(measure, point[measure], view.decimals)}`;
    const estimate = value(about, h("span.flag", null, "an estimate"));
    if (simulation?.state !== "done") return estimate;
    return following(simulation.id, (found) => measured(found, measure), { meanwhile: estimate });
  }

  const spares = (stock) =>
    stock.reduce(
      (sum, units, item) => sum + Math.max(units - items.owned[item], 0) * items.unit_cost[item],
      0,
    );
  const toBuy = figures.purchase_cost + spares(point.stock) - spares(items.stock);
  const against = (change) => (isPlan ? "the plan" : `${signed(change, money)} on the plan`);
  const owns = items.owned.some(Boolean);
  return [
    owns && tile(`To buy${unit}`, value(money(toBuy), against(toBuy - figures.purchase_cost))),
    tile(
      `Cost${unit}`,
      value(
        money(point.cost),
        owns ? "of all stock, owned too" : against(point.cost - figures.cost),
      ),
    ),
    [...new Set([view.measure, view.goal])].map((measure) =>
      tile(MEASURES[measure], reached(measure)),
    ),
  ];
}
