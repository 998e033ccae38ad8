"""The types of variables that an algorithm takes."""

from harmoo.core.points.orderings import PERMUTATION, Orderings
from harmoo.core.points.space import Space

#: For moves that need distances, which the options of a choice do not have.
NUMERIC = frozenset({"real", "integer", "binary"})
MIXED = NUMERIC | {"choice"}
ORDERINGS = frozenset({str(PERMUTATION)})
ANY_TYPE = MIXED | ORDERINGS


def check_types(name: str, types: frozenset[str], space: Space) -> None:
    """Refuse a space that the algorithm of this name, which takes these types, cannot search."""
    if isinstance(space, Orderings) and PERMUTATION not in types:
        raise ValueError(
            f"the variables are an ordering, which {name} would not keep; "
            "use Ensemble, SAMOHS, MOHS1 or MOHS2"
        )
    if types == ORDERINGS and not isinstance(space, Orderings):
        raise ValueError(
            f'{name} takes orderings only; give the problem vtype="permutation", or use Ensemble'
        )
    if space.options and "choice" not in types and space.is_unordered.any():
        raise ValueError(
            f"{name} moves by distances, so it cannot treat the Choice variable "
            f"{space.label(int(space.is_unordered.argmax()))}; use Ensemble, SAMOHS or HS, or "
            "give three or more numbers that rise or fall"
        )
