"""What a journal knows of its problem, and how it writes a point of it."""

import ast
import json
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray
from pymoo.core.problem import Problem

from harmoo.core.points.options import written
from harmoo.core.points.orderings import first_equals, is_declared_ordering
from harmoo.core.points.space import Space
from harmoo.core.points.structure import Structure
from harmoo.kernels.arrays import Indices, Matrix
from harmoo.legacy.options import has_released_texts
from harmoo.problems.declared.labels import Labels
from harmoo.problems.declared.modelling import Model
from harmoo.problems.declared.variables import (
    Variable,
    codes_of,
    design_of,
    nearest_codes,
    variables_of,
)

#: A point's codes as little-endian doubles, or JSON for a point that is not made of numbers.
Key = bytes | str
NAMED = "dict"
T = TypeVar("T")


def has_context(key: Key) -> bool:
    """Whether it is a DEAP individual's with more than its genes, as a JSON object."""
    return isinstance(key, str) and key.startswith("{")


@dataclass(frozen=True)
class Schema:
    """A problem's variables, and the names and numbers of its results."""

    variables: list[Variable]
    labels: Labels
    n_ieq: int
    n_eq: int
    is_model: bool
    is_ordering: bool = False

    @cached_property
    def structure(self) -> Structure | None:
        """The conditions and mixtures among the variables."""
        return Structure.of(self.variables)

    @classmethod
    def of(cls, problem: Problem) -> "Schema":
        """What the problem declares."""
        counts = int(problem.n_ieq_constr), int(problem.n_eq_constr)
        kinds = isinstance(problem, Model), is_declared_ordering(problem)
        return cls(variables_of(problem), Labels.of(problem), *counts, *kinds)

    def to_json(self) -> str:
        """Options are `written`, so that tuples and None come back.

        An ordering's places share theirs, which only the first one lists.
        """
        plain = [
            asdict(replace(one, options=()))
            | {"options": None if k and self._shares_options else written(one.options)}
            for k, one in enumerate(self.variables)
        ]
        return json.dumps(asdict(replace(self, variables=[])) | {"variables": plain})

    def for_each(self, question: Callable[[Variable], T]) -> list[T]:
        """Its answer for each variable. Of an ordering's places, only the first is asked."""
        if self._shares_options:
            return [question(self.variables[0])] * len(self.variables)
        return list(map(question, self.variables))

    @property
    def _shares_options(self) -> bool:
        return self.is_model and self.is_ordering

    @classmethod
    def from_json(cls, text: str) -> "Schema":
        """The inverse of `to_json`, but an option that is no literal stays text."""
        plain, variables = json.loads(text), list[Variable]()
        for one in plain["variables"]:
            texts, conditions = one["options"], tuple(one.get("conditions", ()))
            options = variables[0].options if texts is None else tuple(map(_read, texts))
            variables.append(replace(Variable(**one), options=options, conditions=conditions))
        return cls(**{**plain, "variables": variables, "labels": Labels(**plain["labels"])})

    def difference(self, stored: "Schema") -> str | None:
        """How the problem of a journal differs from this one, if it does."""
        now = Schema.from_json(self.to_json())
        facts: dict[str, Any] = {
            "the variables": lambda one: ", ".join(variable.name for variable in one.variables),
            "the objectives": lambda one: ", ".join(one.labels.results(0)[: len(one.labels.signs)]),
            "the limits": lambda one: _limits(one.labels),
            "the tolerances": lambda one: _listed(
                f"{name} within {x}" for name, x in sorted((one.labels.tolerances or {}).items())
            ),
            "a model with": lambda one: "rules" if one.labels.has_rules else "no rules",
            "a problem with": lambda one: (
                f"{one.n_ieq} inequality and {one.n_eq} equality constraints"
            ),
        }
        for what, fact in facts.items():
            if fact(stored) != fact(now):
                return f"{what} {fact(stored)!s:.200}, and this problem has {fact(now)!s:.200}"
        for name, unit in now.labels.units.items():
            if stored.labels.units.get(name, unit) != unit:
                return f"{name} in {stored.labels.units[name]}, and this problem has it in {unit}"
        each = list(zip(stored.variables, now.variables, self.variables, strict=True))
        for was, variable, own in (
            each[:1] if self._shares_options and stored._shares_options else each
        ):
            has_options = written(was.options) == written(variable.options)
            has_options = has_options or has_released_texts(own.options, was.options)
            if not has_options or replace(was, options=()) != replace(variable, options=()):
                return f"{was.name} {_range(was)}, and this problem has it {_range(variable)}"
        return None

    def split(self, values: Matrix) -> dict[str, Matrix]:
        """Rows of results as `F`, `G` and `H`."""
        n_obj = len(self.labels.signs)
        return dict(zip("FGH", np.split(values, [n_obj, n_obj + self.n_ieq], axis=1), strict=True))

    @property
    def n_values(self) -> int:
        """How many objectives and constraints there are in all."""
        return len(self.labels.signs) + self.n_ieq + self.n_eq

    def keys(self, X: NDArray[Any]) -> tuple[list[Key], str]:
        """Each point's key, and the form in which the problem is to get these points."""
        form = str(X.dtype)
        if (self.is_model and not self.is_ordering) or isinstance(X[0], dict):
            X, form = np.array([self._codes(x) for x in X], float), NAMED
        elif X.dtype.kind not in "fiub" or (X.dtype.kind in "iu" and np.abs(X).max() > 2**53):
            return [json.dumps(x, default=_number) for x in X.tolist()], form
        rows = np.add(X, 0.0, dtype="<f8", order="C").reshape(len(X), -1)  # Minus zero is zero.
        return [row.tobytes() for row in rows], form

    def form_in(self, space: Space) -> str:
        """The form in which the problem gets the points of its space."""
        return self.keys(space.decode(space.sample(1, np.random.default_rng(0))))[1]

    def point(self, key: Key, form: str, is_flat: bool = False) -> NDArray[Any]:
        """A batch of one point, as the problem takes it; or with a value for each of `vars`."""
        if isinstance(key, str):
            values = json.loads(key)["genes"] if has_context(key) else json.loads(key)
            return np.fromiter(values, object, len(values))[None].astype(form)
        codes = np.frombuffer(key, "<f8")
        if form != NAMED:
            return codes[None].astype(form)
        return np.array(
            [design_of(codes.tolist(), self.variables, None if is_flat else self.structure)]
        )

    def values(self, key: bytes) -> list[Any]:
        """A named point's value of each variable, and NaN for one that does not apply."""
        X = np.frombuffer(key, "<f8")[None]
        active = self.structure.active(X) if self.structure else np.ones(X.shape, bool)
        columns = zip(self.variables, X[0].tolist(), active[0], strict=True)
        return [one.from_code(code) if applies else np.nan for one, code, applies in columns]

    def identity(self, key: Key) -> Key:
        """Equal for the keys of one design: orderings that differ only in equal items."""
        if self._firsts is None or isinstance(key, str):
            return key
        return self._firsts[np.frombuffer(key, "<f8").astype(np.intp)].tobytes()

    @cached_property
    def _firsts(self) -> Indices | None:
        return first_equals(self.variables[0].options) if self._shares_options else None

    def _codes(self, x: Any) -> list[float]:
        if isinstance(x, dict):
            named = {str(name): value for name, value in x.items()}
            x = codes_of(named, self.variables, self.structure)
        return nearest_codes(x, self.variables, self.structure)


def _read(text: str) -> Any:
    try:
        return ast.literal_eval(text)
    except (ValueError, SyntaxError, TypeError):
        return text


def key_of(codes: Sequence[float]) -> bytes:
    """The key of one point, from its codes."""
    return np.add(codes, 0.0, dtype="<f8").tobytes()  # Minus zero is zero.


def _limits(labels: Labels) -> str:
    def text(name: str, *ends: float | None) -> str:
        low, high = (None if end is None else repr(end + 0.0).removesuffix(".0") for end in ends)
        if low is None or high is None:
            return f"{name} at most {high}" if low is None else f"{name} at least {low}"
        return f"{name} equal to {low}" if low == high else f"{name} from {low} to {high}"

    return _listed(text(name, *ends) for name, ends in labels.limits.items())


def _listed(texts: Iterable[str]) -> str:
    return ", ".join(texts) or "(none)"


def _range(variable: Variable) -> str:
    when = "".join(f", for the codes {codes} of {name}" for name, codes in variable.conditions)
    if variable.kind == "choice":
        return f"one of {list(variable.options)}{when}"
    steps = f" in steps of {variable.step}" if variable.step != 1 else ""
    return f"{variable.kind} from {variable.low:.15g} to {variable.high:.15g}{steps}{when}"


def _number(value: Any) -> Any:
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    raise TypeError(
        f"a journal stores points of numbers and text, and not a {type(value).__name__}"
    )
