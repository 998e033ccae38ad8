"""`algorithm.mating.mutation`, which is how a pymoo script reaches the operators that it gave."""

from typing import Any

from harmoo.core import keywords
from harmoo.core.genetic import parts_of
from harmoo.core.parameters import Parameter

MATING_OPERATORS = ("selection", "crossover", "mutation")
_PARTS = (*MATING_OPERATORS, "repair", "eliminate_duplicates")


class GivenOperators:
    """What an algorithm shows as `mating` if it was given the operators one by one.

    Its attributes are the algorithm's own, so that assigning one takes effect.
    """

    def __init__(self, algorithm: Any) -> None:
        vars(self)["algorithm"] = algorithm

    def __getattr__(self, name: str) -> Any:
        self._check(name)
        if (part := getattr(self.algorithm, name)) is None and name in MATING_OPERATORS:
            raise AttributeError(f"{type(self.algorithm).__name__} was given no {name}=")
        return part

    def __setattr__(self, name: str, value: Any) -> None:
        self._check(name)
        setattr(self.algorithm, name, value)

    def _check(self, name: str) -> None:
        if name not in _PARTS:
            raise AttributeError(
                f"no mating= was given, so mating has no {name}, but only {', '.join(_PARTS)}"
            )


class MatingSlot(Parameter[Any]):
    """The parameter `mating`. Inside harmoo, `given` reads it."""

    def __init__(self) -> None:
        super().__init__(keywords.operator)
        self.default = None

    def __get__(self, instance: object, owner: type | None = None) -> Any:
        mating = super().__get__(instance, owner)
        if mating is None and any(given(instance, name) is not None for name in MATING_OPERATORS):
            return GivenOperators(instance)
        return mating

    def __set__(self, instance: object, value: Any) -> None:
        if not (isinstance(value, GivenOperators) and value.algorithm is instance):
            super().__set__(instance, value)


def given(algorithm: object, slot: str) -> Any:
    """The operator that an algorithm was given for a slot, or None."""
    return vars(algorithm).get(slot)


def point_makers(algorithm: object) -> list[Any]:
    """The given operators that make or change points, and all those within them."""
    return parts_of(*(given(algorithm, slot) for slot in ("crossover", "mutation", "mating")))
