// Terminals, depots and origins.

const JUNCTIONS_FROM = 40;
/** More origins than this are drawn as small as terminals, and named only where there is room. */
const FEW_SENDERS = 24;

/** Each terminal node's size, from 0 to 1, largest first. */
const terminalSize = (() => {
  const demands = [...terminalsAt].map(([node, list]) => [
    node,
    list.reduce((sum, terminal) => sum + approximate(terminals.demand[terminal]), 0),
  ]);
  demands.sort((a, b) => b[1] - a[1]);
  return new Map(demands.map(([node, demand]) => [node, Math.sqrt(demand / demands[0][1]) || 0]));
})();

/** The length of each node's shortest arc that is in use. */
const shortestAt = (() => {
  const shortest = new Float32Array(nodes.name.length).fill(Infinity);
  for (const arc of layers.load.used) {
    for (const end of [arcs.tail[arc], arcs.head[arc]])
      shortest[end] = Math.min(shortest[end], lengthOf(arc) || Infinity);
  }
  return shortest;
})();

/** Small enough to leave the middle of each of its arcs in view. */
function radiusOf(node, view) {
  const least = depotAt.has(node) && senders.length <= FEW_SENDERS ? 4.5 : 2.5;
  return Math.min(fullRadius(node, view), Math.max(0.2 * shortestAt[node] * view.zoom, least));
}

function fullRadius(node, view) {
  if (isSender(node) && senders.length > FEW_SENDERS) return clamp(view.spacing / 15, 1.6, 6);
  if (isSender(node)) return clamp(view.spacing / 12, 4.5, 8);
  if (!terminalSize.has(node)) return 2.5;
  const room =
    (Math.sqrt((view.width * view.height) / terminalSize.size) * view.zoom) / view.whole.zoom;
  return (
    clamp(Math.min(room / 9, 1.8 + view.spacing / 8 + 60 / terminalSize.size), 1, 10) *
    (0.45 + 0.55 * terminalSize.get(node))
  );
}

function paintTerminal(context, x, y, radius, colour = "#fff") {
  const isSpeck = radius < 1.8 && colour !== PICK; // a ring this small would only blur
  traceDisc(context, x, y, isSpeck ? 0.75 * radius : radius);
  fill(context, isSpeck ? `${INK}b0` : colour);
  if (!isSpeck) stroke(context, INK, clamp(radius / 3.5, 0.7, 1.4));
}

function paintDepot(context, x, y, radius) {
  context.beginPath();
  context.rect(x - radius, y - radius, 2 * radius, 2 * radius);
  const isRinged = radius >= 4 && senders.length <= FEW_SENDERS;
  if (isRinged) stroke(context, INK, 5);
  stroke(context, "#fff", isRinged ? 3 : Math.min(radius, 2));
  fill(context, INK);
}

function paintCross(context, x, y, size) {
  context.beginPath();
  for (const slope of [size, -size]) {
    context.moveTo(x - size, y - slope);
    context.lineTo(x + size, y + slope);
  }
  stroke(context, "#fff", size + 0.5);
  stroke(context, FAULT, size / 2);
}

function* inSight(list, view) {
  for (const node of list) {
    const [x, y] = view.place(node);
    if (view.holds(x, y)) yield [node, x, y];
  }
}

function paintJunctions(context, view) {
  if (view.spacing < JUNCTIONS_FROM) return;
  for (const [, x, y] of inSight(nodes.name.keys(), view)) {
    traceDisc(context, x, y, 2.5);
    fill(context, "#fff");
    stroke(context, MUTED, 1);
  }
}

function paintTerminals(context, view, list, colour, leastRadius = 0) {
  for (const [node, x, y] of inSight(list, view)) {
    paintTerminal(context, x, y, Math.max(radiusOf(node, view), leastRadius), colour);
  }
}

function paintLeftOut(context, view, list) {
  const shown = [...inSight(list, view)];
  for (const [, x, y] of shown) paintCross(context, x, y, shown.length > 100 ? 3 : 4.5);
}

function paintSenders(context, view, layer, list) {
  for (const [node, x, y] of inSight(list, view)) {
    const radius = Math.max(radiusOf(node, view), list.length === 1 ? 4.5 : 0);
    paintDepot(context, x, y, radius);
    if (layer.name === "load" && depotAt.has(node) && isOverdrawn(depotAt.get(node)))
      paintFault(context, x - radius, y - radius, 1);
  }
}

/** The listed node under a pixel, or null. Its mark is at least `least` in radius. */
function nodeNear(list, view, x, y, least = 0) {
  let [found, reach] = [null, 2.5];
  for (const [node, nodeX, nodeY] of inSight(list, view)) {
    if (Math.abs(nodeX - x) > 15) continue;
    const gap = Math.hypot(nodeX - x, nodeY - y) - Math.max(radiusOf(node, view), least);
    if (gap < reach) [found, reach] = [node, gap];
  }
  return found;
}
