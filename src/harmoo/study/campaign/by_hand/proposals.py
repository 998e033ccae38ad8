"""The new designs for `harmoo ask`. The algorithm starts anew, so only the journal is kept."""

import warnings

import numpy as np
from pymoo.core.individual import Individual
from pymoo.core.problem import Problem

from harmoo.journal import contents, given
from harmoo.journal.evaluation.point import seeded
from harmoo.journal.storage.log import Log
from harmoo.journal.storage.schema import Key, Schema
from harmoo.kernels.fronts.ranking import pareto_ranks
from harmoo.problems.declared.forbidden import forbidden
from harmoo.study.campaign.by_hand.digits import rounded
from harmoo.study.catalogue.recipes import Recipe, make_algorithm

#: An experiment that deviated from the grid must stay among the best for so many more results,
#: before the design nearest to it is asked for.
PATIENCE = 5


def new_designs(
    recipe: Recipe,
    problem: Problem,
    log: Log,
    pending: list[bytes],
    count: int,
    seed: int,
    related: list[Individual],
) -> tuple[list[bytes], str]:
    """Their keys and their form."""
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
        taken: set[Key] = {*pending, *(entry.key for entry in known)}

        def is_usable(key: bytes) -> bool:
            return key not in taken and not forbidden(problem, schema.point(key, form)).any()

        keys = list(filter(is_usable, _unconfirmed(log, schema)))[:count]
        if awaited := [schema.point(key, form)[0] for key in (*pending, *keys)]:
            search.expect(space.encode(awaited, "pending.csv"))
        while len(X) < count - len(keys):
            search.n_free = count - len(keys) - len(X)
            if len(more := search.draw(search.n_free)) == 0:
                break
            X = np.vstack([X, more])
        for key in schema.keys(space.decode(X))[0] if len(X) else []:
            taken.update(keys)
            assert isinstance(key, bytes)
            keys.append(rounded(key, schema, is_usable))
    return keys, form


def _unconfirmed(log: Log, schema: Schema) -> list[bytes]:
    """The search takes the design nearest to a deviation for known, and would never try it."""
    entries = contents.with_values(contents.in_order(log), schema)
    deviations = [given.deviation_of(entry, log) for entry in entries[:-PATIENCE]]
    if not any(deviations):
        return []
    batch = contents.judged([entry._replace(extra=None) for entry in entries], log, schema)
    is_best = (pareto_ranks(batch.F, batch.CV) == 0) & (batch.CV <= 0)
    cancelled = {log.requests[k][0] for k in log.cancelled}
    keys = (one.key for one, best in zip(deviations, is_best, strict=False) if one and best)
    return [key for key in dict.fromkeys(keys) if key not in cancelled]
