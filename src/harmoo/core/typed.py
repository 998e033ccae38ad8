"""pymoo's `Algorithm`, described so that type checkers can check a generated constructor."""

from collections.abc import Callable
from dataclasses import KW_ONLY
from typing import TYPE_CHECKING, Any

from harmoo.core.constructors import generate_init


class _ForMypy:
    """pymoo ships no types, and on such a base mypy lets a generated constructor take anything."""

    # Those that a subclass may reach through `super()`.
    setup: Any
    run: Any
    ask: Any
    tell: Any
    result: Any
    finalize: Any
    _setup: Any
    _initialize: Any
    _set_optimum: Any
    _post_advance: Any
    _finalize: Any

    def __getattr__(self, name: str) -> Any: ...
    def __setattr__(self, name: str, value: Any) -> None: ...


# mypy keeps a name's first meaning. Editors, which read pymoo's source, take its last.
Untyped = _ForMypy
from pymoo.core.algorithm import Algorithm as Untyped  # type: ignore[no-redef]  # noqa: E402, F811

if TYPE_CHECKING:

    @generate_init
    class Algorithm(Untyped):
        """It has the `Options` as fields, which each generated constructor inherits."""

        _: KW_ONLY
        sampling: Any = None
        repair: Any = None
        eliminate_duplicates: Any = False
        allowed: Any = None
        termination: Any = None
        output: Any = None
        display: Any = None
        callback: Callable[[Any], object] | None = None
        archive: Any = None
        evaluator: Any = None
        return_least_infeasible: bool = False
        save_history: bool = False
        verbose: bool = False
        seed: int | None = None
else:
    Algorithm = Untyped
