// Drawing all after a change, and following a run that goes on.

function choose(row) {
  [view.chosenId, view.wasOnFront] = [run.ids[row], row < run.onFront];
  refresh();
}

// The browser keeps this for a reload, and for the way back from another address.
function remember() {
  const fields = [...filters].map(([name, filter]) => [name, filter.state()]);
  try {
    history.replaceState({ fields, chosenId: view.chosenId, wasOnFront: view.wasOnFront }, "");
  } catch { /* A notebook's frame may have no history. */ }
}

function restore({ fields = [], ...chosen }) {
  for (const [name, state] of fields) filters.get(name)?.restore(state);
  Object.assign(view, chosen);
}

// A sample of newer results may lack the chosen design, which then joins it.
function carryChosen(data) {
  const row = run.ids.indexOf(view.chosenId);
  if (row < 0 || !data.isSample || data.ids.includes(view.chosenId)) return;
  for (const list of ["numbers", "ids", "states", "remarks", "violations", "hasFolder", "orders"]) data[list]?.push(run[list][row]);
  for (const column of data.columns) column.values.push(run.columns.find(old => old.name === column.name)?.values[row] ?? (column.isNumber ? null : ""));
  if (run.slices) data.slices?.codes.push(run.slices.codes[row]);
  data.carried = data.ids.length - 1;
}

function refresh() {
  view.passing = passingRows();
  view.best = bestOf(view.passing);
  const wanted = [run.ids.indexOf(view.chosenId), run.compromise, view.best[view.best.length >> 1], nearestOf(view.passing)[0]];
  const before = view.drawnFor;
  view.chosen = wanted.find(row => view.passing.includes(row)) ?? null;
  view.drawnFor = `${run.stamp} ${view.chosen}`;
  remember();
  drawCard();
  drawTable();
  drawParallel();
  if (view.drawnFor !== before) {
    drawTour();
    drawSlices();
  }
  return drawScatter();
}

function show(data, earlier = {}) {
  carryChosen(data);
  run = data;
  updateFilters();
  restore(earlier);
  updateMenus();
  drawSections();
  return refresh();
}

// A request that fails is made again, ever more seldom: a copy of the page has nothing to follow.
function follow(misses = 0) {
  if (!run.update) return;
  const started = performance.now(), script = add(document.head, "script");
  script.onload = script.onerror = ({ type }) => {
    script.remove();
    const missed = type === "error" ? misses + 1 : 0;
    byId("cut-off").hidden = missed < 2 || !run.isRunning;
    setTimeout(() => follow(missed), Math.min(Math.max(2000 * Math.max(missed, 1), 10 * (performance.now() - started)), 20000));
  };
  script.src = `${run.update.script}?${Date.now()}`;
}

// A copy of the page may lie in the folder of another run.
window.harmooUpdate = data => data.stamp !== run.stamp && data.update.folder === run.update.folder && show(data);
byId("filters").oninput = byId("digits").onchange = refresh;
byId("filters").onreset = () => setTimeout(refresh);
byId("filters").onsubmit = event => event.preventDefault();
byId("filter-box").open = !matchMedia("(max-width: 1000px)").matches;
show(run, history.state ?? {}).then(plot => plot.on("plotly_click", ({ points }) => choose(points[0].customdata)));
setTimeout(() => follow(), 2000);
