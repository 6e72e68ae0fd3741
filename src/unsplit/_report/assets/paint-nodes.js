// Terminals, depots, origins and the names that there is room for.

const [JUNCTIONS_FROM, NAMES_FROM] = [40, 70];
const MOST_NAMES = 150;
/** More origins than this are drawn as small as terminals, and named only where there is room. */
const FEW_SENDERS = 24;
const LONGEST_NAME = 26;
const CORNERS = [
  [1, -1],
  [-1, -1],
  [1, 1],
  [-1, 1],
];

/** Each terminal node's size, from 0 to 1, largest first. */
const terminalSize = (() => {
  const demands = [...terminalsAt].map(([node, list]) => [
    node,
    list.reduce((sum, terminal) => sum + approximate(terminals.demand[terminal]), 0),
  ]);
  demands.sort((a, b) => b[1] - a[1]);
  return new Map(demands.map(([node, demand]) => [node, Math.sqrt(demand / demands[0][1]) || 0]));
})();

function radiusOf(node, view) {
  if (isSender(node)) return clamp(view.spacing / 12, senders.length > FEW_SENDERS ? 1.6 : 4.5, 8);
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
  if (radius >= 4) stroke(context, INK, 5);
  stroke(context, "#fff", Math.min(radius, 3));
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

/** Names for the `first` nodes, the senders and, given room, the rest; none covers another. */
function paintNames(context, view, layer, first) {
  const shown = [...inSight(terminalSize.keys(), view)];
  const starts = [...inSight(senders, view)];
  const groups = [[inSight(first, view), 700]];
  if (!hasOrigins || starts.length <= 60) groups.push([starts, 700]);
  if (shown.length <= 60 || view.spacing >= JUNCTIONS_FROM) groups.push([shown, 600]);
  if (view.spacing >= NAMES_FROM) groups.push([inSight(nodes.name.keys(), view), 400]);
  const boxes = [];
  const named = new Set();
  const isFree = (x, y, width) =>
    x >= 0 &&
    x + width <= view.width &&
    y > 6 &&
    !boxes.some(
      (box) => x < box.x + box.width + 4 && box.x < x + width + 4 && Math.abs(y - box.y) < 14,
    );
  context.textBaseline = "middle";
  for (const [group, weight] of groups) {
    context.font = font(weight > 400 ? 12 : 11, weight);
    for (const [node, nodeX, nodeY] of group) {
      if (named.size >= 4 * MOST_NAMES || boxes.length >= MOST_NAMES) return;
      if (named.has(node)) continue;
      named.add(node);
      const letters = [...nodes.name[node]];
      const name =
        letters.length > LONGEST_NAME
          ? `${letters.slice(0, LONGEST_NAME - 1).join("")}…`
          : letters.join("");
      const { width } = context.measureText(name);
      const gap = Math.max(radiusOf(node, view), weight === 600 ? 0 : 5) + (isSender(node) ? 5 : 3);
      const isCrowded = (corner) => Boolean(layer.crowded[node] & cornerBit(...corner));
      const spots = CORNERS.toSorted((a, b) => isCrowded(a) - isCrowded(b)).map(([dx, dy]) => [
        nodeX + (dx > 0 ? gap : -gap - width),
        nodeY + dy * (gap + 3),
      ]);
      const spot = spots.find(([x, y]) => isFree(x, y, width));
      if (!spot) continue;
      boxes.push({ x: spot[0], y: spot[1], width });
      paintText(context, name, ...spot, weight > 400 ? INK : MUTED);
    }
  }
}

/** The terminal or sender under a pixel, or null. A sender wins, as it is painted on top. */
function nodeNear(view, x, y) {
  for (const list of [senders, terminalSize.keys()]) {
    let [found, reach] = [null, 2.5];
    for (const [node, nodeX, nodeY] of inSight(list, view)) {
      if (Math.abs(nodeX - x) > 15) continue;
      const gap = Math.hypot(nodeX - x, nodeY - y) - radiusOf(node, view);
      if (gap < reach) [found, reach] = [node, gap];
    }
    if (found !== null) return found;
  }
  return null;
}
