// Which part of the map is on screen. A view never changes: a move makes a new one.

const MARGIN = 28;
const CLOSEST = 2;

/** The box round some nodes, as [left, top, right, bottom]. */
function boxOf(list) {
  const box = [Infinity, Infinity, -Infinity, -Infinity];
  for (const node of list) {
    box[0] = Math.min(box[0], nodes.x[node]);
    box[1] = Math.min(box[1], nodes.y[node]);
    box[2] = Math.max(box[2], nodes.x[node]);
    box[3] = Math.max(box[3], nodes.y[node]);
  }
  return box;
}

const WORLD = boxOf(nodes.name.keys());

const lengthOf = (arc) =>
  Math.hypot(
    nodes.x[arcs.tail[arc]] - nodes.x[arcs.head[arc]],
    nodes.y[arcs.tail[arc]] - nodes.y[arcs.head[arc]],
  );

const TYPICAL_LENGTH = (() => {
  const drawn = data.hidesUnused ? allArcs.filter((arc) => arcs.load[arc] > 0) : allArcs;
  const lengths = Float32Array.from(drawn, lengthOf).filter(Boolean).sort();
  return lengths[lengths.length >> 1] ?? 1e6;
})();

/** A site's lanes are long and lie close together, so there the room between nodes counts. */
const NODE_DISTANCE = data.hidesUnused ? 6e5 / Math.sqrt(nodes.name.length) : Infinity;

class View {
  /** The map's point (x, y) lies in the middle, and one of its units takes `zoom` pixels. */
  constructor(width, height, x, y, zoom) {
    Object.assign(this, { width, height, x, y, zoom });
    /** The pixels that a typical arc takes, which decides how much detail there is room for. */
    this.spacing = zoom * Math.min(TYPICAL_LENGTH, NODE_DISTANCE);
  }

  /** The view that just holds the box, which is taken to be at least `least` across. */
  static around([left, top, right, bottom], width, height, least = 1e5) {
    const [across, down] = [width, height].map((side) => Math.max(side - 2 * MARGIN, side / 2));
    const zoom = Math.min(
      across / Math.max(right - left, least),
      down / Math.max(bottom - top, least),
    );
    return new View(width, height, (left + right) / 2, (top + bottom) / 2, Math.min(zoom, CLOSEST));
  }

  get whole() {
    return View.around(WORLD, this.width, this.height);
  }

  showing(box) {
    const view = View.around(box, this.width, this.height, 5 * TYPICAL_LENGTH);
    return view.zoom > 1.15 * this.whole.zoom ? view : this.whole;
  }

  screenX(x) {
    return (x - this.x) * this.zoom + this.width / 2;
  }

  screenY(y) {
    return (y - this.y) * this.zoom + this.height / 2;
  }

  place(node) {
    return [this.screenX(nodes.x[node]), this.screenY(nodes.y[node])];
  }

  holds(x, y) {
    return x > -20 && y > -20 && x < this.width + 20 && y < this.height + 20;
  }

  panned(across, down, zoom = this.zoom) {
    const x = clamp(this.x - across / zoom, WORLD[0], WORLD[2]);
    const y = clamp(this.y - down / zoom, WORLD[1], WORLD[3]);
    return new View(this.width, this.height, x, y, zoom);
  }

  /** Zoomed so that what lies under the pixel (x, y) stays there. */
  zoomed(factor, x = this.width / 2, y = this.height / 2) {
    const zoom = clamp(this.zoom * factor, this.whole.zoom, CLOSEST);
    if (zoom === this.whole.zoom) return this.whole;
    const growth = 1 - zoom / this.zoom;
    return this.panned((x - this.width / 2) * growth, (y - this.height / 2) * growth, zoom);
  }

  resized(width, height) {
    const whole = View.around(WORLD, width, height);
    return new View(width, height, this.x, this.y, (this.zoom / this.whole.zoom) * whole.zoom);
  }
}
