"""What users stored with a release still opens, and goes on as it would have.

`release-0.1.xz` holds, for each algorithm, a run of 200 evaluations on BNH or G6 that was pickled
after 0, 4 and 10 steps. The first and the last were pickled between ask and tell. `record.py` made
the later samples.
"""

import importlib
import json
import lzma
import pickle
import pkgutil
from collections import defaultdict
from pathlib import Path

import numpy as np
import pymoo
import pytest
from legacy import record
from pymoo.core.evaluator import Evaluator
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.core.variable import Choice

from harmoo import Journal
from harmoo.classics import GSA
from harmoo.core.algorithm import ArrayAlgorithm
from harmoo.legacy.names import CLASSES, MODULES
from harmoo.problems import get_problem
from harmoo.study.catalogue.fingerprint import fingerprint

pytestmark = pytest.mark.skipif(
    pymoo.__version__ != "0.6.2", reason="the samples hold objects of pymoo 0.6.2"
)
#: Those whose default rule has been corrected since.
REVISED = ("CatfishPSO", "PAES", "Tracking", "CHSS", "MOPSO")
FIRST, SECOND = (
    pickle.loads(lzma.decompress(Path(__file__).with_name(f"release-{x}.xz").read_bytes()))
    for x in ("0.1", "0.2")
)


@pytest.mark.parametrize(("name", "steps"), FIRST)
def test_a_checkpoint_of_the_first_release_runs_to_its_end(name, steps):
    checkpoint, asked, front = FIRST[name, steps]
    algorithm = pickle.loads(checkpoint)
    if asked is not None:
        algorithm.tell(Evaluator().eval(algorithm.problem, Population.new(X=np.array(asked))))
    result = algorithm.run()
    assert algorithm.evaluator.n_eval == 200
    if not name.startswith(("Ensemble", *REVISED)):  # It is ours, and may improve.
        np.testing.assert_allclose(result.F, front, rtol=1e-6)


def attributes(thing, found):
    """For each of harmoo's classes within a thing, the attributes that its objects have."""
    if isinstance(thing, list | tuple):
        for one in thing:
            attributes(one, found)
    elif type(thing).__module__.startswith("harmoo.") and hasattr(thing, "__dict__"):
        found[type(thing).__name__].update(vars(thing))
        attributes(list(vars(thing).values()), found)
    return found


@pytest.mark.filterwarnings("ignore:There is no front")
@pytest.mark.parametrize("label", SECOND["runs"])
def test_a_checkpoint_gets_todays_attributes_and_runs_to_its_end(label):
    checkpoint, last = SECOND["runs"][label]
    algorithm, asked = pickle.loads(checkpoint)
    stored = attributes(algorithm, defaultdict(set))
    fresh, pending = record.between_ask_and_tell(label)
    today = attributes(fresh, defaultdict(set))
    if label.startswith("Ensemble"):  # Its learners may start later than they did.
        record.finished(fresh, pending)
        attributes(fresh, today)
    F = record.finished(algorithm, asked)
    assert algorithm.evaluator.n_eval == record.CASES[label][2]
    # Their fits amplify rounding, so another processor gives them another run.
    if not label.startswith(("Ensemble", "Frugal", "Screened, a process", *REVISED)):
        np.testing.assert_allclose(F, last, rtol=1e-6)
    assert {name: stored[name] - today[name] for name in stored if name in today} == {
        name: set() for name in stored if name in today
    }


def test_every_old_name_leads_to_one_of_today():
    for old in MODULES:
        with pytest.raises(AttributeError, match="has no attribute 'missing'"):
            _ = importlib.import_module(f"harmoo.{old}").missing
    for old, new in CLASSES.items():
        assert pkgutil.resolve_name(f"harmoo.{':'.join(old.rsplit('.', 1))}").__name__ == new


def test_a_pickled_journal_keeps_its_arguments():
    assert vars(pickle.loads(SECOND["journal"])) == vars(
        Journal("/journal.db", workers=3, patience=5)
    )


@pytest.mark.usefixtures("no_figures", "no_workers")
def test_a_study_finds_the_runs_of_objects_under_their_released_keys(tmp_path):
    def keys(layout):
        return {x["label"]: x["key"] for x in (*layout["algorithms"], *layout["problems"])}

    now, then = (keys(json.loads(x)) for x in (record.study_layout(tmp_path), SECOND["layout"]))
    revised = ["ours", "change", "surrogate"]  # Ensemble, Tracking and Screened
    del then["variant"]  # The last bits of its rotation depend on the processor.
    assert [label for label in then if now[label] != then[label]] == revised
    # As the second release has it, for the same variant without a rotation.
    assert fingerprint(get_problem("noisy-shifted-sphere", n_var=2)) == "49801e444465ee8f9cf125fc"


def test_a_subclass_keeps_the_flags_of_a_released_manual():
    class Jitter(ArrayAlgorithm):
        geometric = in_turns = True
        notes = ("noise",)

    assert (Jitter.is_sequential, Jitter.proposal_state) == (True, ("noise",))
    with pytest.raises(ValueError, match="cannot treat the Choice"):
        Jitter(5).setup(Problem(vars={"metal": Choice(options=["tin", "zinc"])}))


def test_a_new_parameter_changes_the_key_of_an_object_only_if_it_is_used():
    released = GSA()
    del vars(released)["attractors"]
    assert fingerprint(GSA()) == fingerprint(released) != fingerprint(GSA(attractors=0.2))
