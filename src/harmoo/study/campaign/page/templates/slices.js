// Slices through the chosen design: one output along each variable, or each output along one.

const MOST_SLICES = 12;

const sumOf = values => values.reduce((sum, value) => sum + value, 0);

function activeAt(point) {
  const active = point.map(() => true);
  for (const [k, parent, codes] of run.slices.conditions) active[k] &&= active[parent] && codes.includes(point[parent]);
  return active;
}

// As `Surrogates.along` in Python. Null if the variable does not apply, or the shares cannot add up.
function moved(x, j, code) {
  const { lower, upper, mixtures, inactive } = run.slices, point = [...x];
  point[j] = code;
  const others = mixtures.find(shares => shares.includes(j))?.filter(k => k !== j) ?? [];
  const total = sumOf(others.map(k => x[k]));
  for (const k of others) point[k] = Math.min(Math.max((1 - code) * (total > 0 ? x[k] / total : 1 / others.length), lower[k]), upper[k]);
  const rest = 1 - code - sumOf(others.map(k => point[k]));
  const room = others.map(k => (rest > 0 ? upper[k] - point[k] : point[k] - lower[k]) + 1e-15);
  others.forEach((k, place) => { point[k] += rest * room[place] / sumOf(room); });
  const active = activeAt(point);
  const isInside = others.every(k => lower[k] - 1e-9 <= point[k] && point[k] <= upper[k] + 1e-9);
  return active[j] && isInside ? point.map((value, k) => active[k] ? value : inactive[k]) : null;
}

function sliceFigure(model, variable) {
  const row = view.chosen, named = name => run.columns.find(column => column.name === name);
  const points = variable.codes.map(code => moved(run.slices.codes[row], variable.column, code));
  const plain = value => variable.isOrdered ? value : escaped(value);
  const x = variable.values.filter((_, k) => points[k]).map(plain);
  if (x.length === 0) return null;
  const predictions = points.filter(Boolean).map(point => predict(model, point));
  const [middle, low, high] = [0, 1, 2].map(k => predictions.map(one => one[k]));
  const line = { x, y: middle, name: "predicted", hoverinfo: "name+x+y", marker: { color: COLOURS.best } };
  const edge = { x, mode: "lines", line: { width: 0 }, hoverinfo: "skip" };
  const bars = { symmetric: false, array: high.map((y, k) => y - middle[k]), arrayminus: low.map((y, k) => middle[k] - y) };
  const data = variable.isOrdered && x.length > 12
    ? [{ ...edge, y: low }, { ...edge, y: high, fill: "tonexty", fillcolor: "#0072b22e" }, { ...line, mode: "lines" }]
    : [{ ...line, mode: "markers", error_y: bars }];
  const output = named(model.name), own = run.slices.codes[row][variable.column];
  const at = variable.isOrdered ? Number(named(variable.name).values[row]) : plain(variable.values[variable.codes.indexOf(own)]);
  data.push({ x: [at], y: [output.values[row]], name: "result", mode: "markers", hoverinfo: "name+x+y", marker: { color: COLOURS.chosen, size: 9 } });
  const upright = { ...output, isLog: output.isLog && low.every(value => value > 0) };
  const applied = activeAt(run.slices.codes[row]), applying = points.filter(Boolean).map(activeAt);
  const assumed = run.slices.variables.filter(({ column }) => !applied[column] && applying.some(active => active[column]));
  const xaxis = axisOf({ ...variable, isNumber: variable.isOrdered });
  if (assumed.length) xaxis.title.text += `<br>with ${escaped(assumed.map(one => `${one.name} = ${shown(one.middle, false)}`).join(", "))}`;
  const layout = {
    xaxis, yaxis: axisOf(upright, `predicted ${output.title}`),
    shapes: linesOf(upright, "y"), height: 240, showlegend: false, margin: { t: 8, r: 12, b: 44, l: 54 },
  };
  return { data, layout, ends: [...low, ...high, ...output.limits, output.values[row] ?? low[0]] };
}

// Slices of one output share its axis, or a variable without effect would look steep.
function shareAxis(figures) {
  const isLog = figures.every(figure => figure.layout.yaxis.type === "log");
  const ends = figures.flatMap(figure => figure.ends).filter(value => value > 0 || !isLog).map(value => isLog ? Math.log10(value) : value);
  const low = Math.min(...ends), high = Math.max(...ends), margin = (high - low) / 20;
  for (const { layout } of figures) Object.assign(layout.yaxis, { type: isLog ? "log" : "linear", range: [low - margin, high + margin] });
}

function drawSlices() {
  const menu = byId("sliced"), canSlice = Boolean(run.slices) && view.chosen !== null;
  menu.parentNode.hidden = !canSlice;
  byId("slice-note").textContent = canSlice
    ? `Predicted, not evaluated: design ${run.numbers[view.chosen]} with one variable changed, and a 90% band. The dot is its result, and a dashed line a limit. Rules are not applied.`
    : run.slices ? "Choose a design first." : "There is no surrogate that can be trusted for this.";
  if (!canSlice) return drawPanels(byId("slices"), []);
  const { outputs, variables } = run.slices;
  fillMenu(menu, [...outputs.map(one => `${one.name}, along each variable`), ...variables.map(one => `each output, along ${one.name}`)], 0);
  const output = outputs[menu.selectedIndex];
  const figures = (output
    ? variables.slice(0, MOST_SLICES).map(variable => sliceFigure(output, variable))
    : outputs.map(model => sliceFigure(model, variables[menu.selectedIndex - outputs.length]))).filter(Boolean);
  if (output) shareAxis(figures);
  drawPanels(byId("slices"), figures);
}

byId("sliced").onchange = drawSlices;
