"""What a pymoo termination means for a run: evaluations left, and true progress."""

import math
import time
from collections.abc import Callable, Iterable, Sequence

from pymoo.core.algorithm import Algorithm
from pymoo.core.termination import TerminateIfAll, TerminateIfAny, Termination
from pymoo.termination.collection import TerminationCollection
from pymoo.termination.default import DefaultTermination
from pymoo.termination.max_eval import MaximumFunctionCallTermination
from pymoo.termination.max_gen import MaximumGenerationTermination
from pymoo.termination.max_time import TimeBasedTermination

#: The evaluations over which schedules run when the termination sets no limit.
HORIZON = 100_000
_LIMITS = MaximumFunctionCallTermination, MaximumGenerationTermination, TimeBasedTermination


def evaluation_limit(termination: Termination) -> float:
    """The count of evaluations at which the run is certain to stop, or infinity."""
    if isinstance(termination, MaximumFunctionCallTermination):
        limit = termination.n_max_evals
        if type(limit) is int:
            return limit
        return math.inf if limit is None or limit == math.inf else math.ceil(limit)
    limits = [evaluation_limit(part) for part in parts(termination)]
    return (max if isinstance(termination, TerminateIfAll) else min)(limits, default=math.inf)


def is_last_generation(termination: Termination, n_gen: int) -> bool:
    """Whether a limit on the generations ends the run after this one."""
    if isinstance(termination, MaximumGenerationTermination):
        return termination.n_max_gen is not None and n_gen >= termination.n_max_gen
    return any(is_last_generation(part, n_gen) for part in parts(termination))


def check(termination: Termination) -> None:
    """Refuse a limit that allows nothing."""
    for name, attribute in (("n_eval", "n_max_evals"), ("n_gen", "n_max_gen")):
        if (limit := getattr(termination, attribute, None)) is not None and limit <= 0:
            raise ValueError(f"the budget {name} must be 1 or more, got {limit}")
    for part in parts(termination):
        check(part)


def counts_generations(termination: Termination) -> bool:
    """Whether the number of batches could matter to it, as it does not to `n_eval` and `time`."""
    if isinstance(termination, MaximumFunctionCallTermination | TimeBasedTermination):
        return False
    inner = parts(termination)
    return not inner or any(map(counts_generations, inner))


def may_stall(termination: Termination) -> bool:
    """Whether anything but a limit on evaluations, generations or time may end the run."""
    if isinstance(termination, _LIMITS):
        return False
    inner = parts(termination)
    return not inner or any(map(may_stall, inner))


def progress(algorithm: Algorithm) -> float:
    """How much of the run is over, from 0 to 1.

    `termination.perc` will not do: under a stall criterion it jumps, and can fall.
    """
    share = _share(algorithm.termination, algorithm)
    return min(algorithm.evaluator.n_eval / HORIZON if share is None else share, 1.0)


def _share(termination: Termination, algorithm: Algorithm) -> float | None:
    if isinstance(termination, MaximumFunctionCallTermination):
        spent, limit = algorithm.evaluator.n_eval, termination.n_max_evals
    elif isinstance(termination, MaximumGenerationTermination):
        spent, limit = algorithm.n_gen - 1, termination.n_max_gen
    elif isinstance(termination, TimeBasedTermination):
        spent, limit = time.time() - algorithm.start_time, termination.max_time
    else:
        shares = [_share(part, algorithm) for part in parts(termination)]
        known = [share for share in shares if share is not None]
        pick: Callable[[Iterable[float]], float]
        pick = min if isinstance(termination, TerminateIfAll) else max
        return pick(known) if known else None
    return None if limit is None or limit == math.inf else float(spent / limit)


def parts(termination: Termination) -> Sequence[Termination]:
    """The terminations that one is made of."""
    found: Sequence[Termination] = ()
    if isinstance(termination, TerminationCollection):
        found = termination.terminations
    elif isinstance(termination, DefaultTermination | TerminateIfAny | TerminateIfAll):
        found = termination.criteria
    return found


def pace(termination: Termination, steps: int) -> None:
    """Make the stall tests of pymoo's default termination count `steps` as one generation.

    They assume a population's worth of offspring in each.
    """
    if steps == 1:
        return
    if not isinstance(termination, DefaultTermination):
        for part in parts(termination):
            pace(part, steps)
    elif termination.x in termination.criteria:
        stalls = termination.x, termination.cv, termination.f
        termination.criteria = [
            _Paced(part, steps) if part in stalls else part for part in termination.criteria
        ]


class _Paced(Termination):
    def __init__(self, termination: Termination, steps: int) -> None:
        super().__init__()
        self.termination, self.steps = termination, steps

    def _update(self, algorithm: Algorithm) -> float:
        if (algorithm.n_gen - 1) % self.steps == 0:
            self.termination.update(algorithm)
        return float(self.termination.perc)
