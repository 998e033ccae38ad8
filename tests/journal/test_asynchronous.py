"""`Journal(asynchronous=True)`, and the warning that points to it."""

import pickle
import re
import threading
import time
from collections import deque
from types import SimpleNamespace

import pytest
from pymoo.algorithms.soo.nonconvex.ga import GA
from study_support import local_cluster
from support import recorded, set_up, solve

from harmoo import SAMOHS, Ensemble, Frugal, Journal
from harmoo.journal.evaluation import executor
from harmoo.journal.evaluation.point import PointEvaluator
from harmoo.journal.serving.asynchronous import AsynchronousRun
from harmoo.journal.sessions import utilisation
from harmoo.journal.workers import local
from harmoo.problems import dynamic, get_problem, model
from harmoo.wrappers import Resampled, Tracking

SQUARE = {"x": (0, 1), "y": (0, 1)}


@pytest.fixture
def threads(monkeypatch):
    """Workers are threads that share the problem, so a test can see and steer each simulation."""

    class Thread:
        kill = dismiss = close = staticmethod(lambda: None)

        def run(self, job, timeout):
            return job.prepare()

    monkeypatch.setattr(local, "WorkerProcess", Thread)
    monkeypatch.setattr(PointEvaluator, "packed", lambda self: shared.append(self))
    monkeypatch.setattr(executor, "prepare", lambda request, _: shared[-1].evaluate(request))
    monkeypatch.setattr(
        "harmoo.journal.evaluation.point.guarded", lambda _, call, *a, **k: call(*a, **k)
    )
    shared = []


def journal(path, **terms):
    return Journal(path / "j.db", **{"workers": 3, "asynchronous": True, "check": False, **terms})


@pytest.mark.usefixtures("threads")
@pytest.mark.parametrize("cls", [Frugal, Ensemble, SAMOHS])
def test_the_others_go_on_while_one_simulation_is_slow_and_it_is_stored_late(tmp_path, cls):
    def cost(x, y):
        if calls[0]["x"] == x and calls[0]["y"] == y:
            assert enough.wait(60)
        elif len(calls) >= 24:
            enough.set()
        return x + y

    (problem, calls), enough = recorded(SQUARE, cost), threading.Event()
    result = solve(problem, cls(8), 30, evaluator=(kept := journal(tmp_path)))
    table = kept.table()
    assert len(calls) == len(table) == result.algorithm.evaluator.n_eval == 30
    assert table.x.tolist().index(calls[0]["x"]) > 20 and set(table.status) == {"ok"}
    assert result.F[0] == table.cost.min()


@pytest.mark.usefixtures("threads")
def test_a_result_is_stored_and_a_point_started_while_the_script_is_busy(tmp_path):
    def callback(algorithm):
        if algorithm.n_gen == 2:
            asked = algorithm.pending.issued
            while len(kept.table()) < asked:
                time.sleep(0.01)
            seen.append(asked - algorithm.evaluator.n_eval)

    kept, seen = journal(tmp_path), []
    problem = recorded(SQUARE, lambda x, y: time.sleep(0.01) or x)[0]
    solve(problem, SAMOHS(10), 50, evaluator=kept, callback=callback)
    assert seen[0] > 0


@pytest.mark.usefixtures("threads")
@pytest.mark.parametrize("workers", [1, 3])
def test_an_outage_stops_the_run_and_costs_no_budget(tmp_path, workers):
    problem, calls = recorded(SQUARE, lambda x, y: 1 / (is_mended or len(calls) <= 12))
    is_mended = False
    with pytest.raises(ValueError, match="so did a design that had worked"):
        solve(problem, Ensemble(), 40, evaluator=journal(tmp_path, workers=workers, patience=4))
    assert len(calls) <= 12 + 4 + 2 * workers and set(journal(tmp_path).table().status) == {"ok"}
    is_mended = True
    solve(problem, Ensemble(), 40, evaluator=journal(tmp_path, workers=workers))
    assert journal(tmp_path).table().status.tolist() == ["ok"] * 40


@pytest.mark.usefixtures("threads")
def test_a_checkpoint_takes_up_what_was_finished_after_it(tmp_path):
    problem = get_problem("sphere")
    algorithm = set_up(problem, Ensemble(8), 60, evaluator=journal(tmp_path))
    algorithm.next()
    checkpoint = pickle.dumps(algorithm)
    algorithm.next(), algorithm.next(), algorithm.evaluator.close()
    result = (resumed := pickle.loads(checkpoint)).run()
    table = journal(tmp_path).table()
    assert (len(table), resumed.evaluator.n_eval, result.F[0]) == (60, 60, table.f1.min())


@pytest.mark.parametrize("stored", [3, 30])
def test_a_finished_run_gives_its_result_again_for_nothing(tmp_path, stored):
    problem, calls = recorded(SQUARE, lambda x, y: x + y)
    first, again = (
        solve(problem, SAMOHS(10), stored, evaluator=journal(tmp_path, workers=1)) for _ in range(2)
    )
    assert (again.X, len(calls)) == (first.X, stored)


@pytest.mark.parametrize("wrapper", [Resampled, Tracking])
def test_algorithms_that_repeat_points_keep_each_sample_and_go_on(tmp_path, wrapper):
    problem = get_problem("sphere")
    problem = dynamic(problem, period=25) if wrapper is Tracking else problem
    for evals in (40, 70):
        solve(problem, wrapper(Ensemble(8)), evals, evaluator=journal(tmp_path, workers=1))
        assert len(journal(tmp_path).table()) == evals


def test_what_cannot_be_asynchronous_says_why(tmp_path):
    problem, calls = recorded(SQUARE)
    with pytest.raises(ValueError, match="GA needs all results of a generation"):
        solve(problem, GA(), 30, evaluator=journal(tmp_path))
    with pytest.raises(ValueError, match="map returns all results at once"):
        journal(tmp_path).map(sum, [[1]])
    assert calls == []


@pytest.mark.parametrize(("choosing", "seconds", "ahead"), [(1, 3600, 0), (0.1, 1, 4), (9, 1, 16)])
def test_points_are_chosen_ahead_only_where_that_saves_time(choosing, seconds, ahead):
    run = AsynchronousRun(SimpleNamespace(size=16, seconds=deque([seconds])))
    run._choosing = [choosing]
    assert run.lookahead == ahead


@pytest.mark.parametrize(
    ("seconds", "message"),
    [
        ([10, 10, 8, 4], None),
        ([10, 4, 4, 2], "idle 50% of the time, since each batch waits.*give asynchronous=True"),
        ([10, 10], "idle 50% of the time, since a batch has about 2 points"),
    ],
)
def test_idle_workers_are_mentioned_once(monkeypatch, recwarn, seconds, message):
    clock = iter(range(100, 999, 10))
    monkeypatch.setattr(utilisation, "time", SimpleNamespace(monotonic=lambda: next(clock)))
    meter = utilisation.Utilisation()
    for batch in range(6):
        meter.add(seconds, 4)
        meter.report(is_ours=True, is_last=batch >= 4)
    found = [bool(re.search(message or "", str(one.message))) for one in recwarn]
    assert found == [True] * bool(message)


@pytest.mark.usefixtures("threads")
def test_frugal_says_that_it_has_left_workers_idle(tmp_path, monkeypatch):
    monkeypatch.setattr(utilisation, "LEAST_RUN_SECONDS", 0.01)
    problem = recorded(SQUARE, lambda x, y: time.sleep(0.03) or x)[0]
    with pytest.warns(UserWarning, match="the 8 workers were idle .* a batch has about 4 points"):
        solve(problem, Frugal(), 12, evaluator=journal(tmp_path, workers=8, asynchronous=False))


@pytest.mark.exhaustive
def test_it_follows_a_clusters_workers(tmp_path):
    @model(SQUARE, minimize="cost")
    def wait(x, y):
        start = time.time()
        time.sleep(0.3)
        return {"cost": x + y, "start": start, "end": time.time()}

    def callback(algorithm):
        sizes.append(algorithm.n_workers)
        if algorithm.n_gen in (1, 12):
            cluster.scale(3 if algorithm.n_gen == 1 else 1)

    sizes = []
    with local_cluster(1) as cluster:
        kept = journal(tmp_path, workers=1, scheduler=cluster.scheduler_address)
        solve(wait, Ensemble(8), 130, evaluator=kept, callback=callback)
    table = kept.table()
    at_once = [((table.start <= t) & (t < table.end)).sum() for t in table.start]
    assert (sizes[0], max(sizes), sizes[-1], max(at_once)) == (1, 3, 1, 3)
    assert table.status.tolist() == ["ok"] * 130
