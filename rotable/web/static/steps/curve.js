// The cost–availability curve with its slider.

import { chart } from "../chart.js";
import { fill, h, svg } from "../dom.js";
import { level, money } from "../format.js";
import { following } from "../job.js";
import { button } from "../parts.js";
import { GOALS, NO_GOAL } from "../plans.js";
import { latest, start } from "../server.js";
import { readout } from "./readout.js";

const HINT = "This is the plan. Slide, or drag on the chart, to see what more or less money buys.";
const FLOORS = "A cheaper point need not keep the floors. Planning for it does.";

const nearest = (values, to) => {
  const gaps = values.map((value) => Math.abs(value - to));
  return gaps.indexOf(Math.min(...gaps));
};

/** `showStock` gets the stock of each point that is chosen; `planAgain` gets a goal. */
export function curve(id, view, showStock, planAgain) {
  const { points, measure, figures } = view;
  const own = nearest(
    points.map((point) => point.cost),
    figures.cost,
  );
  const [guide, cursor] = [
    svg("path", { class: "guide" }),
    svg("circle", { class: "cursor", r: 8 }),
  ];
  const picture = chart(view.chart, guide, cursor);
  const range = { type: "range", min: 0, max: points.length - 1, value: own };
  const slider = h("input", { ...range, "aria-label": "Point on the curve", oninput: show });
  const [tiles, remark] = [h("div.readout"), h("div.remark")];

  function actions(order, simulation) {
    if (simulation?.state === "running")
      return following(simulation.id, () => void setTimeout(show), { again: show });
    const estimated = figures.basis === "simulation" && simulation?.state !== "done";
    const buttons = [
      button("Plan for this point", () => planAgain(goalAt(points[order.point], view.goal))),
      estimated && button("Simulate it", () => start(order).then(show)),
      button("Back to the plan", () => choose(own)),
    ];
    return [
      h("div.row", null, buttons),
      view.has_floors && order.point < own && h("p.note", null, FLOORS),
    ];
  }

  function show() {
    const at = slider.valueAsNumber;
    const point =
      at === own ? { ...points[at], cost: figures.cost, stock: view.items.stock } : points[at];
    const order = { kind: "point", plan: id, point: at };
    const [[x, y], [left, , , bottom]] = [point.pixel, view.chart.frame];
    const hadFocus = remark.contains(document.activeElement);
    guide.setAttribute("d", `M${left} ${y}H${x}V${bottom}`);
    cursor.setAttribute("transform", `translate(${x} ${y})`);
    fill(tiles, readout(view, point, at === own, latest(order)));
    fill(remark, at === own ? h("p.quiet", null, HINT) : actions(order, latest(order)));
    const about = figures.basis === "simulation" && at !== own ? "about " : "";
    slider.ariaValueText = `${about}${level(measure, point[measure])} for ${money(point.cost)}`;
    if (hadFocus) slider.focus();
    showStock(point.stock);
  }

  function choose(at) {
    if (at === slider.valueAsNumber) return;
    slider.value = at;
    show();
  }

  function drag({ buttons, clientX, clientY, currentTarget }) {
    const { x } = new DOMPoint(clientX, clientY).matrixTransform(
      currentTarget.getScreenCTM().inverse(),
    );
    if (buttons)
      choose(
        nearest(
          points.map((point) => point.pixel[0]),
          x,
        ),
      );
  }

  for (const type of ["pointerdown", "pointermove"]) picture.lastChild.addEventListener(type, drag);
  show();
  return h("div.curve", null, tiles, picture, slider, remark);
}

/** Rounded so that the point itself still meets it. */
function goalAt(point, measure) {
  const steps = 1e4 * point[measure];
  const rounded = measure === "backorders" ? Math.ceil(steps) : Math.min(Math.floor(steps), 9999);
  return { ...NO_GOAL, [GOALS[measure]]: Math.max(rounded, 0) / 1e4 };
}
