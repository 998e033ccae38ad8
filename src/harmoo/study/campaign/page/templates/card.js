// The chosen design, which stays in sight beside the plots and the list.

function drawCard() {
  const table = byId("design"), row = view.chosen, remark = byId("remark");
  table.replaceChildren();
  remark.replaceChildren();
  if (row === null) {
    byId("name").textContent = "No design is chosen";
    return;
  }
  const isCompromise = row === run.compromise && run.onFront > 1;
  // Of a design that a sample has left out, it is not known whether it is still on the front.
  const hasFallen = view.wasOnFront && run.ids[row] === view.chosenId && row >= run.onFront && row !== run.carried;
  const feasible = !hasFallen ? "" : run.isNoisy ? ", now beaten or unsure" : ", now beaten";
  const state = isCompromise ? ", the best compromise" : run.states[row] === "feasible" ? feasible : `, ${run.states[row]}`;
  byId("name").textContent = `Design ${run.numbers[row]}${state}`;
  remark.append(isCompromise ? "Its weakest objective is the strongest, each being scaled to its range on the front." : run.remarks[row], " ");
  if (run.simulations && run.hasFolder[row]) add(remark, "a", { href: `${run.simulations}/${run.numbers[row]}/`, textContent: "Its folder", target: "_blank" });

  const groups = { objective: "Objectives", estimate: "Without the noise", variable: "Variables", other: "Other results" };
  for (const [role, heading] of Object.entries(groups)) {
    const some = run.columns.filter(column => column.role === role);
    if (some.length) add(add(table, "tr"), "th", { textContent: heading, colSpan: 2 });
    for (const { title, values, bounds, limitText } of some) {
      const line = add(table, "tr"), name = add(line, "td", { textContent: title });
      const note = limitText || bounds.map(end => shown(end, false)).join(" to ");
      if (note) name.dataset.note = note;
      add(line, "td", { textContent: shown(values[row]), title: values[row] ?? "" });
    }
  }
  if (run.orders) {
    add(add(table, "tr"), "th", { textContent: "Order", colSpan: 2 });
    add(add(table, "tr"), "td", { textContent: run.orders[row].join(", "), colSpan: 2 });
  }
}
