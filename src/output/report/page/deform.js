// A section moved by its displacement, enlarged so that it can be seen.

import { overallSpan } from "./fields.js";
import { Raster } from "./raster.js";
import { boxOf } from "./shapes.js";
import { figures, spanOf } from "./units.js";

/**
 * @typedef {import("./shapes.js").Section} Section
 *
 * @typedef {object} Shape
 * @property {import("./shapes.js").Polygons} polygons
 * @property {import("./data.js").Piece[]} lines
 * @property {import("./units.js").Span[]} box
 * @property {(point: number[]) => number[]} move
 * @property {string[]} remarks
 */

/** The largest displacement is drawn as about this share of the map's diagonal. */
const DEFORMATION = 0.03;

/**
 * @param {Section} section
 * @returns {Shape}
 */
export function atRest({ polygons, lines }) {
  return { polygons, lines, box: boxOf(polygons.points), move: (point) => point, remarks: [] };
}

/** @param {number[][]} vectors */
function meanOf(vectors) {
  return [0, 1].map((axis) => vectors.reduce((sum, vector) => sum + vector[axis] / vectors.length, 0));
}

/**
 * @param {import("./data.js").Results} results
 * @param {Section} section
 * @param {import("./fields.js").Field[]} components of the displacement in the section's plane
 * @param {number} frame
 * @returns {Shape}
 */
export function inMotion(results, { polygons, nodes, lines }, components, frame) {
  const { points, corners } = polygons;
  const box = boxOf(points);
  const spans = components.map((field) => overallSpan(field, results));
  const largest = Math.max(...spans.flat().map(Math.abs));
  const diagonal = Math.hypot(...box.map(([low, high]) => high - low));
  const factor = largest > 0 ? Number(((DEFORMATION * diagonal) / largest).toPrecision(1)) : 1;
  const values = components.map((field) => field.at(frame));
  const shifts = points.map((_, index) => factor * values[index % 2][nodes[index >> 1]] || 0);

  const lookup = new Raster(polygons, box, 800, 800);
  /** @param {number[]} point */
  const cornersAround = (point) => {
    const cell = lookup.at(point);
    return cell < 0 ? [] : [...corners.subarray(4 * cell, 4 * cell + 4)];
  };
  /** @param {number[]} group of corners */
  const shiftOf = (group) => meanOf(group.map((corner) => [shifts[2 * corner], shifts[2 * corner + 1]]));

  // A line goes midway between its two walls, and lines that share an end stay joined.
  /** @type {Map<string, number[][]>} */
  const pulls = new Map();
  for (const { points: ends } of lines) {
    const [[x0, y0], [x1, y1]] = ends;
    /** @param {number} corner */
    const isLeft = (corner) => (x1 - x0) * (points[2 * corner + 1] - y0) > (y1 - y0) * (points[2 * corner] - x0);
    const around = cornersAround(meanOf(ends));
    const walls = [true, false].map((side) => around.filter((corner) => isLeft(corner) === side));
    const shift = meanOf(walls.filter((wall) => wall.length > 0).map(shiftOf));
    for (const end of ends) pulls.set(nameOf(end), [...(pulls.get(nameOf(end)) ?? []), shift]);
  }
  /** @param {number[]} point */
  const move = (point) => {
    const shift = meanOf(pulls.get(nameOf(point)) ?? [shiftOf(cornersAround(point))]);
    return point.map((coordinate, axis) => coordinate + shift[axis]);
  };
  return {
    polygons: { ...polygons, points: points.map((coordinate, index) => coordinate + shifts[index]) },
    lines: lines.map((line) => ({ ...line, points: line.points.map(move) })),
    // Room for the motion of every time, so that the axes stand still.
    box: box.map(([low, high], k) => spanOf([[low, high, low + factor * spans[k][0], high + factor * spans[k][1]]])),
    move,
    remarks: [`Displacement is drawn ${figures(factor, 1)} times its size.`],
  };
}

/**
 * The same text for points that differ only by rounding.
 * @param {number[]} point
 */
function nameOf(point) {
  return `${point.map(Math.fround)}`;
}
