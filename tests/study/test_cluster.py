"""Studies on Dask."""

import signal

import numpy as np
import pytest
from distributed import Client
from pandas.testing import assert_frame_equal
from study_support import (
    COMMAND,
    KILL,
    conduct,
    dask_cluster,
    evaluations,
    exhaustive,
    has_ended,
    stoppable,
    wait_for,
)
from support import Bowls

from harmoo.journal.workers.cluster import ClusterPool


@pytest.fixture(scope="module")
def scheduler(tmp_path_factory):
    with dask_cluster(tmp_path_factory.mktemp("cluster")) as address:
        yield address


@pytest.mark.exhaustive
def test_a_cluster_gets_the_users_file_and_gives_the_same_results(here, scheduler, monkeypatch):
    problems = "model.py:Beam,model.py:Beam(trouble='die')"
    local = conduct(problems=problems, runs=2, out="local")

    # The file is gone once it has been read, as it is for a worker on another machine.
    def connect(*arguments, real=ClusterPool.__init__):
        (here / "model.py").unlink()
        real(*arguments)

    monkeypatch.setattr(ClusterPool, "__init__", connect)
    remote = conduct({"scheduler": scheduler}, problems=problems, runs=2)
    assert_frame_equal(evaluations(remote), evaluations(local))
    assert local.status.tolist() == ["ok"] * 4 + ["failed"] * 4


@pytest.mark.exhaustive
def test_a_large_problem_is_sent_once(here, scheduler, monkeypatch):
    problem, sent = Bowls(), []
    problem.table = np.random.default_rng(0).random(500_000)

    def submit(self, function, *arguments, real=Client.submit, **options):
        sent.extend(len(one) for one in arguments if isinstance(one, bytes))
        return real(self, function, *arguments, **options)

    monkeypatch.setattr(Client, "submit", submit)
    table = conduct({"scheduler": scheduler}, algorithms="samohs", problems=[problem], runs=10)
    assert set(table.status) == {"ok"}
    assert 4e6 < sum(sent) < 4.2e6


@pytest.mark.parametrize("stop", [signal.SIGINT, exhaustive(KILL)])
@pytest.mark.exhaustive
def test_a_stopped_study_frees_its_workers(here, scheduler, stop):
    (here / "slow.py").write_text(
        "import os, pathlib, time, model\n"
        "def hang():\n"
        "    pathlib.Path(__file__).with_name(f'{os.getpid()}.pid').touch()\n"
        "    time.sleep(600)\n"
        "model.TROUBLES['slow'], Beam = hang, model.Beam('slow')"
    )
    flags = ["--algorithms=samohs", "--problems=slow.py:Beam", f"--scheduler={scheduler}"]
    with stoppable([*COMMAND, "compare", *flags], stop) as process:
        wait_for(lambda: list(here.glob("*.pid")))
        process.send_signal(stop)
    assert set(conduct({"scheduler": scheduler}, algorithms="samohs", runs=2).status) == {"ok"}
    wait_for(lambda: all(has_ended(int(path.stem)) for path in here.glob("*.pid")), 20)
