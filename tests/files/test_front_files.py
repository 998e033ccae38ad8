import re
import warnings

import moocore
import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist
from study_support import harmoo

from harmoo import study
from harmoo.files.reading.front import read_front
from harmoo.study import StudyError

POINTS = [[0, 1.5], [0.25, 0.5], [1, -0.002]]


@pytest.mark.parametrize(
    "text",
    [
        "0,1.5\n0.25,0.5\n1,-2e-3",
        "f1, f2\n0, 1.5\n0.25, 0.5\n1, -0.002\n",
        "Lauf 3, Größe 100\n\nKosten;Maße\n0;1,5\n;\n0,25;0,5\n1;-2,0E-03\n",
        "sep=;\n0;1.5;\n0.25;0.5;\n1;-0.002;\n",
        "Run 3\n0\t1,5\n0,25\t0,5\n1\t\u20130,002\n".replace("\u2013", "-"),
        "0.0 1.5 \n0.25 0.5 \n1.0 -0.002 \n",
        "% saved\n   0.0000000e+00   1.5000000e+00\n   2.5000000e-01   5.0000000e-01\n"
        "   1.0e+00  -2.0D-03\n",
        "0 1,5\n0,25 0,5\n1 -0,002\n",
        '"a","b"\n"0","1,5"\n"0,25","0,5"\n"1","-0,002"\n',
        ",0,1\n0,0,1.5\n1,0.25,0.5\n2,1,-0.002\n",
        "x1,f2,f1\n7,1.5,0\n7,0.5,0.25\n7,-0.002,1\n",
    ],
    ids=range(11),
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_the_ways_people_save_a_front(tmp_path, text, encoding, line_end):
    (path := tmp_path / "front").write_bytes(text.replace("\n", line_end).encode(encoding))
    assert read_front(path).F.tolist() == read_front(path, 2).F.tolist() == POINTS


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no line of numbers"),
        ("f1,f2\n", "no line of numbers"),
        ("0.1,0.2\n\n0.3,oops\n", "line 3: 'oops' is not a number"),
        ("0.1,oops\n0.3,0.4\n", "line 1: 'oops'"),
        ("oops 0.1\n0.3 0.4\n", "line 1: 'oops'"),
        ("f1,f2\noops,1\n3,4\n", "line 2: 'oops'"),
        ("0.1,0.2\n0.3\n0.5,0.6\n", "line 2: it has 1 values"),
        ("0.1,0.2\n,0.3\n", "line 2: a value is missing"),
        ("0.1,0.2\n0.3,nan\n", "line 2: 'nan' is not finite"),
        ("0,1,0,2\n0,3,0,4\n", "line 1: it has 4 values for 2 objectives"),
        ("1,234;5\n2,500;3\n", "line 1: '1,234' may have decimals or thousands"),
        ("0,1;0,2\n0.3;0,4\n", "line 2: '0.3' does not use the file's decimal mark"),
        ("0,1;0,2\n1.300;0,4\n", "line 2: '1.300'"),
        ("# note\n#DIV/0!,1\n0.1,0.2\n", "line 2: '#DIV/0!'"),
        ("0.1;0.2\n0.3,0.4\n0.5,0.6\n", "line 1: it has 1 values"),
        ("PK\3\4\0\0" + "x" * 40, "not a text file"),
    ],
    ids=range(16),
)
def test_what_is_malformed_or_ambiguous_names_its_line(tmp_path, text, message):
    (path := tmp_path / "front").write_text(text)
    with pytest.raises(StudyError, match=message):
        read_front(path, 2)


def test_options_settle_doubts(tmp_path):
    (path := tmp_path / "front").write_text("name;cost;mass\nfirst;1,234;5\nsecond;2,500;3\n")
    assert read_front(path, 2, ["cost", 3], ",").F.tolist() == [[1.234, 5], [2.5, 3]]
    assert read_front(path, 2, ["mass", "cost"], ".").F.tolist() == [[5, 1234], [3, 2500]]
    path.write_text("1.234,5;2\n")
    assert read_front(path).F.tolist() == [[1234.5, 2]]


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "front").open("wb") as file:
        file.truncate(2**32)
    with pytest.raises(StudyError, match="limit of 50 MB"):
        read_front(tmp_path / "front")


@pytest.mark.usefixtures("no_workers")
def test_run_saves_a_front_that_score_reads(here):
    ran = harmoo("run", "SAMOHS", "zdt1", "--evals", 2000, "--out", "front.csv")
    scored = harmoo("score", "front.csv", "--problem", "zdt1")
    [line] = [line.split() for line in ran.stdout.splitlines() if "igd_plus" in line]
    assert line[1] in scored.stdout
    itself = study.score("front.csv", reference="front.csv").iloc[0]
    assert (itself.igd_plus, itself.hv_ratio) == (0, 1)


def test_the_command_line_lists_names_and_explains_mistakes(here):
    assert {"samohs", "chssga", "nsga3", "deap-spea2", "heat_pipe"} <= set(
        harmoo("list").stdout.split()
    )
    for command, message in [
        (["score", "model.py", "--problem", "osy"], "true front of osy is not known"),
        (["report", "nowhere"], "has no study.db"),
        (["compare", "--problems", "zdt1"], "or its algorithms"),
    ]:
        failed = harmoo(*command)
        assert failed.returncode == 2
        assert message in failed.stderr


def front(n, lift=0.0, seed=0):
    x = np.sort(np.random.default_rng(seed).random(n))
    return np.column_stack([x, 1 - np.sqrt(x) + lift])


def lines(F, separator=" "):
    return "".join(separator.join(map(repr, point)) + "\n" for point in F.tolist())


@pytest.fixture
def score(here):
    """Score a text against a reference, with any warning as an error unless it is expected."""

    def scored(text, reference=None, doubt=None, **options):
        (here / "front.csv").write_text(text)
        if isinstance(reference, str):
            (here / "best.csv").write_text(reference)
            reference = "best.csv"
        options |= {"problem": "zdt1"} if reference is None else {"reference": reference}
        with pytest.warns(match=doubt) if doubt else warnings.catch_warnings(action="error"):
            return study.score("front.csv", **options)

    return scored


@pytest.mark.parametrize("columns", [None, ["cost", "MASS"], ["mass", "cost"], [1, 2]])
@pytest.mark.parametrize(
    "reference",
    [
        "mass,cost\n50,1\n10,2\n",
        "# Mass cost\n50 1\n10 2\n",
        "id;mass [kg];cost [EUR]\n1;50;1\n2;10;2\n",
        "mass,cost\nkg,EUR\n50,1\n10,2\n",
        '"mass" "cost"\n"1" 50 1\n"2" 10 2\n',
    ],
)
def test_named_columns_are_matched_in_both_files(score, reference, columns):
    assert score("cost,mass\n1,50\n2,10\n", reference, columns=columns).igd_plus.item() == 0


def test_names_that_do_not_match_are_not_paired_in_silence(score):
    text = "cost,mass [kg]\n1,50\n2,10\n"
    assert score(text, "a,b\n1,50\n2,10\n", doubt="paired in that order").igd_plus.item() == 0
    for reference in ("mass,price\n50,1\n10,2\n", "cost,mass [g]\n1,50000\n2,10000\n"):
        with pytest.raises(StudyError, match="same names and units"):
            score(text, reference)
    with pytest.raises(StudyError, match="columns 1 and 3 are both called"):
        score("cost,mass,cost\n1,2,3\n", columns=["cost", "mass"])
    table = pd.DataFrame({"mass": [50, 10], "note": "x", "cost": [1, 2]})
    assert score(text, table, columns=["cost", "mass"]).igd_plus.item() == 0


@pytest.mark.parametrize("gap", ["\n", "#\n", "\n\n# next\n", "f1 f2\n"])
def test_each_run_gets_a_row(score, gap):
    runs = [front(20 + seed, 0.01 * (seed % 3), seed) for seed in range(10)]
    table = score("f1 f2\n" + gap.join(map(lines, runs)), split=True)
    alone = [study.score(F, problem="zdt1").igd_plus.item() for F in runs]
    assert (table.index.tolist(), table.igd_plus.tolist()) == (list(range(1, 11)), alone)
    runs = [front(20, 0.02 * seed, seed) for seed in range(10)]
    assert score("f1 f2\n" + gap.join(map(lines, runs))).points.tolist() == [20] * 10
    assert len(score(gap.join(map(lines, runs)).replace("f1 f2", ""), split=False)) == 1


def test_a_stray_blank_row_splits_nothing(score):
    F, doubt = front(30), "taken for .*--split"
    shuffled = np.random.default_rng(0).permutation(F)
    population = np.vstack([shuffled, shuffled + 0.1])
    assert len(score(lines(F[:9]) + "\n" + lines(F[9:]))) == 1
    assert len(score(lines(F).replace("\n", "\n\n"))) == 1
    assert len(score(lines(shuffled[:9]) + "\n" + lines(shuffled[9:]), doubt=doubt)) == 1
    assert len(score(lines(population[:9]) + "\n" + lines(population[9:]), doubt=doubt)) == 1
    parts = [F + 0.1, F[:9], F[9:], F + 0.2]
    assert score("\n".join(map(lines, parts))).points.tolist() == [30] * 3
    # Runs that all lie on the true front dominate each other nowhere.
    assert len(score("\n".join(lines(front(9, 0, seed)) for seed in range(4)), doubt=doubt)) == 4


def test_a_column_may_name_the_runs(score):
    assert score("run,a,b\nx,0,1\ny,1,1\nx,1,0\n").points.to_dict() == {"x": 2, "y": 1}


def test_a_header_of_numbers(score):
    text = pd.DataFrame(front(5)).to_csv(index=False)
    assert score(text, doubt="line 1, '0,1', was taken for a header").points.item() == 5
    assert score(text, header=0).points.item() == 6
    assert score(text, header=1, columns=[0, 1]).points.item() == 5
    assert score("0,1\n0.25,0.5\n1,0\n").points.item() == 3
    assert score("0,1\n3,5\n4,2\n", doubt="taken for a point.*--header 1").points.item() == 3
    assert score("5 2\n" + lines(front(5)), doubt="taken for a point").points.item() == 6


TRIALS = """\
,number,values_0,values_1,datetime_start,duration,params_kind,system_attrs_why,state
0,0,,,2026-01-02 09:00:00.5,0 days 00:00:00.1,a; b | c,"it said: ""no, 1"",

3,4",FAIL
1,1,0.25,0.5,2026-01-02 09:00:01.5,0 days 00:00:00.1,"x, y",,COMPLETE
2,2,0.0,0.0,2026-01-02 09:00:02.5,0 days 00:00:00.1,z,,PRUNED
3,3,1.0,0.0,2026-01-02 09:00:03.5,0 days 00:00:00.1,z,,COMPLETE
"""


@pytest.mark.parametrize("columns", [None, ["values_0", "values_1"], [3, 4]])
def test_optunas_trials(score, columns):
    table = score(TRIALS, [[0.25, 0.5], [1, 0]], columns=columns)
    assert (table.points.item(), table.igd_plus.item()) == (2, 0)
    assert table.attrs["read"][0] == (
        "front.csv: 2 points from the columns 3 (values_0), 4 (values_1) of 9; header on line 1; "
        "2 failed or unfinished left out."
    )


MOEA = "# NumberOfVariables=1\n# NumberOfObjectives=2\n# Objective.2.Definition=Maximize\n//NFE=9\n"


@pytest.mark.parametrize(
    ("head", "row", "options"),
    [
        ("cost,gain\n", "{},{}\n", {"maximize": ["gain"]}),
        ("", "{},{}\n", {"maximize": [2]}),
        ("cost,gain (max)\n", "{},{}\n", {}),
        ("x,cost [EUR] (min),gain (max)\n", "7,{},{}\n", {}),
        ("# maximise: gain\ncost,gain\n", "{},{}\n", {}),
        (MOEA, "7 {} {}\n", {}),
    ],
)
def test_objectives_to_maximise(score, head, row, options):
    text = head + "".join(row.format(*point) for point in [(1, 5), (2, 8), (4, 7)])
    expected = study.score([(1, -5), (2, -8), (4, -7)], reference=[(1, -6), (2, -9)])
    pd.testing.assert_frame_equal(score(text, "1,6\n2,9\n", **options), expected)


def test_weak_guesses_are_said(score):
    score("# we maximise profit\n0.5,1.5\n", doubt="not of which columns")
    score("x1,x2,cost,mass\n7,7,0.5,1.5\n", doubt="x1, x2 were taken for no objectives")
    score("1,0.5\n2,0.4\n3,0.1\n", doubt="column 1 counts the rows")
    assert (
        score(
            "cost,time [min],delay (min)\n1,5,1\n2,8,1\n", [[1, 5, 1]], doubt="single value"
        ).igd_plus.item()
        == 0
    )
    assert score("cost,max stress\n1,5\n2,8\n").nondominated.item() == 1


def test_the_command_says_what_it_read(here):
    (here / "f.csv").write_text("gain,yield\n1,5\n2,4\n\n1,4\n2,3\n\n0,1\n1,0\n")
    shown = harmoo("score", "f.csv", "--maximize", "--reference", "f.csv").stdout
    assert "6 points from the columns 1 (gain), 2 (yield) of 2; header on line 1; 3 runs" in shown
    assert "Maximised: gain, yield." in shown
    assert re.search(r"^ *1 +2 +2 +0 +0 +1 ", shown, re.M)


@pytest.mark.parametrize("n_obj", [2, 3, 5])
def test_a_large_front_scores_as_all_pairs_do(n_obj):
    rng = np.random.default_rng(0)
    F, best = rng.dirichlet(np.ones(n_obj), 2500) + 0.05, rng.dirichlet(np.ones(n_obj), 300)
    best = np.vstack([best, np.eye(n_obj)])
    found = study.score(F, reference=best).iloc[0]
    assert [found.igd, found.igd_plus] == pytest.approx(
        [f(F, best) for f in (moocore.igd, moocore.igd_plus)]
    )
    far = (pdist(F) > 2**0.5 / 10).sum()
    assert found.m2 == pytest.approx(2 * far / (len(F) - 1), rel=1e-12)
