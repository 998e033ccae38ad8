"""The arguments by which an algorithm takes operators, and its own parts where it gets none."""

import copy
import warnings
from dataclasses import KW_ONLY, dataclass
from typing import Any, ClassVar

from pymoo.core.problem import Problem

from harmoo.core import ArrayAlgorithm, Batch, Space, generate_init, keywords, parameter
from harmoo.core.genetic import is_users_own, parts_of
from harmoo.core.mating import MATING_OPERATORS, MatingSlot, given, point_makers
from harmoo.core.points.orderings import Orderings
from harmoo.core.points.variable_types import check_types
from harmoo.core.sampling import first_points
from harmoo.kernels.arrays import Matrix
from harmoo.operators import ArraySurvival, Variation, foreign
from harmoo.operators.run import Run, RunOf

#: The fields of `Parts`. The first four make points.
STEPS = ("mating", "selection", "crossover", "mutation", "survival", "front")


@dataclass
class Parts:
    """What an algorithm calls for each step, on arrays. None leaves a step out."""

    mating: Any = None
    selection: Any = None
    crossover: Any = None
    mutation: Any = None
    survival: Any = None
    front: Any = None
    #: Whether the user has been told that our moves may break the rule of an operator.
    has_warned: bool = False

    def bred(self, run: Run, count: int) -> Matrix:
        """`count` children of a genetic algorithm."""
        matings = -(-count // self.crossover.n_offsprings)
        rows = self.selection.parents(run, matings, self.crossover.n_parents)
        children = self.crossover.children(run, run.members.X[rows.T])
        mutants: Matrix = self.mutation.mutants(run, children.reshape(-1, run.space.n_var)[:count])
        return mutants


@generate_init
class Slotted(ArrayAlgorithm):
    """An algorithm that takes operators: pymoo's, those of `harmoo.operators`, or a user's.

    A run works on its own copy of a `Variation` or an `ArraySurvival`, which its attribute holds.
    """

    #: By slot, the class of its own part, which takes those of its parameters that it has too.
    own_parts: ClassVar[dict[str, Any]] = {}
    _fields: ClassVar[dict[str, Any]]
    #: NSGA2's tournament reads this.
    tournament_type = "comp_by_dom_and_crowding"

    pop_size: int = 100
    _: KW_ONLY
    mating: Any = MatingSlot()
    selection: Any = parameter(keywords.operator, default=None)
    crossover: Any = parameter(keywords.operator, default=None)
    mutation: Any = parameter(keywords.operator, default=None)
    survival: Any = parameter(keywords.operator, default=None)

    def __post_init__(self) -> None:
        self.check_slots()

    @property
    def defaults(self) -> dict[str, Any]:
        """The values of its parameters, unless they are given."""
        return {name: field.default for name, field in self._fields.items()}

    @property
    def recipe(self) -> dict[str, Any]:
        """`own_parts`, as its parameters have them."""
        return self.own_parts

    def check_slots(self) -> None:
        """Refuse a parameter that a given operator leaves without effect."""
        own, defaults = filter(self.is_own, self.recipe), self.defaults
        used = {name for slot in own for name in self._shared(self.recipe[slot])}
        for slot, cls in (*self.recipe.items(), *self.own_parts.items()):
            for name in self._shared(cls):
                is_set = getattr(self, name) not in (defaults[name], self._fields[name].default)
                if is_set and name not in used:
                    raise ValueError(
                        f"{name} belongs to the {slot} of {type(self).__name__}, which "
                        f"{self._way_out(slot, name)}"
                    )
        if isinstance(self.mating, Variation) and self.mating.repair is not None:
            raise ValueError(f"give the repair to {type(self).__name__}, and not to its mating")

    def is_own(self, slot: str) -> bool:
        """Whether its own part does that step. A given mating replaces all of a GA's."""
        is_replaced = given(self, "mating") is not None and slot in MATING_OPERATORS
        if is_replaced and "mating" not in self.own_parts:
            return False
        return slot in self.recipe and given(self, slot) is None

    @property
    def has_foreign_rule(self) -> bool:
        """Whether a user's pymoo mating makes all points, and may keep a rule of its own."""
        return False

    def first_points(self, problem: Problem) -> tuple[Space, Batch, Matrix]:
        self.check_slots()
        self.space, known, waiting = first_points(
            self, problem, self.pop_size, point_makers(self), self.has_foreign_rule
        )
        self._parts = Parts()
        self.bind(*STEPS)
        return self.space, known, waiting

    def bind(self, *slots: str) -> None:
        """Make the parts for these steps."""
        for slot in slots:
            part, operator = None, given(self, slot)
            if self.is_own(slot):
                own = {name: getattr(self, name) for name in self._shared(self.recipe[slot])}
                part = self.recipe[slot](**own)
            elif operator is not None:
                if isinstance(operator, Variation | ArraySurvival):
                    vars(self)[slot] = operator = copy.deepcopy(operator)
                self._check_operator(slot, operator)
                part = foreign.on_arrays(slot, operator, self)
            setattr(self._parts, slot, part)

    def start_parts(self, members: Batch, *slots: str) -> None:
        """Show these members to the parts that have state; by default to all."""
        parts, run = self._parts, RunOf(self, members)
        if parts.survival and (not slots or "survival" in slots):
            parts.survival._start(run)
        if parts.mating and (not slots or "mating" in slots):
            parts.mating.start(run)

    def _parameter_changed(self, name: str, old: Any) -> None:
        """Pass on what a callback has assigned."""
        super()._parameter_changed(name, old)
        if "_parts" not in vars(self):
            return
        self.check_slots()
        if name in STEPS:
            self.bind(*(STEPS[:4] if name == "mating" else [name]))
            if self.started:
                self.start_parts(self.members, name)
        for slot in filter(self.is_own, self.recipe):
            if name in self._shared(self.recipe[slot]):
                setattr(getattr(self._parts, slot), name, getattr(self, name))

    def _shared(self, part: Any) -> list[str]:
        return [name for name in part._fields if name in self._fields]

    def _way_out(self, slot: str, name: str) -> str:
        if slot == "front":
            return "is off; give external_archive=True"
        used = next(one for one in (slot, "mating") if given(self, one) is not None)
        return f"{used}= replaces; leave {name} out, and set the operator's own parameters"

    def _check_operator(self, slot: str, operator: Any) -> None:
        name, within = type(operator).__name__, parts_of(operator)
        if hasattr(operator, "variable_types"):
            check_types(name, operator.variable_types, self.space)
        if slot not in ("mating", "crossover", "mutation") or self.repair is not None:
            return
        if not any(map(is_users_own, within)):
            if isinstance(self.space, Orderings):
                foreign.check_for_orderings(within)
        elif not self.has_foreign_rule and not self._parts.has_warned:
            self._parts.has_warned = True
            warnings.warn(
                f"{type(self).__name__} also makes points by its own moves, which would break any "
                f"rule that {name} keeps, such as 'exactly 10 of 100'. If there is one, give a "
                "repair=, or use Ensemble, or make all points with mating= in MOHS1, MOHS2, "
                "SAMOHS, MOIPO or Composed",
                stacklevel=2,
            )
