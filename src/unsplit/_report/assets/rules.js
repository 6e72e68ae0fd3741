// The rules on routes, their backups, and the hubs that they pass.

const DELAY_SCALE = BigInt(data.delayScale);
const delayText = (delay) => exactText(delay, DELAY_SCALE);
const delayOf = (path) => sum(arcsOf(path).map((arc) => arcs.delay[arc]));
const hopsOf = (path) => paths.first[path + 1] - paths.first[path];

/** What is measured along a path, and each demand's limit on it: null where it has none. */
const MEASURES = [
  arcs.delay && { name: "Delay", of: delayOf, most: terminals.maxDelay, text: delayText },
  terminals.maxHops && { name: "Hops", of: hopsOf, most: terminals.maxHops, text: grouped },
].filter(Boolean);

const limitTitle = ({ name }) => `Max ${name.toLowerCase()}`;
const limitText = ({ most, text }, terminal) =>
  most[terminal] === null ? "none" : text(most[terminal]);

function measureColumns(measure) {
  const worst = (terminal) => largest(pathsOf(terminal).map(measure.of));
  return [
    { title: measure.name, key: worst, show: (t) => measure.text(worst(t)) },
    measure.most && limitColumn(measure),
  ];
}

const limitColumn = (measure) => ({
  title: limitTitle(measure),
  key: (terminal) => measure.most[terminal] ?? Infinity,
  show: (terminal) => limitText(measure, terminal),
});

function measureFacts(path) {
  return MEASURES.map(({ name, of, most, text }) => {
    const limit = most?.[ownerOf[path]] ?? null;
    return [name, text(of(path)) + (limit === null ? "" : ` of at most ${text(limit)}`)];
  });
}

const limitFacts = (terminal) =>
  MEASURES.filter(({ most }) => most && most[terminal] !== null).map((measure) => [
    limitTitle(measure),
    limitText(measure, terminal),
  ]);

const hasOtherRules = Boolean(terminals.pinned || terminals.avoid || terminals.protect);

/** The rules that are not limits. */
const rulesText = (terminal) =>
  [
    terminals.pinned?.[terminal] && "pinned",
    terminals.avoid?.[terminal] && `avoids ${terminals.avoid[terminal]}`,
    terminals.protect?.[terminal] &&
      `${["link", "node"][terminals.protect[terminal] - 1]}-protected`,
  ]
    .filter(Boolean)
    .join("; ");

const allHubs = range(0, hubs.node.length);
const hubAt = new Map(allHubs.map((hub) => [hubs.node[hub], hub]));
const hubExcess = (hub) => largest([minus(hubs.load[hub], hubs.capacity[hub])]);
const hubUse = (hub) => (hubs.load[hub] > 0 ? quotient(hubs.load[hub], hubs.capacity[hub]) : 0);
const fullestHubs = allHubs.toSorted((a, b) => compare(hubUse(b), hubUse(a)));
const hubFault = (hub) => hubExcess(hub) > 0 && `▲ over by ${amountText(hubExcess(hub))}`;
const hubLoadText = (hub) => `${amountText(hubs.load[hub])} of ${amountText(hubs.capacity[hub])}`;
const pathsPassing = (node) => heldPaths.filter((p) => nodesOf(p).slice(1, -1).includes(node));

function hubMeter(hub) {
  const text = shareText(hubs.load[hub], hubs.capacity[hub]);
  return meter(hubUse(hub), hubs.shade[hub], hubExcess(hub) > 0 ? "▲ " : "", text);
}

function hubItem(hub, value = hubMeter(hub)) {
  const node = hubs.node[hub];
  return pair(
    link(nodes.name[node], () => pick("hub", node)),
    value,
  );
}

const hubFact = (node) =>
  hubAt.has(node) && ["Passes on", link(hubLoadText(hubAt.get(node)), () => pick("hub", node))];

function aboutHub({ index: node, paths: passing }) {
  const hub = hubAt.get(node);
  const blocked = leftOut.filter((terminal) => obstaclesOf.get(terminal).hubs.includes(hub));
  return [
    `Hub ${nodes.name[node]}`,
    faultNote(hubFault(hub)),
    facts([
      ["Passing through", amountText(hubs.load[hub])],
      ["Transit capacity", amountText(hubs.capacity[hub])],
      ["Use", hubMeter(hub)],
      endsHereFact(node),
      routesFromFact(node),
    ]),
    ...section(`In the way of ${counted(blocked.length, "demand")}`, blocked, demandItem, FEW),
    subheading(`Passed by ${counted(passing.length, "path")}`),
    pathList(passing),
  ];
}

function addHubTable() {
  new Table(byId("hubs"), {
    rows: fullestHubs,
    hint: "Search hubs",
    nodesIn: (hub) => [hubs.node[hub]],
    target: (hub) => ["hub", hubs.node[hub]],
    columns: [
      nodeColumn("Hub", hubs.node),
      { title: "Use", show: hubMeter, key: hubUse },
      amountColumn("Passing through", (hub) => hubs.load[hub]),
      amountColumn("Capacity", (hub) => hubs.capacity[hub]),
      allHubs.some(hubFault) && amountColumn("Over by", hubExcess, excessMark),
    ],
  });
}
