"""The start file: in all the forms in which it is saved, and from before a problem changed."""

import math
import warnings
import zipfile
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import Workbook
from pymoo.core.population import Population
from study_support import harmoo, wait_for

from harmoo import Journal, study
from harmoo.core.points.orderings import space_of
from harmoo.files.reading.headings import columns_called
from harmoo.journal import contents
from harmoo.journal.evaluation.executor import Executor, Terms
from harmoo.journal.evaluation.point import PointEvaluator
from harmoo.journal.serving.answering import answer
from harmoo.journal.sessions.session import Session
from harmoo.problems import get_problem, log_range, mixture, model, only_if, permutation, stepped
from harmoo.study import StudyError
from harmoo.study.campaign.outputs import evaluations_csv
from harmoo.study.campaign.start import read_start, take_designs

pytestmark = pytest.mark.usefixtures("here")

OUTLINE = PointEvaluator(
    model(
        {
            "Länge": (0, 2000),
            "rate": log_range(1e-3, 1),
            "n": range(2, 9, 2),
            "c": ["сталь", 2.5, True],
        },
        maximize="gain",
        limits={"load": (None, 10)},
        units={"Länge": "mm"},
    )(lambda **design: None)
)
HEAD = "Länge,rate,n,c,gain,load\n"


def read(text, encoding="utf-8", evaluator=OUTLINE, **assume):
    Path("start.csv").write_bytes(text.encode(encoding, errors="replace"))
    return designs_in("start.csv", evaluator, **assume)


def designs_in(name, evaluator=OUTLINE, decimal=None, **assume):
    """Each measurement's values, and its results, its error or None."""
    return [
        (evaluator.schema.values(key), row.error if row.results is None else row.results.tolist())
        for key, rows in read_start(Path(name), evaluator, decimal, assume).designs.items()
        for row in rows
    ]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        HEAD + "1200.5,0.01,4,2.5,3,15\n7,1,8,True,,\n",
        "Trial 3\r\n\r\nC;N;note;RATE;LÄNGE [mm];Load;Gain\r\n"
        "2,5;4,0;a,b;1E-02;1.200,5;15;3\r\n;;\r\nWAHR;8;;1;7\r\n",
        "n\tc\trate\tlänge\tgain (max)\tload\n-\t-\t1/s\tmm\t\tkN\n"
        '4\t2.50\t.01\t"1,200.5"\t3\t15\n8\tTRUE\t1\t7\tNaN\t\n',
        HEAD + "1200.5,0.01,4,2.5,,\n7,1,8,True,,\n1200.5,0.01,4,2.5,3,15\n",
    ],
    ids=range(4),
)
def test_the_ways_people_save_designs(text, encoding):
    with warnings.catch_warnings(action="error"):
        assert read(text, encoding) == [
            ([1200.5, 0.01, 4, 2.5], [-3, 0.5]),
            ([7, 1, 8, True], None),
        ]


def test_other_code_pages_and_problems():
    words = PointEvaluator(
        model({"c": ["сталь", "медь"], "d": ["a", "b"]}, minimize="y")(lambda c, d: 0)
    )
    assert read("d;c\nA;Медь\nb;сталь\n", "cp1251", words) == [
        (["медь", "a"], None),
        (["сталь", "b"], None),
    ]
    bnh = PointEvaluator(get_problem("bnh"))
    assert read("f2 f1 x1 x2 g1 g2\n1 2 3 2 -1 -2\n", evaluator=bnh) == [([3, 2], [2, 1, -1, -2])]
    with pytest.warns(UserWarning, match="no column 'g1', so its designs are evaluated"):
        assert read("x1,x2,f1,f2\n3,2,1,2\n", evaluator=bnh) == [([3, 2], None)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            HEAD + "1,1,2,2.5,,\n2001,1,2,2.5,,\n",
            "line 3: Länge is 2001, outside its bounds of 0 to",
        ),
        (HEAD + "1,1,3,2.5,,\n", "line 2: n is 3, and takes whole numbers in steps of 2"),
        (HEAD + "1,1,2,tin,,\n", "line 2: c has no option 'tin'"),
        (HEAD + "1,,2,2.5,,\n", "line 2: for rate, a value is missing"),
        (HEAD + "1,1,2,2.5,3,\n", "line 2: it has results, but no load"),
        (HEAD + "1,1,2,2.5,3,####\n", "line 2: for load, '####' is not a number"),
        ("Länge [Mm],rate,n,c\n1,1,2,2.5\n", r"'Länge \[Mm\]' is not in the model's unit"),
        (HEAD + "1,5,1,2,2.5,3,4\n", "line 1: the header has 6 columns"),
        ("Länge;rate;n;c\n1,200;1;2;True\n", "line 2: '1,200' may have decimals or thousands"),
        ("Länge [m],rate,n,c\n1,1,2,2.5\n", r"line 1: 'Länge \[m\]' is not in the model's unit"),
        ("Länge,rate,n,c\nm,-,-,-\n1,1,2,2.5\n", r"'Länge \[m\]' is not in the model's unit"),
        ("Länge,rates,n,c\n1,1,2,2.5\n", "line 1: no column is called 'rate'; is it 'rates'"),
        ("Länge,rate,n,c,n\n1,1,2,2.5,4\n", "line 1: columns 3 and 5 are both called 'n'"),
        ("1,1,2,2.5\n", "no column is called 'Länge'; the header must name"),
        (HEAD, "no line of numbers under its header"),
    ],
    ids=range(15),
)
def test_a_wrong_design_is_refused_with_its_line(text, message):
    with pytest.raises(StudyError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("rows", "is_doubted"),
    [
        ("0.9,5.1\n0.333,0.111", False),
        ("0.9,5.1\n0.33,0.11", False),
        ("0.9,5.1\n0.333,0.133", True),
        ("0.333333333333,0.111111111111", False),
        ("0.333333333333,0.111122222222", True),
    ],
)
def test_the_best_row_of_a_start_file_is_checked_allowing_for_rounding(here, rows, is_doubted):
    (here / "start.csv").write_text(f"x,y\n{rows}\n")
    calls = []
    square = model({"x": (0, 1)}, minimize="y")(lambda x: calls.append(x) or x * x)
    session = Session(here / "j.db", Executor(PointEvaluator(square), Terms()), 1)
    with warnings.catch_warnings(record=True, action="always") as caught:
        take_designs(
            session, read_start(here / "start.csv", session.executor.evaluator, None, {}), 10
        )
    session.close()
    assert ["--rerun" in str(one.message) for one in caught] == [True] * is_doubted
    last = Journal(here / "j.db").table().iloc[-1]
    assert (calls, last.status) == ([last.x], "ok" if is_doubted else "given")


def test_a_start_file_names_an_option_by_its_label_in_any_letter_case(here):
    problem = model({"x": (0, 1), "rule": [lambda x: x, harmoo, wait_for]}, minimize="y")
    (here / "start.csv").write_text("x,rule\n0.5,HARMOO\n0.5,wait_for\n")
    designs = designs_in("start.csv", PointEvaluator(problem(lambda x, rule: x)))
    assert [values[1] for values, _ in designs] == [harmoo, wait_for]


@pytest.mark.parametrize(
    ("heading", "wanted", "fits"),
    [
        *(("stress [mPa]", "stress [MPa]", False), ("STRESS [MPA]", "stress [mPa]", False)),
        *(("power [mw]", "power [MW]", False), ("Torque [nm]", "torque [Nm]", False)),
        *(("Stress (MPa)", "stress [MPa]", True), ("MASS [KG]", "mass [kg]", True)),
        ("WIDTH [MM]", "width [mm]", True),
    ],
)
def test_the_letter_case_of_a_unit_counts(heading, wanted, fits):
    assert columns_called(wanted, [heading]) == [0] * fits


def part(variables, **options):
    return PointEvaluator(model(variables, minimize="y", **options)(lambda **design: 0))


def test_rows_that_the_problem_no_longer_has_are_counted_and_left_out():
    changed = part({"x": (0, 1), "k": ["a", "b"]}, allowed=lambda x: x != 0.25)
    with pytest.warns(UserWarning) as caught:
        kept = read("x,k,y\n2,a,1\n0.5,a,2\n3,b,#N/A\n0.5,c,4\n0.25,a,5\n", evaluator=changed)
    assert kept == [([0.5, "a"], [2, 0])]
    [message] = (str(one.message) for one in caught)
    assert message.startswith("4 of the start file's 5 rows are left out: 2 for x, as in line 2")
    assert "1 for k, as in line 5" in message and "breaks the rule allowed(x)" in message


def test_the_user_states_what_a_new_variable_was_and_what_an_old_one_is():
    changed = part({"x": (0, 1), "k": ["a", "b"], "w": only_if((1, 4), k="b")})
    with pytest.raises(StudyError, match="say what it was, with --assume k=VALUE"):
        read("x;y\n0,5;2\n", evaluator=changed)
    with pytest.raises(StudyError, match="--assume w=VALUE"):
        read("x;y\n0,5;2\n", evaluator=changed, k="b")
    with pytest.raises(StudyError, match="in assume, w is 5, outside its bounds"):
        read("x;y\n0,5;2\n", evaluator=changed, k="b", w=5)
    with pytest.raises(StudyError, match="assume has 'kk', which is no variable"):
        read("x;y\n0,5;2\n", evaluator=changed, kk="b")
    assert read("x;y\n0,5;2\n", evaluator=changed, k="b", w="1.5") == [([0.5, "b", 1.5], [2])]
    with pytest.warns(UserWarning, match="ribs is 3, and not 4"):
        kept = read("x,ribs,y\n1,3,5\n1,4.0,6\n", evaluator=changed, k="a", ribs=4)
    assert kept == [([1, "a", np.nan], [6])]


def test_rounded_shares_are_taken_and_percentages_are_not():
    blend = part({"m": mixture(["a", "b", "c"])})
    [(shares, _), (exact, _)] = read("a,b,m.c,y\n0.33,0.33,0.33,1\n0.5,,0.5,2\n", evaluator=blend)
    assert (shares, exact) == (pytest.approx([1 / 3] * 3), [0.5, 0, 0.5])
    for row, message in (("0.5,0.2,0.2", "sum to 0.9, not 1"), ("50,25,25", "outside its bounds")):
        with pytest.raises(StudyError, match=message):
            read(f"a,b,c\n{row}\n", evaluator=blend)


def test_optunas_trials():
    text = (
        ",number,value,datetime_start,duration,params_k,params_w,user_attrs_load,state\n"
        "0,0,1.5,2026-01-01 10:00:00.1,0 days 00:00:01,b,2.0,3.0,COMPLETE\n"
        "1,1,,2026-01-01 10:00:01.1,0 days 00:00:01,a,,,FAIL\n"
        "2,2,0.1,2026-01-01 10:00:02.1,0 days 00:00:01,b,3.0,,PRUNED\n"
        "3,3,,2026-01-01 10:00:02.1,0 days 00:00:01,b,,,FAIL\n"
    )
    tuned = part({"k": ["a", "b"], "w": only_if(range(5), k="b")}, limits={"load": (None, 2)})
    with pytest.warns(UserWarning, match="2 of the start file's 4 rows.*the trial is pruned"):
        assert read(text, evaluator=tuned) == [(["b", 2], [1.5, 0.5]), (["a", np.nan], "it failed")]


def workbook(*rows):
    book = Workbook()
    book.active.append(["Notes on the trials"])
    sheet = book.create_sheet("Trials")
    for row in (["Series 3"], [], HEAD.strip().split(","), *rows):
        sheet.append(row)
    book.save("start.xlsx")
    return book


@pytest.mark.parametrize("decimal", [None, ","])
def test_a_workbook(decimal):
    workbook([1.125, 0.01, 4, 2.5, 3, 15], [], [7, 1, 8, True, "#N/A"], [7, 1, 2, "сталь"])
    assert designs_in("start.xlsx", decimal=decimal) == [
        ([1.125, 0.01, 4, 2.5], [-3, 0.5]),
        ([7, 1, 8, True], "gain is #N/A"),
        ([7, 1, 2, "сталь"], None),
    ]


def test_a_workbook_that_cannot_be_trusted_or_afforded_is_refused():
    def refused(message):
        with pytest.raises(StudyError, match=message):
            designs_in("start.xlsx")

    workbook([1, 1, 2, 2.5, "=1+2", "=3"])
    refused("line 4: a formula has no stored value")
    book = workbook([1, 1, 2, 2.5])
    book["Trials"]["XFD900"] = 1
    book.save("start.xlsx")
    refused("more than the limit of 2,000,000 cells")
    with zipfile.ZipFile("start.xlsx", "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("padding", bytes(51 * 2**20))
    refused("unpacks to 51 MB, and the limit is 50 MB")
    Path("start.xlsx").write_bytes(Path("start.xlsx").read_bytes()[:2000])
    refused("is damaged, protected, or no .xlsx workbook")
    Path("start.xlsx").write_bytes(b"PK\x03\x04" + bytes(11 * 2**20))
    refused("larger than the limit of 10 MB")


class Metal:
    pass


OPTIONS = st.one_of(
    st.sampled_from(
        [1, 1.0, True, "1", "1.0", None, "None", "", " a", "a", "A", "nan", "=1", "'b"]
    ),
    st.sampled_from([Metal(), Metal(), abs, (1, 2), [1, 2], {"a": 1}, np.int64(7), math.inf]),
    st.sampled_from([np.eye(2), np.float32(0.1), "1,5", "#N/A", "failed", -2.5, "\u22123"]),
    st.text(max_size=3),
)
KINDS = st.one_of(
    st.sampled_from([(-1e-9, 1e12), range(-3, 9, 2), stepped(-0.3, 0.3, 0.1), log_range(1e-9, 5)]),
    st.sampled_from([log_range(1, 999, whole=True), mixture(["a", "b c", "d"])]),
    st.lists(OPTIONS, min_size=1, max_size=4),
)
NAMES = st.sampled_from(
    ["x", "X", "status", "evaluation", "a, b", "size (mm)", "-d", "Größe", "note"]
)
VARIABLES = st.one_of(
    st.dictionaries(
        NAMES, st.one_of(KINDS, KINDS.map(lambda x: only_if(x, k="on"))), max_size=3
    ).map(lambda variables: variables | {"k": ["on", "off"]}),
    st.lists(OPTIONS, min_size=2, max_size=5).map(lambda items: {"order": permutation(items)}),
)


def outcome(**design):
    """Success, infeasibility without an objective, or failure."""
    draw = np.random.random()  # noqa: NPY002
    if draw < 0.2:
        raise RuntimeError('it "broke",\ntwice')
    return {
        "y": math.nan if draw > 0.9 else draw / 3,
        "load": 2 * draw,
        "solver": "a;b",
        "steps": 7,
    }


@settings(max_examples=40)
@given(VARIABLES)
@pytest.mark.exhaustive
def test_every_table_that_we_write_reads_back(tmp_path_factory, variables):
    problem = model(variables, maximize="y", limits={"load": (None, 1)}, units={"y": "MPa"})(
        outcome
    )
    folder, terms = tmp_path_factory.mktemp("run"), Terms(check=False, patience=99)
    old, new = (Session(folder / x, Executor(PointEvaluator(problem), terms), 1) for x in "ab")
    with closing(old), closing(new):
        space = space_of(problem)
        X = space.decode(space.conform(space.sample(8, np.random.default_rng(1))))
        answer(old, Population.new(X=X), (), 0)
        text = evaluations_csv(table := contents.table_of(old.log, old.schema), old.schema)
        (folder / "e.csv").write_text("".join(text), "utf-8")
        take_designs(new, read_start(folder / "e.csv", new.executor.evaluator, None, {}), 0)
        again = contents.table_of(new.log, new.schema)
    assert [new.schema.identity(key) for key in new.log.entries] == [
        old.schema.identity(key) for key in old.log.entries
    ]
    same = [table.columns.get_loc(x) for x in table if x not in table.columns[[-3, -1]]]
    assert list(again) == list(table)
    assert evaluations_csv(again.iloc[:, same], old.schema) == evaluations_csv(
        table.iloc[:, same], old.schema
    )


BAR = """
from harmoo.problems import mixture, model, only_if

def bar(width, section, wall, filler, ribs=2):
    if width < 2:
        raise RuntimeError("too thin")
    return {"mass": width + (wall or 2) * filler["a"] + ribs, "sag": 9 / width}

same = {"section": ["solid", "tube"], "wall": only_if(range(1, 4), section="tube")}
same["filler"] = mixture(["a", "b"])
old = model({"width": (1, 9), **same}, minimize="mass")(bar)
new = model(
    {"width": (1, 6), "ribs": range(1, 4), **same},
    minimize="mass", limits={"sag": (None, 3)}, allowed=lambda ribs: ribs > 1,
)(bar)
"""


@pytest.mark.usefixtures("no_workers")
def test_a_changed_problem_goes_on_from_the_old_folder():
    Path("bar.py").write_text(BAR)
    study.run("ga(pop_size=30)", "bar.py:old", evals=30, folder="old")
    before, table = Journal("old/journal.db").table(), Path("old/evaluations.csv")
    assert ",solid,," in table.read_text("utf-8") and ",tube,1," in table.read_text("utf-8")
    lucky = before[(before.width < 6) & (before.width > 3)].iloc[0]
    row = table.read_text("utf-8").splitlines()[lucky.name].replace(repr(float(lucky.mass)), "-9")
    table.write_text(f"{table.read_text('utf-8')}{row}\n")
    start = ["--start=old/evaluations.csv", "--assume", "ribs=2"]
    done = harmoo("run", "ga(pop_size=10)", "bar.py:new", "--evals=10", "--folder=new", *start)
    inside, after = before[before.width <= 6], Journal("new/journal.db").table()
    assert f"{30 - len(inside)} of the start file's 31 rows are left out" in done.stderr
    assert "1 have different results" in done.stderr and "taken to be 2" in done.stderr
    given = after[after.seconds.isna()].drop_duplicates("width")
    assert given.message.tolist() == inside.message.tolist() and any(given.message)
    np.testing.assert_array_equal(given.sag, inside.sag)
    assert after.seconds.count() == 10 and after.ribs.min() == 2
    assert sorted(after.mass[after.width == lucky.width]) == [-9, lucky.mass]
    assert "n_samples" in done.stdout


@pytest.mark.usefixtures("no_workers")
def test_a_start_file_shows_a_region_that_chance_would_miss(monkeypatch):
    monkeypatch.setattr("harmoo.core.allowed.part.MOST_TRIES", 500)
    narrow = model({"x": (0, 1)}, minimize="y", allowed=lambda x: abs(x - 0.3) < 1e-7)(lambda x: x)
    with pytest.raises(StudyError, match=r"meets the rule allowed\(x\)"):
        study.run("ensemble", narrow, evals=9)
    Path("start.csv").write_text("x\n0.3\n")
    assert 0.3 - 1e-7 < study.run("ensemble", narrow, evals=9, start="start.csv").y.item() < 0.3
