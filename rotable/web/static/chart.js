// Draws a chart from the report's geometry, with the report's styles.

import { h, svg } from "./dom.js";

export function chart(geometry, ...underMarks) {
  const { width, height, x, y, lines, labels, legend } = geometry;
  const [left, top, right, bottom] = geometry.frame;
  const middle = { "text-anchor": "middle" };
  const picture = svg(
    "svg",
    { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": geometry.description },
    y.ticks.map(([at, text], index) => [
      svg("path", { class: index ? "grid" : "base", d: `M${left} ${at}H${right}` }),
      svg("text", { x: left - 8, y: at, dy: 4, "text-anchor": "end" }, text),
    ]),
    x.ticks.map(([at, text]) => [
      svg("path", { class: "base", d: `M${at} ${bottom}v5` }),
      svg("text", { x: at, y: bottom + 20, ...middle }, text),
    ]),
    svg("text", { x: (left + right) / 2, y: height - 6, ...middle }, x.title),
    svg(
      "text",
      { transform: `translate(11 ${(top + bottom) / 2}) rotate(-90)`, ...middle },
      y.title,
    ),
    // An inner picture cuts the lines off at the frame.
    svg(
      "svg",
      {
        x: left,
        width: right - left,
        height: bottom,
        viewBox: `${left} 0 ${right - left} ${bottom}`,
      },
      lines.map(([style, points]) => svg("polyline", { class: style, points: points.join(" ") })),
    ),
    underMarks,
    [...labels]
      .reverse()
      .map(({ name, figures, style, point, place }) =>
        svg(
          "g",
          { class: `mark ${style}` },
          svg("circle", { cx: point[0], cy: point[1], r: 6 }),
          svg("text", { x: place[0], y: place[1], dy: -3, ...middle }, name),
          svg("text", { x: place[0], y: place[1], dy: 12, class: "figures", ...middle }, figures),
        ),
      ),
  );
  const keys = legend.map(([style, name]) => h("span", null, h("i", { class: style }), name));
  return h("figure.chart", null, keys.length > 1 && h("div.legend", null, keys), picture);
}
