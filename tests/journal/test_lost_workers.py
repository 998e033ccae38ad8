"""Trouble with a cluster is never a design's result."""

import pickle
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import partial

import pytest
from study_support import local_cluster, wait_for

from harmoo.journal.workers import cluster
from harmoo.journal.workers.job import Failure, Job, died_with

distributed = pytest.importorskip("distributed")


@pytest.fixture(scope="module")
def address():
    with local_cluster(1) as local:
        yield local.scheduler_address


KILLED = Failure(died_with(-9), 1.0)


@pytest.mark.parametrize(
    ("troubles", "expected"),
    [([OSError("gone")] * 9, 7), ([KILLED], 7), ([KILLED] * 2, KILLED), ([OSError()] * 10, None)],
)
def test_a_lost_job_is_sent_again(address, monkeypatch, troubles, expected):
    def serve(*arguments):
        if isinstance(answer := (left or [7]).pop(), Exception):
            raise answer
        return pickle.dumps(answer)

    left, pool = list(troubles), cluster.ClusterPool(address, RuntimeError)
    monkeypatch.setattr(cluster, "serve", serve)
    answers = pool.run([Job(partial(int), ())], None)
    try:
        if expected is None:
            with pytest.raises(RuntimeError, match="keeps losing a job"):
                list(answers)
        else:
            assert list(answers) == [(0, expected)]
    finally:
        pool.close()


@pytest.mark.exhaustive
def test_each_wait_for_workers_is_announced_once(monkeypatch, capsys):
    def lines():
        said.extend(x for x in capsys.readouterr().err.splitlines() if "no workers" in x)
        return said

    said, job = [], Job(partial(int), ())
    monkeypatch.setattr(cluster, "serve", lambda *_: pickle.dumps(7))
    monkeypatch.setattr(cluster, "_COUNT_SECONDS", 0)
    with (
        ThreadPoolExecutor() as threads,
        local_cluster(0) as local,
        closing(cluster.ClusterPool(local.scheduler_address, RuntimeError)) as pool,
    ):
        assert (list(pool.run([], None)), lines()) == ([], [])
        for n_waits in (1, 2):  # The batch jobs are in the queue, and later past their time limit.
            answers = threads.submit(list, pool.run([job], None))
            wait_for(lambda n=n_waits: len(lines()) >= n, 20)
            time.sleep(0.6)  # The pool looks again, and must not say it again.
            local.scale(1)
            assert answers.result(20) == list(pool.run([job], None)) == [(0, 7)]
            local.scale(0)
            wait_for(lambda: not local.scheduler.workers and not local.workers)
        assert lines() == [
            f"The scheduler at {local.scheduler_address} has no workers {when}; waiting for some."
            for when in ("yet", "left")
        ]
