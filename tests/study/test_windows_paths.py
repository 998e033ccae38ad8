"""Windows paths in the text of an algorithm or a problem, which read alike on any system."""

import pickle
from pathlib import Path

import pytest

from harmoo.study.catalogue.entries import read_entries
from harmoo.study.catalogue.recipes import Recipe
from harmoo.study.catalogue.userfile import UserFile


def read(text, kind="problem"):
    return [(x.source, x.label, dict(x.params)) for x in read_entries(text, kind)]


@pytest.mark.parametrize(
    "path",
    [
        r"C:\x\model (1)\m.py",
        r"C:\OneDrive - Acme, Inc\m.py",
        r"C:\Program Files (x86)\a, b (2), c\m (copy).py",
        r"\\server\share, old\m.py",
        "/home/a, b/(new)/m.py",
        r"runs\a,b\m.py",
    ],
)
def test_brackets_and_commas_in_a_path(path):
    source = f"{path}:Beam"
    assert read(source) == [(source, "Beam", {})]
    assert read(f"zdt1, {source}(load=2),Mine={source}(load=3), wfg4(n_var=8),{source}") == [
        ("zdt1", "zdt1", {}),
        (source, "Beam(load=2)", {"load": 2}),
        (source, "Mine", {"load": 3}),
        ("wfg4", "wfg4(n_var=8)", {"n_var": 8}),
        (source, "Beam", {}),
    ]
    tour = path.replace(".py", ".tsp")
    assert [x[0] for x in read(f"{tour},Other={tour}")] == [tour, tour]


def test_a_comma_in_the_first_folder_counts_if_that_file_exists(here):
    text = "Acme, Inc/m.py:Beam"
    assert [x[0] for x in read(text)] == ["Acme", "Inc/m.py:Beam"]
    (here / "Acme, Inc").mkdir()
    (here / "Acme, Inc" / "m.py").touch()
    assert [x[0] for x in read(f"zdt1,{text}")] == ["zdt1", text]


def test_slashes_elsewhere_join_nothing():
    text = "MOEA/D=moead,stored(runs/a),nsga2(sampling='a/b'),resampled(samohs),m.py:Mine"
    assert len(read(text, "algorithm")) == 5


@pytest.mark.parametrize(
    "written, value",
    [
        *((f'"{x}"', x) for x in (r"C:\data\new\table.csv", r"C:\Users\x", r"\\host\a", r"a\new")),
        (r"'C:\runs\'", "C:\\runs\\"),
        (r'"C:\\data\\new"', r"C:\data\new"),
        (r'r"C:\\data\new"', r"C:\\data\new"),
        (r'"\t"', "\t"),
        (r'"caf\u00e9 \"a\", b"', 'café "a", b'),
        (r"""("a\b", 'it"s\t')""", (r"a\b", r'it"s\t')),
    ],
)
def test_backslashes_stay_as_typed_unless_they_are_doubled(written, value):
    [(_, _, params)] = read(f"m.py:Beam(data={written}, other={written}, n=2)")
    assert params == {"data": value, "other": value, "n": 2}


def test_what_goes_to_a_worker_names_no_system_s_own_kind_of_path(here):
    recipe = Recipe(UserFile.read("model.py:Beam", here), {"data": Path("a", "b.csv")})
    assert type(Path()).__name__.encode() not in recipe.payload.content
    assert pickle.loads(recipe.payload.content) == recipe
