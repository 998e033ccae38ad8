"""One of a user's functions that says whether a point is allowed."""

import inspect
import pickle
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from harmoo.core.checks import suggest


class RuleError(ValueError):
    """A rule cannot be evaluated, or cannot be met."""


class Rule:
    """A function of the point, or of those of its variables that are named in `arguments`.

    `design` gives the variables by name, where the point does not have them so.
    """

    def __init__(
        self,
        function: Callable[..., Any],
        label: str,
        arguments: Sequence[str] | None,
        design: Callable[[Any], Mapping[str, Any]] | None = None,
    ) -> None:
        self.function, self.label, self.arguments, self.design = function, label, arguments, design

    def holds(self, point: Any) -> bool:
        """For a point as the problem takes it."""
        point = point if self.design is None else self.design(point)
        named = None if self.arguments is None else {name: point[name] for name in self.arguments}
        try:
            answer = self.function(point) if named is None else self.function(**named)
        except Exception as error:
            has_none = isinstance(point, Mapping) and any(
                x is None for x in (named or point).values()
            )
            hint = ". A variable that does not apply is None" if has_none else ""
            raise RuleError(
                f"the rule {self.label} raised {type(error).__name__}: {error}, for "
                f"{named or point!r:.200}{hint}"
            ) from error
        if answer is True or answer is False:
            return answer
        # A margin such as `width - 3 * bolt` would count as true on both sides of its edge.
        if np.size(answer) == 1 and np.asarray(answer).dtype.kind in "biu" and answer in (0, 1):
            return bool(answer)
        raise RuleError(
            f"the rule {self.label} must return True or False, as `width >= 3 * bolt` does, got "
            f"{answer!r:.80} for {named or point!r:.200}"
        )

    def __deepcopy__(self, memo: dict[int, Any]) -> "Rule":
        return self

    def __getstate__(self) -> dict[str, Any]:
        from harmoo.core.pickling import dumps  # Most rules are lambdas, which pickle refuses.

        return {**vars(self), "function": dumps(self.function)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, function=pickle.loads(state["function"]))


def rules_of(name: str, given: Any, variables: Sequence[str] | None = None) -> tuple[Rule, ...]:
    """The rules for the argument `name`: of the point, or of some of these variables."""
    is_list = isinstance(given, list | tuple)
    rules = []
    for position, function in enumerate(given if is_list else [] if given is None else [given]):
        if isinstance(function, Rule):
            rules.append(function)
            continue
        if not callable(function):
            raise TypeError(
                f"{name} must be a function that returns True or False, or a list of them, got "
                f"{function!r:.80}"
            )
        label = getattr(function, "__name__", "")
        label = label if label.isidentifier() else f"{name}[{position}]" if is_list else name
        arguments = None if variables is None else _arguments(function, label, variables)
        label += f"({', '.join(arguments)})" if arguments else ""
        rules.append(Rule(function, label, arguments))
    return tuple(rules)


def own_rules(problem: Any) -> Sequence[Rule]:
    """A model's rules. Another problem may use that name for something else."""
    rules = getattr(problem, "rules", ())
    return rules if isinstance(rules, tuple) and all(isinstance(x, Rule) for x in rules) else ()


def first_broken(rules: Sequence[Rule], point: Any) -> int | None:
    """The position of the first rule that a point breaks. A rule may rely on those before it."""
    for position, rule in enumerate(rules):
        if not rule.holds(point):
            return position
    return None


def _arguments(function: Callable[..., Any], label: str, variables: Sequence[str]) -> list[str]:
    parameters = inspect.signature(function).parameters.values()
    for one in parameters:
        is_needed = one.default is one.empty and one.kind not in (
            one.VAR_POSITIONAL,
            one.VAR_KEYWORD,
        )
        if is_needed and (one.name not in variables or one.kind is one.POSITIONAL_ONLY):
            hint = suggest(one.name, set(variables) - {one.name}) or f": {', '.join(variables)}"
            raise TypeError(
                f"the rule {label} takes {one.name!r}, and can only take variables by name{hint}"
            )
    if any(one.kind is one.VAR_KEYWORD for one in parameters):
        return list(variables)
    if arguments := [one.name for one in parameters if one.name in variables]:
        return arguments
    raise TypeError(f"the rule {label} takes none of the variables {', '.join(variables)}")
