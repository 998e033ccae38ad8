"""`harmoo ask`, as a Python call."""

import json
import warnings
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pymoo.core.individual import Individual
from pymoo.core.problem import Problem

from harmoo.core import ArrayAlgorithm, checks
from harmoo.errors import as_study_error
from harmoo.files.reading.cells import check_decimal
from harmoo.journal import contents
from harmoo.journal.evaluation.point import seeded
from harmoo.journal.storage.log import Log, writing
from harmoo.journal.storage.schema import Schema
from harmoo.study.campaign.by_hand.pending_file import PendingFile
from harmoo.study.campaign.journaled import RecipeEvaluator
from harmoo.study.campaign.outputs import conclude, note_problem
from harmoo.study.campaign.related import check_takes_related, read_related
from harmoo.study.campaign.target import target_of
from harmoo.study.catalogue.recipes import Recipe, make_algorithm


def ask(
    problem: Any,
    *,
    folder: str | PathLike[str],
    count: int = 4,
    algorithm: Any = "frugal",
    seed: int = 1,
    related: str | PathLike[str] | None = None,
    decimal: str | None = None,
) -> pd.DataFrame:
    """New designs to try by hand. The problem is never evaluated.

    They are chosen from the folder's results, and away from its pending designs. `pending.csv` gets
    both, with empty columns for the results, and keeps whatever has been typed in and not yet told.

    Returns the new designs by their `request` numbers. `attrs` holds the `file`, and `n_pending`.

    Args:
        problem: As in a study.
        folder: Where the journal is kept. It may be one of `run`.
        count: How many new designs.
        algorithm: One of harmoo's, as in a study.
        seed: The seed.
        related: A CSV file or a workbook with results of a related model, which guide `Frugal`.
        decimal: The decimal mark of that and of `pending.csv`, "." or ",", where it is in doubt.

    Raises:
        StudyError: For a mistake in the arguments or the files.
    """
    with as_study_error():
        count = checks.whole("count", count, least=0)
        check_decimal(decimal)
    demands = [_check_algorithm] if related is None else [_check_algorithm, check_takes_related]
    task, label, *_ = target_of(algorithm, problem, None, seed, demands)
    evaluator = RecipeEvaluator(task.problem, task.seed)
    schema, home = evaluator.schema, Path(folder).absolute()
    with as_study_error():
        guide = read_related(related, evaluator, decimal, None).individuals
    with as_study_error(), writing(home / "journal.db") as log:
        log.check_problem(schema)
        file = PendingFile(log, schema, decimal)
        own = [row.key for row in file.untold if isinstance(row.key, bytes)]
        pending = list(dict.fromkeys([*log.pending.values(), *own]))
        keys, form = evaluator.within(
            lambda: _new_points(task.algorithm, evaluator.problem, log, pending, count, seed, guide)
        )
        if len(keys) < count:
            warnings.warn(
                f"only {len(keys)} designs are left that have not been asked for", stacklevel=2
            )
        log.note("problem", json.loads(schema.to_json()))
        note_problem(log, label, evaluator.problem)
        first = len(log.requests) + 1
        log.request(keys, form)
        path = file.write()
        if log.entries:
            conclude(log, schema)
        designs = contents.designs_of(keys, form, schema)
        designs.index = pd.RangeIndex(first, first + len(keys), name="request")
        designs.attrs = {"file": path, "n_pending": len(log.pending), "units": schema.labels.units}
    return designs


def _check_algorithm(algorithm: Any) -> None:
    if not isinstance(algorithm, ArrayAlgorithm) or algorithm.reevaluates:
        raise ValueError(
            "ask needs an algorithm that can start from any results and allow for pending designs; "
            "use frugal, or another of harmoo's own that does not repeat designs"
        )


def _new_points(
    recipe: Recipe,
    problem: Problem,
    log: Log,
    pending: list[bytes],
    count: int,
    seed: int,
    related: list[Individual],
) -> tuple[list[bytes], str]:
    """Their keys and their form. The algorithm starts anew, so nothing but the journal is kept."""
    schema, seed = Schema.of(problem), seed + log.last_number + len(log.requests)
    known = contents.averaged(contents.in_order(log), schema)
    with seeded(seed), warnings.catch_warnings():
        warnings.filterwarnings("ignore", r"\d+ of the given points are not allowed")
        search = make_algorithm(recipe, problem, seed)
        search.sampling = contents.population_from(known, log, schema, named=True)
        search.eliminate_duplicates = search.eliminate_duplicates or True
        if related:
            search.related = related
        # Nobody has said when the series ends, so it is taken to be at most half over.
        search.evaluator.n_eval = len(known)
        budget = max(search.usual_budget or 0, 2 * (len(known) + len(pending) + count), 1)
        search.setup(problem, termination=("n_eval", budget), seed=seed)
        space, X = search.space, search.empty.X
        form = schema.form_in(space)
        if pending:
            search.expect(space.encode([schema.point(x, form)[0] for x in pending], "pending.csv"))
        while len(X) < count:
            search.n_free = count - len(X)
            if len(more := search.draw(search.n_free)) == 0:
                break
            X = np.vstack([X, more])
    keys: Any = schema.keys(space.decode(X))[0] if len(X) else []
    return keys, form
