// The filters, and the best of the designs that pass them. The form's fields are their only state.

const filters = new Map();

// A comma is a decimal mark. NaN for what is no number, or could as well have thousands.
function numberIn(text) {
  const plain = text.replace(/[\s']/g, "").replace("\u2212", "-");
  if (/^[-+]?[1-9]\d{0,2},\d{3}$/.test(plain)) return NaN;
  return /^[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?$/i.test(plain) ? Number(plain.replace(",", ".")) : NaN;
}

// A short number that lets `value` pass, as the least (-1) or the most (1) of a filter.
function outward(value, way) {
  const text = shown(value, false), step = 10 ** (Math.floor(Math.log10(Math.abs(value))) - 3);
  return way * (value - Number(text)) > 0 ? shown(Number(text) + way * step, false) : text;
}

function rangeFilter(box, title) {
  const end = side => add(box, "input", { type: "text", inputMode: "decimal", ariaLabel: `${side} ${title}` });
  const least = end("least");
  box.append(" to ");
  const most = end("most"), complaint = add(box, "div", { className: "complaint", role: "alert" });
  const read = (field, open) => {
    const value = field.value.trim() === "" ? open : numberIn(field.value);
    field.ariaInvalid = String(Number.isNaN(value));
    if (Number.isNaN(value)) complaint.textContent = `“${field.value}” is not used. Write it as 1500 or 1.5.`;
    return Number.isNaN(value) ? open : value;
  };
  const range = () => {
    complaint.textContent = "";
    return [read(least, -Infinity), read(most, Infinity)];
  };
  return {
    range,
    set(ends) { [least.value, most.value] = ends.map(String); },
    clear() { least.value = most.value = ""; },
    state: () => ({ ends: [least.value, most.value] }),
    restore({ ends = ["", ""] }) { [least.value, most.value] = ends; },
    update(column) {
      const known = column.values.filter(value => value !== null).sort((a, b) => a - b);
      [least.placeholder, most.placeholder] = [outward(known[0], -1), outward(known.at(-1), 1)];
    },
    test() {
      const [low, high] = range();
      if (low === -Infinity && high === Infinity) return () => true;
      return value => value !== null && low <= value && value <= high;
    },
  };
}

function optionFilter(box) {
  const ticks = new Map();
  return {
    set(options) { ticks.forEach((tick, option) => { tick.checked = options.includes(option); }); },
    clear() { ticks.forEach(tick => { tick.checked = true; }); },
    state: () => ({ unticked: [...ticks.keys()].filter(option => !ticks.get(option).checked) }),
    restore({ unticked = [] }) { ticks.forEach((tick, option) => { tick.checked = !unticked.includes(option); }); },
    update(column) {
      for (const option of optionsOf(column).filter(option => !ticks.has(option))) {
        const label = add(box, "label");
        ticks.set(option, add(label, "input", { type: "checkbox", defaultChecked: true }));
        label.append(" " + (option || "(empty)"));
      }
    },
    test: () => value => ticks.get(value)?.checked ?? true,
  };
}

function updateFilters() {
  for (const column of run.columns) {
    if (filters.get(column.name)?.isNumber !== column.isNumber) {
      filters.get(column.name)?.box.remove();
      filters.delete(column.name);
      if (!column.isNumber && column.role !== "variable" && optionsOf(column).length > 30) continue;
      const box = add(byId("fields"), "fieldset");
      add(box, "legend", { textContent: column.title });
      const filter = column.isNumber ? rangeFilter(box, column.title) : optionFilter(box);
      filters.set(column.name, { ...filter, box, isNumber: column.isNumber });
    }
    filters.get(column.name).update(column);
  }
}

function passingRows() {
  const tests = run.columns.filter(column => filters.has(column.name))
    .map(column => [column.values, filters.get(column.name).test()]);
  return run.numbers.map((_, row) => row).filter(row => tests.every(([values, test]) => test(values[row])));
}

// With filters on, a design that was beaten may be among the best that are left.
// Among means of samples that would pick the lucky ones, and in a part of the designs, ones that
// the rest may beat. A noisy objective counts by its estimate.
function bestOf(rows) {
  const ofFront = rows.filter(row => row < run.onFront);
  if (run.isNoisy || run.isSample || ofFront.length === run.onFront) return ofFront;
  const judged = column => {
    const isItsEstimate = x => x.role === "estimate" && x.name === `${column.name}, estimated`;
    const { values } = run.columns.find(isItsEstimate) ?? column;
    return row => values[row] === null ? Infinity : column.sign * values[row];
  };
  const columns = objectives().map(judged), best = [];
  const losses = row => columns.map(loss => loss(row));
  const order = (a, b) => a.loss.map((loss, k) => loss - b.loss[k]).find(gap => gap) ?? a.row - b.row;
  const feasible = rows.filter(row => run.states[row] === "feasible");
  for (const next of feasible.map(row => ({ row, loss: losses(row) })).sort(order)) {
    const covers = kept => kept.loss.every((loss, k) => loss <= next.loss[k]);
    if (next.row < run.onFront || !best.findLast(covers)) best.push(next);
  }
  return best.map(kept => kept.row);
}

function nearestOf(rows) {
  const infeasible = rows.filter(row => run.states[row] === "infeasible");
  return infeasible.sort((a, b) => run.violations[a] - run.violations[b]).slice(0, 10);
}
