"""The examples, the snippets in the manual and the docstrings all run."""

import doctest
import importlib
import io
import pkgutil
import re
import runpy
import shlex
import shutil
import subprocess
import sys
import warnings
from contextlib import chdir, redirect_stdout
from pathlib import Path

import pandas as pd
import pytest
from deap import creator
from manual import reference
from pymoo.optimize import minimize
from study_support import IS_EXHAUSTIVE, exhaustive, harmoo_process
from study_support import harmoo as in_process

import harmoo
from harmoo import Journal, study
from harmoo.problems import get_problem
from harmoo.study import Study
from harmoo.study.specification.plan import Plan
from harmoo.study.tuning.command import entrants_of, specified

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
#: Their snippets run studies, start workers or fit surrogates, for seconds each.
SLOW_PAGES = {
    "studies",
    "journal",
    "orderings",
    "frugal",
    "hard-problems",
    "page",
    "variables",
    "coming-from",
    "other-entrants",
}


def python(*arguments, cwd=None):
    done = subprocess.run([sys.executable, *arguments], cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def printed_by(script, folder):
    """As a process of its own in the exhaustive run. Otherwise here, where the imports are done."""
    if IS_EXHAUSTIVE:
        return python(script, cwd=folder)
    classes = dict(vars(creator))
    with chdir(folder), redirect_stdout(io.StringIO()) as out, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "A class named")
        try:
            runpy.run_path(script, run_name="__main__")
        finally:
            vars(creator).clear()
            vars(creator).update(classes)
    return out.getvalue()


def n_runs(toml):
    return len(list(Plan(Study.from_toml(toml)).tasks()))


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.S)


@pytest.mark.parametrize(
    "page",
    [exhaustive(p) if p.stem in SLOW_PAGES else p for p in PAGES if blocks(p, "python")],
    ids=lambda p: p.name,
)
@pytest.mark.usefixtures("no_figures", "no_workers")
def test_a_pages_snippets_run_in_order(page, tmp_path):
    (tmp_path / "snippets.py").write_text("\n".join(blocks(page, "python")))
    printed_by(tmp_path / "snippets.py", tmp_path)


@pytest.mark.parametrize("text", [text for page in PAGES for text in blocks(page, "toml")], ids=len)
def test_the_manuals_toml_is_a_valid_study_as_printed(text, tmp_path):
    (tmp_path / "study.toml").write_text(text)
    if "[spaces." in text:
        given, own = specified(tmp_path / "study.toml", {})
        assert entrants_of(Plan(given), own["spaces"], own["budget"])
    else:
        assert n_runs(tmp_path / "study.toml") > 20


@pytest.mark.parametrize("page", PAGES, ids=lambda p: p.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", page.read_text("utf-8")):
        linked = page.parent / path if path else page
        assert linked.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("one_line_swap", r"Ensemble +hypervolume ratio 0\.99"),
        exhaustive("heat_pipe", r"0\.380\d W/K.*\n.*25\.86"),
        ("mixed_variables", "'hollow': True"),
        exhaustive("portfolio", "weights"),
        exhaustive("slow_simulator", r"\d\d designs after 48 "),
        exhaustive("prime_machine", r"^(1\d|2[0-2]) mistakes"),
        exhaustive("variant", r"shifted-zdt1 +0\.\d+ +0\.\d+"),
        ("deap_operators", "best compromise"),
        exhaustive("deap_strategy", "knapsacks on the front"),
    ],
)
def test_examples(name, expected, tmp_path):
    assert re.search(expected, printed_by(ROOT / "examples" / f"{name}.py", tmp_path))


@pytest.mark.skipif(not shutil.which("ngspice"), reason="there is no ngspice")
@pytest.mark.usefixtures("no_workers")
@pytest.mark.exhaustive
def test_the_example_of_an_outside_solver(tmp_path):
    file = ROOT / "examples/ngspice_amplifier.py"
    front = pd.read_csv(io.StringIO(python(file, cwd=tmp_path)), sep=r"\s+")
    assert list(tmp_path.iterdir()) == []
    # Which designs it finds depends on the order of the workers' answers. Their values do not.
    assert len(front) > 0
    amplifier = runpy.run_path(file)["amplifier"]
    for row in front.to_dict("records"):
        design = {name: row.pop(name) for name in ("upper", "lower", "collector", "emitter")}
        found = amplifier(workdir=tmp_path, **design)
        for name, value in row.items():  # Two decimals of it, and of an emitter of 10 ohms or more.
            assert abs(found[name] - value) <= 0.005 + 0.002 * max(abs(value), 10), name
        assert row["power"] <= 100 and row["swing"] >= 2
    assert study.run("frugal", f"{file}:amplifier", evals=40).gain.max() > 20


@pytest.mark.exhaustive
def test_the_pages_on_slow_models_work_as_printed(tmp_path):
    first, second = ROOT / "docs/slow-models.md", ROOT / "docs/resuming.md"
    (tmp_path / "bracket.py").write_text(blocks(first, "python")[0])
    (tmp_path / "earlier.csv").write_text(blocks(second, "csv")[0])
    for line in "".join(blocks(first, "sh") + blocks(second, "sh")).splitlines():
        assert harmoo_process(*line.split()[1:], cwd=tmp_path).returncode == 0, line
    assert 60 < len(Journal(tmp_path / "bracket-designs/journal.db").table()) <= 70 + 1


@pytest.mark.exhaustive
def test_the_readmes_study_works_as_printed(tmp_path):
    [line] = [text for text in blocks(PAGES[0], "sh") if text.startswith("harmoo")]
    assert harmoo_process(*shlex.split(line)[1:], cwd=tmp_path).returncode == 0
    assert "robust" in (tmp_path / "study/report.html").read_text("utf-8")


@pytest.mark.usefixtures("no_workers", "here")
def test_the_page_s_deap_program_enters_a_study():
    page = ROOT / "docs/other-entrants.md"
    Path("ga.py").write_text(blocks(page, "python")[0])
    assert in_process(*shlex.split(blocks(page, "sh")[0].replace("\\\n", ""))[1:]).returncode == 0
    runs = study.load("with-deap")
    assert runs.n_eval.tolist() == [500] * 4 and runs.feasible.all()


def test_the_index_has_every_page():
    index = ROOT / "docs/README.md"
    linked = {
        (index.parent / path).resolve()
        for path in re.findall(r"\]\((.*?)\)", index.read_text("utf-8"))
    }
    assert linked | {PAGES[0], index} == set(PAGES)


def test_the_page_of_spaces_is_current():
    assert (reference.FOLDER / "spaces.md").read_text("utf-8") == reference.spaces()


def test_the_citation_is_of_this_version():
    assert f"\nversion: {harmoo.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")


def test_the_example_study_is_valid():
    assert n_runs(ROOT / "examples/study.toml") > 20


@pytest.mark.exhaustive
def test_the_example_study(tmp_path):
    done = harmoo_process("compare", ROOT / "examples/study.toml", "--out", "here", cwd=tmp_path)
    assert done.returncode == 0
    assert "MOHS2(par=0.4)" in (tmp_path / "here/report.html").read_text("utf-8")


@pytest.mark.exhaustive
def test_samohs_from_operators_is_as_good_as_the_class():
    script = (
        "from deap_operators import main; from statistics import median\n"
        "from pymoo.optimize import minimize; from harmoo import SAMOHS, indicators, problems\n"
        "zdt1, front = problems.get_problem('zdt1'), problems.reference_front('zdt1')\n"
        "for run in (lambda seed: [one.fitness.values for one in main(seed)],\n"
        "            lambda seed: minimize(zdt1, SAMOHS(), ('n_eval', 25_000), seed=seed).F):\n"
        "    print(median(indicators.hypervolume_ratio(run(seed), front) for seed in range(5)))"
    )
    operators, whole = map(float, python("-B", "-c", script, cwd=ROOT / "examples").split())
    assert operators == pytest.approx(whole, abs=0.002)


@pytest.mark.exhaustive
def test_docstring_examples():
    scope, attempted = {"minimize": minimize, "get_problem": get_problem}, 0
    for found in pkgutil.walk_packages(harmoo.__path__, "harmoo."):
        if found.name != "harmoo.__main__":
            results = doctest.testmod(importlib.import_module(found.name), extraglobs=scope)
            assert not results.failed, found.name
            attempted += results.attempted
    assert attempted > 20


@pytest.mark.parametrize("name", reference.MODULES)
def test_the_reference_is_current_and_explains_every_parameter(name):
    module = importlib.import_module(name)
    assert list(reference.unexplained(module)) == []
    assert reference.path_of(module).read_text("utf-8") == reference.page(module), (
        "run make reference"
    )


def test_importing_harmoo_is_light():
    heavy = "{'numba', 'pandas', 'deap', 'matplotlib'}"
    assert python("-c", f"import sys, harmoo; print({heavy} & set(sys.modules))") == "set()\n"
