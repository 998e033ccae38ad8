// The parts that only new results change.

function fillList(list, items, fill) {
  list.replaceChildren();
  for (const item of items) fill(add(list, list.tagName === "TBODY" ? "tr" : "li"), item);
}

function drawSections() {
  byId("summary").textContent = run.summary;
  fillList(byId("findings"), run.findings, (item, [fact, step]) => {
    add(item, "strong", { textContent: fact });
    item.append(" " + step);
  });
  for (const list of document.querySelectorAll(".doubts")) fillList(list, run.doubts, (item, text) => item.append(text));
  byId("progress-note").textContent = run.figures.progress.length
    ? "The best feasible results so far. A level stretch can still end in a gain."
    : "There is no curve until a design is feasible.";
  byId("failure-box").hidden = run.failures.length === 0;
  fillList(byId("failures"), run.failures, (line, cells) => cells.forEach(textContent => add(line, "td", { textContent })));
  for (const [name, figures] of Object.entries(run.figures)) drawPanels(byId(name), figures);
}
