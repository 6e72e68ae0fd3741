// Puts the page together.

function addOriginMenu(menu) {
  const sorted = senders.toSorted((a, b) => nameRank(a) - nameRank(b));
  // Stands for any other pick, so that "All origins" is then still there to be chosen.
  const other = element("option", { value: "", hidden: true }, "Picked routes");
  menu.append(other, ...sorted.map((node) => element("option", { value: node }, nodes.name[node])));
  menu.onchange = () => (menu.value ? pick("from", Number(menu.value)) : networkMap.showAll());
  const follow = () => {
    menu.value = choice.pick?.kind === "from" ? choice.pick.index : "";
    if (choice.pick && !menu.value) other.selected = true;
  };
  choice.listeners.push(follow);
  addEventListener("pageshow", follow);
  menu.hidden = false;
}

const networkMap = new NetworkMap(byId("map"));
byId("zoom-used").onclick = () => networkMap.showArcs(networkMap.layer.used);
const LAYERS = ["load", "flow"];
const pressLayer = makeSwitch(byId("layers"), ["Routes", "Fractional flow"], (i) =>
  chooseLayer(LAYERS[i]),
);
choice.listeners.push(() => pressLayer(LAYERS.indexOf(choice.layer)));

for (const show of [showLegend, showInspector]) {
  choice.listeners.push(show);
  show();
}

addArcTable();
addRouteTable();
if (leftOut.length) addLeftOutTable();
if (changeOf.size) addChangeTable();
if (hasOrigins) addOriginTable();
if (hasOrigins) addOriginMenu(byId("origin"));
if (depots.matter) addDepotTable();
new Chart(byId("chart"));

addEventListener("keydown", (event) => {
  if (event.key === "Escape" && event.target.tagName !== "INPUT") clearPick();
});
