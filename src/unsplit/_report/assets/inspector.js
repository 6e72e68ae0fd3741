// The panel beside the map, which says what has been picked.

function aboutNothing() {
  const fullest = fullestArcs.filter((arc) => arcs.load[arc] > 0 && !isFaulty(arc)).slice(0, 10);
  const faults = (title, list, amount) =>
    section(
      title,
      list.toSorted((a, b) => compare(amount(b), amount(a))),
      (arc) => arcItem(arc, arcName(arc), faultMark(faultText(arc))),
      FEW,
    );
  const start = hasOrigins ? "an origin to see its routes" : "a terminal to see its route";
  const ranking = (title, figures, text) =>
    section(title, topArcs(figures), (arc) => arcItem(arc, arcName(arc), text(arc)), FEW);
  return [
    "Explore the routes",
    remark(`Click ${start}, or an ${ARC} to see who uses it. Drag to pan, scroll to zoom.`),
    ...faults(`Overloaded ${ARC}s`, layers.load.over, excessOf),
    ...faults("Under their lower bound", layers.load.short, shortfallOf),
    ...section("Changed", [...changeOf.keys()], (t) => demandItem(t, changeOf.get(t).kind), FEW),
    ...section("Left out", leftOut, demandItem, FEW),
    ...ranking(
      `Full ${ARC}s in their way`,
      arcs.blocks,
      (a) => `blocks ${grouped(arcs.blocks[a])}`,
    ),
    ...ranking("Highest dual prices", arcs.price, priceText),
    arcs.price && remark(data.priceMeaning),
    ...section(`Fullest ${ARC}s`, fullest, arcItem),
  ];
}

function aboutArc({ index: arc, paths: users }) {
  const ends = [arcs.tail[arc], arcs.head[arc]];
  const beside = allArcs.filter(
    (other) =>
      other !== arc &&
      (arcs.tail[other] === ends[0] || arcs.head[other] === ends[0]) &&
      otherEnd(other, ends[0]) === ends[1],
  );
  const heading =
    data.twoWay && !hasOrigins && arcs.flow[arc] > 0
      ? `, towards ${nodes.name[ends[1 - arcs.backward[arc]]]}`
      : "";
  const byOrigin = [...Map.groupBy(hasOrigins ? users : [], originOf)]
    .map(([node, own]) => [node, carriedBy(own)])
    .sort((a, b) => compare(b[1], a[1]));
  const originItem = ([node, amount]) => senderItem(node, amountText(amount));
  const blocked = blockedBy(arc);
  return [
    `${data.twoWay ? "Edge" : "Arc"} ${arcName(arc)}`,
    faultNote(faultText(arc)),
    facts([
      ["Position", `#${arc}`],
      [data.twoWay ? "Load, both ways" : "Load", amountText(arcs.load[arc])],
      ["Capacity", capacityText(arc)],
      ["Use", useMeter(arc)],
      arcs.lower?.[arc] > 0 && ["Lower bound", amountText(arcs.lower[arc])],
      ["Fractional flow", amountText(arcs.flow[arc]) + heading],
      ["Load − flow", signedText(minus(arcs.load[arc], arcs.flow[arc]))],
      ["Cost per unit", exactText(arcs.cost[arc], COST_SCALE)],
      arcs.price && ["Dual price", priceText(arc)],
    ]),
    ...section("Also between these nodes", beside, (a) => arcItem(a, `${arcName(a)} #${a}`)),
    ...section(`In the way of ${counted(blocked.length, "demand")}`, blocked, demandItem, FEW),
    ...section(`Loaded by ${counted(byOrigin.length, "origin")}`, byOrigin, originItem, FEW),
    subheading(users.length ? `Used by ${counted(users.length, "path")}` : "No route uses it"),
    pathList(users),
  ];
}

function aboutPath(path, rank, all) {
  const [steps, visited] = [arcsOf(path), nodesOf(path)];
  const name =
    all.length > 1 ? `Path ${rank + 1} carries ${amountText(paths.amount[path])}` : "Path";
  if (!steps.length)
    return [
      subheading(name),
      remark(paths.amount[path] > 0 ? "Served on the spot." : "None is needed."),
    ];
  const item = (step) => arcItem(steps[step], joinedNames(visited.slice(step, step + 2), "→"));
  return [
    subheading(`${name}: ${counted(steps.length, ARC)}`),
    longList(range(0, steps.length), item),
  ];
}

const roomText = (limit, load) => `room for ${amountText(minus(limit, load))}`;
const fullArcItem = (arc) =>
  arcItem(arc, arcName(arc), roomText(arcs.capacity[arc], arcs.load[arc]));

/** A way to what else a node is, as a ✕ takes its clicks. */
const routesFromFact = (node) =>
  isSender(node) && [
    `${SENDER} too`,
    link(`Routes from ${nodes.name[node]}`, () => pick("from", node)),
  ];

function aboutMissed({ index: node }) {
  const missed = missedAt(node);
  return [
    `Left out, to ${nodes.name[node]}`,
    facts([
      ["Ends here", link(counted(terminalsAt.get(node).length, "demand"), () => pick("to", node))],
      routesFromFact(node),
    ]),
    ...section(`${grouped(missed.length)} left out`, missed, demandItem, FEW),
    ...section(`Full ${ARC}s in their way`, inTheWayOf(missed), fullArcItem),
  ];
}

function aboutObstacles(terminal) {
  const { arcs: full, depots: spent } = obstaclesOf.get(terminal);
  if (!full.length && !spent.length)
    return [remark(withRoom.has(terminal) ? "There is room for it." : "No path leads there.")];
  return [
    remark("Each of its paths meets one of these, and none has room for it."),
    ...section(`Full ${ARC}s in its way`, full, fullArcItem),
    ...section("Depots with too little left", spent, (depot) =>
      senderItem(depots.node[depot], roomText(depots.supply[depot], depots.sent[depot])),
    ),
  ];
}

function aboutTerminal({ index: terminal, paths: own }) {
  const [change, isLeftOut] = [changeOf.get(terminal), obstaclesOf.has(terminal)];
  const starts = originsOf(terminal);
  return [
    `${isLeftOut ? "Demand" : "Route"} to ${terminalName(terminal)}`,
    faultNote(isLeftOut && "✕ left out"),
    facts([
      ["Position", `#${terminal}`],
      ["Demand", amountText(terminals.demand[terminal])],
      terminals.value && ["Value", valueText(terminal)],
      hasOrigins && ["From", link(nodes.name[starts[0]], () => pick("from", starts[0]))],
      !hasOrigins && !isLeftOut && ["From", joinedNames(starts, "+") || "–"],
      !isLeftOut && ["Cost", routeCostText(terminal)],
      change && ["Changed", change.kind],
      isLeftOut && routesFromFact(terminals.node[terminal]),
    ]),
    change?.kind === "mended" && remark("Its old route no longer exists in this network."),
    ...(isLeftOut ? aboutObstacles(terminal) : own.flatMap(aboutPath)),
    ...section("Old route", change?.before ?? [], arcItem),
  ];
}

/** The picked paths, and those of the demands that are left out. */
function aboutRoutes(served, demands, title) {
  const missed = demands.filter((terminal) => obstaclesOf.has(terminal));
  return [
    choice.layer === "flow" &&
      remark("The map shows this origin’s fractional flow, not these routes."),
    choice.layer === "load" && hasOrigins && remark("Widths show what these routes carry."),
    ...section(`${grouped(missed.length)} left out`, missed, demandItem, FEW),
    subheading(counted(served.length, "path") + title),
    pathList(served),
  ];
}

function aboutEnd({ index: node, paths: served }) {
  return [
    `Terminal ${nodes.name[node]}`,
    ...aboutRoutes(served, terminalsAt.get(node), " to here"),
  ];
}

function aboutSender({ index: node, paths: served }) {
  const depot = depotAt.get(node);
  const excess =
    !hasOrigins && isOverdrawn(depot) && minus(depots.sent[depot], depots.supply[depot]);
  const arriving = terminalsAt.get(node)?.length;
  return [
    `${SENDER} ${nodes.name[node]}`,
    faultNote(excess && `▲ over its supply by ${amountText(excess)}`),
    facts([
      ["Sends", amountText(carriedBy(served))],
      !hasOrigins && ["Supply", supplyText(depot)],
      arriving && ["Ends here", link(counted(arriving, "demand"), () => pick("to", node))],
    ]),
    ...aboutRoutes(served, terminalsFrom.get(node) ?? [], ""),
  ];
}

const ABOUT = {
  arc: aboutArc,
  terminal: aboutTerminal,
  from: aboutSender,
  to: aboutEnd,
  missed: aboutMissed,
};

/** The control in a table from which the reader came to the map. */
let cameFrom = null;

function showInspector(reveal) {
  const [panel, active] = [byId("inspector"), document.activeElement];
  const [title, ...body] = (ABOUT[choice.pick?.kind] ?? aboutNothing)(choice.pick);
  const heading = element("h2", { tabIndex: -1 }, title);
  const [hadFocus, leavesTable] = [
    panel.contains(active),
    reveal && byId("tables").contains(active),
  ];
  if (leavesTable) cameFrom = active;
  else if (!hadFocus || !choice.pick) cameFrom = null;
  const bar = element(
    "div",
    { className: "bar" },
    heading,
    choice.pick && link("Clear", clearPick),
  );
  const back = cameFrom?.isConnected && link("Back to the table", () => cameFrom.focus());
  panel.replaceChildren(bar, ...[back, ...body].filter(Boolean));
  panel.classList.toggle("idle", !choice.pick);
  panel.scrollTop = 0;
  // The page scrolls to the map, so the focus goes along.
  if (hadFocus || leavesTable) heading.focus({ preventScroll: true });
}
