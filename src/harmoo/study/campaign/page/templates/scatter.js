// The plot of any two columns, and a tour's map.

const MOST_DOTS = 2500;
const menus = Object.fromEntries(["Across", "Up", "Colour"].map(name => {
  const label = add(byId("axes"), "label", { textContent: name + " " });
  return [name, add(label, "select", { onchange: () => drawScatter() })];
}));
const drawable = () => [...run.columns, serial()];

function updateMenus() {
  const all = drawable(), titles = all.map(column => column.title), goals = objectives();
  const limited = all.find(column => column.limits.length && column.role === "other");
  const choice = all.find(column => column.role === "variable" && !column.isNumber);
  const lone = !run.onFront && limited ? all.indexOf(limited) : all.length - 1;
  fillMenu(menus.Across, titles, goals.length > 1 ? 0 : lone);
  fillMenu(menus.Up, titles, goals.length > 1 ? 1 : 0);
  fillMenu(menus.Colour, ["none", ...titles], 1 + all.indexOf(goals[2] ?? choice));
}

function drawScatter() {
  const all = drawable(), x = all[menus.Across.selectedIndex], y = all[menus.Up.selectedIndex];
  const by = all[menus.Colour.selectedIndex - 1], isBest = new Set(view.best);
  const along = (column, rows) => rows.map(row => column.isNumber ? column.values[row] : escaped(column.values[row]));
  const trace = (name, rows, marker) => ({
    type: "scatter", mode: "markers", name, marker, customdata: rows, x: along(x, rows), y: along(y, rows),
    hovertext: rows.map(row => `Design ${run.numbers[row]}`), hoverinfo: "text+x+y",
  });
  const those = state => thinned(view.passing.filter(row => run.states[row] === state && !isBest.has(row)), MOST_DOTS);
  const best = thinned(view.best, 4 * MOST_DOTS);

  function bestTraces() {
    const marker = { size: 9, color: COLOURS.best, line: { width: 0.5, color: "#222" } };
    if (!by) return [trace("best", best, marker)];
    if (by.isNumber) {
      const colorbar = { title: { text: escaped(by.title), side: "right" }, thickness: 12 };
      return [trace("best", best, { ...marker, color: along(by, best), colorscale: "Viridis", colorbar })];
    }
    const colours = [COLOURS.best, "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#6a3d9a"];
    const symbols = ["circle", "square", "diamond", "triangle-up", "cross"];
    return optionsOf(by).map((option, k) => trace(
      `best: ${escaped(option)}`,
      best.filter(row => by.values[row] === option),
      { ...marker, color: colours[k % colours.length], symbol: symbols[k % symbols.length] },
    ));
  }

  // A failure has no results, so it lies along the foot of the plot where only `x` is known.
  const failed = those("failed").filter(row => x.values[row] !== null);
  const failures = trace("failed", failed, { size: 7, symbol: "x", color: COLOURS.failed });
  if (failed.every(row => y.values[row] === null)) Object.assign(failures, { y: failed.map(() => 0.02), yaxis: "y2", hoverinfo: "text+x" });
  const ring = { size: 18, symbol: "circle-open", color: COLOURS.chosen, line: { width: 2.5 } };
  const showsLimit = x.limits.length + y.limits.length > 0;
  const traces = [
    { ...trace("infeasible", those("infeasible"), { size: 6, symbol: "x", color: run.onFront ? COLOURS.infeasible : "#c0704f" }),
      visible: view.best.length && !showsLimit ? "legendonly" : true },
    failures,
    trace(run.isNoisy ? "beaten, or unsure" : "beaten", those("feasible"), { size: 5, color: COLOURS.beaten }),
    ...bestTraces(),
    { ...trace("chosen", view.chosen === null ? [] : [view.chosen], ring), hoverinfo: "skip" },
  ];
  const better = { "1": " (lower is better)", "-1": " (higher is better)" };
  const axis = column => ({ ...axisOf(column, column.title + (better[column.sign] ?? "")), uirevision: column.title });
  const layout = {
    xaxis: axis(x), yaxis: axis(y), yaxis2: { overlaying: "y", range: [0, 1], visible: false, fixedrange: true },
    shapes: [...linesOf(x, "x"), ...linesOf(y, "y")], hovermode: "closest", uirevision: "kept",
    legend: { orientation: "h", y: 1, yanchor: "bottom" }, margin: { t: 40, r: 10, b: 50, l: 60 },
    dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
  };
  const buttons = [["zoom2d", "pan2d", "autoScale2d", "toImage"]];
  return Plotly.react("plot", traces, layout, { responsive: true, displaylogo: false, modeBarButtons: buttons });
}

function drawTour() {
  if (!run.map) return;
  const cities = view.chosen === null ? [] : [...run.orders[view.chosen], run.orders[view.chosen][0]];
  const [x, y] = [0, 1].map(axis => cities.map(city => run.map[city][axis]));
  const tour = { x, y, mode: "lines+markers", text: cities, hoverinfo: "text", line: { color: COLOURS.best } };
  const layout = {
    height: 420, margin: { t: 10, r: 10, b: 10, l: 10 },
    xaxis: { visible: false }, yaxis: { visible: false, scaleanchor: "x" },
  };
  Plotly.react("tour", [tour], layout, { responsive: true, displayModeBar: false });
}
