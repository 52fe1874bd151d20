// Flat things to draw: the 2D grid or a slice of the 3D one, and the fractures that cross it.

/**
 * @typedef {import("./data.js").Results} Results
 * @typedef {import("./data.js").Piece} Piece
 *
 * @typedef {object} Polygons convex, in the plane of a plot
 * @property {Float64Array} points x and y of each
 * @property {Uint32Array} corners the points of each polygon, in order round it
 * @property {Uint32Array} starts where each polygon's corners start, and where the last one's end
 *
 * @typedef {object} Section
 * @property {number[]} plane the axes that run to the right and up
 * @property {Polygons} polygons
 * @property {Uint32Array} nodes the grid's node for each point
 * @property {Uint32Array} cells the grid's cell for each polygon
 * @property {Piece[]} lines where fractures cross it, in its plane
 * @property {(point: number[]) => boolean} holds whether a point in space is in its cells
 */

/**
 * @param {number} length
 * @param {(index: number) => number} value
 */
function indices(length, value = (index) => index) {
  return new Uint32Array(length).map((_, index) => value(index));
}

/**
 * The whole of a 2D grid, or the cells of a 3D one in a layer across an axis.
 * @param {Results} results
 * @param {number} across
 * @param {number} layer
 * @returns {Section}
 */
export function sectionOf({ grid, fractures }, across, layer) {
  const plane = [0, 1, 2].filter((axis) => axis !== across);
  const bounds = grid.axes?.[across]?.slice(layer, layer + 2);
  const crossings = bounds
    ? fractures.pieces.map((piece) => crossing(piece, across, (bounds[0] + bounds[1]) / 2))
    : fractures.pieces;
  const lines = crossings
    .filter(({ points }) => points.length === 2)
    .map(({ segment, points }) => ({ segment, points: points.map((point) => plane.map((axis) => point[axis])) }));
  const { points, corners, nodes, cells } = grid.axes ? gridLayer(grid.axes, plane, across, layer) : wholeMesh(grid);
  const polygons = { points, corners, starts: indices(cells.length + 1, (cell) => 4 * cell) };
  /** @param {number[]} point */
  const holds = (point) => !bounds || (bounds[0] <= point[across] && point[across] <= bounds[1]);
  return { plane, polygons, nodes, cells, lines, holds };
}

/** @param {Results["grid"]} mesh */
function wholeMesh({ nodes, corners }) {
  return {
    points: Float64Array.from(nodes.filter((_, index) => index % 3 < 2)),
    // The mesh counts a cell's corners along each axis, so the last two change places.
    corners: indices(corners.length, (corner) => corners[corner % 4 < 2 ? corner : corner ^ 1]),
    nodes: indices(nodes.length / 3),
    cells: indices(corners.length / 4),
  };
}

/**
 * @param {number[][]} axes
 * @param {number[]} plane
 * @param {number} across
 * @param {number} layer
 */
function gridLayer(axes, [right, up], across, layer) {
  const [columns, rows] = [axes[right].length - 1, axes[up].length - 1];
  /** @param {number} extra 1 for nodes, 0 for cells */
  const sites = (extra) => {
    const [nx, ny] = axes.map((lines) => lines.length - 1 + extra);
    const [steps, width] = [[1, nx, nx * ny], columns + extra];
    return indices(
      width * (rows + extra),
      (site) => (site % width) * steps[right] + Math.floor(site / width) * steps[up] + layer * steps[across],
    );
  };
  const round = [0, 1, columns + 2, columns + 1];
  return {
    points: Float64Array.from(axes[up].flatMap((y) => axes[right].flatMap((x) => [x, y]))),
    corners: indices(4 * columns * rows, (k) => (k >> 2) + Math.floor((k >> 2) / columns) + round[k & 3]),
    nodes: sites(1),
    cells: sites(0),
  };
}

/**
 * Where a polygon's edges pass through a plane: at two points, or none.
 * @param {Piece} piece
 * @param {number} axis
 * @param {number} level
 * @returns {Piece}
 */
function crossing({ segment, points }, axis, level) {
  const through = points.flatMap((from, corner) => {
    const to = points[(corner + 1) % points.length];
    if (from[axis] < level === to[axis] < level) return [];
    const share = (level - from[axis]) / (to[axis] - from[axis]);
    return [from.map((start, k) => start + share * (to[k] - start))];
  });
  return { segment, points: through };
}

/**
 * A fracture of a 3D case seen square on, about its middle: along its strike, and up its dip.
 * @param {Results["fractures"]} fractures
 * @param {import("./data.js").Trace} trace
 */
export function faceOf({ pieces, normals }, { first, end }) {
  const [x, y, z] = normals.subarray(3 * first, 3 * first + 3);
  const tilt = Math.hypot(x, y);
  const level = tilt < 1e-6;
  const right = level ? [1, 0, 0] : [-y / tilt, x / tilt, 0];
  const up = level ? [0, 1, 0] : [(-z * x) / tilt, (-z * y) / tilt, tilt];
  const own = pieces.filter(({ segment }) => first <= segment && segment < end);
  const flat = own.flatMap(({ points }) =>
    points.flatMap((point) => [right, up].map((axis) => axis.reduce((sum, part, k) => sum + part * point[k], 0))),
  );
  const middle = boxOf(flat).map(([low, high]) => (low + high) / 2);
  let count = 0;
  /** @type {Polygons} */
  const polygons = {
    points: Float64Array.from(flat, (coordinate, index) => coordinate - middle[index % 2]),
    corners: indices(flat.length / 2),
    starts: Uint32Array.from([0, ...own.map(({ points }) => (count += points.length))]),
  };
  const labels = level ? ["x from the middle", "y from the middle"] : ["along strike", "up dip"];
  return { polygons, labels, segments: own.map(({ segment }) => segment) };
}

/**
 * The spans of x and of y.
 * @param {ArrayLike<number>} points
 * @returns {import("./units.js").Span[]}
 */
export function boxOf(points) {
  return [0, 1].map((axis) => {
    let [low, high] = [Infinity, -Infinity];
    for (let index = axis; index < points.length; index += 2) {
      low = Math.min(low, points[index]);
      high = Math.max(high, points[index]);
    }
    return [low, high];
  });
}
