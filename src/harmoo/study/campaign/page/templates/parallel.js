// Parallel coordinates in SVG. Plotly's need WebGL, which remote desktops often lack.

const TOP = 52, BOTTOM = 290, MOST_AXES = 40, MOST_LINES = 1500;
// The axis along which the pointer is being dragged, and where that began.
let drag = null;

function shape(parent, tag, attributes, text) {
  const made = parent.appendChild(document.createElementNS("http://www.w3.org/2000/svg", tag));
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  if (text !== undefined) made.textContent = text;
  return made;
}

// Between a column's values and heights. A missing value lies under the axis.
function scaleOf(column) {
  const place = share => BOTTOM - share * (BOTTOM - TOP), share = y => (BOTTOM - y) / (BOTTOM - TOP);
  if (!column.isNumber) {
    const options = optionsOf(column), y = option => place((options.indexOf(option) + 0.5) / options.length);
    const between = (a, b) => options.filter(option => a <= y(option) && y(option) <= b);
    return { y, between, ticks: options.length > 12 ? [] : options };
  }
  // Infeasible designs can lie so far out that the others would look alike.
  const rows = column.role === "variable" || !run.onFront ? run.numbers.keys() : run.states.flatMap((state, row) => state === "feasible" ? [row] : []);
  const known = [...[...rows].map(row => column.values[row]), ...column.bounds, ...column.limits]
    .filter(value => value !== null && (value > 0 || !column.isLog)).sort((a, b) => a - b);
  const [to, from] = column.isLog ? [Math.log, Math.exp] : [value => value, value => value];
  const low = to(known[0]), span = to(known.at(-1)) - low || 1;
  const y = value => value === null ? BOTTOM + 16 : place(Math.min(Math.max((to(value) - low) / span || 0, -0.03), 1.03));
  const between = (a, b) => [b, a].map(end => Number(from(low + share(end) * span).toPrecision(6)));
  return { y, between, ticks: known.length ? [known[0], known.at(-1)] : [] };
}

function parallelAxes() {
  const rank = column => column.role === "objective" ? 0 : column.limits.length ? 1 : column.role === "variable" ? 2 : 3;
  const columns = run.columns.filter(column => rank(column) < 3).sort((a, b) => rank(a) - rank(b)).slice(0, MOST_AXES);
  const room = byId("parallel").clientWidth, gap = Math.max(room / columns.length, Math.min(room / 5, 72));
  return columns.map((column, k) => ({ column, gap, x: (k + 0.5) * gap, ...scaleOf(column) }));
}

function drawAxis(svg, axis) {
  const { column, x, y, gap } = axis, group = shape(svg, "g", { "data-name": column.name });
  const fitted = text => text.length > gap / 6 ? text.slice(0, gap / 6 - 1) + "…" : text;
  const goal = { "1": "lower ↓", "-1": "higher ↑" }[column.sign];
  shape(group, "line", { x1: x, x2: x, y1: TOP, y2: BOTTOM, stroke: "#333" });
  [column.name, column.title.slice(column.name.length).trim(), goal].filter(Boolean).forEach((text, k) =>
    shape(group, "text", { x, y: 12 + 12 * k, "text-anchor": "middle", "font-weight": k ? 400 : 600 }, fitted(text)));
  for (const limit of column.limits) shape(group, "line", { x1: x - 9, x2: x + 9, y1: y(limit), y2: y(limit), stroke: COLOURS.chosen, "stroke-width": 3 });
  axis.ticks.forEach((tick, k) => shape(group, "text", { x, y: y(tick) + (!column.isNumber ? -4 : k ? -4 : 12), "text-anchor": "middle" }, fitted(shown(tick, false))));
  const range = filters.get(column.name)?.range?.() ?? [];
  if (range.some(Number.isFinite)) {
    const [foot, head] = range.map((end, k) => Number.isFinite(end) ? y(end) : [BOTTOM, TOP][k]);
    shape(group, "rect", { class: "brush", x: x - 7, width: 14, y: head, height: Math.max(foot - head, 1) });
  }
  const handle = shape(group, "rect", { class: "handle", x: x - 14, width: 28, y: TOP - 10, height: BOTTOM - TOP + 20 });
  shape(handle, "title", {}, column.title);
  handle.onpointerdown = event => {
    const from = event.clientY - svg.getBoundingClientRect().top;
    drag = { axis, svg, from, mark: shape(group, "rect", { class: "brush", x: x - 7, width: 14, y: from, height: 0 }) };
    event.preventDefault();
  };
}

function drawParallel() {
  if (drag) return;
  const holder = byId("parallel"), scrolled = holder.scrollLeft, axes = parallelAxes(), isBest = new Set(view.best);
  const width = Math.floor(axes.length * axes[0].gap), height = BOTTOM + 22;
  holder.replaceChildren();
  const svg = shape(holder, "svg", { width, height, role: "img", "aria-label": "Parallel coordinates" });
  const heights = row => axes.map(axis => axis.y(axis.column.values[row]));
  const drawn = [];
  function lines(rows, stroke, opacity, thickness = 1) {
    const some = thinned(rows, MOST_LINES);
    const d = some.map(row => "M" + heights(row).map((y, k) => `${axes[k].x.toFixed(1)} ${y.toFixed(1)}`).join("L")).join("");
    shape(svg, "path", { d, stroke, "stroke-opacity": opacity, "stroke-width": thickness });
    drawn.push(some);
  }
  const those = state => view.passing.filter(row => run.states[row] === state && !isBest.has(row));
  lines(those("infeasible"), COLOURS.infeasible, run.onFront ? 0.3 : 0.9);
  lines(those("failed"), COLOURS.failed, 0.15);
  lines(those("feasible"), COLOURS.beaten, 0.55);
  lines(view.best, COLOURS.best, view.best.length > 200 ? 0.45 : 0.75);
  lines(view.chosen === null ? [] : [view.chosen], COLOURS.chosen, 1, 3);
  axes.forEach(axis => drawAxis(svg, axis));
  holder.scrollLeft = scrolled;

  svg.onclick = event => {
    const box = svg.getBoundingClientRect(), place = (event.clientX - box.left) / axes[0].gap - 0.5, k = Math.floor(place);
    if (k < 0 || k + 1 >= axes.length || event.target.classList.contains("handle")) return;
    const miss = row => {
      const ys = heights(row);
      return Math.abs(ys[k] + (place - k) * (ys[k + 1] - ys[k]) - (event.clientY - box.top));
    };
    // Of lines that lie near, the one that is drawn on top.
    const near = drawn.slice(0, -1).map(rows => rows.filter(row => miss(row) < 5)).findLast(rows => rows.length);
    if (near) choose(near.reduce((a, b) => miss(a) <= miss(b) ? a : b));
  };
}

function dragged(event) {
  return [drag.from, event.clientY - drag.svg.getBoundingClientRect().top].sort((a, b) => a - b);
}

addEventListener("pointermove", event => {
  if (!drag) return;
  const [head, foot] = dragged(event);
  drag.mark.setAttribute("y", head);
  drag.mark.setAttribute("height", foot - head);
});
addEventListener("pointerup", event => {
  if (!drag) return;
  const [head, foot] = dragged(event), filter = filters.get(drag.axis.column.name);
  if (foot - head < 4) filter.clear();
  else filter.set(drag.axis.between(head, foot));
  drag = null;
  refresh();
});
addEventListener("pointercancel", () => {
  drag = null;
  drawParallel();
});
addEventListener("resize", drawParallel);
