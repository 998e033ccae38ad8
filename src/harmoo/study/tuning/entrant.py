"""An entrant's space, as it stands after what the user has fixed and replaced."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from pymoo.core.variable import Variable

from harmoo.core.checks import suggest
from harmoo.core.keywords import SLOTS
from harmoo.study.catalogue.entries import read_entries
from harmoo.study.catalogue.parts import part_class
from harmoo.study.catalogue.recipes import Recipe
from harmoo.study.catalogue.sizes import arguments_of
from harmoo.study.tuning import dimensions, stated
from harmoo.study.tuning.dimensions import Choice, Dimension, Range, Space

Values = dict[str, Any]


class Entrant:
    """What can be tuned of one algorithm.

    A part's parameter has a name such as `mating.Improvisation.par`.

    Args:
        recipe: The algorithm, with the parameters that the user has fixed.
        fixed: The names of further parameters that the study sets.
        given: The user's dimensions, by name. False takes one away.
        build: Sets the algorithm up on each problem with more parameters, and returns it.
    """

    def __init__(
        self, recipe: Recipe, fixed: set[str], given: Any, build: Callable[[Values], Any]
    ) -> None:
        if not isinstance(given, Mapping):
            raise ValueError(f"its space must be a table of parameters, got {given!r}")
        self.fixed, self._build, built = dict(recipe.params), build, build({})
        is_published = getattr(built, "preset", None) == "paper"
        space = stated.space_of_rival(recipe.source) if isinstance(recipe.source, str) else {}
        space = space or stated.space_of_class(type(built), is_published)
        space = {name: x for name, x in space.items() if name not in {*fixed, *self.fixed}}
        self._makers = [recipe.loaded(), *type(built).__mro__]
        #: The values that it has untuned, as far as they can be read.
        self.defaults: Values = {}
        own = {name: x for name, x in given.items() if "." not in name}
        space = self._replaced(space, own, built, fixed)
        space |= dict(self._of_parts(space))
        space = self._replaced(space, {k: x for k, x in given.items() if "." in k}, built, fixed)
        for name in {*space, *(other for one in space.values() for other in one.when)}:
            self.defaults.setdefault(name, self.fixed.get(name, self._default(built, name)))
        self.space = dimensions.in_order(space)
        for name, one in list(self.space.items()):
            self._try(name, one, is_given=name in given)
        if not any(isinstance(x, Range) or len(x.options) > 1 for x in self.space.values()):
            raise ValueError(
                "it has nothing to tune. Leave a parameter open, or state its space in the study "
                "file, as in [spaces.NAME] rate = {low = 0.1, high = 0.9}"
            )

    def params(self, values: Values) -> Values:
        """The algorithm's further arguments for a point of the space."""
        params = {name: x for name, x in values.items() if "." not in name and x is not None}
        for slot in SLOTS:
            own = {k.split(".")[2]: x for k, x in values.items() if k.startswith(f"{slot}.")}
            if own:
                [part] = read_entries([params.get(slot) or self.fixed[slot]], "algorithm")
                inside = ", ".join(f"{k}={x!r}" for k, x in {**part.params, **own}.items())
                params[slot] = f"{part.source}({inside})"
        return params

    def applies(self, one: Dimension, values: Values) -> bool:
        """Whether a dimension's condition holds, where the earlier dimensions have these values."""
        untuned = {name: x for name, x in self.defaults.items() if name not in self.space}
        return dimensions.applies(one, untuned | values)

    def _replaced(self, space: Space, given: Values, built: Any, fixed: set[str]) -> Space:
        space = dict(space)
        for name, written in given.items():
            if name in {*fixed, *self.fixed}:
                raise ValueError(f"{name} is fixed, and has a space too; leave one of them out")
            known = {*space, *(x for maker in self._makers for x in arguments_of(maker))}
            if name not in known:  # pymoo would swallow it.
                raise ValueError(f"it has no parameter {name!r}{suggest(name, known)}")
            if written is False:
                space.pop(name, None)
            else:
                default = self._default(built, name)
                space[name] = dimensions.read_dimension(name, written, space.get(name), default)
        return space

    def _of_parts(self, space: Space) -> Iterator[tuple[str, Dimension]]:
        for slot in SLOTS:
            options = one.options if isinstance(one := space.get(slot), Choice) else []
            for text in (x for x in options or [self.fixed.get(slot)] if isinstance(x, str)):
                [part] = read_entries([text], "algorithm")
                cls, prefix = part_class(slot, part.source), f"{slot}.{part.source}."
                built = cls(**part.params)
                for name, inner in stated.space_of_class(cls).items():
                    for known in (name, *inner.when):
                        self.defaults[prefix + known] = _plain(getattr(built, known, None))
                    if name not in part.params:
                        when = {slot: [text]} | {prefix + k: x for k, x in inner.when.items()}
                        yield prefix + name, replace(inner, when=when)

    def _default(self, built: Any, name: str) -> Any:
        operator, _, knob = name.partition("_")
        if name in SLOTS:
            return None
        if not hasattr(built, name) and knob in ("prob", "eta"):  # As `make_rival` sets them.
            built, name = getattr(getattr(built, "mating", None), operator, None), knob
        argument = arguments_of(self._makers[0]).get(name)
        if argument and argument.default is not argument.empty and not hasattr(built, name):
            return argument.default
        return _plain(getattr(built, name, None))

    def _try(self, name: str, one: Dimension, is_given: bool) -> None:
        """Leave out a stated dimension that does not apply here, and refuse such a given one."""
        values: Values = {}
        for other, options in one.when.items():
            choice = self.space.get(other)
            possible = choice.options if isinstance(choice, Choice) else [self.defaults[other]]
            met = [x for x in possible if x in options]
            if not met and is_given:
                raise ValueError(f"the condition of {name} never holds: {other} is never {options}")
            if not met:
                del self.space[name]
                return
            values |= {other: met[0]} if choice else {}
        tries = one.options if isinstance(one, Choice) else [one.value(x) for x in (0.37, 0, 1)]
        errors = []
        for value in (x for x in tries if x != self.defaults[name]):
            try:
                self._build(self.params(values | {name: value}))
            except (ValueError, TypeError) as error:
                errors.append(error)
            else:
                return
        if errors and is_given:
            raise ValueError(f"no value of {name} works: {errors[0]}")
        if errors:
            del self.space[name]


def _plain(value: Any) -> Any:
    value = value.value if isinstance(value, Variable) else value
    return value if isinstance(value, int | float | str | tuple) else None
