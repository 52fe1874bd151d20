// Curves against one axis.

import { curveColour } from "./colours.js";
import { addReadout, html, legend, svg } from "./dom.js";
import { Scale, spanOf, titled } from "./units.js";

/**
 * @typedef {object} Axis
 * @property {string} label
 * @property {import("./units.js").Kind} kind
 * @property {boolean} [logarithmic]
 * @property {boolean} [whole] whether it counts, from 0
 * @property {number[]} [includes] values that it must reach
 *
 * @typedef {object} Chart
 * @property {Axis} x
 * @property {Axis} y
 * @property {number[]} places along x
 * @property {{name: string, values: ArrayLike<number | null>}[]} curves
 * @property {number} [cursor] a place to mark
 */

const CHART_HEIGHT = 210;
/** Up to this many points are marked one by one. */
const MOST_DOTS = 40;

/**
 * @param {Axis} axis
 * @param {number[][]} lists
 */
function scaleFor({ kind, logarithmic, whole, includes = [] }, lists) {
  const shown = logarithmic ? lists.map((values) => values.filter((value) => value > 0)) : lists;
  return new Scale(spanOf([...shown, includes, whole ? [0, 1] : []]), kind, logarithmic);
}

/**
 * @param {Axis} axis
 * @param {Scale} scale
 * @param {number} most
 */
function ticksFor({ whole }, scale, most) {
  return scale.ticks(most).filter(({ label }) => !whole || !label.includes("."));
}

/**
 * Draws the charts in place of whatever the container held.
 * @param {HTMLElement} container
 * @param {Chart[]} charts
 */
export function showCharts(container, charts) {
  const shown = charts.filter(({ curves, places }) => curves.length > 0 && places.length > 0);
  const figures = shown.map(() => html("figure", ""));
  // Measuring lays the page out, and it must not shrink meanwhile and move under the reader.
  container.style.minHeight = `${container.offsetHeight}px`;
  container.replaceChildren(...figures);
  const width = figures[0]?.clientWidth ?? 0;
  shown.forEach((chart, index) => drawChart(figures[index], chart, width));
  container.style.minHeight = "";
}

/**
 * @param {HTMLElement} figure
 * @param {Chart} chart
 * @param {number} width
 */
function drawChart(figure, { x, y, places, curves, cursor }, width) {
  const lists = curves.map(({ values }) => Array.from(values, (value) => value ?? NaN));
  const [across, up] = [scaleFor(x, [places]), scaleFor(y, lists)];
  const levels = ticksFor(y, up, 5);
  const left = 12 + 7 * Math.max(4, ...levels.map(({ label }) => label.length));
  const [right, top, bottom] = [width - 16, 10, CHART_HEIGHT - 38];
  /** @param {number} share */
  const toX = (share) => left + share * (right - left);
  /** @param {number} share */
  const toY = (share) => bottom - share * (bottom - top);
  const xs = places.map((place) => toX(across.share(place)));

  const picture = svg("svg", { height: CHART_HEIGHT, role: "img", "aria-label": `${y.label} against ${x.label}` });
  for (const { share, label } of levels) {
    picture.append(
      svg("line", { class: "grid", x1: left, x2: right, y1: toY(share), y2: toY(share) }),
      svg("text", { x: left - 7, y: toY(share) + 4, "text-anchor": "end" }, label),
    );
  }
  for (const { share, label } of ticksFor(x, across, width / 90)) {
    picture.append(
      svg("line", { class: "grid", x1: toX(share), x2: toX(share), y1: top, y2: bottom + 4 }),
      svg("text", { x: toX(share), y: bottom + 17, "text-anchor": "middle" }, label),
    );
  }
  picture.append(svg("text", { x: toX(0.5), y: bottom + 33, "text-anchor": "middle" }, titled(x.label, across.unit)));
  const mark = toX(across.share(cursor ?? NaN));
  if (left <= mark && mark <= right)
    picture.append(svg("line", { class: "cursor", x1: mark, x2: mark, y1: top, y2: bottom }));
  lists.forEach((values, curve) => {
    const points = values.map((value, index) => [xs[index], toY(up.share(value))]);
    picture.append(...curvePaths(points, curveColour(curve)));
  });

  const keys = curves.map(({ name }, curve) => ({ name, colour: curveColour(curve) })).filter(({ name }) => name);
  figure.append(html("figcaption", "", titled(y.label, up.unit)), picture, legend(keys));
  addReadout(figure, picture, (pointer) => {
    const distances = xs.map((place) => (Number.isFinite(place) ? Math.abs(place - pointer) : Infinity));
    const nearest = distances.indexOf(spanOf([distances])[0]);
    /** @type {import("./dom.js").Reading} */
    const rows = curves.map(({ name }, curve) => [name || y.label, up.text(lists[curve][nearest])]);
    return [[x.label, across.text(places[nearest])], ...rows];
  });
}

/**
 * A line through the points that can be drawn, and dots on them if they are few.
 * @param {number[][]} points
 * @param {string} stroke
 */
function curvePaths(points, stroke) {
  const drawn = points.filter((point) => point.every(Number.isFinite));
  const places = drawn.map((point) => point.map((pixel) => pixel.toFixed(1)).join());
  if (places.length === 0) return [];
  const line = svg("path", { stroke, d: `M${places.join("L")}` });
  if (places.length > MOST_DOTS) return [line];
  return [line, svg("path", { stroke, class: "dots", d: places.map((place) => `M${place}h0`).join("") })];
}
