// The cost–availability curve with its slider, and the figures of the point that it stands on.

import { chart } from "../chart.js";
import { fill, h, svg } from "../dom.js";
import { MEASURES, figure, level, margin, money, signed } from "../format.js";
import { following } from "../job.js";
import { button } from "../parts.js";
import { GOALS, NO_GOAL } from "../plans.js";
import { latest, start } from "../server.js";

/** `showStock` gets the stock of each point that is chosen; `planAgain` gets a goal. */
export function curve(id, view, showStock, planAgain) {
  const { points, measure, figures, currency, items } = view;
  const distance = (point) => Math.abs(point.cost - figures.cost);
  const own = points.reduce(
    (best, point, at) => (distance(point) < distance(points[best]) ? at : best),
    0,
  );
  const buy = (stock) =>
    stock.reduce(
      (sum, units, item) => sum + Math.max(units - items.owned[item], 0) * items.unit_cost[item],
      0,
    );
  const servers = figures.purchase_cost - buy(items.stock);
  const written = (value) => level(measure, value, view.decimals);

  const [guide, cursor] = [
    svg("path", { class: "guide" }),
    svg("circle", { class: "cursor", r: 6 }),
  ];
  const picture = chart(view.chart, guide, cursor);
  const slider = h("input", {
    type: "range",
    min: 0,
    max: points.length - 1,
    value: own,
    "aria-label": "Point on the curve",
    oninput: show,
  });
  const [readout, remark] = [h("div.readout"), h("div.remark")];
  const tile = (label, ...value) => h("div", null, h("span", null, label), value);

  function measured(found) {
    const halfWidth = found.half_width[measure];
    const error =
      halfWidth != null &&
      (measure === "backorders" ? `± ${figure(halfWidth)}` : margin(halfWidth));
    return [
      h("strong", null, written(found[measure])),
      h("small", null, error ? `simulated, ${error}` : "by formula"),
    ];
  }

  function reached(at) {
    if (at === own) return measured(figures);
    if (figures.basis === "analysis") return measured({ ...points[at], half_width: {} });
    const estimate = [
      h("strong", null, `≈ ${written(points[at][measure])}`),
      h("small", null, h("span.flag", null, "an estimate")),
    ];
    const simulation = latest({ kind: "point", plan: id, point: at });
    return simulation?.state === "done"
      ? following(simulation.id, measured, { meanwhile: estimate })
      : estimate;
  }

  function actions(at) {
    if (at === own)
      return h(
        "p.quiet",
        null,
        "This is the plan. Slide, or drag on the chart, to see what more or less money would buy.",
      );
    const order = { kind: "point", plan: id, point: at };
    const simulation = latest(order);
    if (simulation?.state === "running")
      return following(simulation.id, () => void setTimeout(show), { again: show });
    const estimated = figures.basis !== "analysis" && simulation?.state !== "done";
    return [
      h(
        "div.row",
        null,
        button("Plan for this point", () =>
          planAgain({ ...NO_GOAL, ...goalOf(points[at], view.goal) }),
        ),
        estimated && button("Simulate it", () => start(order).then(show)),
        button("Back to the plan", () => choose(own)),
      ),
      simulation?.state === "failed" && following(simulation.id),
      view.has_floors &&
        at < own &&
        h("p.note", null, "A cheaper point need not keep the floors. Planning for it does."),
    ];
  }

  function show() {
    const at = slider.valueAsNumber;
    const { cost, stock, pixel } =
      at === own ? { ...points[at], cost: figures.cost, stock: items.stock } : points[at];
    const [left, , , bottom] = view.chart.frame;
    const hadFocus = remark.contains(document.activeElement);
    guide.setAttribute("d", `M${left} ${pixel[1]}H${pixel[0]}V${bottom}`);
    cursor.setAttribute("transform", `translate(${pixel})`);
    cursor.setAttribute("visibility", at === own ? "hidden" : "visible");
    fill(
      readout,
      tile(
        "Cost",
        h("strong", null, money(cost, currency)),
        h(
          "small",
          null,
          at === own ? "the plan" : `${signed(cost - figures.cost, money)} on the plan`,
        ),
      ),
      tile(MEASURES[measure], reached(at)),
      items.owned.some(Boolean) &&
        tile(
          "To buy",
          h("strong", null, money(buy(stock) + servers, currency)),
          h("small", null, "beyond what is owned"),
        ),
    );
    fill(remark, actions(at));
    slider.ariaValueText = `${written(points[at][measure])} for ${money(cost, currency)}`;
    if (hadFocus) slider.focus();
    showStock(stock);
  }

  function choose(at) {
    if (at === slider.valueAsNumber) return;
    slider.value = at;
    show();
  }

  function drag(event) {
    if (!event.buttons) return;
    const { x } = new DOMPoint(event.clientX, event.clientY).matrixTransform(
      picture.lastChild.getScreenCTM().inverse(),
    );
    const gaps = points.map((point) => Math.abs(point.pixel[0] - x));
    choose(gaps.indexOf(Math.min(...gaps)));
  }

  for (const type of ["pointerdown", "pointermove"]) picture.lastChild.addEventListener(type, drag);
  show();
  return h("div.curve", null, readout, picture, slider, remark);
}

/** Rounded so that the point itself still meets it. */
function goalOf(point, goal) {
  const value = point[goal];
  if (goal === "backorders") return { [GOALS[goal]]: Math.ceil(value * 1e4) / 1e4 };
  return { [GOALS[goal]]: Math.max(Math.min(Math.floor(value * 1e4), 9999), 0) / 1e4 };
}
