// Several measures: which one the page shows, and a link's load in each.
// A view is one measure, or a run of them if the page would be too large. With no view chosen,
// each arc, depot and hub shows the measure in which it is fullest.

const measures = data.measures ?? null;
/** Up to so many are listed, and more are plotted. */
const FEW_MEASURES = 6;
const allViews = measures ? range(0, measures.arcs.loads.length) : [];
const hasSize = measures && digits(measures.hasSize);

const measuresOf = (view) =>
  range(view * measures.run, Math.min((view + 1) * measures.run, measures.names.length));

function viewName(view) {
  const names = measuresOf(view).map((measure) => isolated(measures.names[measure]));
  return names.length > 1 ? `${names[0]} to ${names.at(-1)}` : names[0];
}

function shadeOf(load, capacity) {
  if (!(load > 0)) return UNUSED;
  if (capacity === null) return UNLIMITED;
  if (load > capacity) return OVERLOADED;
  const isReached = (step) => 100n * BigInt(load) >= BigInt(step) * BigInt(capacity);
  return UNLIMITED + 1 + data.steps.filter(isReached).length;
}

/** The arcs, the depots or the hubs in every view. `columns` has the names of the table's own. */
class Profiles {
  constructor(table, own, columns) {
    Object.assign(this, { table, columns, measure: own.measure, binds: digits(own.binds) });
    this.loads = own.loads.map(integers);
    this.capacities = own.capacities.map(integers);
    this.placeOf = new Map(own.loaded.map((row, place) => [row, place]));
    this.fullest = Object.fromEntries(Object.values(columns).map((name) => [name, table[name]]));
  }

  load(row, view) {
    return this.loads[view][this.placeOf.get(row)] ?? 0;
  }

  /** null if there is no limit. */
  capacity(row, view) {
    return (this.capacities[view] ?? this.capacities[0])[row];
  }

  /** Puts a view's figures in the table, which the rest of the page reads. */
  show(view) {
    if (view === null) return Object.assign(this.table, this.fullest);
    const figures = {
      load: (row) => this.load(row, view),
      capacity: (row) => this.capacity(row, view) ?? 0,
      limited: (row) => Number(this.capacity(row, view) !== null),
      shade: (row) => shadeOf(this.load(row, view), this.capacity(row, view)),
    };
    for (const [figure, name] of Object.entries(this.columns))
      this.table[name] = this.measure.map((_, row) => figures[figure](row));
  }

  /** The name of what the table holds for this row. */
  shownName(row) {
    return choice.view === null
      ? isolated(measures.names[this.measure[row]])
      : viewName(choice.view);
  }

  bindingName(row) {
    return this.binds[row] ? measures.names[this.measure[row]] : "–";
  }
}

const COLUMNS = { load: "load", capacity: "capacity", limited: "limited" };
const arcProfiles =
  measures && new Profiles(arcs, measures.arcs, { ...COLUMNS, shade: "loadShade" });
const hubProfiles = measures && new Profiles(hubs, measures.hubs, { ...COLUMNS, shade: "shade" });
const depotProfiles =
  measures &&
  new Profiles(depots, measures.depots, { ...COLUMNS, load: "sent", capacity: "supply" });
const sizes = measures?.sizes?.map(integers);

/** Words such as " in volume" for a row's figures; nothing if the network has one measure. */
const inMeasure = (profiles, row) => (profiles ? ` in ${profiles.shownName(row)}` : "");

/** The measure in which demands are shown: that of the view or of a picked row, else the first. */
function demandMeasure(profiles, row) {
  if (!sizes) return 0;
  if (choice.view !== null) return measuresOf(choice.view)[0];
  return profiles?.measure[row] ?? 0;
}

const sizeWords = (measure = demandMeasure()) =>
  measures ? ` in ${isolated(measures.names[measure])}` : "";
const amountOn = (path, measure = demandMeasure()) =>
  sizes ? sizes[measure][ownerOf[path]] : paths.amount[path];
const isLoaded = (path) => (measures ? hasSize[ownerOf[path]] === 1 : paths.amount[path] > 0);

/** An arc's load over that which is drawn widest. Weights and volumes each have their own. */
function shareOfHeaviest(arc) {
  const own = choice.view === null ? [arcProfiles.measure[arc]] : measuresOf(choice.view);
  return (
    approximate(arcs.load[arc]) / largest(own.map((measure) => measures.heaviest[measure])) || 0
  );
}

function sizeFacts(terminal) {
  if (!sizes) return [[`Demand${sizeWords()}`, amountText(terminals.demand[terminal])]];
  const all = [...sizes.keys()];
  const peak = all.reduce((a, b) => (sizes[b][terminal] > sizes[a][terminal] ? b : a));
  const fact = (title, measure) => [
    title + sizeWords(measure),
    amountText(sizes[measure][terminal]),
  ];
  if (all.length <= FEW_MEASURES) return all.map((measure) => fact("Demand", measure));
  return [fact("Demand", demandMeasure()), fact("At its peak", peak)];
}

const bindingFact = (profiles, row) => profiles && ["Binding measure", profiles.bindingName(row)];
const bindingColumn = (profiles) =>
  profiles && wordsColumn("Binds", (row) => profiles.bindingName(row));

function loadText(load, capacity) {
  const limit = capacity === null ? "unlimited" : amountText(capacity);
  return `${amountText(load)} of ${limit}`;
}

/** The part of the panel that sets a row's load in each measure against its capacity. */
function aboutProfile(profiles, row) {
  if (!profiles) return [];
  const item = (view) => {
    const [load, capacity] = [profiles.load(row, view), profiles.capacity(row, view)];
    const shade = shadeOf(load, capacity);
    const mark = shade === OVERLOADED ? "▲ " : "";
    const name = link(viewName(view), () => chooseView(view));
    return pair(
      element(
        "span",
        {},
        name,
        element("span", { className: "detail" }, ` ${loadText(load, capacity)}`),
      ),
      capacity === null
        ? "no limit"
        : meter(quotient(load, capacity) || 0, shade, mark, shareText(load, capacity)),
    );
  };
  return [
    subheading(`${profiles === depotProfiles ? "Load" : LOAD} in each measure`),
    allViews.length <= FEW_MEASURES ? longList(allViews, item) : profilePlot(profiles, row),
    measures.run > 1 && remark(`Each bar is the fullest of ${measures.run} measures.`),
  ];
}

const PROFILE_MARGIN = { left: 40, right: 2, top: 8, bottom: 20 };

/** A bar for each view, under the line of its capacity. A click chooses the view. */
function profilePlot(profiles, row) {
  const canvas = element("canvas", { id: "profile", role: "img" });
  canvas.ariaLabel = "The load in each measure, against the capacity";
  const viewAt = (x) => {
    const { left, right } = PROFILE_MARGIN;
    const share = (x - left) / (canvas.clientWidth - left - right);
    return clamp(Math.floor(share * allViews.length), 0, allViews.length - 1);
  };
  const describe = (view) =>
    `${viewName(view)}\n${loadText(profiles.load(row, view), profiles.capacity(row, view))}`;
  onResize(canvas, (...size) =>
    paintProfile(freshContext(canvas, ...size), ...size, profiles, row),
  );
  addTips(canvas, (x) => describe(viewAt(x)));
  canvas.onclick = (event) => {
    showTip(event, null);
    chooseView(viewAt(event.offsetX));
  };
  return canvas;
}

function paintProfile(context, width, height, profiles, row) {
  const { left, right, top, bottom } = PROFILE_MARGIN;
  const loads = allViews.map((view) => profiles.load(row, view));
  const capacities = allViews.map((view) => profiles.capacity(row, view));
  const most = approximate(largest(loads, largest(capacities))) || 1;
  const [step, floor] = [(width - left - right) / allViews.length, height - bottom];
  const x = (view) => left + view * step;
  const y = (amount) => floor - ((floor - top) * approximate(amount)) / most;
  if (choice.view !== null) {
    context.fillStyle = PICK;
    context.fillRect(x(choice.view) - 1, 0, step + 2, floor + 4);
  }
  // Where bars share a pixel, the fuller is painted last.
  const shade = allViews.map((view) => shadeOf(loads[view], capacities[view]));
  for (const view of allViews.toSorted((a, b) => shade[a] - shade[b])) {
    const gap = step > 4 ? 1 : 0;
    context.fillStyle = shades[shade[view]].colour;
    context.fillRect(
      x(view) + gap / 2,
      y(loads[view]),
      Math.max(step - gap, 1),
      floor - y(loads[view]),
    );
  }
  context.beginPath();
  for (const view of allViews.filter((own) => capacities[own] !== null)) {
    context.moveTo(x(view), y(capacities[view]));
    context.lineTo(x(view + 1), y(capacities[view]));
  }
  stroke(context, INK, 1.5);
  Object.assign(context, { font: font(11), fillStyle: MUTED, textBaseline: "middle" });
  const room = (width - left) / 2 - 6;
  context.fillText(measures.names[0], left, height - 8, room);
  context.textAlign = "right";
  context.fillText(measures.names.at(-1), width - right, height - 8, room);
  context.fillText("0", left - 4, floor);
  context.fillText(tickText(Number(most.toPrecision(3))), left - 4, top, left - 4);
}

/** null shows each link in its fullest measure. */
function chooseView(view) {
  choice.view = view;
  for (const profiles of [arcProfiles, hubProfiles, depotProfiles]) profiles.show(view);
  if (sizes) terminals.demand = sizes[demandMeasure()];
  layers.load = new Layer("load");
  fullestArcs = rankArcs();
  fullestHubs = rankHubs();
  Table.removeAll();
  addTables();
  announce(false);
}

function addMeasureMenu(menu) {
  const prefix = measures.run > 1 ? "Fullest of " : "";
  menu.append(
    ...allViews.map((view) => element("option", { value: view }, prefix + viewName(view))),
  );
  menu.onchange = () => chooseView(menu.value ? Number(menu.value) : null);
  const follow = () => (menu.value = choice.view ?? "");
  choice.listeners.push(follow);
  addEventListener("pageshow", follow);
  menu.hidden = false;
}
