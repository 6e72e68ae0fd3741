// The arcs of the map: their shapes, how they are painted, and which lies under the pointer.

/** The spacing from which opposite arcs part, and from which arcs get arrows. */
const [PARTED_FROM, ARROWS_FROM] = [22, 45];
const CURVE_STEPS = 16;

/** Both layers share one scale of widths, so that switching shows what the rounding moved. */
const HEAVIEST = largest(arcs.load, largest(arcs.flow));

const cornerBit = (dx, dy) => 1 << (2 * (dx > 0) + (dy > 0));

class Layer {
  constructor(name) {
    this.name = name;
    this.amount = arcs[name];
    this.shade = arcs[`${name}Shade`];
    this.weight = new Float32Array(allArcs.length);
    this.used = allArcs.filter((arc) => this.shade[arc] !== UNUSED);
    const share = measures ? shareOfHeaviest : (arc) => quotient(this.amount[arc], HEAVIEST);
    for (const arc of this.used) this.weight[arc] = Math.sqrt(share(arc));
    this.used.sort((a, b) => this.shade[a] - this.shade[b] || this.weight[a] - this.weight[b]);
    this.unused = allArcs.filter((arc) => this.shade[arc] === UNUSED);
    const pairOf = (from, to) => from * nodes.name.length + to;
    const busy = new Set(this.used.map((arc) => pairOf(arcs.tail[arc], arcs.head[arc])));
    /** Arcs in use whose way back is in use too. */
    this.twinned = new Set(
      this.used.filter(
        (arc) => arcs.opposed[arc] && busy.has(pairOf(arcs.head[arc], arcs.tail[arc])),
      ),
    );
    /** For each node, a bit for each corner that an arc in use runs through. */
    this.crowded = new Uint8Array(nodes.name.length);
    for (const arc of this.used) {
      const [tail, head] = [arcs.tail[arc], arcs.head[arc]];
      const [dx, dy] = [nodes.x[head] - nodes.x[tail], nodes.y[head] - nodes.y[tail]];
      if (4 * Math.abs(dy) < Math.abs(dx) || 5 * Math.abs(dx) < Math.abs(dy)) continue;
      this.crowded[tail] |= cornerBit(dx, dy);
      this.crowded[head] |= cornerBit(-dx, -dy);
    }
    this.over = this.used.filter((arc) => this.shade[arc] === OVERLOADED);
    this.short = allArcs.filter((arc) => isShort(arc, this.amount));
  }

  /** The same arcs, at other widths and perhaps in other colours. */
  weighted(weight, shade = this.shade) {
    return Object.assign(Object.create(this), { weight, shade });
  }

  width(arc, view) {
    if (this.shade[arc] === UNUSED)
      return view.spacing < 12 ? 0.6 : view.spacing < ARROWS_FROM ? 1 : 1.4;
    const widest = data.hidesUnused
      ? Math.min(view.spacing / 12, 8)
      : clamp(view.spacing / 8, 7.5, 12);
    return clamp(view.spacing / 10, 0.7, 1.6) + widest * this.weight[arc];
  }
}

const layers = { load: new Layer("load"), flow: new Layer("flow") };

/** Points along an arc on screen, or null if it is well out of sight. */
function shapeOf(arc, view, layer) {
  const tail = arcs.tail[arc],
    head = arcs.head[arc];
  let x0 = view.screenX(nodes.x[tail]),
    y0 = view.screenY(nodes.y[tail]);
  let x1 = view.screenX(nodes.x[head]),
    y1 = view.screenY(nodes.y[head]);
  const bend = arcs.bend ? arcs.bend[arc] : 0;
  const dx = x1 - x0,
    dy = y1 - y0;
  const length = Math.sqrt(dx * dx + dy * dy);
  const reach = 40 + Math.abs(bend) * length;
  if (Math.max(x0, x1) < -reach || Math.min(x0, x1) > view.width + reach) return null;
  if (Math.max(y0, y1) < -reach || Math.min(y0, y1) > view.height + reach) return null;
  if (tail === head) return loopShape(x0, y0, clamp(view.spacing / 6, 2, 12) * (0.6 + 0.4 * bend));
  if (view.spacing >= PARTED_FROM && length && layer.twinned.has(arc)) {
    const aside = (layer.width(arc, view) / 2 + 0.8) / length; // to the right, as traffic runs
    [x0, y0, x1, y1] = [x0 - dy * aside, y0 + dx * aside, x1 - dy * aside, y1 + dx * aside];
  }
  if (!bend)
    return [
      [x0, y0],
      [x1, y1],
    ];
  return curve((t) => {
    const bulge = 4 * t * (1 - t) * bend;
    return [x0 + t * dx - bulge * dy, y0 + t * dy + bulge * dx];
  });
}

const curve = (pointAt) => range(0, CURVE_STEPS + 1).map((step) => pointAt(step / CURVE_STEPS));

function loopShape(x, y, radius) {
  return curve((t) => [
    x + radius * Math.sin(2 * Math.PI * t),
    y - radius * (1 - Math.cos(2 * Math.PI * t)),
  ]);
}

/** The point a share `t` of the way along a shape, and the step that it lies on. */
function along(shape, t) {
  const place = t * (shape.length - 1);
  const [[x0, y0], [x1, y1]] = shape.slice(Math.floor(place));
  return [x0 + (place % 1) * (x1 - x0), y0 + (place % 1) * (y1 - y0), x1 - x0, y1 - y0];
}

function paintArrow(context, shape, width, colour, backward) {
  const [x, y, dx, dy] = along(shape, backward ? 0.36 : 0.64);
  const step = Math.hypot(dx, dy);
  const isInside = width >= 6;
  const size = isInside ? width * 0.28 : 2.8 + width * 0.5;
  if (step * (shape.length - 1) < 36) return;
  const [u, v] = [dx, dy].map((d) => ((backward ? -d : d) / step) * size);
  tracePolyline(context, [
    [x - u - v, y - v + u],
    [x + u, y + v],
    [x - u + v, y - v - u],
  ]);
  if (isInside) stroke(context, "#fff", 1.5);
  else fill(context, colour);
}

/** The arcs that carry nothing, from `start` to `stop` in their list, as hairlines. */
function paintUnused(context, view, layer, start, stop) {
  for (const arc of layer.unused.slice(start, stop)) {
    const hasTwin = arcs.opposed[arc] && arcs.tail[arc] > arcs.head[arc] && !arcs.bend?.[arc];
    const width = layer.width(arc, view);
    const shape = hasTwin && !arcs.closed[arc] ? null : shapeOf(arc, view, layer);
    if (!shape) continue;
    tracePolyline(context, shape);
    if (arcs.closed[arc]) paintClosed(context);
    else stroke(context, shades[UNUSED].colour, width);
  }
}

function paintClosed(context) {
  context.setLineDash([1, 4]);
  stroke(context, MUTED, 1.2);
  context.setLineDash([]);
}

function paintUsed(context, view, layer, list) {
  // An edge's routes may run both ways, so only one source's flow has a direction.
  const isDirected = !data.twoWay || (layer.name === "flow" && !hasOrigins);
  const arrows = view.spacing >= ARROWS_FROM && isDirected;
  for (const arc of list) {
    const width = layer.width(arc, view);
    const shape = shapeOf(arc, view, layer);
    if (!shape) continue;
    const { colour } = shades[layer.shade[arc]];
    tracePolyline(context, shape);
    stroke(context, colour, width);
    if (arrows) paintArrow(context, shape, width, colour, arcs.backward[arc]);
  }
}

function paintHalo(context, view, layer, list, colour, extra) {
  for (const arc of list) {
    const width = layer.width(arc, view);
    const shape = shapeOf(arc, view, layer);
    if (!shape) continue;
    tracePolyline(context, shape);
    stroke(context, colour, width + extra);
  }
}

function paintDashes(context) {
  stroke(context, "#fff", 4.5);
  context.setLineDash([4, 5]);
  stroke(context, INK, 2);
  context.setLineDash([]);
}

function paintBackup(context) {
  stroke(context, "#fff", 7);
  context.setLineDash([0.1, 7]);
  stroke(context, ACCENT, 4.5);
  context.setLineDash([]);
}

/** Calls `brush(context, shape)` with each arc traced. */
function paintAlong(context, view, layer, list, brush) {
  for (const shape of list.map((arc) => shapeOf(arc, view, layer)).filter(Boolean)) {
    tracePolyline(context, shape);
    brush(context, shape);
  }
}

function paintCut(context, shape) {
  stroke(context, "#fff", 9);
  stroke(context, FAULT, 3);
  const [x, y] = along(shape, 0.5);
  paintCross(context, x, y, 7, INK);
}

/** Where a sign of this radius stands: on its arc, or beside one that it would hide. */
function signSpot(shape, radius, width) {
  const [x, y, dx, dy] = along(shape, 0.45);
  const step = Math.hypot(dx, dy);
  if (!step || step * (shape.length - 1) > 5 * radius) return { x, y };
  const aside = ((radius + width / 2 + 1) / step) * (dy < 0 ? -1 : 1);
  return { x: x - dy * aside, y: y + dx * aside };
}

/** A sign for each faulty arc; where they crowd, one stands for its neighbours. */
function faultSigns(view, layer) {
  const radius = view.spacing < PARTED_FROM ? 5 : view.spacing < ARROWS_FROM ? 7 : 9;
  const signs = new Map();
  for (const [list, sign] of [
    [layer.short, -1],
    [layer.over, 1],
  ]) {
    for (const arc of list) {
      const shape = shapeOf(arc, view, layer);
      if (!shape) continue;
      const { x, y } = signSpot(shape, radius, layer.width(arc, view));
      signs.set(`${sign} ${Math.round(x / 18)} ${Math.round(y / 18)}`, { arc, x, y, radius, sign });
    }
  }
  return [...signs.values()];
}

function distanceTo(shape, x, y) {
  let least = Infinity;
  for (let i = 1; i < shape.length; i++) {
    const x0 = shape[i - 1][0] - x,
      y0 = shape[i - 1][1] - y;
    const dx = shape[i][0] - shape[i - 1][0],
      dy = shape[i][1] - shape[i - 1][1];
    const t = clamp(-(x0 * dx + y0 * dy) / (dx * dx + dy * dy || 1), 0, 1);
    least = Math.min(least, (x0 + t * dx) ** 2 + (y0 + t * dy) ** 2);
  }
  return Math.sqrt(least);
}

/** The listed arc that is nearest to a pixel and within reach of it, or null. */
function arcNear(list, view, layer, x, y, reach) {
  let found = null;
  for (const arc of list) {
    const width = layer.width(arc, view);
    const shape = shapeOf(arc, view, layer);
    const gap = shape ? distanceTo(shape, x, y) - width / 2 : Infinity;
    if (gap <= reach) [found, reach] = [arc, gap];
  }
  return found;
}
