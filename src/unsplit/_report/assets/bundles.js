// The rules between demands: each terminal's in-tree, and the demands that are together or apart.

const { inTree = false, together = [], apart = [] } = data.bundles ?? {};

/** By demand: the groups that it is in, each as [word, demands]. */
function groupsByDemand(groups) {
  const found = new Map(groups.flatMap(([, demands]) => demands.map((demand) => [demand, []])));
  for (const group of groups) for (const demand of group[1]) found.get(demand).push(group);
  return found;
}

const GROUPINGS = [
  { name: "together", title: "Together with", groupsOf: groupsByDemand(together) },
  { name: "apart", title: "Apart from", groupsOf: groupsByDemand(apart) },
];
const hasGroups = together.length + apart.length > 0;

/** Such as "apart (bank, east)", for each kind of group that the demand is in. */
const groupTexts = (terminal) =>
  GROUPINGS.filter(({ groupsOf }) => groupsOf.has(terminal)).map(({ name, groupsOf }) => {
    const words = groupsOf.get(terminal).map(([word]) => isolated(word));
    return words[0] ? `${name} (${words.join(", ")})` : name;
  });

/** Why no rule between demands binds this one, or null if they do. */
function exemptionOf(terminal) {
  if (obstaclesOf.has(terminal)) return "left out";
  return pathsOf(terminal).some(isLoaded) ? null : "of size 0";
}

function aboutGroups(terminal) {
  const item = (other) =>
    demandItem(other, exemptionOf(other) ? `${exemptionOf(other)}, so not bound` : undefined);
  const lists = GROUPINGS.flatMap(({ title, groupsOf }) =>
    (groupsOf.get(terminal) ?? []).flatMap(([word, demands]) => {
      const others = demands.filter((other) => other !== terminal);
      const by = word && `, by ${isolated(word)}`;
      return section(`${title} ${counted(others.length, "demand")}${by}`, others, item, FEW);
    }),
  );
  const exemption = (inTree || lists.length > 0) && exemptionOf(terminal);
  return [exemption && remark(`It is ${exemption}, so no rule between demands binds it.`), ...lists];
}

const pathsTo = (node) => terminalsAt.get(node).flatMap(pathsOf);

/** A demand of size 0 may leave the tree, so it is no part of it. */
const pathsInTree = (node) => pathsTo(node).filter(isLoaded);

/** For each node that these paths leave: {node, arc, paths}. Being a tree's, they agree on the arc. */
function lanesOf(treePaths) {
  const lanes = new Map();
  for (const path of treePaths) {
    const visited = nodesOf(path);
    arcsOf(path).forEach((arc, step) => {
      const node = visited[step];
      if (!lanes.has(node)) lanes.set(node, { node, arc, paths: [] });
      lanes.get(node).paths.push(path);
    });
  }
  return [...lanes.values()];
}

function treeFact(terminal) {
  const node = terminals.node[terminal];
  return inTree && ["Tree", link(`To ${nodes.name[node]}`, () => pick("tree", node))];
}

function aboutTree({ index: root, paths: served }) {
  const lanes = lanesOf(served).sort((a, b) => nameRank(a.node) - nameRank(b.node));
  const laneItem = ({ node, arc, paths: passing }) =>
    arcItem(arc, stepName(arc, node), amountText(carriedBy(passing)));
  const demands = terminalsAt.get(root);
  const sizeless = demands.filter((terminal) => !obstaclesOf.has(terminal) && exemptionOf(terminal));
  return [
    `Tree to ${nodes.name[root]}`,
    facts([["Demands", grouped(demands.length)], routesFromFact(root), hubFact(root)]),
    ...section(`The next lane at ${counted(lanes.length, "node")}${sizeNote()}`, lanes, laneItem),
    ...aboutRoutes(served, demands, " to here"),
    ...section("Of size 0, and so not bound to the tree", sizeless, demandItem, FEW),
  ];
}

function lightTree(pick) {
  const lanes = lanesOf(pick.paths);
  const focus = [pick.index, ...lanes.map(({ node }) => node)];
  return { ...lightRoutes({ ...pick, kind: "to" }), lanes, focus };
}

/** An arrow on each lane that has room for one, on two-way edges too. */
function paintLanes(context, view, layer, lanes) {
  for (const { node, arc } of lanes) {
    const shape = shapeOf(arc, view, layer);
    if (shape) paintArrow(context, shape, layer.width(arc, view), INK, arcs.tail[arc] !== node);
  }
}
