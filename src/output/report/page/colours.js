// Colour ramps whose lightness changes at an even rate, and the bars that explain them.

import { html, legend } from "./dom.js";
import { Scale, titled } from "./units.js";

/** @typedef {import("./fields.js").Field} Field */
/** @typedef {import("./units.js").Span} Span */
/** @typedef {keyof typeof RAMP_STOPS} Ramp */

/** Evenly spaced stops in the Oklab colour space, each a lightness, a chroma and a hue. */
const RAMP_STOPS = {
  rock: [
    [0.28, 0.12, 305],
    [0.44, 0.12, 268],
    [0.6, 0.1, 205],
    [0.76, 0.16, 150],
    [0.92, 0.18, 103],
  ],
  heat: [
    [0.32, 0.13, 310],
    [0.48, 0.19, 350],
    [0.64, 0.2, 32],
    [0.8, 0.16, 72],
    [0.96, 0.09, 105],
  ],
  water: [
    [0.96, 0.04, 95],
    [0.79, 0.09, 190],
    [0.62, 0.12, 235],
    [0.45, 0.14, 258],
    [0.28, 0.11, 272],
  ],
  signed: [
    [0.4, 0.14, 260],
    [0.68, 0.11, 245],
    [0.96, 0.005, 90],
    [0.68, 0.14, 40],
    [0.4, 0.15, 22],
  ],
};
const SHADES = 256;

export const STATES = [
  { name: "open", colour: "#ff4d3d" },
  { name: "stick", colour: "#e9edf2" },
  { name: "slip", colour: "#ffb000" },
];

/** @param {number} index of a curve in its chart */
export function curveColour(index) {
  const colours = ["#2f7ed8", "#e4682a", "#1c9e77", "#c858a8", "#c9a100", "#7a68d6", "#3ab4cf", "#8c8c8c"];
  return colours[index % colours.length];
}

/**
 * Red, green and blue from 0 to 255, by the matrices in Björn Ottosson's definition of Oklab.
 * @param {number[]} oklab
 */
function toRgb([lightness, a, b]) {
  const l = (lightness + 0.3963377774 * a + 0.2158037573 * b) ** 3;
  const m = (lightness - 0.1055613458 * a - 0.0638541728 * b) ** 3;
  const s = (lightness - 0.0894841775 * a - 1.291485548 * b) ** 3;
  return [
    4.0767416621 * l - 3.3077115913 * m + 0.2309699292 * s,
    -1.2684380046 * l + 2.6097574011 * m - 0.3413193965 * s,
    -0.0041960863 * l - 0.7034186147 * m + 1.707614701 * s,
  ].map((light) => {
    const encoded = light < 0.0031308 ? 12.92 * light : 1.055 * light ** (1 / 2.4) - 0.055;
    return Math.round(255 * Math.min(Math.max(encoded, 0), 1));
  });
}

/** @param {Ramp} ramp */
function shadesOf(ramp) {
  const stops = RAMP_STOPS[ramp].map(([lightness, chroma, hue]) => {
    const angle = (hue * Math.PI) / 180;
    return [lightness, chroma * Math.cos(angle), chroma * Math.sin(angle)];
  });
  return Array.from({ length: SHADES }, (_, shade) => {
    const place = (shade / (SHADES - 1)) * (stops.length - 1);
    const before = Math.min(Math.floor(place), stops.length - 2);
    return toRgb(stops[before].map((from, k) => from + (stops[before + 1][k] - from) * (place - before)));
  });
}

/** The colours of one field over a span of its values. */
export class Colouring {
  /**
   * @param {Field} field
   * @param {Span} span
   */
  constructor(field, [low, high]) {
    const reach = Math.max(-low, high);
    this.field = field;
    this.scale = new Scale(field.ramp === "signed" ? [-reach, reach] : [low, high], field.kind, field.logarithmic);
    this.colours = field.states
      ? STATES.map(({ colour }) => [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16)))
      : shadesOf(field.ramp);
    /** The same colours as an image holds them. */
    this.pixels = new Uint32Array(Uint8Array.from(this.colours.flatMap((rgb) => [...rgb, 255])).buffer);
  }

  /**
   * A value's index in `colours`; NaN for a missing one.
   * @param {number} value
   */
  shade(value) {
    if (this.field.states) return Math.round(value);
    return Math.round(Math.min(Math.max(this.scale.share(value), 0), 1) * (SHADES - 1));
  }

  /** @param {number} value */
  css(value) {
    return `rgb(${this.colours[this.shade(value)] ?? "128,128,128"})`;
  }

  /** @param {number} value */
  text(value) {
    return this.field.states ? STATES[this.shade(value)].name : this.scale.text(value);
  }

  bar() {
    if (this.field.states) return html("div", "scale", this.field.title, legend(STATES));
    const ramp = html("div", "ramp");
    const stops = this.colours.filter((_, shade) => shade % 15 === 0).map((rgb) => `rgb(${rgb})`);
    ramp.style.background = `linear-gradient(to right, ${stops})`;
    const ticks = this.scale.ticks(5).map(({ share, label }) => {
      const tick = html("span", "", label);
      tick.style.left = `${100 * share}%`;
      return tick;
    });
    return html("div", "scale", titled(this.field.title, this.scale.unit), ramp, html("div", "ticks", ...ticks));
  }
}
