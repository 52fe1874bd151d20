// The map of the rock, with fractures, wells and probes on it.

import { Colouring } from "./colours.js";
import { atRest, inMotion } from "./deform.js";
import { byId, offer } from "./dom.js";
import { AXIS_NAMES, fractureFields, overallSpan, rockFields } from "./fields.js";
import { Plot } from "./plot.js";
import { sectionOf } from "./shapes.js";
import { amount, spanOf } from "./units.js";

/**
 * @typedef {import("./data.js").Results} Results
 * @typedef {import("./fields.js").Field} Field
 * @typedef {import("./shapes.js").Section} Section
 */

/**
 * A field's colours for the values in view, or for all its times if the reader asks for that.
 * @param {Results} results
 * @param {Field} field
 * @param {Iterable<number>} values
 */
export function colouringOf(results, field, values) {
  const fixed = byId("fixed", HTMLInputElement).checked;
  return new Colouring(field, fixed ? overallSpan(field, results) : spanOf([values]));
}

/**
 * @param {Section} section
 * @param {Field} field
 * @param {number} frame
 * @returns {Float64Array} by polygon; for a field on nodes, the mean of the corners
 */
function valuesOn({ cells, nodes, polygons: { corners } }, field, frame) {
  const values = field.at(frame);
  if (!field.nodal) return Float64Array.from(cells, (cell) => values[cell]);
  const means = new Float64Array(cells.length);
  corners.forEach((point, corner) => (means[corner >> 2] += values[nodes[point]] / 4));
  return means;
}

/**
 * The first field that has something to show at the end, when many have become uniform.
 * @param {Results} results
 * @param {Field[]} fields
 */
function firstField(results, fields) {
  return fields.findIndex((field) => {
    const [low, high] = spanOf([field.at(results.frames.length - 1)]);
    const [least, most] = overallSpan(field, results);
    return high - low > (most - least) / 100;
  });
}

/**
 * The slice to show first: across the first fracture if there is one, and through the first well.
 * @param {Results} results
 */
function firstSlice({ dim, fractures: { normals } }) {
  if (dim === 2) return 2;
  const slant = [0, 1, 2].map((axis) => Math.abs(normals[axis] ?? 0));
  return [1, 0, 2].reduce((best, axis) => (slant[axis] < slant[best] - 0.3 ? axis : best));
}

/**
 * The layer across an axis that holds the first well, or else the middle of the first fracture.
 * @param {Results} results
 * @param {number[]} lines
 * @param {number} axis
 */
function firstLayer({ wells, fractures: { pieces, traces } }, lines, axis) {
  const points = wells[0]?.points ?? pieces.flatMap(({ segment, points }) => (segment < traces[0].end ? points : []));
  const [low, high] = spanOf([points.length > 0 ? points.map((point) => point[axis]) : lines]);
  return Math.max(lines.findIndex((line) => line >= (low + high) / 2) - 1, 0);
}

/**
 * @param {Results} results
 * @returns {(frame: number) => void} draws it
 */
export function rockPanel(results) {
  const [fields, overlays] = [rockFields(results), fractureFields(results)];
  const [fieldNames, overlayNames] = [fields, overlays].map((list) => list.map(({ label }) => label));
  const fieldList = offer("field", fieldNames, firstField(results, fields));
  const overlayList = offer("overlay", overlayNames);
  const axisList = offer("axis", AXIS_NAMES, firstSlice(results));
  const [layer, deformed] = [byId("layer", HTMLInputElement), byId("deformed", HTMLInputElement)];
  const displacement = fields.filter(({ name }) => name.startsWith("u_"));
  deformed.parentElement?.toggleAttribute("hidden", displacement.length === 0);
  byId("fixed", HTMLInputElement).parentElement?.toggleAttribute("hidden", results.frames.length < 2);
  byId("rock", HTMLElement).hidden = false;
  const plot = new Plot(byId("map", HTMLElement));

  /** @type {{axis: number, layer: number, section: Section} | undefined} */
  let slice;
  const chosenSection = () => {
    const axis = axisList.selectedIndex;
    const lines = results.grid.axes?.[axis] ?? [0, 0];
    if (axis !== slice?.axis) {
      layer.max = `${lines.length - 2}`;
      layer.valueAsNumber = firstLayer(results, lines, axis);
    }
    const at = layer.valueAsNumber;
    if (axis !== slice?.axis || at !== slice.layer) slice = { axis, layer: at, section: sectionOf(results, axis, at) };
    const level = (lines[at] + lines[at + 1]) / 2 + results.offset[axis];
    byId("place", HTMLOutputElement).value = `${AXIS_NAMES[axis]} = ${amount(level, "distance", spanOf([lines]))}`;
    return slice.section;
  };

  return (frame) => {
    const section = chosenSection();
    const { plane, lines, holds } = section;
    const inPlane = plane.map((axis) => displacement[axis]);
    const shape = deformed.checked ? inMotion(results, section, inPlane, frame) : atRest(section);
    const field = fields[fieldList.selectedIndex];
    const values = valuesOn(section, field, frame);
    const colouring = colouringOf(results, field, values);
    const bySegment = overlays.map((overlay) => overlay.at(frame));
    const tint = bySegment[overlayList.selectedIndex];
    const tints = lines.length > 0 && tint ? [colouringOf(results, overlays[overlayList.selectedIndex], tint)] : [];
    const markers = [results.wells, results.probes].flatMap((group) =>
      group.map(({ name, points }) => ({
        name,
        points: points.map((point) => shape.move(plane.map((axis) => point[axis]))),
        round: group === results.wells,
        faint: !points.some(holds),
      })),
    );
    plot.show({
      ...shape,
      values,
      colourings: [colouring, ...tints],
      offset: plane.map((axis) => results.offset[axis]),
      labels: plane.map((axis) => AXIS_NAMES[axis]),
      lines: shape.lines.map(({ segment, points }) => ({ points, colour: tints[0]?.css(tint[segment]) ?? "#fff" })),
      markers,
      read: (polygon, line) => {
        /** @type {import("./dom.js").Reading} */
        const rock = polygon < 0 ? [] : [[field.label, colouring.text(values[polygon])]];
        return line < 0 ? rock : [...rock, ...segmentReading(results, overlays, bySegment, lines[line].segment)];
      },
    });
  };
}

/**
 * All that is known of a segment.
 * @param {Results} results
 * @param {Field[]} fields
 * @param {Float64Array[]} values of each field
 * @param {number} segment
 * @returns {import("./dom.js").Reading}
 */
export function segmentReading({ fractures: { traces } }, fields, values, segment) {
  /** @type {import("./dom.js").Reading} */
  const rows = fields.map((field, k) => [
    field.title,
    new Colouring(field, spanOf([values[k]])).text(values[k][segment]),
  ]);
  return [["Fracture", traces.find(({ end }) => segment < end)?.name ?? ""], ...rows];
}
