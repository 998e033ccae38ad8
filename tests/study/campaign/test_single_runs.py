"""`harmoo run` with a folder, a start file and its page."""

import re
import signal
import sys
from pathlib import Path

import pandas as pd
import pytest
from study_support import KILL, exhaustive, harmoo, harmoo_process, in_browser, stoppable, wait_for

from harmoo import Journal, study
from harmoo.problems import model, permutation
from harmoo.study import StudyError

BEAM = """
import time
from harmoo.problems import model

@model(
    {"width": (1, 5), "ribs": range(1, 9), "<i>metal": ["=steel", "</script><b>tin"]},
    minimize="mass", maximize="stiffness", limits={"stress": (None, 4)}, units={"mass": "µg"},
)
def beam(width, ribs, pause=0, **metal):
    with open("calls", "a") as calls:
        calls.write(".")
    time.sleep(pause)
    if ribs == 7:
        raise RuntimeError("<b>torn</b>")
    is_steel = metal["<i>metal"] == "=steel"
    stiffness = width**0.5 * ribs * (1 + is_steel)
    return {"mass": width + ribs + 3 * is_steel, "stiffness": stiffness, "stress": 6 / width}
"""


@pytest.fixture(autouse=True)
def beam(here):
    (here / "beam.py").write_text(BEAM, "utf-8")


def calls():
    return Path("calls").stat().st_size if Path("calls").exists() else 0


def run(algorithm="nsga2(pop_size=10)", evals=35, **options):
    return study.run(algorithm, "beam.py:beam", evals=evals, **{"folder": "out", **options})


@pytest.mark.parametrize("name", ["nsga2(pop_size=10)", exhaustive("frugal")])
def test_the_command_prints_designs_and_fills_its_folder(name):
    problem = "beam.py:beam(pause=0.05)"
    done = harmoo_process("run", name, problem, "--evals=40", "--folder=out")
    assert done.returncode == 0
    assert re.search(r"\d+/40 evaluations.*0:00:\d\d left", done.stderr)
    designs, tried = (pd.read_csv(f"out/{name}.csv") for name in ("designs", "evaluations"))
    assert list(designs)[:3] == ["mass [µg] (min)", "stiffness (max)", "width"]
    assert (len(tried), set(tried["<i>metal"])) == (40, {"'=steel", "</script><b>tin"})
    assert (tried.status == "failed").tolist() == (tried.ribs == 7).tolist()
    stiffest = tried[tried.feasible].sort_values("stiffness (max)").iloc[-1]
    assert designs.iloc[-1].evaluation == stiffest.evaluation
    printed = done.stdout.replace("|", " ")  # A pipe on Windows gets a table of plain bars.
    assert re.search(r"best compromise +best mass +best stiffness", printed)
    assert re.search(rf"^ width +\S+ +\S+ +{stiffest.width:.7g} *$", printed, re.M)
    assert study.score("out/designs.csv", reference="out/designs.csv").igd_plus.item() == 0


@pytest.mark.parametrize("stop", [KILL, exhaustive(signal.SIGINT)])
@pytest.mark.exhaustive
def test_the_same_command_resumes_also_in_a_later_stage(stop):
    problem = "beam.py:beam(pause=0.02)"
    for folder in ("whole", "out"):
        study.run("nsga2(pop_size=10)", problem, evals=15, folder=folder)
    whole, before = study.run("samohs(pop_size=8)", problem, evals=60, folder="whole"), calls()
    # No rewriting while the run goes, so that only its end can have written the table.
    main = (
        "import runpy, harmoo.study.campaign.live as live; live.PAUSE = 3600;"
        "runpy.run_module('harmoo', run_name='__main__')"
    )
    arguments = ["run", "samohs(pop_size=8)", problem, "--evals=60", "--folder=out"]
    command = [sys.executable, "-c", main, *arguments]
    with stoppable(command, stop) as process:
        wait_for(lambda: calls() > before + 12, pause=0.005)
        process.send_signal(stop)
    assert 15 < len(Journal("out/journal.db").table()) < 55
    assert (len(pd.read_csv("out/evaluations.csv")) > 15) == (stop == signal.SIGINT)
    resumed = study.run("samohs(pop_size=8)", problem, evals=60, folder="out", workers=2)
    pd.testing.assert_frame_equal(resumed, whole)
    assert calls() - before <= 45 + 3


@pytest.mark.usefixtures("no_workers")
def test_a_larger_budget_or_another_algorithm_goes_on_from_all_that_is_stored():
    fronts = [run()]
    assert calls() <= 35
    for algorithm, evals in [("nsga2(pop_size=10)", 50), ("frugal", 58), ("random", 63)]:
        before, stored = calls(), fronts[-1].attrs["n_eval"]
        fronts.append(run(algorithm, evals, check=False))
        assert 0 < calls() - before == fronts[-1].attrs["n_eval"] - stored <= evals - stored
        assert fronts[-1].stiffness.max() >= fronts[-2].stiffness.max()
    before = calls()
    pd.testing.assert_frame_equal(run("ensemble", 20, check=False), fronts[-1])
    Path("beam.py").write_text(BEAM.replace("ribs == 7", "False"), "utf-8")
    assert not run("ensemble", 20, check=False, retry_failed=True).attrs["failures"]
    assert calls() - before == sum(fronts[-1].attrs["failures"].values()) > 0


@pytest.mark.parametrize("name", ["de", "pso", "cmaes", "slsqp", "moead"])
@pytest.mark.usefixtures("no_workers")
def test_every_kind_of_rival_keeps_its_budget_and_takes_a_warm_start(name):
    problem = "zdt1(n_var=3)" if name == "moead" else "sphere(n_var=3)"
    first, second = (
        study.run(f"{name}(pop_size=20)", problem, evals=n, folder="out") for n in (13, 45)
    )
    assert first.attrs["n_eval"] == 13 < second.attrs["n_eval"] <= 45
    assert second.f1.min() <= first.f1.min()


@pytest.mark.usefixtures("no_workers")
def test_the_command_says_why_it_made_fewer_evaluations(capsys):
    few = model({"n": range(5)}, minimize="cost")(lambda n: n)
    assert study.run("bbo", few, evals=60, progress=True).attrs["n_eval"] == 5
    assert "55 of the evaluations were not needed" in capsys.readouterr().err


@pytest.mark.usefixtures("no_workers")
def test_a_model_that_never_works_or_has_changed():
    run()
    Path("beam.py").write_text(BEAM.replace("6 / width", "7 / width"), "utf-8")
    with pytest.raises(StudyError, match=r"has changed.*stress.*--no-check"):
        run()
    Path("beam.py").write_text(BEAM.replace("ribs == 7", "True"), "utf-8")
    done = harmoo("run", "frugal", "beam.py:beam", "--folder=other")
    assert (done.returncode, "all failed, the last with: Runtime" in done.stderr) == (1, True)


@pytest.mark.usefixtures("no_workers")
def test_a_start_file_is_used_and_its_results_cost_nothing():
    Path("start.csv").write_text(
        "ribs,width,<i>metal,mass,stiffness,stress\n2,3,=steel,1,99,1\n5,2.5,=steel\n"
    )
    for _ in range(2):
        front = run("ensemble(pop_size=10)", 12, start="start.csv", check=False)
    assert front[["mass", "stiffness"]].to_numpy().tolist() == [[1, 99]]
    table = Journal("out/journal.db").table()
    assert (table.status.tolist()[:2], table.width.tolist()[:2]) == (["given", "ok"], [3, 2.5])
    assert calls() == len(table) - 1 <= 12
    again = run("frugal", 1, start="out/evaluations.csv", folder="second", check=False)
    assert (again.attrs["n_eval"], again.stiffness.item()) == (1, 99)


PERSON = """
const pause = () => new Promise(resolve => setTimeout(resolve, 400));
const all = query => [...document.querySelectorAll(query)];
const plot = document.getElementById('plot');
const best = () => plot.data.filter(t => t.name.startsWith('best'))
  .flatMap(t => t.x).sort((a, b) => a - b);
const design = () => Object.fromEntries(
  all('#design tr').map(r => [...r.cells].map(c => c.innerText)));
const seen = {};
await pause();
seen.front = best();
seen.markup = all('main b, main i, table b, table i, #plot tspan[style]').length;
seen.texts = all('#plot text').map(text => text.textContent);

const point = all('#plot .scatterlayer .trace').at(-2).querySelector('.point:last-child');
seen.first = design();
seen.aimedAt = point.__data__.x;
const box = point.getBoundingClientRect();
const at = {bubbles: true, clientX: box.x + box.width / 2, clientY: box.y + box.height / 2};
for (const kind of ['mousemove', 'mousedown', 'mouseup']) {
  document.elementFromPoint(at.clientX, at.clientY).dispatchEvent(new MouseEvent(kind, at));
  await pause();
}
seen.clicked = design();

all('#filters input[type=checkbox]')[1].click();
const most = document.querySelector('[aria-label="most width"]');
most.value = 4;
most.dispatchEvent(new Event('input', {bubbles: true}));
await pause();
seen.filtered = best();
all('#list tbody tr').at(-1).click();
seen.row = design();
document.querySelector('[type=reset]').click();
await pause();
seen.cleared = best();
seen.fits = document.documentElement.scrollWidth <= innerWidth;
return seen;
"""


@pytest.mark.usefixtures("no_workers")
@pytest.mark.exhaustive
def test_a_person_filters_and_picks_a_design_on_the_page(here):
    front, table = run(evals=80), Journal("out/journal.db").table()
    page = here / "out/designs.html"
    assert not re.search(r"<(script|link|img)[^>]* (src|href)=\"(?!data:)", page.read_text("utf-8"))
    assert "&lt;b&gt;torn" in page.read_text("utf-8")
    seen = in_browser(page, PERSON, here)
    assert seen["front"] == seen["cleared"] == front.mass.tolist()
    assert (seen["markup"], seen["fits"]) == (0, True)
    assert {"mass [µg] (lower is better)", "best: </script><b>tin"} <= set(seen["texts"])
    [aimed] = front[front.mass == seen["aimedAt"]].itertuples()
    assert seen["clicked"]["width"] == f"{aimed.width:.4g}"
    assert seen["clicked"] != seen["first"]

    left = table[table.feasible & (table.width <= 4) & (table["<i>metal"] != "=steel")]
    left = left.sort_values("mass")
    best = left[left.stiffness > left.stiffness.cummax().shift(fill_value=0)]
    assert seen["filtered"] == best.mass.tolist() != []
    assert (seen["row"]["ribs"], seen["row"]["<i>metal"]) == (
        str(best.ribs.iloc[-1]),
        "</script><b>tin",
    )


@pytest.mark.usefixtures("no_workers")
def test_the_journal_of_an_ordering_lists_its_items_once(tmp_path):
    items = [f"city {k}" for k in range(60)]
    problem = model({"order": permutation(items)}, minimize="y")(
        lambda order: order.index("city 7")
    )
    for evals in (5, 9):
        front = study.run("ensemble", problem, evals=evals, folder=tmp_path)
    assert sorted(front.iloc[0, 1:]) == sorted(items) and front.attrs["n_eval"] == 9
    assert (tmp_path / "journal.db").read_bytes().count(b"city 59") < 15
