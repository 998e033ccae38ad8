"""Tours, TSPLIB's format, buses and colourings."""

import itertools
import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pymoo.algorithms.soo.nonconvex.ga import GA
from study_support import harmoo_process, in_browser
from support import set_up, solve

from harmoo import HS, Ensemble, study
from harmoo.classics import AntColony, TourGA, TourSampling
from harmoo.problems import Colouring, SchoolBus, Tour, get_problem, model, permutation

D = np.array([[0, 3, 5, 4], [3, 0, 4, 5], [5, 4, 0, 3], [4, 5, 3, 0]])
CITIES = (
    "NAME: box\nTYPE: TSP\nDIMENSION: 4\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n"
    "1 0 0\n2 3 0\n3 3 4\n4 0 4\nEOF\n"
)
MATRIX = (
    "TYPE: TSP\nDIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {}\n"
    "EDGE_WEIGHT_SECTION\n{}\n"
)


@pytest.fixture
def read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def tour(text, encoding="utf-8"):
        Path("box.tsp").write_bytes(text.encode(encoding))
        return Tour("box.tsp")

    return tour


def test_the_thesis_tours():
    rows = [[45, 64, 25, 145, 75], [85, 85, 45, 78], [98, 87, 54], [135, 98], [64]]
    upper = np.zeros((6, 6))
    upper[np.triu_indices(6, 1)] = np.concatenate(rows)
    problem = Tour(upper + upper.T)
    assert problem.evaluate(np.array([[1, 2, 5, 3, 4, 6], [1, 2, 5, 6, 3, 4]]) - 1).tolist() == [
        [448],
        [331],
    ]
    assert solve(problem, Ensemble()).F == 331
    assert Tour([upper, upper.T]).evaluate(np.arange(6)).tolist() == [45 + 85 + 98 + 135 + 64, 75]
    with pytest.raises(ValueError, match="PermutationRandomSampling"):
        solve(problem, GA())


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        CITIES,
        CITIES.lower().replace("\n", "\r\n").replace(": ", "\t:"),
        CITIES.replace("\n", " \r\r ").replace("EOF", "").replace("3 4\n", "3.2e0 4"),
        "COMMENT: Grötschel\nCOMMENT: 2\n"
        + CITIES.replace("1 0 0\n2 3 0", "2 3 0\n1 0 0").replace(":", ""),
        MATRIX.format("FULL_MATRIX", "9999 3 5 4 3 9999\n4 5 5 4 9999 3 4 5 3 9999"),
        *(MATRIX.format(form, "3 5 4\n4 5 3") for form in ("UPPER_ROW", "lower_col")),
        *(MATRIX.format(form, "3 5 4 4 5 3") for form in ("LOWER_ROW", "UPPER_COL")),
        MATRIX.format("UPPER_DIAG_ROW", "0 3 5 4 0 4 5 0 3 0"),
        MATRIX.format("LOWER_DIAG_ROW", "0 3 0 5 4 0 4 5 3 0"),
    ],
    ids=range(11),
)
def test_the_ways_to_write_one_instance(read, text, encoding):
    assert read(text, encoding).distances[0].tolist() == D.tolist()


def test_each_kind_of_distance(read):
    def between(kind, a, b):
        text = f"DIMENSION: 2\nEDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n1 {a}\n2 {b}"
        return read(text).distances[0][0, 1]

    assert [
        between(kind, "0 0", "1 2.1") for kind in ("EUC_2D", "CEIL_2D", "MAN_2D", "MAX_2D")
    ] == [2, 3, 3, 2]
    assert (between("EUC_2D", "0 0", "2.5 0"), between("EUC_3D", "0 0 0", "2 3 6")) == (3, 7)
    assert (between("ATT", "0 0", "30 10"), between("ATT", "0 0", "30 11")) == (10, 11)
    assert between("GEO", "0 -0.30", "0 1.30") == 223  # Two degrees of the equator, 222.6 km.
    one_way = read(
        MATRIX.format("FULL_MATRIX", " ".join(map(str, range(16)))).replace("TSP", "ATSP")
    )
    assert one_way.evaluate(np.array([[0, 1, 2, 3], [0, 2, 1, 3]])).tolist() == [[30], [30]]
    assert (one_way.distances[0][0, 1], one_way.distances[0][1, 0], one_way.coordinates) == (
        1,
        4,
        None,
    )
    drawn = MATRIX.format(
        "UPPER_ROW", "3 5 4 4 5 3\nDISPLAY_DATA_SECTION\n1 0 0\n2 3 0\n3 3 4\n4 0 4"
    )
    assert read(drawn).coordinates.tolist() == read(CITIES).coordinates.tolist()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CITIES.replace("3 3 4", "3 3 x"), "line 8: '3 3 x' must hold finite numbers"),
        (CITIES.replace("3 3 4", "3 3"), "line 8: a city needs its number and 2 coordinates"),
        (CITIES.replace("3 3 4", "2 3 4"), "line 8: city 2 is given twice"),
        (CITIES.replace("3 3 4", "5 3 4"), "line 8: there is no city 5"),
        (CITIES.replace("4 0 4\n", ""), "line 8: NODE_COORD_SECTION ends after 3 of 4"),
        (CITIES.replace(": 4", ": 85900"), "line 3: DIMENSION must be from 2 to 5,000"),
        (CITIES.replace("EUC_2D", "XRAY1"), "line 4: EDGE_WEIGHT_TYPE must be one of"),
        (CITIES.replace(": TSP", ": CVRP"), "line 2: TYPE must be one of TSP, ATSP"),
        (
            CITIES.replace("EOF", "FIXED_EDGES_SECTION"),
            "line 10: FIXED_EDGES_SECTION is not supported",
        ),
        (CITIES.replace("NODE_COORD_SECTION\n", ""), "line 5: '1 0 0' is no keyword"),
        (MATRIX.format("UPPER_ROW", "3 5 4\n4 5"), "line 7: UPPER_ROW of 4 cities has 6 distances"),
        (MATRIX.format("UPPER_ROW", "3 5 4\n4 5 3\n1\n2"), "line 8: .* this has 8"),
        (
            MATRIX.format("FULL_MATRIX", "0 1 1 1\n2 0 1 1\n1 1 0 1\n1 1 1 0"),
            "line 7: cities 1 and 2.*ATSP",
        ),
        ("", "line 1: DIMENSION is missing"),
    ],
    ids=range(14),
)
def test_a_malformed_file_is_refused_with_its_line(read, text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


@pytest.mark.parametrize("form", ["system", "max-min", "colony"])
def test_one_generation_of_pheromone_by_hand(form):
    start = {"sampling": [[0, 1, 2, 3], [0, 2, 1, 3]], "form": form}
    algorithm = set_up(Tour(D), AntColony(2, **start))
    algorithm.next()
    # The tours have the lengths 14 and 18, and share the edge 0-3. Nearest neighbour gives 14.
    expected = {
        "system": [1e-7 + 20 / 14, 1e-7 + 20 / 18, 1e-7 + 20 / 14 + 20 / 18],
        "max-min": [50 / 14, 49 / 14, 50 / 14],
        "colony": [0.9 / 56 + 0.1 / 14, 1 / 56, 0.9 / 56 + 0.1 / 14],
    }
    assert algorithm.tau[0, 1:] == pytest.approx(expected[form], rel=1e-9)
    assert (algorithm.tau == algorithm.tau.T).all()


def test_the_genetic_algorithms_size_starts_and_lack_of_duplicates():
    problem = get_problem("tour", n_var=20)
    plain, greedy = (solve(problem, TourGA(**o), 210) for o in ({}, {"sampling": TourSampling()}))
    assert len(plain.pop) == len({tuple(x) for x in plain.pop.get("X")}) == 21
    assert greedy.F < 0.7 * plain.F
    assert solve(problem, TourGA(crossover="heuristic"), 210).F < plain.F
    for algorithm, name, message in [
        (TourGA(), "sphere", "orderings only"),
        (AntColony(), "colouring", "distances"),
    ]:
        with pytest.raises(ValueError, match=message):
            solve(get_problem(name), algorithm)


def test_a_bus_takes_its_quickest_way():
    times = np.random.default_rng(0).integers(1, 9, (6, 6))
    problem = SchoolBus(times, [5, 6, 7, 8], buses=3, capacity=15, time_limit=5, bus_cost=50)
    long = min(
        sum(times[a, b] for a, b in itertools.pairwise([0, *way, 5]))
        for way in itertools.permutations([1, 2, 4])
    )
    short = times[0, 3] + times[3, 5]
    F, G = problem.evaluate(np.array([2, 2, 0, 2]))
    assert (F.item(), G.tolist()) == (100 + long + short, [4, max(long - 5, 0) + max(short - 5, 0)])
    assert solve(get_problem("school_bus"), HS(), 1000).CV == 0


def test_the_books_graph_needs_two_colours():
    problem = Colouring(np.array([(1, 2), (1, 3), (3, 5), (3, 6), (4, 6)]) - 1, colours=2)
    assert problem.colours_of(np.arange(6)).tolist() == [0, 1, 1, 0, 0, -1]
    assert solve(problem, Ensemble()).F == -6
    weighted = get_problem("colouring")
    assert solve(weighted, TourGA(), 2000).F < weighted.evaluate(weighted.greedy())


@pytest.mark.usefixtures("no_figures", "no_workers")
def test_studies_read_files_and_give_rivals_fitting_operators(read):
    read(CITIES)
    terms = {"evals": 60, "runs": 1, "pop_size": 8, "workers": 1}
    for _ in range(2):
        runs = study.compare(
            algorithms="ga,nsga2,random,antcolony,tourhs,tourga", problems="box.tsp", **terms
        )
    assert (set(runs.problem), set(runs.best)) == ({"box"}, {14})
    runs = study.compare(
        algorithms="nsga2,mohs2", problems="box.tsp+box.tsp,tour(n_obj=2)", **terms
    )
    assert set(runs.status) == {"ok"}


@pytest.mark.exhaustive
def test_run_draws_the_best_tour(read, tmp_path):
    read(CITIES)
    shown = harmoo_process("run", "antcolony", "box.tsp", "--evals=30", "--folder=out").stdout
    assert re.search(r"best, with f1 = 14:\n\d \d \d \d\n⡏⠉+⢹\n⡇ +⢸\n", shown)
    script = (
        "await new Promise(r => setTimeout(r, 400)); return document.getElementById('tour').data[0]"
    )
    drawn = in_browser(tmp_path / "out/designs.html", script, tmp_path)
    assert np.hypot(np.diff(drawn["x"]), np.diff(drawn["y"])).sum() == 14


@model({"jobs": permutation(["cut", "weld", "paint", "pack"])}, minimize="delay")
def line(jobs):
    return sum(abs(k - ["paint", "cut", "pack", "weld"].index(job)) for k, job in enumerate(jobs))


@pytest.mark.usefixtures("no_workers")
@pytest.mark.exhaustive
def test_a_model_of_an_ordering(read):
    best = ["paint", "cut", "pack", "weld"]
    assert line.design(solve(line, Ensemble()).X) == {"jobs": best}
    Path("start.csv").write_text("jobs 1,jobs 2,jobs 3,jobs 4\npack,cut,paint,weld\n")
    for name, evals in (("ga(pop_size=4)", 8), ("ensemble", 60)):
        front = study.run(name, line, evals=evals, folder="out", start="start.csv")
    assert front.to_numpy().tolist() == [[0, *best]]
    assert pd.read_csv("out/evaluations.csv").iloc[0, 1:5].tolist() == [
        "pack",
        "cut",
        "paint",
        "weld",
    ]
    for _ in range(2):
        study.compare(
            algorithms="ga,samohs", problems=[line], evals=90, runs=1, pop_size=8, workers=1
        )
    assert (
        json.loads(pd.read_csv("study/tables/designs-line.csv").jobs[0].replace("'", '"')) == best
    )
    with pytest.raises(ValueError, match="only variable"):
        model({"jobs": permutation(3), "x": (0, 1)}, minimize="y")


@pytest.mark.parametrize(
    ("header", "sections"),
    [
        ("GEO", "NODE_COORD_SECTION\n1 10 20\n2 30 40\nDISPLAY_DATA_SECTION\n1 1 2\n2 3 4"),
        ("GEO", "NODE_COORD_SECTION\n1 2 1\n2 4 3"),
        (
            "EXPLICIT\nEDGE_WEIGHT_FORMAT: UPPER_ROW\nNODE_COORD_TYPE: THREED_COORDS",
            "NODE_COORD_SECTION\n1 1 2 9\n2 3 4 9\nEDGE_WEIGHT_SECTION\n7",
        ),
    ],
)
def test_where_a_files_cities_are_drawn(tmp_path, header, sections):
    path = tmp_path / "two.tsp"
    path.write_text(f"DIMENSION: 2\nEDGE_WEIGHT_TYPE: {header}\n{sections}\nEOF\n")
    assert Tour(path).coordinates.tolist() == [[1, 2], [3, 4]]
