"""`ask` and `tell`: results that are found by hand."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from study_support import harmoo_process

from harmoo import Journal, study
from harmoo.problems import mixture, model, only_if, permutation
from harmoo.study import StudyError

pytestmark = pytest.mark.usefixtures("here")
PENDING = Path("lab/pending.csv")


@model(
    {"heat": (100, 200), "hours": (0.1234, 4), "flour": ["rye", "1,5"]},
    maximize="taste",
    limits={"cost": (None, 5)},
    units={"heat": "°C"},
)
def bread(heat, hours, flour):
    raise AssertionError("it is never called")


def ask(count=4, problem=bread, **options):
    return study.ask(problem, folder="lab", count=count, **options)


def pending(**options):
    return pd.read_csv(PENDING, dtype={"flour": str}, **options)


def filled(table):
    return table.assign(**{"taste (max)": 9 - (table.hours - 2) ** 2, "cost": table.hours})


def tell(table, file="told.csv", **options):
    table.to_csv(file, index=False, **options)
    return study.tell(file, folder="lab").attrs["told"]


def stored():
    return Journal("lab/journal.db").table()


@pytest.fixture(autouse=True)
def no_page(monkeypatch):
    monkeypatch.setattr("harmoo.study.campaign.outputs.page_of", lambda data: "")


def test_a_series_finds_the_best_design():
    for count in (6, 3, 3, 3):
        new = ask(count)
        new["taste"], new["cost"] = -((new.hours - 2) ** 2) - (new.heat / 50 - 3) ** 2, 1
        front = study.tell(new, folder="lab")
    assert front.taste.item() > -0.02 and front.attrs["n_pending"] == 0
    assert pd.read_csv("lab/evaluations.csv").request.tolist() == list(range(1, 16))


def test_pending_designs_stay_and_are_allowed_for():
    small = model({"a": range(3), "b": range(2)}, minimize="y")(lambda a, b: None)
    ask(4, small)
    with pytest.warns(UserWarning, match="only 2 designs are left"):
        ask(4, small, algorithm="ensemble")
    assert list(pending()) == ["request", "a", "b", "y (min)"]
    assert len(pending().drop_duplicates(["a", "b"])) == 6 and pending()["y (min)"].isna().all()


@pytest.mark.parametrize("has_requests", [True, False])
@pytest.mark.parametrize("options", [{}, {"sep": ";", "decimal": ",", "encoding": "cp1252"}])
def test_a_file_in_any_order_in_part_and_rounded_and_then_again(has_requests, options):
    ask(5)
    table = filled(pending()).round(2).iloc[[3, 0, 2], ::-1]
    table = table if has_requests else table.drop(columns="request")
    # The first design was asked for with no more than two decimals.
    assert tell(table, **options) == {"as asked": 1, "with other values": 2}
    content = Path("lab/journal.db").read_bytes()
    assert tell(table, **options) == {"stored already": 3}
    assert Path("lab/journal.db").read_bytes() == content
    assert (
        stored().request.tolist() == [4, 1, 3] and stored().hours.tolist() == table.hours.tolist()
    )
    assert (ask(0).attrs["n_pending"], pending().request.tolist()) == (2, [2, 5])


def test_failures_other_settings_and_designs_that_nobody_asked_for():
    ask(3)
    table = filled(pending()).astype(object)
    table.loc[0, ["taste (max)", "cost"]] = "failed", ""
    table.loc[1, "hours"] = 0.12  # A bound that has been rounded.
    table.loc[3] = table.loc[2].copy()  # A row that has been copied, with its request.
    table.loc[3, "heat [°C]"] = 101
    table.loc[4] = ["", 150, 2, "rye", 9, 1]
    table.loc[5] = ["", 150, 2, "rye", 7, 1]
    assert tell(table) == {"as asked": 2, "with other values": 1, "not asked for": 3}
    assert stored().status.tolist() == ["failed"] + ["given"] * 5
    assert stored().request.tolist()[:3] == [1, 2, 3] and stored().request[3:].isna().all()
    assert stored().hours[2] == 0.1234 and stored().taste.tolist()[-2:] == [9, 7]
    assert tell(table) == {"stored already": 6}


def test_a_mistyped_result_or_value_is_corrected_in_either_file():
    ask(2)
    table = filled(pending())
    tell(table.assign(**{"taste (max)": [99, table["taste (max)"][1]]}), PENDING)
    assert tell(table) == {"stored already": 1, "corrected": 1}
    assert tell(table.assign(hours=[table.hours[0], 1.5])) == {"stored already": 1, "corrected": 1}
    ask(1)  # The mistake is still in pending.csv, and must not come back.
    assert pending().request.tolist() == [3]
    rounded = pd.read_csv("lab/evaluations.csv", dtype={"flour": str})
    rounded.loc[0, "cost"] = 7
    assert tell(rounded, float_format="%.10g") == {"stored already": 1, "corrected": 1}
    assert stored().set_index("request").cost[1] == 7 and len(stored()) == 2
    assert pd.read_csv("lab/designs.csv").hours.tolist() == [1.5]
    with pytest.raises(StudyError, match="line 2: request 1 was answered with another design"):
        tell(table[:1].assign(hours=3, cost=2, **{"heat [°C]": 111}))


def test_what_has_been_typed_in_survives_the_next_ask():
    ask(3)
    table = pending().assign(note=["burnt; a bit", "", "-"])
    table.loc[0, ["taste (max)", "cost"]], table.loc[1, "cost"] = (1.25, 2), 3.5
    table.to_csv(PENDING, index=False, sep=";", decimal=",")
    with pytest.warns(UserWarning, match=r"1 results in .* have not been told"):
        ask(2)
    pd.testing.assert_frame_equal(
        pending(sep=";", decimal=",")[:3].fillna({"note": ""}),
        table.assign(note=["burnt; a bit", "", "'-"]),
        check_dtype=False,
    )
    with pytest.warns(UserWarning, match="line 3 has no taste yet"):
        assert study.tell(PENDING, folder="lab").attrs["told"] == {"as asked": 1}
    PENDING.write_text(text := PENDING.read_text("utf-8").replace("3,5", "3.5 or so"))
    with pytest.raises(StudyError, match=r"'3.5 or so' is not a number.*left alone"):
        ask(2)
    assert PENDING.read_text("utf-8") == text and stored().note.tolist() == ["burnt; a bit"]


@pytest.mark.parametrize(
    "variables",
    [{"k": ["a", "b"], "m": only_if(mixture(["x", "y", "z"]), k="b")}, {"p": permutation("aabc")}],
)
def test_other_kinds_of_variable(variables):
    ask(5, model(variables, minimize="y")(lambda **design: None), algorithm="ensemble")
    told = tell(pending().assign(**{"y (min)": np.arange(5)}).round(2))
    assert sum(told.values()) == len(stored()) == 5 and stored().request.tolist() == [1, 2, 3, 4, 5]


def test_mistakes_are_named_and_nothing_is_stored():
    with pytest.raises(StudyError, match=r"has no journal.db"):
        study.tell("told.csv", folder="lab")
    with pytest.raises(StudyError, match="use frugal"):
        ask(algorithm="ga")
    ask(2)
    with pytest.raises(StudyError, match="was made for the variables heat"):
        ask(2, "sphere")
    with pytest.raises(StudyError, match=r"line 3: hours is 9.0, outside its bounds.*Nothing is"):
        tell(filled(pending()).assign(hours=[1.0, 9.0]))
    with pytest.raises(StudyError, match="no column for the result 'cost'; is it 'costs'"):
        tell(filled(pending()).rename(columns={"cost": "costs"}))
    assert len(stored()) == 0


@pytest.mark.exhaustive
def test_the_commands_leave_the_files_of_a_run():
    assert harmoo_process("ask", "bnh", "--folder=lab", "--count=2").returncode == 0
    pending().assign(f1=[1, 2], f2=[2, 1], g1=-1, g2=-1).to_csv(PENDING, index=False)
    done = harmoo_process("tell", PENDING, "--folder=lab")
    assert "Results: 2 as asked. 0 designs are pending." in done.stdout
    assert len(pd.read_csv("lab/designs.csv")) == 2
    assert "Designs of bnh" in Path("lab/designs.html").read_text("utf-8")
