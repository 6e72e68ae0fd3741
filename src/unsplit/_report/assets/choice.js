// What the reader has chosen. Every view listens here, and none calls another.

const choice = {
  /** The column of `arcs` that the map shows: "load" or "flow". */
  layer: "load",
  /** null, or {kind, index, paths}: an "arc", a "terminal", or the routes "from" or "to" a node. */
  pick: null,
  listeners: [],
};

function announce(reveal) {
  for (const listener of choice.listeners) listener(reveal);
}

function chooseLayer(layer) {
  choice.layer = layer;
  announce(false);
}

const pathsTo = (node) => (terminalsAt.get(node) ?? []).flatMap(pathsOf);
const pathsFrom = (node) => allPaths.filter((path) => originOf(path) === node);

/** With `reveal`, the map comes into view and moves to the pick. */
function pick(kind, index, reveal = true) {
  if (kind === "to" && terminalsAt.get(index).length === 1) {
    return pick("terminal", terminalsAt.get(index)[0], reveal);
  }
  const find = { arc: pathsThrough, terminal: pathsOf, from: pathsFrom, to: pathsTo }[kind];
  choice.pick = { kind, index, paths: find(index) };
  announce(reveal);
}

function clearPick() {
  if (!choice.pick) return;
  choice.pick = null;
  announce(false);
}

const isPicked = (kind, index) => choice.pick?.kind === kind && choice.pick.index === index;
