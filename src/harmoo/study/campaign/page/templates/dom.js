// What all parts share. A design is a row: its place in each of the run's lists, the front's first.
// Names and values reach the page as text nodes, and Plotly escaped.

const byId = id => document.getElementById(id);
const COLOURS = { best: "#0072b2", beaten: "#b9bfc6", infeasible: "#e4b4a4", chosen: "#d55e00", failed: "#a01818" };

// `run` is the data, which a newer one replaces. `view` is what the user has done.
let run = JSON.parse(byId("data").textContent);
const view = { chosenId: null, wasOnFront: false, chosen: null, passing: [], best: [] };

function add(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

const escaped = text => String(text).replace(/[&<>%]/g, sign => `&#${sign.charCodeAt(0)};`);

function shown(value, exact = byId("digits").checked) {
  if (typeof value !== "number") return String(value ?? "");
  if (exact || (Number.isInteger(value) && Math.abs(value) < 1e7)) return String(value);
  const rounded = Number(value.toPrecision(4)), size = Math.abs(rounded);
  return size >= 1e7 || size < 1e-4 ? rounded.toExponential() : String(rounded);
}

// At most so many of some rows, evenly spread. Only drawings are thinned.
const thinned = (rows, most) => rows.filter((_, k) => k % Math.ceil(rows.length / most) === 0);

const objectives = () => run.columns.filter(column => column.role === "objective");
const serial = () => ({ name: "#", title: "evaluation", isNumber: true, values: run.numbers, limits: [], bounds: [] });
const optionsOf = column => [...new Set(column.values)].sort();

// Gives a menu these texts, and keeps its choice if that is among them.
function fillMenu(menu, texts, first) {
  if (JSON.stringify([...menu.options].map(option => option.textContent)) === JSON.stringify(texts)) return;
  const kept = texts.indexOf(menu.selectedOptions[0]?.textContent);
  menu.replaceChildren();
  texts.forEach(text => add(menu, "option", { textContent: text }));
  menu.selectedIndex = kept >= 0 ? kept : Math.max(first, 0);
}

// Draws a figure in each child of `holder`.
function drawPanels(holder, figures) {
  while (holder.children.length > figures.length) {
    Plotly.purge(holder.lastChild);
    holder.lastChild.remove();
  }
  while (holder.children.length < figures.length) add(holder, "div");
  figures.forEach(({ data, layout }, k) => {
    holder.children[k].style.height = `${layout.height}px`;
    Plotly.react(holder.children[k], data, { ...layout, dragmode: false }, { responsive: true, displayModeBar: false });
  });
}

function axisOf(column, title = column.title) {
  return {
    title: { text: escaped(title) }, type: !column.isNumber ? "category" : column.isLog ? "log" : "linear",
    automargin: true, zeroline: false, exponentformat: "e", minexponent: 4,
  };
}

// Dashed lines for a column's limits, and dotted ones for its bounds, across the axis "x" or "y".
function linesOf(column, axis) {
  const other = axis === "x" ? "y" : "x";
  const line = (value, color, dash) => ({
    type: "line", layer: "below", [`${other}ref`]: "paper", [`${other}0`]: 0, [`${other}1`]: 1,
    [`${axis}0`]: value, [`${axis}1`]: value, line: { color, dash, width: 1.5 },
  });
  return [
    ...column.limits.map(value => line(value, COLOURS.chosen, "dash")),
    ...column.bounds.map(value => line(value, "#8d959e", "dot")),
  ].filter(shape => !column.isLog || shape[`${axis}0`] > 0);
}
