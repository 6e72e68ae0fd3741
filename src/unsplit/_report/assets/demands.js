// Where demands start, which are left out and why, and which have changed since the start.

const hasOrigins = terminals.origin !== null;
const terminalsFrom = hasOrigins
  ? Map.groupBy(allTerminals, (t) => terminals.origin[t])
  : new Map();
/** The nodes that routes start from: the depots, or else the origins. */
const senders = hasOrigins ? [...terminalsFrom.keys()] : depots.node;
const SENDER = hasOrigins ? "Origin" : allDepots.length > 1 ? "Depot" : "Source";
/** Those that are not drawn as sites. */
const plainSenders = senders.filter((node) => !isDepotSite(node));
const isSender = (node) => depotAt.has(node) || terminalsFrom.has(node);

/** By origin: its fractional flow, as {arcs, amounts}. Empty where the file would grow too large. */
const flowFrom = new Map(data.originFlows.map((flow) => [flow.node, flow]));

/** The node that a path starts from; null for a demand of 0, which needs no depot. */
function originOf(path) {
  if (hasOrigins) return terminals.origin[ownerOf[path]];
  return isLoaded(path) ? nodesOf(path)[0] : null;
}

function originsOf(terminal) {
  if (hasOrigins) return [terminals.origin[terminal]];
  return [...new Set(pathsOf(terminal).map(originOf))].filter((node) => node !== null);
}

const demandEnds = (terminal) =>
  hasOrigins
    ? joinedNames([terminals.origin[terminal], terminals.node[terminal]], "→")
    : terminalName(terminal);
const demandName = (terminal) => withId(terminals.id?.[terminal], demandEnds(terminal));

/** For each demand that is left out, most valuable first: the arcs, depots and hubs in its way. Failing those, `why`. */
const obstaclesOf = new Map(
  data.leftOut.demand.map((terminal, i) => [terminal, data.leftOut.cuts[data.leftOut.cut[i]]]),
);
const leftOut = [...obstaclesOf.keys()];
const leftOutNodes = new Set(leftOut.map((terminal) => terminals.node[terminal]));
const missedAt = (node) => leftOut.filter((terminal) => terminals.node[terminal] === node);
const blockedBy = (arc) => leftOut.filter((t) => obstaclesOf.get(t).arcs.includes(arc));
const inTheWayOf = (list) => [...new Set(list.flatMap((t) => obstaclesOf.get(t).arcs))];
const valueText = (terminal) => exactText(terminals.value[terminal], BigInt(data.valueScale));

/** Each demand's price for leaving it out: null where it has none. */
const penalties = data.penalties && integers(data.penalties.price);
const hasPenalty = (terminal) => (penalties?.[terminal] ?? null) !== null;
const penaltyText = (terminal) =>
  hasPenalty(terminal) ? exactText(penalties[terminal], BigInt(data.penalties.scale)) : "none";

function obstacleText(terminal) {
  const { arcs: full, depots: spent, hubs: crowded, why } = obstaclesOf.get(terminal);
  const parts = [
    full.length === 1 ? arcName(full[0]) : full.length && counted(full.length, ARC),
    spent.length && counted(spent.length, "depot"),
    crowded.length === 1
      ? `hub ${nodes.name[hubs.node[crowded[0]]]}`
      : crowded.length && counted(crowded.length, "hub"),
  ].filter(Boolean);
  return parts.join(", ") || why;
}

/** For each demand whose route is not the start's: {kind, before}. */
const changeOf = new Map(
  data.changes.map(([terminal, kind, before]) => [
    terminal,
    { kind: obstaclesOf.has(terminal) && kind !== "new" && !data.comparison ? "left out" : kind, before },
  ]),
);

const priceFormat = new Intl.NumberFormat("en-US", { maximumSignificantDigits: 4 });
const priceText = (arc) => priceFormat.format(arcs.price[arc]);

/** The arcs with a positive figure, largest first. */
const topArcs = (figures) =>
  figures ? allArcs.filter((arc) => figures[arc] > 0).sort((a, b) => figures[b] - figures[a]) : [];
