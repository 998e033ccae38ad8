"""The constructor of an algorithm or a part, generated from its declared parameters."""

import inspect
from dataclasses import KW_ONLY
from typing import Any, ClassVar, TypeVar, Unpack, dataclass_transform

from harmoo.core.checks import suggest
from harmoo.core.keywords import Options
from harmoo.core.parameters import Parameter, chance, option, parameter

Class = TypeVar("Class", bound=type)
_Argument = inspect.Parameter


@dataclass_transform(eq_default=False, field_specifiers=(parameter, option, chance))
def generate_init(cls: Class) -> Class:
    """Give a class a constructor with an argument for each annotated attribute, as in a dataclass.

    An attribute with a plain value gives an inherited parameter its default. An algorithm's first
    argument and its `Options` go to the nearest constructor that is written out. `__post_init__` is
    called last, if there is one. The argument `preset` gives other defaults, by `preset_values`.
    """
    fields = _fields(cls)
    arguments = sorted(fields.values(), key=lambda field: field.kind)
    first = next((field for field in arguments if field.name in ("pop_size", "algorithm")), None)
    options = _Argument("options", _Argument.VAR_KEYWORD, annotation=Unpack[Options])
    itself = _Argument("self", _Argument.POSITIONAL_OR_KEYWORD)
    signature = inspect.Signature(
        [itself, *arguments, options] if first else [itself, *arguments], return_annotation=None
    )

    def __init__(self: Any, *args: Any, **keywords: Any) -> None:
        try:
            given = signature.bind(self, *args, **keywords).arguments
        except TypeError as error:
            unknown = " ".join(keywords.keys() - fields.keys())
            hint = "" if first else suggest(unknown, fields)
            raise TypeError(f"{type(self).__name__}(): {error}{hint}") from None
        preset = (
            type(self).preset_values(given.get("preset", "paper")) if "preset" in fields else {}
        )
        values = {name: field.default for name, field in fields.items()} | preset
        values |= {name: given[name] for name in fields if name in given}
        if first:
            bases = type(self).__mro__
            written: Any = next(filter(_has_written_init, bases[bases.index(cls) :]))
            options = {name: values.pop(name) for name in preset if name not in fields}
            written.__init__(self, values.pop(first.name), **options | given.get("options", {}))
        for name, value in values.items():
            setattr(self, name, value)
        _check_superseded(cls, fields, values)
        if hasattr(cls, "__post_init__"):
            self.__post_init__()

    vars(__init__)["__signature__"] = signature
    __init__.__qualname__ = f"{cls.__qualname__}.__init__"
    cls.__init__, cls._fields = __init__, fields  # type: ignore[misc, attr-defined]
    return cls


def _check_superseded(cls: type, fields: dict[str, _Argument], values: dict[str, Any]) -> None:
    """Refuse a parameter that another leaves without effect, by the table `supersedes`."""
    for base in cls.__mro__:
        for switch, names in vars(base).get("supersedes", {}).items():
            for name in names:
                if all(values[one] != fields[one].default for one in (switch, name)):
                    raise ValueError(
                        f"{name} has no effect with {switch}={values[switch]!r}; leave it out, or "
                        f"give {switch}={fields[switch].default!r}"
                    )


def _has_written_init(cls: type) -> bool:
    return "__init__" in vars(cls) and "_fields" not in vars(cls)


def _fields(cls: type) -> dict[str, _Argument]:
    """Those that it inherits, and then its own."""
    fields: dict[str, _Argument] = {}
    for base in reversed(cls.__mro__[1:]):
        fields |= vars(base).get("_fields", {})
    kind: Any = _Argument.POSITIONAL_OR_KEYWORD
    for name, annotation in inspect.get_annotations(cls).items():
        if annotation is KW_ONLY:
            kind = _Argument.KEYWORD_ONLY
        elif getattr(annotation, "__origin__", None) is not ClassVar:
            default = vars(cls).get(name, _Argument.empty)
            if isinstance(default, Parameter):
                default = default.default
            elif name in vars(cls):
                delattr(cls, name)  # It would hide the inherited parameter, and its check.
            fields.pop(name, None)
            fields[name] = _Argument(name, kind, default=default, annotation=annotation)
    return fields
