// Finds the polygon under each pixel. Colouring that is quick for any number of cells, leaves no
// seams between them, and tells what is under the pointer.

/** @typedef {import("./units.js").Span} Span */

export class Raster {
  /**
   * @param {import("./shapes.js").Polygons} polygons
   * @param {Span[]} box what the pixels cover
   * @param {number} width
   * @param {number} height
   */
  constructor({ points, corners, starts }, box, width, height) {
    this.box = box;
    this.width = width;
    this.height = height;
    /** Row by row from the top; −1 where there is no polygon. */
    this.owners = new Int32Array(width * height).fill(-1);
    const pixels = points.map((coordinate, index) => this.toPixel(coordinate, index % 2));
    for (let polygon = 0; polygon + 1 < starts.length; polygon++) {
      this.fill(polygon, corners.subarray(starts[polygon], starts[polygon + 1]), pixels);
    }
  }

  /**
   * @param {number} coordinate
   * @param {number} axis
   */
  toPixel(coordinate, axis) {
    const share = (coordinate - this.box[axis][0]) / (this.box[axis][1] - this.box[axis][0]);
    return axis === 0 ? share * this.width : (1 - share) * this.height;
  }

  /**
   * Gives a convex polygon the pixels whose centres it holds.
   * @param {number} polygon
   * @param {Uint32Array} corners
   * @param {Float64Array} pixels
   */
  fill(polygon, corners, pixels) {
    let [top, bottom] = [Infinity, -Infinity];
    for (const corner of corners) {
      top = Math.min(top, pixels[2 * corner + 1]);
      bottom = Math.max(bottom, pixels[2 * corner + 1]);
    }
    for (let row = Math.max(Math.ceil(top - 0.5), 0); row < Math.min(bottom - 0.5, this.height); row++) {
      const y = row + 0.5;
      let left = this.width;
      let right = 0;
      for (let k = 0; k < corners.length; k++) {
        const from = 2 * corners[k];
        const to = 2 * corners[(k + 1) % corners.length];
        if (pixels[from + 1] <= y === pixels[to + 1] <= y) continue;
        const x =
          pixels[from] + ((y - pixels[from + 1]) / (pixels[to + 1] - pixels[from + 1])) * (pixels[to] - pixels[from]);
        left = Math.min(left, x);
        right = Math.max(right, x);
      }
      // The margin keeps rounding from opening a gap between neighbours.
      const end = Math.min(Math.round(right + 1e-6), this.width);
      for (let column = Math.max(Math.round(left), 0); column < end; column++) {
        this.owners[row * this.width + column] = polygon;
      }
    }
  }

  /**
   * The polygon at a point of the box or its edge, or −1.
   * @param {number[]} point
   */
  at(point) {
    const [column, row] = [this.width, this.height].map((count, axis) =>
      Math.min(Math.max(Math.floor(this.toPixel(point[axis], axis)), 0), count - 1),
    );
    return this.owners[row * this.width + column];
  }

  /** @param {Uint32Array} colours by polygon */
  image(colours) {
    const image = new ImageData(this.width, this.height);
    const [pixels, owners] = [new Uint32Array(image.data.buffer), this.owners];
    for (let pixel = 0; pixel < owners.length; pixel++) {
      if (owners[pixel] >= 0) pixels[pixel] = colours[owners[pixel]];
    }
    return image;
  }
}
