// The list of designs: sorting it, and saving it.

const LISTED = 200;
// The name of the column that it is sorted by, and 1 or -1.
let sorting = { name: null, way: 1 };

function tableColumns() {
  const remarks = { name: "#remark", title: "remark", isNumber: false, values: run.remarks };
  return { remarks, columns: [serial(), ...run.columns] };
}

function sorted(rows, columns) {
  const values = columns.find(column => column.name === sorting.name)?.values;
  const isBlank = row => values[row] === null || values[row] === "";
  const compare = (a, b) => isBlank(a) - isBlank(b) || sorting.way * ((values[a] > values[b]) - (values[a] < values[b]));
  return values ? [...rows].sort(compare) : rows;
}

function drawTable() {
  const showsAll = byId("listed").selectedIndex === 1, lacksBest = view.best.length === 0;
  const rows = showsAll ? view.passing : lacksBest ? nearestOf(view.passing) : view.best;
  const { remarks, columns } = tableColumns();
  if (rows.some(row => run.remarks[row])) columns.splice(showsAll ? columns.length : 1, 0, remarks);
  const lacking = view.passing.some(row => run.states[row] === "feasible") ? "on the front" : "feasible";
  const outcome = lacksBest ? `none is ${lacking}${rows.length && !showsAll ? ". These are the nearest" : ""}` : `${view.best.length} of them ${view.best.length > 1 ? "are" : "is"} best`;
  const which = run.isSample ? " of this page's sample" : "";
  const passes = view.passing.length === 1 ? `design${which} passes` : `designs${which} pass`;
  const cut = rows.length > LISTED ? `; ${LISTED} are listed` : "";
  byId("count").textContent = `${view.passing.length} ${passes} the filters, and ${outcome}${cut}`;
  byId("save").textContent = `Save ${run.isSample ? "those of the sample" : "all"} that pass as CSV`;

  const { tHead, tBodies: [body] } = byId("list"), focused = [...byId("list").querySelectorAll("button, tr")].indexOf(document.activeElement);
  tHead.replaceChildren();
  body.replaceChildren();
  const heading = add(tHead, "tr");
  for (const { name, title, isNumber } of columns) {
    const isSorted = sorting.name === name;
    const cell = add(heading, "th", {
      className: isNumber ? "" : "text",
      ariaSort: isSorted ? (sorting.way > 0 ? "ascending" : "descending") : null,
      onclick() {
        sorting = { name, way: isSorted ? -sorting.way : 1 };
        drawTable();
      },
    });
    add(cell, "button", { type: "button", textContent: title });
  }
  for (const row of sorted(rows, columns).slice(0, LISTED)) {
    const line = add(body, "tr", {
      className: row === view.chosen ? "best" : "", tabIndex: 0,
      onclick: () => choose(row), onkeydown: event => event.key === "Enter" && choose(row),
    });
    for (const { values, isNumber } of columns) add(line, "td", { textContent: shown(values[row]), title: values[row] ?? "", className: isNumber ? "" : "text" });
  }
  byId("list").querySelectorAll("button, tr")[focused]?.focus({ preventScroll: true });
}

// With all digits, and so that a spreadsheet takes no text for a formula.
function csvOf(rows) {
  const { remarks, columns } = tableColumns(), isBest = new Set(view.best);
  const extra = (title, values) => ({ title, values });
  const statuses = run.states.map(state => state === "failed" ? "failed" : "ok");
  const all = [
    ...columns, ...(run.orders ? [extra("order", run.orders.map(order => order.join(" ")))] : []),
    extra("feasible", run.states.map(state => state === "feasible")), extra("best", run.states.map((_, row) => isBest.has(row))),
    extra("status", statuses), extra("message", remarks.values),
  ];
  const cell = value => {
    if (typeof value !== "string") return String(value ?? "");
    const inert = /^\s*[-=+@]/.test(value) ? `'${value}` : value;
    return /[",;\r\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
  };
  const lines = [all.map(column => column.title), ...sorted(rows, [...columns, remarks]).map(row => all.map(column => column.values[row]))];
  return "\ufeff" + lines.map(line => line.map(cell).join(",") + "\n").join("");
}

byId("save").onclick = () => {
  const href = URL.createObjectURL(new Blob([csvOf(view.passing)], { type: "text/csv" }));
  Object.assign(document.createElement("a"), { href, download: "filtered-designs.csv" }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
};
byId("listed").onchange = drawTable;
