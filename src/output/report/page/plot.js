// A map: coloured polygons between axes in metres, with lines and markers on top, to zoom and point at.

import { addReadout, html } from "./dom.js";
import { Raster } from "./raster.js";
import { Scale } from "./units.js";

/**
 * @typedef {import("./units.js").Span} Span
 * @typedef {import("./colours.js").Colouring} Colouring
 *
 * @typedef {object} Scene
 * @property {import("./shapes.js").Polygons} polygons
 * @property {ArrayLike<number>} values by polygon
 * @property {Colouring[]} colourings the polygons', and then any other that needs a bar
 * @property {Span[]} box what is in view before any zoom
 * @property {number[]} offset from the plot's coordinates to the user's
 * @property {string[]} labels of the axes
 * @property {{points: number[][], colour: string}[]} lines
 * @property {{name: string, points: number[][], round: boolean, faint: boolean}[]} markers
 * @property {string[]} remarks
 * @property {(polygon: number, line: number) => import("./dom.js").Reading} read either may be −1
 */

const MARGIN = { left: 62, right: 14, top: 10, bottom: 40 };
/** A box is drawn to scale unless that would make it thinner than this, in pixels. */
const THINNEST = 70;
const OUTLINE = "#10151c";

export class Plot {
  /** @type {Scene | undefined} */
  scene;
  /** @type {Raster | undefined} */
  raster;
  /** The part in view: how many times enlarged, and its middle as shares of the scene's box. */
  zoom = 1;
  middle = [0.5, 0.5];
  /** Where the box is on the canvas, in the page's pixels. */
  frame = { left: 0, top: 0, width: 1, height: 1 };
  canvas = html("canvas", "");
  scales = html("div", "scales");
  remark = html("p", "remark");

  /** @param {HTMLElement} figure */
  constructor(figure) {
    /** @type {[string, string, number][]} */
    const actions = [
      ["+", "Zoom in", 2],
      ["−", "Zoom out", 0.5],
      ["□", "Show all", 0],
    ];
    const buttons = actions.map(([sign, title, factor]) => {
      const button = html("button", "", sign);
      button.title = button.ariaLabel = title;
      button.addEventListener("click", () => this.enlarge(factor));
      return button;
    });
    this.canvas.role = "img";
    figure.append(html("div", "zoom", ...buttons), this.canvas, this.scales, this.remark);
    addReadout(figure, this.canvas, (x, y) => this.read(x, y));
    this.canvas.addEventListener("dblclick", (event) => this.enlarge(2, this.shares(event.offsetX, event.offsetY)));
    this.canvas.addEventListener("wheel", (event) => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      this.enlarge(event.deltaY < 0 ? 1.25 : 0.8, this.shares(event.offsetX, event.offsetY));
    });
    this.canvas.addEventListener("pointermove", (event) => {
      if (event.buttons !== 1 || this.zoom === 1) return;
      this.middle[0] -= event.movementX / this.frame.width / this.zoom;
      this.middle[1] += event.movementY / this.frame.height / this.zoom;
      this.enlarge(1);
    });
  }

  /** @param {Scene} scene */
  show(scene) {
    if (scene.polygons !== this.scene?.polygons) this.raster = undefined;
    this.scene = scene;
    this.canvas.ariaLabel = `Map of ${scene.colourings[0].field.title.toLowerCase()}`;
    this.scales.replaceChildren(...scene.colourings.map((colouring) => colouring.bar()));
    this.draw(scene);
  }

  /**
   * @param {number} factor
   * @param {number[]} fixed the place that stays put, as shares of the frame
   */
  enlarge(factor, fixed = [0.5, 0.5]) {
    const zoom = Math.min(Math.max(this.zoom * factor, 1), 4096);
    this.middle = this.middle.map((middle, axis) => {
      const moved = middle + (fixed[axis] - 0.5) * (1 / this.zoom - 1 / zoom);
      return Math.min(Math.max(moved, 0.5 / zoom), 1 - 0.5 / zoom);
    });
    this.zoom = zoom;
    this.raster = undefined;
    this.canvas.classList.toggle("zoomed", zoom > 1);
    if (this.scene) this.draw(this.scene);
  }

  /**
   * @param {number} x
   * @param {number} y
   */
  shares(x, y) {
    const { left, top, width, height } = this.frame;
    return [(x - left) / width, 1 - (y - top) / height];
  }

  /**
   * @param {Scene} scene
   * @returns {Span[]}
   */
  inView({ box }) {
    return box.map(([low, high], axis) => {
      const [middle, reach] = [low + this.middle[axis] * (high - low), (0.5 * (high - low)) / this.zoom];
      return [middle - reach, middle + reach];
    });
  }

  /**
   * From the plot's coordinates to the page's pixels.
   * @param {Scene} scene
   * @returns {(point: number[]) => [number, number]}
   */
  projection(scene) {
    const [[x0, x1], [y0, y1]] = this.inView(scene);
    const { left, top, width, height } = this.frame;
    return ([x, y]) => [left + ((x - x0) / (x1 - x0)) * width, top + ((y1 - y) / (y1 - y0)) * height];
  }

  /**
   * Sizes the canvas to the page and the frame to the box, and returns how far that stretches it.
   * @param {Scene} scene
   */
  layOut({ box: [[x0, x1], [y0, y1]] }) {
    const room = this.canvas.clientWidth - MARGIN.left - MARGIN.right;
    const scale = Math.min(room / (x1 - x0), Math.min(Math.max(0.62 * innerHeight, 300), 620) / (y1 - y0));
    const natural = [scale * (x1 - x0), scale * (y1 - y0)];
    const [width, height] = natural.map((length) => Math.round(length < THINNEST ? 2 * THINNEST : length));
    this.frame = { left: MARGIN.left + Math.round((room - width) / 2), top: MARGIN.top, width, height };
    this.canvas.style.height = `${height + MARGIN.top + MARGIN.bottom}px`;
    this.canvas.width = Math.round(this.canvas.clientWidth * devicePixelRatio);
    this.canvas.height = Math.round(this.canvas.clientHeight * devicePixelRatio);
    return natural.some((length) => length < THINNEST);
  }

  /** @param {Scene} scene */
  draw(scene) {
    const pen = this.canvas.getContext("2d");
    if (!pen) return;
    const stretched = this.layOut(scene);
    this.remark.textContent = [...scene.remarks, stretched ? "The two axes have different scales." : ""].join(" ");
    const { left, top, width, height } = this.frame;
    const [x, y, columns, rows] = [left, top, width, height].map((length) => Math.round(length * devicePixelRatio));
    if (this.raster?.width !== columns || this.raster.height !== rows) {
      this.raster = new Raster(scene.polygons, this.inView(scene), columns, rows);
    }
    const [colouring] = scene.colourings;
    const colours = Uint32Array.from(scene.values, (value) => colouring.pixels[colouring.shade(value)]);
    pen.putImageData(this.raster.image(colours), x, y);

    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.font = `12px ${getComputedStyle(this.canvas).fontFamily}`;
    pen.lineCap = pen.lineJoin = "round";
    this.drawAxes(pen, scene);
    pen.beginPath();
    pen.rect(left - 6, top - 6, width + 12, height + 12);
    pen.clip();
    this.drawLines(pen, scene);
    for (const marker of scene.markers) this.drawMarker(pen, scene, marker);
  }

  /**
   * @param {CanvasRenderingContext2D} pen
   * @param {Scene} scene
   */
  drawAxes(pen, scene) {
    const { left, top, width, height } = this.frame;
    const [across, up] = this.inView(scene).map(
      ([low, high], axis) => new Scale([low + scene.offset[axis], high + scene.offset[axis]], "distance"),
    );
    pen.fillStyle = getComputedStyle(this.canvas).getPropertyValue("--faint");
    pen.textBaseline = "middle";
    pen.textAlign = "center";
    for (const { share, label } of across.ticks(width / 90)) {
      pen.fillRect(left + share * width - 0.5, top + height, 1, 5);
      pen.fillText(label, left + share * width, top + height + 14);
    }
    pen.fillText(`${scene.labels[0]} (m)`, left + width / 2, top + height + 31);
    pen.textAlign = "right";
    let widest = 0;
    for (const { share, label } of up.ticks(height / 55)) {
      pen.fillRect(left - 5, top + (1 - share) * height - 0.5, 5, 1);
      pen.fillText(label, left - 8, top + (1 - share) * height, MARGIN.left - 8);
      widest = Math.max(widest, pen.measureText(label).width);
    }
    // Map coordinates leave no room for the name, which the other axis then implies.
    if (left - widest < 22) return;
    pen.save();
    pen.translate(left - widest - 17, top + height / 2);
    pen.rotate(-Math.PI / 2);
    pen.textAlign = "center";
    pen.fillText(`${scene.labels[1]} (m)`, 0, 0);
    pen.restore();
  }

  /**
   * @param {CanvasRenderingContext2D} pen
   * @param {Scene} scene
   */
  drawLines(pen, scene) {
    const project = this.projection(scene);
    /** @type {Map<string, Path2D>} */
    const paths = new Map();
    let length = 0;
    for (const { points, colour } of scene.lines) {
      const [path, from, to] = [paths.get(colour) ?? new Path2D(), project(points[0]), project(points[1])];
      path.moveTo(...from);
      path.lineTo(...to);
      paths.set(colour, path);
      length += Math.hypot(to[0] - from[0], to[1] - from[1]);
    }
    // A dense network gets thinner lines, to leave the rock in sight.
    const room = (this.frame.width * this.frame.height * this.zoom ** 2) / length;
    const thickness = Math.min(Math.max(room / 12, 0.9), 3.2);
    pen.lineWidth = 1.6 * thickness;
    pen.strokeStyle = OUTLINE;
    for (const path of paths.values()) pen.stroke(path);
    pen.lineWidth = thickness;
    for (const [colour, path] of paths) {
      pen.strokeStyle = colour;
      pen.stroke(path);
    }
  }

  /**
   * @param {CanvasRenderingContext2D} pen
   * @param {Scene} scene
   * @param {Scene["markers"][number]} marker
   */
  drawMarker(pen, scene, { name, points, round, faint }) {
    const places = points.map(this.projection(scene));
    if (places.length === 0) return;
    pen.globalAlpha = faint ? 0.45 : 1;
    pen.strokeStyle = OUTLINE;
    pen.fillStyle = "#fff";
    pen.lineWidth = 3;
    const shape = new Path2D();
    for (const [x, y] of places) shape.roundRect(x - 3.5, y - 3.5, 7, 7, round ? 3.5 : 0);
    pen.stroke(shape);
    pen.fill(shape);
    const { left, top, width, height } = this.frame;
    const [x, y] = places.reduce((highest, place) => (place[1] < highest[1] ? place : highest));
    const side = x < left + width / 2 ? 1 : -1;
    pen.textAlign = side > 0 ? "left" : "right";
    const inward = y < top + height / 8 ? 11 : -11;
    pen.strokeText(name, x + 8 * side, y + inward);
    pen.fillText(name, x + 8 * side, y + inward);
  }

  /**
   * @param {number} x
   * @param {number} y
   * @returns {import("./dom.js").Reading}
   */
  read(x, y) {
    const [scene, shares] = [this.scene, this.shares(x, y)];
    if (!scene || !this.raster || shares.some((share) => share < 0 || share > 1)) return [];
    const box = this.inView(scene);
    const point = box.map(([low, high], axis) => low + shares[axis] * (high - low));
    const rows = scene.read(this.raster.at(point), this.lineNear(scene, x, y));
    /** @type {import("./dom.js").Reading} */
    const place = box.map((span, axis) => [
      scene.labels[axis],
      new Scale(span, "distance").text(point[axis] + scene.offset[axis]),
    ]);
    return rows.length > 0 ? [...place, ...rows] : [];
  }

  /**
   * The nearest line within a few pixels, or −1.
   * @param {Scene} scene
   * @param {number} x
   * @param {number} y
   */
  lineNear(scene, x, y) {
    const project = this.projection(scene);
    let [nearest, least] = [-1, 7];
    scene.lines.forEach(({ points }, line) => {
      const [[x0, y0], [x1, y1]] = points.map(project);
      const along = ((x - x0) * (x1 - x0) + (y - y0) * (y1 - y0)) / ((x1 - x0) ** 2 + (y1 - y0) ** 2);
      const share = Math.min(Math.max(along, 0), 1);
      const distance = Math.hypot(x0 + share * (x1 - x0) - x, y0 + share * (y1 - y0) - y);
      if (distance < least) [nearest, least] = [line, distance];
    });
    return nearest;
  }
}
