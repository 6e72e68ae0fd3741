// The network and its routes, and the words for their parts.

const data = JSON.parse(byId("data").textContent);
const { nodes, arcs, terminals, paths, depots, hubs, sites, shades } = data;

for (const [table, exact, flags] of [
  [
    arcs,
    "load flow capacity lower cost delay",
    "loadShade flowShade limited closed opposed backward",
  ],
  [depots, "supply sent", "limited"],
  [hubs, "load capacity", "shade limited"],
  [terminals, "demand cost value maxDelay maxBackupDelay maxHops", "pinned protect"],
  [paths, "amount", ""],
  [sites, "handled fixedCost", "state"],
  [nodes, "handling", ""],
]) {
  for (const name of exact.split(" ")) table[name] &&= integers(table[name]);
  for (const name of flags.split(" ")) table[name] &&= digits(table[name]);
}

function digits(text) {
  return new TextEncoder().encode(text).map((code) => code - 48);
}

const SCALE = BigInt(data.scale);
const COST_SCALE = BigInt(data.costScale);
const ARC = data.twoWay ? "edge" : "arc";
const ARC_TITLE = data.twoWay ? "Edge" : "Arc";
const { areShared = false, hasHeadroom = false } = data.needs ?? {};
const LOAD = areShared ? "Need" : "Load";
const CAPACITY = hasHeadroom ? "Usable capacity" : "Capacity";
const USE = data.needs ? `${LOAD} / ${hasHeadroom ? "usable" : "capacity"}` : "Use";
const [UNUSED, UNLIMITED, OVERLOADED] = [0, 1, shades.length - 1];

const allArcs = range(0, arcs.tail.length);
const allTerminals = range(0, terminals.node.length);
const allDepots = range(0, depots.node.length);
const depotAt = new Map(allDepots.map((depot) => [depots.node[depot], depot]));
const allSites = range(0, sites.node.length);
const siteAt = new Map(allSites.map((site) => [sites.node[site], site]));
const isDepotSite = (node) => siteAt.has(node) && depots.matter && depotAt.has(node);
/** An arc's position in the input. A large page leaves out the arcs that carry nothing. */
const positionOf = (arc) => arcs.position?.[arc] ?? arc;
const terminalsAt = new Map(terminals.node.map((node) => [node, []]));
for (const terminal of allTerminals) terminalsAt.get(terminals.node[terminal]).push(terminal);

const pathsOf = (terminal) => range(terminals.first[terminal], terminals.first[terminal + 1]);
const ownerOf = allTerminals.flatMap((terminal) => pathsOf(terminal).map(() => terminal));
const allPaths = range(0, ownerOf.length);
// The backups come after the routes.
const backupAt = new Map(paths.backedUp.map((terminal, i) => [terminal, allPaths.length + i]));
for (const terminal of paths.backedUp) ownerOf.push(terminal);
const heldPaths = range(0, ownerOf.length);
const backupsOf = (terminal) => (backupAt.has(terminal) ? [backupAt.get(terminal)] : []);
const isBackup = (path) => path >= allPaths.length;
const arcsOf = (path) => paths.arcs.slice(paths.first[path], paths.first[path + 1]);
const endsOf = (list) => list.flatMap((arc) => [arcs.tail[arc], arcs.head[arc]]);
const otherEnd = (arc, node) => (arcs.head[arc] === node ? arcs.tail[arc] : arcs.head[arc]);

/** The nodes in travel order, found from the terminal so that an edge's direction is known. */
function nodesOf(path) {
  const found = [terminals.node[ownerOf[path]]];
  for (const arc of arcsOf(path).reverse()) found.push(otherEnd(arc, found.at(-1)));
  return found.reverse();
}

function pathsThrough(arc) {
  return heldPaths.filter((path) => {
    for (let step = paths.first[path]; step < paths.first[path + 1]; step++) {
      if (paths.arcs[step] === arc) return true;
    }
    return false;
  });
}

/** The share of its capacity that an arc uses; −1 if it has no limit. */
function useOf(arc) {
  if (!arcs.limited[arc]) return -1;
  return arcs.load[arc] > 0 ? quotient(arcs.load[arc], arcs.capacity[arc]) : 0;
}

const isOver = (arc) => arcs.loadShade[arc] === OVERLOADED;
const isShort = (arc, amount = arcs.load) => arcs.lower !== null && amount[arc] < arcs.lower[arc];
const isFaulty = (arc) => isOver(arc) || isShort(arc);
const excessOf = (arc) => (isOver(arc) ? minus(arcs.load[arc], arcs.capacity[arc]) : 0);
const shortfallOf = (arc) => (isShort(arc) ? minus(arcs.lower[arc], arcs.load[arc]) : 0);
const isOverdrawn = (depot) =>
  depots.limited[depot] === 1 && depots.sent[depot] > depots.supply[depot];

/** Faults first, then by use, then by load; arcs that carry nothing keep their order, last. */
function rankArcs() {
  const matters = (arc) => arcs.load[arc] > 0 || isShort(arc);
  const use = Float64Array.from(allArcs, (arc) => useOf(arc));
  const fuller = (a, b) =>
    isFaulty(b) - isFaulty(a) || compare(use[b], use[a]) || compare(arcs.load[b], arcs.load[a]);
  return allArcs
    .filter(matters)
    .sort(fuller)
    .concat(allArcs.filter((arc) => !matters(arc)));
}

let fullestArcs = rankArcs();

/** An amount as a float, in units of ten to the power `data.exponent`. */
const approximate = (() => {
  const power = 10n ** BigInt(Math.abs(data.exponent));
  const unit = data.exponent < 0 ? SCALE / power || 1n : SCALE * power;
  const correction = data.exponent < 0 ? quotient(unit * power, SCALE) : 1;
  return (amount) => clamp(quotient(amount, unit) * correction, -LARGEST_FLOAT, LARGEST_FLOAT);
})();

const amountText = (amount) => exactText(amount, SCALE);
const signedText = (amount) => (amount > 0 ? "+" : "") + amountText(amount);
const routeCostText = (terminal) => exactText(terminals.cost[terminal], SCALE * COST_SCALE);
const capacityText = (arc) => (arcs.limited[arc] ? amountText(arcs.capacity[arc]) : "unlimited");
const supplyText = (depot) =>
  depots.limited[depot] ? amountText(depots.supply[depot]) : "unlimited";
const terminalName = (terminal) => nodes.name[terminals.node[terminal]];

// A label in a right-to-left script would otherwise swap the ends of its arc.
const isolated = (name) => (/[\u0590-\uffff]/.test(name) ? `\u2068${name}\u2069` : name);
const joinedNames = (list, sign) =>
  list.map((node) => isolated(nodes.name[node])).join(` ${sign} `);
const withId = (id, name) => (id ? `${isolated(id)}: ${name}` : name);
const arcName = (arc) => withId(arcs.id?.[arc], arcEnds(arc));
/** An arc's name, in the direction in which it is taken from this node. */
const stepName = (arc, from) => withId(arcs.id?.[arc], joinedNames([from, otherEnd(arc, from)], "→"));
const arcEnds = (arc) => joinedNames([arcs.tail[arc], arcs.head[arc]], data.twoWay ? "—" : "→");

function useText(arc) {
  if (arcs.closed[arc]) return "closed";
  if (!arcs.limited[arc]) return "no limit";
  return shareText(arcs.load[arc], arcs.capacity[arc]);
}

function faultText(arc) {
  if (isOver(arc)) return `▲ over by ${amountText(excessOf(arc))}`;
  return isShort(arc) ? `▼ short by ${amountText(shortfallOf(arc))}` : null;
}

function arcTip(arc) {
  const room = capacityText(arc) + (hasHeadroom && arcs.limited[arc] ? " usable" : "");
  const load = `${LOAD.toLowerCase()} ${amountText(arcs.load[arc])} of ${room} (${useText(arc)})`;
  const measure = inMeasure(arcProfiles, arc);
  const flow = data.hasFlow && `fractional flow ${amountText(arcs.flow[arc])}`;
  return [arcName(arc), load + measure, arcNeeds?.tip(arc), flow, purchaseTip(arc), faultText(arc)]
    .filter(Boolean)
    .join("\n");
}
