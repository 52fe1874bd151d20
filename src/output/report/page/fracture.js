// One fracture at a time: profiles along it in 2D, and its face in 3D.

import { showCharts } from "./chart.js";
import { byId, offer } from "./dom.js";
import { fractureFields } from "./fields.js";
import { Plot } from "./plot.js";
import { colouringOf, segmentReading } from "./rock.js";
import { boxOf, faceOf } from "./shapes.js";
import { NO_LENGTH, spanOf } from "./units.js";

/**
 * @typedef {import("./data.js").Results} Results
 * @typedef {import("./data.js").Trace} Trace
 * @typedef {import("./fields.js").Field} Field
 */

/** The charts along a fracture, and the fields in each. */
const PROFILES = {
  "Opening and slip": ["opening", "slip"],
  "Effective traction": ["effective_traction_normal", "effective_traction_shear"],
  Pressure: ["pressure"],
  "Wetting saturation": ["saturation"],
  "Hydraulic aperture": ["hydraulic_aperture"],
};

/**
 * The least span to draw about a segment's value, so that the steps between codes do not show.
 * @param {Float64Array} values
 * @param {number} segment
 */
function around(values, segment) {
  const [low, high] = spanOf([values]);
  const margin = Math.max(high - low, Math.abs(high)) / 1000;
  return [values[segment] - margin, values[segment] + margin];
}

/**
 * @param {Results} results
 * @param {Field[]} fields
 * @returns {(trace: Trace, frame: number) => void}
 */
function profiles(results, fields) {
  return ({ first, end }, frame) => {
    let length = 0;
    const places = Array.from(results.fractures.sizes.subarray(first, end), (size) => (length += size) - size / 2);
    const charts = Object.entries(PROFILES).map(([label, names]) => {
      const shown = fields.filter(({ name }) => names.includes(name));
      const everywhere = shown.map((field) => field.at(frame));
      /** @type {import("./chart.js").Chart} */
      const chart = {
        x: { label: "Distance along the fracture", kind: "distance", includes: [0, length] },
        y: {
          label,
          kind: shown[0]?.kind,
          includes: label === "Pressure" ? everywhere.flatMap((values) => around(values, first)) : [0],
        },
        places,
        curves: shown.map((field, k) => ({
          name: names.length > 1 ? field.label : "",
          values: everywhere[k].subarray(first, end),
        })),
      };
      return chart;
    });
    showCharts(byId("profiles", HTMLElement), charts);
  };
}

/**
 * @param {Results} results
 * @param {Field[]} fields
 * @param {number} first the field to show first
 * @returns {(trace: Trace, frame: number) => void}
 */
function faces(results, fields, first) {
  const list = offer(
    "face-field",
    fields.map(({ label }) => label),
    first,
  );
  const plot = new Plot(byId("face", HTMLElement));
  return (trace, frame) => {
    const { polygons, labels, segments } = faceOf(results.fractures, trace);
    const bySegment = fields.map((field) => field.at(frame));
    const values = segments.map((segment) => bySegment[list.selectedIndex][segment]);
    plot.show({
      polygons,
      labels,
      values,
      colourings: [colouringOf(results, fields[list.selectedIndex], values)],
      box: boxOf(polygons.points),
      offset: [0, 0],
      lines: [],
      markers: [],
      remarks: [],
      read: (polygon) => (polygon < 0 ? [] : segmentReading(results, fields, bySegment, segments[polygon])),
    });
  };
}

/**
 * Where the walls have moved most by the end: the field, and the fracture.
 * @param {Results} results
 * @param {Field[]} fields
 */
function liveliest({ frames, fractures: { traces } }, fields) {
  let most = { jump: NO_LENGTH, field: 0, segment: 0 };
  fields.forEach(({ name, at }, field) => {
    if (name !== "opening" && name !== "slip") return;
    at(frames.length - 1).forEach((jump, segment) => {
      if (jump > most.jump) most = { jump, field, segment };
    });
  });
  return { field: most.field, trace: traces.findIndex(({ end }) => most.segment < end) };
}

/**
 * @param {Results} results
 * @returns {(frame: number) => void} draws it
 */
export function fracturePanel(results) {
  const [{ traces }, fields] = [results.fractures, fractureFields(results)];
  if (fields.length === 0) return () => {};
  byId("fractures", HTMLElement).hidden = false;
  const first = liveliest(results, fields);
  const list = offer(
    "fracture",
    traces.map(({ name }) => name),
    first.trace,
  );
  const show = results.dim === 2 ? profiles(results, fields) : faces(results, fields, first.field);
  return (frame) => show(traces[list.selectedIndex], frame);
}
