"""Whatever is typed into a sheet is stored as it was meant, or named in a message."""

import random
import re
import shutil
import sqlite3
import warnings
import zipfile
from contextlib import closing
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from openpyxl.worksheet.formula import ArrayFormula
from study_support import IS_EXHAUSTIVE, harmoo

from harmoo import Journal, study
from harmoo.problems import mixture, model
from harmoo.study import StudyError

pytestmark = pytest.mark.usefixtures("here")
PENDING, TABLE = Path("lab/pending.csv"), Path("lab/evaluations.csv")


@pytest.fixture(autouse=True)
def no_page(monkeypatch):
    monkeypatch.setattr("harmoo.study.campaign.outputs.page_of", lambda data: "")


def declared(variables=None, minimize="y", **options):
    return model(variables or {"w": (1, 10)}, minimize=minimize, **options)(lambda **design: None)


def ask(count=0, problem=None, folder="lab", **options):
    options.setdefault("algorithm", "samohs")
    return study.ask(problem or declared(), folder=folder, count=count, **options)


def tell(text, **options):
    Path("told.csv").write_text(text, encoding="utf-8")
    return study.tell("told.csv", folder="lab", **options)


def cells(path=TABLE):
    separator = "\t" if "\t" in path.read_text("utf-8") else ","
    return pd.read_csv(path, dtype=str, keep_default_na=False, sep=separator)


def stored(*names):
    return Journal("lab/journal.db").table()[list(names or "wy")].to_numpy().tolist()


def test_results_in_the_file_beside_an_open_one_are_kept():
    ask(2)
    beside = PENDING.with_name("pending-new.csv")
    cells(PENDING).assign(**{"y (min)": ["41.5", ""]}).to_csv(beside, index=False)
    with pytest.warns(UserWarning, match="1 results? in .* not been told"):
        ask(1)
    assert cells(PENDING)["y (min)"].tolist() == ["41.5", "", ""]


def test_a_first_cell_may_start_as_a_comment_does():
    ask()
    tell("batch,w,y\n# done on Monday\n#12,2,5\nB7,3,6\n")
    assert stored("batch", "w", "y") == [["#12", 2, 5], ["B7", 3, 6]]


@pytest.mark.parametrize("rest", ["", "B7,4,7\n"])
def test_also_under_a_row_of_units(rest):
    ask()
    tell(f"batch,w,y\n,-,-\n#12,2,5\n#13,3,6\n{rest}")
    assert stored()[:2] == [[2, 5], [3, 6]]


def test_so_may_an_option_and_a_heading():
    screws = declared({"screw": ["#8", "#10"], "w": (1, 10)})
    ask(0, screws)
    tell("screw,w,y\n#8,2,5\n#10,3,6\n")
    assert stored("screw", "y") == [["#8", 5], ["#10", 6]]
    ask(0, declared({"% glass": (0, 40)}), folder="glass")
    Path("glass.csv").write_text("% glass,y\n20,5\n")
    assert study.tell("glass.csv", folder="glass")["% glass"].tolist() == [20]


def test_a_first_row_of_options_is_not_one_of_units():
    metals = declared({"metal": ["Al", "Ti"], "heat": ["on", "off"]})
    Path("start.csv").write_text("metal,heat,y\nAl,on,\nTi,off,3\n")
    ask(0, metals, start="start.csv")
    assert stored("metal", "y") == [["Ti", 3]] and cells(PENDING).metal.tolist() == ["Al"]


def test_an_old_sheet_does_not_undo_a_correction(capsys):
    ask()
    tell("w,y\n2,281\n")
    tell("w,y\n2,28.1\n")
    assert re.search(
        r"Line 2 corrects evaluation 1: .*281.*28\.1.*--replicate", capsys.readouterr().err
    )
    with pytest.warns(UserWarning, match="line 2 is not used, since evaluation 1 has been corr"):
        tell("w,y\n2,281\n")
    assert stored() == [[2, 28.1]]
    tell("evaluation,w,y\n1,2,281\n")
    assert stored() == [[2, 281]]


def test_a_copied_request_number_replaces_nothing():
    ask(1, declared({"a": (0, 1), "b": (0, 1)}))
    tell("request,a,b,y\n1,0.2,0.3,40\n")
    with pytest.raises(StudyError, match="request 1 was answered with another design"):
        tell("request,a,b,y\n1,0.2,0.9,5\n")
    tell("request,a,b,y\n1,0.2,0.3,40\n1,0.2,0.9,5\n")
    assert stored("b", "y") == [[0.3, 40], [0.9, 5]]


def test_designs_are_told_apart_by_their_digits_however_wide_the_range():
    ask(0, declared({"w": (1, 1e7)}))
    tell("w,y\n2,50\n")
    tell("w,y\n10,70\n")
    assert stored() == [[2, 50], [10, 70]]


def test_a_copy_of_the_table_with_short_numbers_corrects_one_row():
    ask(0, declared({"w": (1e-8, 1e-6)}))
    tell("w,y\n1.1012345e-7,5\n2.2049876e-7,6\n3.3012e-7,7\n")
    copy = cells().assign(w=["1.10E-07", "2.20E-07", "3.30E-07"], **{"y (min)": [5, 60, 7]})
    assert tell(copy.to_csv(index=False)).attrs["told"] == {"corrected": 1, "stored already": 2}
    assert sorted(stored()) == [[1.1012345e-7, 5], [2.2049876e-7, 60], [3.3012e-7, 7]]


def test_a_changed_unit_is_refused():
    ask(0, declared(units={"y": "g"}))
    tell("w,y [g]\n2,500\n")
    with pytest.raises(StudyError, match=r"\bg\b.*kg|kg.*\bg\b"):
        ask(1, declared(units={"y": "kg"}))
    assert "kg" not in TABLE.read_text("utf-8")


def test_a_changed_limit_is_refused_in_words():
    ask(0, declared(limits={"c": (None, 5)}))
    tell("w,y,c\n2,5,1\n")
    with pytest.raises(StudyError, match="--start") as refusal:
        ask(1, declared(limits={"c": (None, 6)}))
    assert "None" not in str(refusal.value) and "('" not in str(refusal.value)


def test_further_columns_are_kept_as_typed():
    ask()
    text = "w,y,lot,version,phone,Status,Message\n2,5,12E3,1.10,+4915112345678,checked,call Bo\n"
    tell(text)
    assert set(text.splitlines()[1].split(",")[2:]) <= set(cells().iloc[0])
    assert tell(TABLE.read_text("utf-8")).attrs["told"] == {"stored already": 1}


@pytest.mark.parametrize("last", ["Average,4,7", "Total,8,14", "Mittelwert,4,7"])
def test_a_closing_summary_is_no_design(last):
    ask()
    with pytest.warns(UserWarning, match=f"line 4.*{last.split(',')[0]}"):
        tell(f"name,w,y\nA,3,6\nB,5,8\n{last}\n")
    assert stored() == [[3, 6], [5, 8]]


@pytest.mark.parametrize(
    "closing",
    ["4.34,7.7,Average", "13,23,Total", "4.34,7.67,mean\n1.16,1.5,SD\n5.01,9,max", "5,8,Median"],
)
def test_a_summary_s_label_may_follow_its_numbers(closing):
    ask()
    with pytest.warns(UserWarning, match="sums up other rows"):
        tell(f"w,y,batch\n3,6,mean\n5,8,B\n5.01,9,C\n{closing}\n")
    assert stored() == [[3, 6], [5, 8], [5.01, 9]]


@pytest.mark.parametrize("note", ["mean", "average", "Total", "max"])
def test_a_design_s_note_is_no_summary(note):
    ask()
    tell(f"w,y,finish\n3,6,good\n5,8,poor\n6,9,{note}\n")
    assert stored() == [[3, 6], [5, 8], [6, 9]]


def test_some_of_a_row_s_results_wait_for_the_rest():
    problem = declared(minimize=["y", "z"])
    ask(0, problem)
    with pytest.warns(UserWarning, match="line 2 has no z yet"):
        tell("w,y,z,note\n2,5,,cracked\n")
    ask(1, problem)
    assert cells(PENDING).iloc[0].tolist() == ["1", "2.0", "5.0", "", "cracked"]
    tell("request,w,y,z\n1,2,,6\n")
    assert stored("w", "y", "z", "note") == [[2, 5, 6, "cracked"]]


def test_a_replicate_is_added_once():
    ask()
    tell("w,y\n2,5\n")
    assert tell("w,y\n2,7\n", replicate=True).y.tolist() == [6]
    tell("w,y\n2,7\n", replicate=True)
    assert stored() == [[2, 5], [2, 7]]


def test_a_correction_that_was_meant_as_a_replicate_can_be_told_again():
    ask()
    tell("w,y\n2,5\n")
    tell("w,y\n2,7\n")
    tell("w,y\n2,7\n", replicate=True)
    assert sorted(stored()) == [[2, 5], [2, 7]]


@pytest.mark.parametrize(
    ("variables", "names", "planned", "done", "mistyped"),
    [
        ({"oven": range(100, 205, 5)}, "oven", "150", "107", "1070"),
        ({"w": (0, 0.2)}, "w", "0.1", "0.203", "2.03"),
    ],
)
def test_what_was_really_done_is_kept_and_never_recommended(
    variables, names, planned, done, mistyped
):
    problem = declared(variables)
    ask(0, problem)
    with pytest.warns(UserWarning, match="line 3.*kept as measured"):
        front = tell(f"{names},y\n{planned},9\n{done},1\n")
    assert stored(names, "y")[1] == [float(done), 1] and front.y.tolist() == [9]
    assert tell(TABLE.read_text("utf-8")).attrs["told"] == {"stored already": 2}
    assert float(done) not in ask(4, problem, algorithm="frugal")[names].tolist()
    with pytest.raises(StudyError, match="outside its bounds"):
        tell(f"{names},y\n{mistyped},1\n")


def test_a_share_just_beyond_its_bound_is_kept_and_never_recommended():
    problem = declared({"mix": mixture({"resin": (0.4, 1), "glass": (0, 0.2), "chalk": (0, 0.5)})})
    ask(0, problem)
    with pytest.warns(UserWarning, match="line 3.*kept as measured"):
        front = tell("resin,glass,chalk,y\n0.6,0.1,0.3,9\n0.597,0.203,0.2,1\n")
    table = cells().filter(regex="glass|^y").astype(float)
    assert table.to_numpy().tolist() == [[0.1, 9], [0.203, 1]] and front.y.tolist() == [9]
    assert ask(4, problem, algorithm="frugal").filter(like="glass").max().item() <= 0.2


@pytest.mark.parametrize("best, side", [(107, (100, 135)), (193, (165, 200))])
def test_a_deviating_experiment_informs_the_search(best, side):
    """The planned ones are symmetric about 150, so only the deviation says which side is good."""
    problem = declared({"oven": range(100, 205, 5), "w": (1, 10)})
    ask(0, problem)
    planned = [f"{oven},{w},10" for oven in (140, 150, 160) for w in (1, 4, 7, 10)]
    done = [f"{best},{w},{y}" for w, y in ((2, 1.5), (5, 1), (9, 2))]
    done += [f"{300 - best},{w},{y}" for w, y in ((2, 19), (5, 19.5), (9, 18))]
    with pytest.warns(UserWarning, match="kept as measured"):
        tell("\n".join(["oven,w,y", *planned, *done]))
    assert side[0] <= ask(3, problem, algorithm="frugal").oven.median() <= side[1]


def test_a_cancelled_request_is_neither_pending_nor_a_failure():
    ask(3)
    told = tell(cells(PENDING).assign(**{"y (min)": [4, "cancelled", ""]}).to_csv(index=False))
    assert told.attrs["told"] == {"as asked": 1, "cancelled": 1} and len(stored()) == 1
    ask(1)
    assert cells(PENDING).request.tolist() == ["3", "4"]


def test_another_folder_s_table_answers_no_request():
    old = ask(2, folder="old").assign(y=[4, 5])
    study.tell(old, folder="old")
    wider = declared({"w": (1, 20), "ribs": range(1, 9)})
    new = ask(2, wider, start="old/evaluations.csv", assume={"ribs": 4})
    assert stored("w", "ribs", "y") == [[old.w[1], 4, 4], [old.w[2], 4, 5]]
    assert cells(PENDING).w.astype(float).tolist() == new.w.tolist()


def test_the_sheet_keeps_its_separator_and_decimal_mark():
    ask()
    tell("w;y\n2,5;7,25\n")
    new = ask(3)
    assert pd.read_csv(PENDING, sep=";", decimal=",").w.tolist() == new.w.tolist()


def test_recipes_can_be_weighed_and_shares_may_be_per_cent():
    new = ask(5, declared({"m": mixture(["a", "b", "c"])}))
    assert new.equals(new.round(3)) and (new * 1000).round().sum(axis=1).eq(1000).all()
    tell("a,b,c,y\n77.2%,12.8%,10%,5\n")
    assert stored("m.a", "m.b", "m.c")[0] == pytest.approx([0.772, 0.128, 0.1], rel=1e-12)


def test_a_journal_of_format_2_takes_corrections():
    ask(1)
    tell("w,y\n2,281\n")
    with closing(sqlite3.connect("lab/journal.db")) as database:
        database.executescript(
            "DROP TABLE corrections; DROP TABLE cancellations; DROP TABLE drafts;"
            "PRAGMA user_version = 2"
        )
    Path("lab/.harmoo-files.json").unlink()
    assert tell("w,y\n2,28.1\n").attrs["n_pending"] == 1 and stored() == [[2, 28.1]]
    assert not list(Path("lab").glob("*edited*"))


def test_a_stored_journal_of_format_3_opens_whole():
    Path("lab").mkdir()
    shutil.copy(Path(__file__).parents[2] / "journal/format-3.db", "lab/journal.db")
    ask(0, declared(minimize=["y", "z"]))
    assert stored("w", "y", "z") == [[2, 28.1, 1]]
    assert cells(PENDING).to_numpy().tolist() == [["2", "3.0", "5.0", ""]]
    with pytest.warns(UserWarning, match="has been corrected"):
        tell("w,y,z\n2,281,1\n")


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save("told.xlsx")
    return Path("told.xlsx")


def test_a_workbook_s_other_sheets_are_named_and_can_be_read():
    ask()
    head = ["batch", "w", "y"]
    path = workbook(Monday=[head, ["#12", 2, 5]], Tuesday=[head, ["#13", 3, 6]])
    with pytest.warns(UserWarning, match="'Monday' is read, and not 'Tuesday'; --sheet Tuesday"):
        study.tell(path, folder="lab")
    assert harmoo("tell", path, "--folder", "lab", "--sheet", "Tuesday").returncode == 0
    assert stored("batch", "y") == [["#12", 5], ["#13", 6]]


def test_a_formula_counts_only_with_a_stored_value():
    ask()
    path = workbook(A=[["w", "y"], [2, 5], [3, ArrayFormula("B3", "=SUM(A2:A3)")]])
    with pytest.raises(StudyError, match="line 3: a formula has no stored value"):
        study.tell(path, folder="lab")
    path = workbook(A=[["w", "y"], [2, 5], [3, "=C9"]])
    with zipfile.ZipFile(path) as old, zipfile.ZipFile("saved.xlsx", "w") as new:
        for name in old.namelist():  # As a spreadsheet saves a formula that gave empty text.
            new.writestr(name, old.read(name).replace(b'<c r="B3"', b'<c r="B3" t="str"'))
    study.tell("saved.xlsx", folder="lab")
    assert stored() == [[2, 5]]


def test_commands_advise_only_their_own_flags_and_count_inherited_failures_apart():
    Path("m.py").write_text(
        "from harmoo.problems import model\n@model({'w': (1, 10)}, minimize='y')\ndef m(w): ...\n"
    )
    Path("start.csv").write_text("w,y\n2,failed\n3,failed\n")
    Path("told.csv").write_text("w,y\n4,failed\n")
    asked = harmoo("ask", "m.py:m", "--folder", "lab", "--start", "start.csv", "--count", 1)
    told = harmoo("tell", "told.csv", "--folder", "lab")
    assert "--retry-failed" not in asked.stdout + asked.stderr + told.stdout + told.stderr
    said = told.stdout + told.stderr
    assert "1 failed" in said and "2 failures came with the start file" in said


def test_score_reads_marked_rows_and_leaves_out_a_summary():
    Path("plain.csv").write_text("f1,f2\n1,4\n4,1\n")
    Path("sheet.csv").write_text("batch,f1,f2\n#12,1,4\n#13,4,1\nAverage,2.5,2.5\n")
    Path("front.csv").write_text("f1,f2\n1,4\n2,2\n4,1\n")
    plain, sheet = (
        harmoo("score", name, "--reference", "front.csv") for name in ("plain.csv", "sheet.csv")
    )
    numbers = [re.findall(r"\d\.\d+", done.stdout) for done in (plain, sheet)]
    assert numbers[0] and numbers[0] == numbers[1] and "Average" in sheet.stderr


class Campaign:
    """Random steps of a user. Each result has four digits that no other has."""

    def __init__(self, seed):
        self.random, self.problem = random.Random(seed), declared({"w": (1, 10), "n": range(5)})
        self.unused = self.random.sample([k for k in range(1001, 9999) if k % 10], 200)
        self.typed, self.sheets, self.messages = set(), [], []

    def result(self):
        self.typed.add(text := str(self.unused.pop() / 10))
        return text

    def told(self, sheet, **options):
        self.sheets.append(sheet)
        style = self.random.choice([{}, {"sep": "\t"}])
        try:
            self.messages += tell(sheet.to_csv(index=False, **style), **options).attrs[
                "corrections"
            ]
        except StudyError as error:
            # The user still has the sheet, and is told that nothing of it is stored.
            assert "line" in str(error)
            self.messages += sheet["y (min)"].tolist()

    def edited(self, path):
        sheet = cells(path)
        for k in sheet.index:
            if self.random.random() < 0.4 and (path is TABLE or not sheet.loc[k, "y (min)"]):
                sheet.loc[k, "y (min)"] = self.result()
        if len(sheet) and self.random.random() < 0.3:
            sheet.loc[len(sheet)] = sheet.iloc[0]
            sheet.loc[len(sheet) - 1, ["n", "y (min)"]] = (
                str(self.random.randrange(5)),
                self.result(),
            )
        if self.random.random() < 0.3:
            sheet["w"] = sheet.w.astype(float).round(1).astype(str)
        return sheet

    def ask(self):
        ask(2, self.problem, seed=self.random.randrange(99))

    def type_in(self):
        self.edited(PENDING).to_csv(PENDING, index=False)

    def tell_pending(self):
        self.told(cells(PENDING))

    def tell_a_copy(self):
        sheet = self.edited(PENDING)
        self.told(sheet.drop(columns="request") if self.random.random() < 0.3 else sheet)

    def correct(self):
        if TABLE.exists():
            self.told(self.edited(TABLE), replicate=self.random.random() < 0.3)

    def tell_again(self):
        if self.sheets:
            self.told(self.random.choice(self.sheets))


@pytest.mark.parametrize("seed", range(100 if IS_EXHAUSTIVE else 6))
def test_no_result_of_a_random_campaign_is_lost_in_silence(seed):
    user = Campaign(seed)
    steps = [
        user.ask,
        user.type_in,
        user.tell_pending,
        user.tell_a_copy,
        user.correct,
        user.tell_again,
    ]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        for step in [user.ask, *user.random.choices(steps, k=16), user.ask]:
            step()
    kept = [x for path in (TABLE, PENDING) if path.exists() for x in cells(path)["y (min)"]]
    said = re.findall(r"\d+\.\d+", " ".join([*user.messages, *(str(x.message) for x in caught)]))
    assert user.typed and user.typed <= {*kept, *said}
