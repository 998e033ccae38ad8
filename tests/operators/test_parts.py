"""Each crossover, mutation and move by hand, and all parts in DEAP and in a study."""

import pickle
import pkgutil
import random

import numpy as np
import pytest
from deap import algorithms, base
from deap_support import CONTAINERS
from part_support import SLOT_OF, BySum, Jitter, given

from harmoo import SAMOHS, Composed, kernels, study
from harmoo import operators as parts
from harmoo.core import Batch, Space
from harmoo.deap import Adapter, SelfAdaptiveHarmony, selReplaceWorst
from harmoo.legacy.names import MODULES

CUBE = Space(0, 10, [float] * 3)


def run_on(X, F=None, progress=0.0):
    X = np.array(X, float)
    F = X[:, :1] if F is None else np.array(F, float)
    members = Batch.scored(X, F, np.zeros(len(X)), X[:, :0], 0)
    return parts.Run(members, CUBE, np.random.default_rng(0), progress)


def test_a_child_has_only_the_genes_of_its_own_parents():
    parents = np.arange(3 * 200 * 3.0).reshape(3, 200, 3) / 200
    for crossover in (parts.MultiParentCrossover(), parts.HarmonyCrossover(hmcr=1, par=0)):
        [children] = crossover.children(run_on([[0, 0, 0]]), parents)
        assert ((children == parents).sum(axis=0) == 1).all()
        assert (children == parents).mean(axis=(1, 2)) == pytest.approx([1 / 3] * 3, abs=0.06)


def test_mutations_by_hand():
    X, run = np.full((3000, 3), 4.0), run_on([[1, 2, 3], [9, 9, 9]], progress=0.5)
    steps = parts.PitchMutation(bandwidth=0.1).mutants(run, X) - 4
    assert ((steps != 0).mean(), steps.min(), steps.max()) == pytest.approx(
        (1 / 3, -1, 1), abs=0.02
    )
    steps = parts.NonUniformMutation(b=2, prob_var=1, prob=0.5).mutants(run, X) - 4
    assert ((steps != 0).mean(), steps.min(), steps.max()) == pytest.approx(
        (0.5, -1, 1.5), abs=0.02
    )
    copied = parts.GeneCopyMutation().mutants(run, X)
    assert np.unique(copied, axis=0).tolist() == [[1, 4, 4], [4, 2, 4], [4, 4, 3]]


def test_a_particle_turns_about_the_nearest_other_centre():
    run, move = run_on([[1, 1, 1], [2, 9, 9], [3, 1, 1], [3, 9, 8]]), parts.HypersphereMove()
    move.start(run)
    X, centres = move.vary(run, 400).reshape(100, 4, 3), run.members.X[[1, 0, 0, 1]]
    radii = np.linalg.norm(X - centres, axis=2).max(axis=0)
    assert radii == pytest.approx([129**0.5, 129**0.5, 2, 2**0.5], rel=0.05)


@pytest.mark.parametrize(("guides", "first"), [("none", 4), ("archive", 4), ("both", 3)])
def test_a_fireflys_guides(guides, first):
    """Each pull takes it half of the way."""
    move = parts.FireflyMove(alpha=0, alpha_end=0, beta0=0.5, gamma=0, guides=guides)
    move.start(run_on([[0, 0, 0], [8, 8, 8]], [[0, 0], [1, 1]]))
    move.observe(run := run_on([[4, 4, 4], [8, 8, 8]], [[0.5, 0.5], [1, 1]]))
    second = {"none": 6, "archive": 5, "both": 5.5}[guides]
    np.testing.assert_allclose(move.vary(run, 2)[:, 0], [first, second])


def test_no_module_hides_a_name_that_old_pickles_use():
    ours = {f"operators.{found.name}" for found in pkgutil.iter_modules(parts.__path__)}
    moved = {found.name for found in pkgutil.iter_modules(kernels.__path__)}
    assert not ours & {*MODULES, *(f"operators.{name}" for name in moved)}


def population(container, count=8):
    made = [container([random.random() for _ in range(3)]) for _ in range(count)]
    for one in made:
        one.fitness.values = evaluate(one)
    return made


def evaluate(one):
    return (one[0], 1 - one[0] + one[1])[: len(one.fitness.weights)]


@pytest.mark.parametrize("container", CONTAINERS, ids=lambda cls: cls.__name__)
@pytest.mark.parametrize("cls", SLOT_OF, ids=lambda cls: cls.__name__)
def test_every_part_in_deap(cls, container):
    [(slot, part)] = given(cls).items()

    def run():
        random.seed(1)
        toolbox, members = base.Toolbox(), population(container)
        best = {"elite": members[:1]} if cls is parts.GeneCopyMutation else {}
        toolbox.register("part", pickle.loads(pickle.dumps(Adapter(part, 0, 1))), **best)
        if slot in ("selection", "survival"):
            chosen = toolbox.part(members, 5)
            assert len(chosen) == 5 and set(map(id, chosen)) <= set(map(id, members))
            return np.array(chosen)
        toolbox.mate = toolbox.part if slot == "crossover" else lambda a, b: (a, b)
        toolbox.mutate = toolbox.part if slot == "mutation" else lambda a: (a,)
        made = (
            toolbox.part(members) if slot == "mating" else algorithms.varAnd(members, toolbox, 1, 1)
        )
        assert all(type(one) is container and not one.fitness.valid for one in made)
        assert not np.array_equal(made, members)
        return np.array(made)

    X = run()
    assert X.min() >= 0 and X.max() <= 1
    np.testing.assert_array_equal(run(), X)


def test_an_adapter_follows_the_given_progress_and_names_what_is_missing():
    members = population(CONTAINERS[0])
    still = Adapter(Jitter(), 0, 1, progress=lambda: 1.0)(members, 20)
    assert len(still) == 20 and all(list(one) in list(map(list, members)) for one in still)
    with pytest.raises(ValueError, match="individual 0 has no fitness"):
        Adapter(parts.InclinedPlanes(), 0, 1, progress=0)(still)
    with pytest.raises(TypeError, match="needs the bounds"):
        Adapter(Jitter())


def test_mohs1s_insertion_in_deap():
    memory = population(CONTAINERS[0], 4)
    signs = -np.sign(memory[0].fitness.weights)
    for one, values in zip(memory, [(1, 1), (3, 3), (2, 2), (9, 9)], strict=True):
        one.fitness.values = tuple(values * signs)
    assert list(map(id, selReplaceWorst(memory, 2))) == [id(memory[0]), id(memory[2])]


def test_a_released_self_adaptive_harmony_goes_on():
    members, now = population(CONTAINERS[0]), SelfAdaptiveHarmony(0, 1)
    now(members)
    old = object.__new__(SelfAdaptiveHarmony)
    adaptation = pickle.loads(pickle.dumps(now.part.adaptation))
    old.__setstate__({"low": 0, "up": 1, "vtype": None, "_adaptation": adaptation})
    found = []
    for operator in (now, old):
        random.seed(2)
        found.append(operator(members))
    assert found[0] == found[1]


@pytest.mark.usefixtures("no_figures", "no_workers")
def test_parts_in_a_study_by_name_and_as_objects(tmp_path):
    algorithms = {
        "published": SAMOHS(10),
        "named": "composed(pop_size=10, mating=AdaptiveImprovisation, survival=rank_and_truncate)",
        "mine": Composed(10, mating=Jitter(), survival=BySum()),
        "theirs": "samohs(pop_size=10, mutation=PM(eta=3))",
        "ours": "nsga2(pop_size=10, mating=Improvisation(par=0.5))",
    }
    runs = study.compare(algorithms=algorithms, problems="zdt1", evals=50, runs=1, out=tmp_path)
    scores = runs.set_index("algorithm").igd_plus
    assert scores["published"] == scores["named"] and scores.nunique() == 4
    assert "mating = Improvisation(hmcr=0.95, par=0.5" in (tmp_path / "report.html").read_text()
    with pytest.raises(study.StudyError, match="did you mean 'Improvisation'"):
        study.compare(algorithms="moipo(mating=improvize)", problems="zdt1", evals=9, out=tmp_path)
