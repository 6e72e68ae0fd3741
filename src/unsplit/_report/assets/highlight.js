// What a pick lights up on the map.

/** The demands that a pick is about, served or not. */
function pickedTerminals({ kind, index, paths: picked }) {
  if (kind === "terminal") return [index];
  if (kind === "to") return terminalsAt.get(index);
  const routed = picked.map((path) => ownerOf[path]);
  if (kind === "arc") return routed.concat(blockedBy(index));
  return terminalsFrom.get(index) ?? routed;
}

/** What these paths put on each arc, as the map's weights from 0 to 1. */
function weightsOf(picked) {
  const carried = new Float64Array(allArcs.length);
  for (const path of picked) {
    const amount = approximate(paths.amount[path]);
    for (const arc of arcsOf(path)) carried[arc] += amount;
  }
  const heaviest = largest(carried) || 1;
  return carried.map((amount) => Math.sqrt(amount / heaviest));
}

function highlightOf(pick) {
  const { kind, index, paths: picked } = pick;
  const chosen = pickedTerminals(pick);
  const nodesIn = (column, list) => [...new Set(list.map((terminal) => column[terminal]))];
  const ends = nodesIn(terminals.node, chosen);
  const starts = hasOrigins ? nodesIn(terminals.origin, chosen) : senders;
  const obstacles = kind === "terminal" && obstaclesOf.get(index);
  const focus = {
    arc: () => [arcs.tail[index], arcs.head[index]],
    terminal: () => (hasOrigins || obstacles ? [...ends, ...starts] : ends),
  };
  const missed = chosen.filter((terminal) => obstaclesOf.has(terminal));
  return {
    arcs: [...new Set(picked.flatMap(arcsOf))],
    // Among many origins, an arc's whole load says little about the picked routes.
    weight: hasOrigins && kind !== "terminal" ? weightsOf(picked) : null,
    marked: kind === "arc" ? [index] : (obstacles?.arcs ?? []),
    isBlocked: Boolean(obstacles),
    before: (kind === "terminal" && changeOf.get(index)?.before) || [],
    focus: focus[kind]?.() ?? [index],
    missed: nodesIn(terminals.node, missed),
    starts,
    ends,
  };
}
