import numpy as np
import pytest
from pymoo.core.population import Population

from harmoo import Journal
from harmoo.core.points.orderings import space_of


@pytest.fixture
def folder_of(tmp_path):
    """It adds some designs of a problem to a run's folder, or so many random ones."""

    def fill(problem, designs):
        if isinstance(designs, int):
            space = space_of(problem)
            designs = space.decode(space.conform(space.sample(designs, np.random.default_rng(1))))
        with Journal(tmp_path / "out/journal.db", check=False, patience=99) as journal:
            journal.eval(problem, Population.new(X=np.array(designs)))
        return tmp_path / "out"

    return fill
