"""A run's page in a browser."""

import io
import json
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import moocore
import pandas as pd
import pytest
from study_support import exhaustive, in_browser

from harmoo import Journal, study
from harmoo.problems import mixture, model, only_if

HELPERS = """
const pause = (ms = 300) => new Promise(resolve => setTimeout(resolve, ms));
const one = query => document.querySelector(query);
const all = query => [...document.querySelectorAll(query)];
const type = (label, value) => {
  const field = one(`[aria-label="${label}"]`);
  field.value = value;
  field.dispatchEvent(new Event('input', {bubbles: true}));
};
const pick = (id, index) => {
  one(id).selectedIndex = index;
  one(id).dispatchEvent(new Event('change'));
};
const passing = () => parseInt(one('#count').textContent);
const listed = () => all('#list tbody tr').map(row => +row.cells[0].textContent);
const isInSight = ({top, bottom}) => top < innerHeight - 20 && bottom > 0 && top > -2;
const seen = {};
await pause();
"""
NAME = "<b>w</b>%{x}"


@model(
    {"x": (0, 4), "k": ["=p", "<i>q"], NAME: only_if((0, 1), k="<i>q"), "m": mixture(["a", "b"])},
    minimize=["f1", "f2", "f3", "f4"],
    maximize="f5",
    limits={"load": (None, 3.5)},
)
def five(x, k, m, **wall):
    if x < 0.4:
        raise RuntimeError(f"<u>torn</u> at {x}")
    w = wall[NAME] or 0
    return {"f1": x, "f2": 1 / x + w, "f3": m["a"], "f4": m["b"] ** 2, "f5": w + x, "load": x}


USER = """
seen.axes = all('#parallel g').map(g => g.dataset.name);
seen.markup = all('b, i, u, tspan[style*=bold], tspan[style*=italic]').length;
seen.texts = all('#importance text').map(text => text.textContent);
seen.slices = Object.fromEntries(all('#slices > div').map(
  plot => [plot.layout.xaxis.title.text, plot.data.map(trace => trace.y)]));
seen.first = parseInt(one('#name').textContent.slice(7));

type('most x', '1,5');
seen.comma = passing();
type('most x', '1,500');
seen.doubt = [passing(), one('#filters .complaint:not(:empty)').textContent];
type('most x', '');

const dragAlong = (name, from, to) => {
  const handle = one(`#parallel [data-name=${name}] .handle`);
  const {top, height} = handle.parentNode.querySelector('line').getBoundingClientRect();
  for (const [kind, share] of [['pointerdown', from], ['pointermove', to], ['pointerup', to]])
    handle.dispatchEvent(
      new PointerEvent(kind, {bubbles: true, clientY: top + (1 - share) * height}));
};
dragAlong('x', 0.25, 0.75);
seen.dragged = [passing(), ...all('[aria-label$="st x"]').map(field => +field.value)];
dragAlong('k', 0.05, 0.45);
seen.draggedTwice = passing();
let saved;
URL.createObjectURL = blob => (saved = blob, '#');
HTMLAnchorElement.prototype.click = () => {};
one('#save').click();
seen.saved = new TextDecoder().decode(await new Response(saved).arrayBuffer());
dragAlong('x', 0.5, 0.5), dragAlong('k', 0.5, 0.5);
seen.cleared = passing();

pick('#listed', 1);
const heading = () => all('#list th').find(cell => cell.textContent === 'x');
heading().click(), heading().click();
seen.sorted = listed();
const low = all('#list tbody tr').at(-1);
low.scrollIntoView({block: 'end'}), low.click();
seen.card = [one('#name').textContent, one('#remark').textContent];
seen.card.push(isInSight(one('#name').getBoundingClientRect()));
const cell = () => all('#design td').find(x => x.textContent === 'x').nextSibling.textContent;
seen.digits = [cell(), (one('#digits').click(), cell())];
seen.fits = document.documentElement.scrollWidth <= innerWidth;
seen.isOpen = one('#filter-box').open;
return seen;
"""


@pytest.mark.parametrize("width", [1300, exhaustive(500)])
def test_a_person_drags_filters_sorts_and_saves(folder_of, tmp_path, width):
    study.report(folder := folder_of(five, 50))
    table, analysis = Journal(folder / "journal.db").table(), study.Analysis(folder)
    seen = in_browser(folder / "designs.html", HELPERS + USER, tmp_path, width)
    assert seen["axes"][:7] == ["f1", "f2", "f3", "f4", "f5", "load", "x"]
    assert (seen["markup"], seen["fits"], seen["isOpen"]) == (0, True, width > 1000)
    assert NAME in seen["texts"] and len(analysis.failures) == 1
    low, high, middle, _ = seen["slices"]["x"]
    along = analysis.slices(seen["first"]).query("output == 'f1' and variable == 'x'")
    for found, column in ((low, "low"), (middle, "predicted"), (high, "high")):
        assert found == pytest.approx(along[column].tolist(), abs=1e-3)

    assert seen["comma"] == (table.x <= 1.5).sum() and seen["cleared"] == 50
    assert seen["doubt"][0] == 50 and "is not used" in seen["doubt"][1]
    inside = table[table.x.between(1, 3)]
    assert seen["dragged"] == [len(inside), pytest.approx(1, abs=0.03), pytest.approx(3, abs=0.03)]
    saved = pd.read_csv(io.StringIO(seen["saved"]), index_col="evaluation")
    assert saved.x.to_dict() == pytest.approx(inside.x[inside.k == "<i>q"].to_dict(), rel=1e-14)
    assert seen["draggedTwice"] == len(saved) > 0

    assert seen["sorted"] == table.sort_values("x", ascending=False).index.tolist()
    name, remark, is_in_sight = seen["card"]
    assert name == f"Design {table.x.idxmin()}, failed" and "<u>torn" in remark and is_in_sight
    assert seen["digits"] == [f"{table.x.min():.4g}", repr(float(table.x.min()))]


FOLLOWER = """
type('most x', '3');
pick('#listed', 1);
all('#list tbody tr').at(-1).click();
seen.before = [passing(), one('#name').textContent, one('#count').textContent];
seen.curve = one('#progress-note').textContent;
await pause(4000);
seen.after = [passing(), one('#name').textContent, one('[aria-label="most x"]').value];
seen.summary = one('#summary').textContent;
return seen;
"""


@pytest.mark.exhaustive
def test_an_open_page_follows_and_keeps_its_filters_and_its_design(folder_of):
    problem = model({"x": (0, 4)}, minimize="y", limits={"load": (None, 1)})(
        lambda x: {"y": -x, "load": x}
    )
    study.report(folder := folder_of(problem, [[2], [2.5], [3.5]]))
    (folder / "designs.html").rename(folder / "open.html")
    study.report(folder_of(problem, [[0.5], [0.7], [3.9]]))
    seen = in_browser(folder / "open.html", HELPERS + FOLLOWER, folder)
    assert seen["before"][:2] == [2, "Design 2, infeasible"] and "none is feas" in seen["before"][2]
    assert seen["curve"] == "There is no curve until a design is feasible."
    assert seen["after"] == [4, "Design 2, infeasible", "3"] and seen["summary"] == "6 evaluations."


COUNTER = """
type('most x', '0.3');
seen.some = one('#count').textContent;
seen.drawn = one('#plot').data.reduce((sum, trace) => sum + trace.x.length, 0);
type('most x', one('[aria-label="most x"]').placeholder);
type('least x', one('[aria-label="least x"]').placeholder);
seen.suggested = passing();
type('most x', LEAST);
seen.single = one('#count').textContent;
return seen;
"""
trade_off = model({"x": (0, 1), "y": (0, 1)}, minimize=["a", "b"])(
    lambda x, y: {"a": y + (x - 0.6) ** 2, "b": 1 - y + (x - 0.6) ** 2}
)


@pytest.mark.exhaustive
def test_counts_and_marks_are_of_all_designs(folder_of):
    study.report(folder := folder_of(trade_off, 12_000))
    table = Journal(folder / "journal.db").table()
    script = COUNTER.replace("LEAST", f"'{table.x.min()!s}'")
    seen = in_browser(folder / "designs.html", HELPERS + script, folder)
    some = table[table.x <= 0.3]
    n_best = moocore.is_nondominated(some[["a", "b"]].to_numpy()).sum()
    assert seen["some"].startswith(f"{len(some)} designs pass the filters, and {n_best} of them")
    assert seen["drawn"] < len(some) and seen["suggested"] == len(table)
    assert seen["single"].startswith("1 design passes")


@pytest.mark.exhaustive
def test_a_sample_says_so_and_marks_only_the_front(folder_of, monkeypatch):
    monkeypatch.setattr("harmoo.study.campaign.page.designs.MOST_VALUES", 1)
    study.report(folder := folder_of(trade_off, 400))
    seen = in_browser(folder / "designs.html", HELPERS + COUNTER.replace("LEAST", "''"), folder)
    assert "of this page's sample pass the filters, and none is on the front" in seen["some"]


KEEPER = """
if (!location.hash) {
  one('#list tbody tr').click();
  type('most x', '3');
  history.replaceState(history.state, '', '#again');
  return new Promise(() => location.reload());
}
"""
MISSING_ONE = """
seen.before = [passing(), one('#name').textContent];
const append = document.head.appendChild;
let requests = 0;
document.head.appendChild = script => {
  if (script.tagName === 'SCRIPT' && requests++ === 0)
    Object.defineProperty(script, 'src', {set() { script.setAttribute('src', 'missing.js'); }});
  return append.call(document.head, script);
};
await pause(7000);
seen.after = [passing(), one('#name').textContent, requests > 1];
return seen;
"""


@pytest.mark.exhaustive
def test_a_page_outlasts_a_reload_a_missed_request_and_a_link(folder_of, tmp_path):
    problem = model({"x": (0, 4)}, minimize="y")(lambda x: x)
    study.report(folder := folder_of(problem, [[2], [2.5], [3.5]]))
    (folder / "designs.html").rename(folder / "open.html")
    study.report(folder_of(problem, [[0.5], [3.9]]))
    (link := tmp_path / "link").symlink_to(folder)
    seen = in_browser(link / "open.html", HELPERS + KEEPER + MISSING_ONE, link)
    assert seen == {"before": [2, "Design 1"], "after": [3, "Design 1, now beaten", True]}


# In a frame, since headless Chromium never reports from a window that has gone back.
AWAY_AND_BACK = """
const frame = document.querySelector('iframe'), pause = ms => new Promise(x => setTimeout(x, ms));
const inside = code => frame.contentWindow.eval(`(async () => { ${HELPERS} ${code} })()`);
const loaded = () => new Promise(resolve => frame.onload = resolve);
await inside("type('most x', '3')");
frame.contentWindow.location.assign('away.html'), await loaded();
frame.contentWindow.history.back(), await loaded();
await pause(9000);
return inside(`return [passing(), one('[aria-label="most x"]').value,
  one('#summary').textContent]`);
"""


@pytest.mark.exhaustive
def test_a_served_page_outlasts_a_visit_elsewhere_and_a_failed_request(folder_of):
    class Flaky(SimpleHTTPRequestHandler):
        def do_GET(self):
            requests.append(self.path)
            is_first = sum("update" in path for path in requests) == 1 and "update" in self.path
            return self.send_error(503) if is_first else super().do_GET()

    problem, requests = model({"x": (0, 4)}, minimize="y")(lambda x: x), []
    study.report(folder := folder_of(problem, [[2], [2.5], [3.5]]))
    (folder / "designs.html").rename(folder / "open.html")
    (folder / "away.html").write_text("Elsewhere")
    (outer := folder / "outer.html").write_text('<title></title><iframe src="open.html"></iframe>')
    script = f"const HELPERS = {json.dumps(HELPERS)}; {AWAY_AND_BACK}"
    study.report(folder_of(problem, [[0.5], [3.9]]))
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Flaky, directory=folder)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        address = f"http://127.0.0.1:{server.server_port}"
        seen = in_browser(outer, script, folder, served_at=address)
        server.shutdown()
    assert seen == [3, "3", "5 evaluations."] and "/away.html" in requests


@pytest.mark.exhaustive
def test_slices_state_what_they_assume_and_span_a_bounded_mixture(folder_of):
    shares = mixture({"a": (0.1, 0.6), "b": (0.2, 0.5), "c": (0.1, 0.3)})
    problem = model({"k": ["off", "on"], "w": only_if((2, 4), k="on"), "m": shares}, minimize="y")(
        lambda k, m, w=None: (w or 0) + m["a"] + 3 * m["b"]
    )
    folder_of(problem, 50)
    # With b at its least and c at its most, their proportion leaves no room either way.
    study.report(folder := folder_of(problem, [[0, 3, 0.5, 0.2, 0.3]]))
    script = """return Object.fromEntries(all('#slices > div').map(
      plot => [plot.layout.xaxis.title.text, plot.data.at(-2).y]));"""
    seen = in_browser(folder / "designs.html", HELPERS + script, folder)
    assert "k<br>with w = 3" in seen
    along = study.Analysis(folder).slices().query("variable == 'm.a'")
    assert (along.value.min(), along.value.max()) == pytest.approx((0.2, 0.6), abs=0.013)
    assert seen["m.a"] == pytest.approx(along.predicted.tolist(), abs=1e-3)
