// Puts the page together.

function addOriginMenu(menu) {
  const sorted = senders.toSorted((a, b) => nameRank(a) - nameRank(b));
  for (const node of sorted) menu.append(element("option", { value: node }, nodes.name[node]));
  menu.onchange = () => (menu.value ? pick("from", Number(menu.value)) : clearPick());
  choice.listeners.push(() => (menu.value = choice.pick?.kind === "from" ? choice.pick.index : ""));
  menu.hidden = false;
}

const networkMap = new NetworkMap(byId("map"));
byId("zoom-used").onclick = () => networkMap.showArcs(networkMap.layer.used);
makeSwitch(byId("layers"), ["Routes", "Fractional flow"], (i) => chooseLayer(["load", "flow"][i]));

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
