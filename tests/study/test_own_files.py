"""harmoo replaces and removes only what it has written."""

from pathlib import Path

import pytest
from study_support import harmoo

pytestmark = pytest.mark.usefixtures("here")
MODEL = """
from harmoo.problems import model

@model({"w": (1, 10)}, minimize="y")
def m(w, workdir):
    return w
"""
RUN = ["run", "samohs", "m.py:m", "--evals", 4]
COMPARE = ["compare", "--algorithms", "samohs,mohs2", "--problems", "zdt1", "--evals", 200]


def contents():
    files = (x for x in Path().rglob("*") if x.is_file() and "__pycache__" not in x.parts)
    return {path: path.read_bytes() for path in files}


def refusal(*arguments):
    before = contents()
    done = harmoo(*arguments)
    assert done.returncode and contents() == before
    return " ".join(done.stderr.split())


@pytest.fixture(autouse=True)
def model_file(here):
    (here / "m.py").write_text(MODEL)


@pytest.mark.parametrize(
    ("name", "command"),
    [
        ("designs.csv", [*RUN, "--start", "designs.csv", "--folder", "."]),
        ("evaluations.csv", [*RUN, "--folder", "."]),
        ("simulations/77/mesh.txt", [*RUN, "--folder", "."]),
        ("pending.csv", ["ask", "m.py:m", "--folder", "."]),
        ("results.csv", [*COMPARE, "--runs", 2, "--out", "."]),
        ("reproduction.csv", ["reproduce", "moipo", "--out", "."]),
    ],
)
def test_a_folder_with_a_user_s_file_is_refused_before_anything_is_written(name, command):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text("w,y\n2,5\n")
    assert "harmoo did not write it" in refusal(*command)


@pytest.mark.parametrize("out", ["s.csv", "sub/../s.csv", "link.csv", "m.py"])
def test_out_is_no_input_by_whatever_path(out):
    Path("s.csv").write_text("w,y\n2,5\n")
    Path("sub").mkdir()
    Path("link.csv").hardlink_to("s.csv")
    assert "--out would replace" in refusal(*RUN, "--start", "s.csv", "--out", out)


def test_an_edited_table_is_kept_under_another_name():
    assert harmoo(*RUN, "--folder", "out").returncode == 0
    Path("out/designs.csv").write_text("my notes")
    assert "designs-edited.csv" in harmoo(*RUN[:-1], 6, "--folder", "out").stderr
    assert [x.read_text("utf-8") for x in Path("out").glob("*edited*")] == ["my notes"]
