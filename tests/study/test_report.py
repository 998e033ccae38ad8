import base64
import re
import shutil
import subprocess
from pathlib import Path
from types import SimpleNamespace

import matplotlib
import moocore
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from mpl_toolkits.mplot3d.proj3d import proj_transform
from study_support import IS_EXHAUSTIVE, harmoo, harmoo_process, in_browser, run_in_this_process

from harmoo import SAMOHS, study
from harmoo.indicators.convergence import volume
from harmoo.journal.workers.local import LocalPool
from harmoo.problems import get_problem, reference_front
from harmoo.study import Study
from harmoo.study.reporting import latex
from harmoo.study.reporting.figures import style
from harmoo.study.reporting.figures.fronts import _in_space
from harmoo.study.reporting.figures.runs import _attained
from harmoo.study.specification.plan import Plan

MARKUP, FORMULA, DOLLARS = "<b>A&B_1</b>", "=1+1", r"_$\nope{$ 100%"


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    out = tmp_path_factory.mktemp("report")
    patch = pytest.MonkeyPatch()
    if not IS_EXHAUSTIVE:
        patch.setattr(LocalPool, "run", run_in_this_process)
    study.compare(
        algorithms={MARKUP: SAMOHS(10), FORMULA: SAMOHS(10), DOLLARS: "random"},
        problems={
            "../up": get_problem("zdt1"),
            "3d": "dtlz2",
            "3D": "wfg4(n_obj=5)",
            MARKUP: "hss20",
            "open": "osy",
        },
        evals=400,
        runs=8,
        out=out,
    )
    patch.undo()
    return out


def test_the_files(out):
    assert sorted(path.name for path in out.glob("[a-z]*")) == [
        "figures",
        "report.html",
        "results.csv",
        "study.db",
        "study.lock",
        "tables",
    ]
    figures = sorted((out / "figures").iterdir())
    always = {"boxes", "convergence", "runs"}
    kinds = dict.fromkeys(["3d-2", "3d"], always | {"fronts"}) | {"b-a-b_1-b": always}
    kinds |= dict.fromkeys(["open", "up"], always | {"fronts", "attainment"})
    names = {"ranks", *(f"{name}-{kind}" for name in kinds for kind in kinds[name])}
    assert {path.stem for path in figures} == names
    page = (out / "report.html").read_text("utf-8")
    assert all(f'href="figures/{path.name}"' in page for path in figures)
    assert all(path.read_bytes().startswith(b"%PDF") for path in figures)
    table = pd.read_csv(out / "results.csv")
    assert len(table) == 3 * 5 * 8
    assert list(table)[:4] == ["algorithm", "problem", "seed", "n_eval"]
    assert {"igd_plus", "hv_ratio", "gd", "spread", "spacing", "best"} <= set(table)


def test_labels_stay_text(out):
    page = (out / "report.html").read_text("utf-8")
    assert "<b>" not in page
    assert "&lt;b&gt;A&amp;B_1&lt;/b&gt;" in page
    assert set(pd.read_csv(out / "results.csv").algorithm) == {MARKUP, "'=1+1", DOLLARS}
    table = (out / "tables/igd_plus.tex").read_text("utf-8").replace(r"\allowbreak{}", "")
    assert r"\textless{}b\textgreater{}A\&B\_1" in table
    assert r"\_\$\textbackslash{}nope\{\$ 100\%" in table
    drawn = base64.b64decode(re.search(r"base64,([^\"]+)", page)[1]).decode()
    assert r"_$\nope{$ 100%" in drawn


def test_copies_of_an_algorithm_are_not_called_different(out):
    pairs = pd.read_csv(out / "tables/pairs.csv")
    copies = pairs[(pairs.a == MARKUP) & (pairs.b == "'=1+1")]
    assert (copies.p.tolist(), copies.effect.tolist()) == ([1] * 5, [0.5] * 5)
    assert pairs.p.min() < 0.05


@pytest.mark.exhaustive
def test_the_page_is_whole_and_is_rebuilt_the_same(out):
    page = (out / "report.html").read_text("utf-8")
    assert all(address.startswith("data:") for address in re.findall(r'src="([^"]*)', page))
    assert page.index('id="answer"') < page.index("<table")
    assert "the best points of all runs" in page
    (out / "report.html").unlink()
    assert "report.html" in harmoo_process("report", out).stdout
    assert (out / "report.html").read_text("utf-8") == page


@pytest.mark.exhaustive
def test_the_page_in_a_browser(out, tmp_path):
    script = (
        "const images = [...document.images]; return "
        "`drawn ${images.filter(i => i.naturalWidth).length} of ${images.length}, "
        "bold ${document.querySelectorAll('b').length}, "
        "heading ${document.querySelector('thead th:nth-child(2)').innerText.length}`"
    )
    shown = in_browser(out / "report.html", script, tmp_path)
    assert shown == f"drawn 17 of 17, bold 0, heading {len(MARKUP)}"


LABELS = ["ε-MOEA", "Größe Łódź", "A_label_without_any_space_in_it" * 2, MARKUP, DOLLARS, '[a*"~^|']


@pytest.fixture(scope="module")
def crowded(tmp_path_factory):
    out = tmp_path_factory.mktemp("crowded")
    labels = [*LABELS, *(f"MOHS2 with a bandwidth of {k}" for k in range(9))]
    algorithms = {x: f"mohs2(pop_size={5 + k})" for k, x in enumerate(labels)}
    with matplotlib.rc_context({"axes.formatter.use_mathtext": True, "text.usetex": True}):
        study.compare(algorithms=algorithms, problems="dtlz2,hss20", evals=30, runs=2, out=out)
    return out


@pytest.mark.parametrize("width", [1200, 680, 390], ids=["screen", "paper", "phone"])
@pytest.mark.exhaustive
def test_fifteen_algorithms_fit_the_page(crowded, width, tmp_path):
    script = (
        "document.querySelectorAll('details').forEach(one => one.open = true);"
        f"document.documentElement.style.width = '{width - 20}px';"  # A window has a least width.
        f"return document.body.scrollWidth <= {width - 20}"
    )
    page = (crowded / "report.html").read_text("utf-8")
    if width == 680:
        page = page.replace("@media print", "@media all").replace("@media screen", "@media none")
    (tmp_path / "report.html").write_text(page)
    assert in_browser(tmp_path / "report.html", script, tmp_path, width) is True


@pytest.mark.exhaustive
def test_figures_name_every_algorithm_whatever_the_users_settings(crowded):
    drawn = re.findall(r'base64,([^"]+)" alt="Box', (crowded / "report.html").read_text("utf-8"))
    svg = base64.b64decode(drawn[1]).decode()
    assert svg.count("<!-- ε-MOEA -->") == 1
    assert "mathdefault" not in svg
    comparison = SimpleNamespace(summary=pd.DataFrame({"rank": range(16)}))
    assert (
        len({look[1:] for look in style.styles(comparison.summary["rank"], range(16)).values()})
        == 16
    )


@pytest.mark.exhaustive
def test_the_tables_compile_and_fit(crowded, tmp_path):
    if shutil.which("pdflatex") is None:
        pytest.skip("pdflatex is not installed")
    tables = "\n\n".join(path.read_text("utf-8") for path in crowded.glob("tables/*.tex"))
    document = r"\documentclass{article}\usepackage{graphicx}"
    document += rf"\begin{{document}}{tables}\end{{document}}"
    (tmp_path / "paper.tex").write_text(document)
    command = ["pdflatex", "-interaction=nonstopmode", "paper.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout
    assert not re.findall("Overfull.*|Missing character.*", done.stdout)


@pytest.mark.usefixtures("no_workers", "blank_figures")
def test_what_latex_or_the_fonts_lack_is_said(here):
    assert latex.escaped("ε-MOEA") == r"$\varepsilon$-MOEA"
    assert latex.beyond_pdflatex(LABELS) == ""
    study.compare(algorithms={"和\U00013000": "samohs"}, problems="hss1", evals=9, runs=1)
    page = (here / "study/report.html").read_text("utf-8")
    assert "need XeLaTeX or LuaLaTeX, and a font that has 和" in page
    with style.styled("aε\U0010fffd") as missing:
        assert missing == "\U0010fffd"


def test_the_real_settings_and_the_best_designs(out):
    page = (out / "report.html").read_text("utf-8")
    assert re.search("pop_size = 10, adapt = True, .*eliminate_duplicates = False", page)
    text = next(iter(Plan(Study("nsga2(mutation_eta=7)", "zdt1")).layout.algorithms[0]["details"]))
    assert re.search(r"SBX\(.*prob=0.9.*eta=15.*PM\(.*eta=7\)", text)
    designs, runs = pd.read_csv(out / "tables/designs-open.csv"), study.load(out, fronts=True)
    F, G = get_problem("osy").evaluate(designs.filter(regex="^x").to_numpy())
    assert designs[["f1", "f2"]].to_numpy() == pytest.approx(F)
    assert G.max() <= 1e-9
    everything = np.vstack(list(runs.F[runs.problem == "open"]))
    assert len(F) == moocore.is_nondominated(everything).sum()
    assert list(designs)[-2:] == ["found by", "found with seed"]


@pytest.mark.usefixtures("no_workers")
def test_a_problem_on_which_every_run_fails_has_no_winner_and_no_figure(here):
    problems = "Broken=model.py:Beam(trouble='raise')"
    study.compare(algorithms="samohs,random", problems=problems, evals=9, runs=6, workers=1)
    page = (here / "study/report.html").read_text("utf-8")
    assert "On Broken, every run failed, so there is no winner." in page
    assert not re.search('class="best"|<img', page)
    assert "boldmath" not in (here / "study/tables/igd_plus.tex").read_text("utf-8")


@pytest.mark.usefixtures("no_figures", "no_workers")
def test_a_file_that_a_spreadsheet_holds_open_does_not_stop_the_report(here, monkeypatch):
    def replace(draft, path, real=Path.replace):
        if path.name == "results.csv":
            raise PermissionError(13, "The process cannot access the file")
        return real(draft, path)

    given = {"algorithms": "samohs", "problems": "hss1", "evals": 9, "workers": 1}
    study.compare(**given, runs=1)
    with monkeypatch.context() as windows, pytest.warns(UserWarning, match="results-new.csv"):
        windows.setattr(Path, "replace", replace)
        study.compare(**given, runs=2)
    assert len(pd.read_csv("study/results-new.csv")) == 2
    study.compare(**given, runs=2)
    assert len(pd.read_csv("study/results.csv")) == 2
    assert not (here / "study/results-new.csv").exists()


def test_a_curved_front_in_the_diagonal_plane_is_not_seen_edge_on():
    F, axes = reference_front(get_problem("dtlz5")), Figure().add_subplot(projection="3d")
    _in_space(axes, F, F, ["f1", "f2", "f3"], [1, 1, 1])
    x, y, _ = proj_transform(*F.T, axes.get_proj())
    assert np.ptp(x) > 0.2 * np.ptp(y)


@pytest.mark.exhaustive
def test_more_objectives_than_moocore_takes(here):
    study.compare(algorithms="samohs", problems="dtlz2(n_obj=32,n_var=33)", evals=200, runs=1)
    assert 0 < pd.read_csv("study/results.csv").hv_ratio.item() < 1.1
    # Two boxes of volume 1/2 that share a quarter.
    corners = np.full((2, 32), 0.1) + 0.5 * np.eye(2, 32)
    assert volume(corners) == pytest.approx(0.75, rel=0.02)


def test_run_writes_no_csv_under_another_formats_name(here):
    refused = harmoo("run", "samohs", "zdt1", "--out", "x.xlsx")
    assert (refused.returncode, "use x.csv" in refused.stderr) == (2, True)
    assert not (here / "x.xlsx").exists()


@pytest.mark.usefixtures("no_workers", "blank_figures")
def test_a_report_is_rewritten_only_when_it_would_change(tmp_path):
    def compare(**settings):
        given = {"algorithms": "samohs", "problems": "hss1", "evals": 20, "runs": 2, **settings}
        return study.compare(out=tmp_path, workers=1, **given)

    first, written = compare(), (tmp_path / "report.html").stat().st_mtime_ns
    pd.testing.assert_frame_equal(compare(), first)
    assert (tmp_path / "report.html").stat().st_mtime_ns == written
    (tmp_path / "results.csv").unlink()
    (tmp_path / "figures/mine.pdf").touch()
    compare()
    assert (tmp_path / "results.csv").exists()
    assert set(compare(problems="hss2").problem) == {"hss2"}
    assert {path.stem.partition("-")[0] for path in tmp_path.glob("figures/*")} == {"hss2", "mine"}


def test_attainment_s_quartiles_count_runs_without_a_front():
    fronts = [np.array([[k, k]], float) for k in (1, 2, 3)]
    assert [_attained(fronts, count).tolist() for count in (1, 2, 3, 4)] == [
        [[1, 1]],
        [[2, 2]],
        [[3, 3]],
        [],
    ]
