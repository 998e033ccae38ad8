"""Checkpoints that a release wrote run on to the front that it reached from them.

The sample holds, for each algorithm, a run of 200 evaluations on BNH or G6 that was pickled after
0, 4 and 10 steps. The first and the last were pickled between ask and tell.
"""

import importlib
import lzma
import pickle
from pathlib import Path

import numpy as np
import pymoo
import pytest
from pymoo.core.evaluator import Evaluator
from pymoo.core.population import Population

from harmoo.moved import MOVED

SAMPLES = pickle.loads(
    lzma.decompress(Path(__file__).with_name("checkpoints-0.1.0.xz").read_bytes())
)


@pytest.mark.skipif(pymoo.__version__ != "0.6.2", reason="they hold objects of pymoo 0.6.2")
@pytest.mark.parametrize(("name", "steps"), SAMPLES)
def test_a_released_checkpoint_runs_to_its_end(name, steps):
    checkpoint, asked, front = SAMPLES[name, steps]
    algorithm = pickle.loads(checkpoint)
    if asked is not None:
        algorithm.tell(Evaluator().eval(algorithm.problem, Population.new(X=np.array(asked))))
    result = algorithm.run()
    assert algorithm.evaluator.n_eval == 200
    if name != "Ensemble":  # It is ours, and may improve.
        np.testing.assert_allclose(result.F, front, rtol=1e-6)


def test_modules_import_under_their_released_names():
    for old, new in MOVED.items():
        assert importlib.import_module(old) is importlib.import_module(new)
