// Drawing all after a change, and following a run that goes on.

function choose(row) {
  view.chosenId = run.ids[row];
  refresh();
}

function refresh() {
  view.passing = passingRows();
  view.best = bestOf(view.passing);
  const wanted = [run.ids.indexOf(view.chosenId), run.compromise, view.best[view.best.length >> 1], nearestOf(view.passing)[0]];
  const before = view.drawnFor;
  view.chosen = wanted.find(row => view.passing.includes(row)) ?? null;
  view.drawnFor = `${run.stamp} ${view.chosen}`;
  drawCard();
  drawTable();
  drawParallel();
  if (view.drawnFor !== before) {
    drawTour();
    drawSlices();
  }
  return drawScatter();
}

function show(data) {
  run = data;
  updateFilters();
  updateMenus();
  drawSections();
  return refresh();
}

// A copy of the page in another folder has nothing to follow.
function follow() {
  const folder = decodeURIComponent(location.pathname.split("/").at(-2) ?? "");
  if (!run.update || (location.protocol === "file:" && folder !== run.update.folder)) return;
  const started = performance.now(), script = add(document.head, "script");
  script.onerror = () => script.remove();
  script.onload = () => {
    script.remove();
    setTimeout(follow, Math.min(Math.max(2000, 10 * (performance.now() - started)), 20000));
  };
  script.src = `${run.update.script}?${Date.now()}`;
}

window.harmooUpdate = data => data.stamp !== run.stamp && show(data);
byId("filters").oninput = byId("digits").onchange = refresh;
byId("filters").onreset = () => setTimeout(refresh);
byId("filters").onsubmit = event => event.preventDefault();
byId("filter-box").open = !matchMedia("(max-width: 1000px)").matches;
show(run).then(plot => plot.on("plotly_click", ({ points }) => choose(points[0].customdata)));
setTimeout(follow, 2000);
