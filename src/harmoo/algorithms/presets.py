"""`preset=`: an algorithm as published, or with our changes for problems of all kinds."""

from dataclasses import KW_ONLY
from typing import Any, ClassVar, Literal

from harmoo.algorithms.slots import Slotted
from harmoo.core import checks, generate_init, option

PRESETS = ("paper", "robust")


@generate_init
class WithPresets(Slotted):
    """One of the six.

    Args:
        preset: "paper" is the published algorithm. "robust" is ours: it changes the defaults of
            other arguments, and evaluates no point twice. An argument that you give overrides it.
    """

    #: The arguments that the robust preset changes, and the parts of its own that it replaces.
    robust_values: ClassVar[dict[str, Any]] = {}
    robust_parts: ClassVar[dict[str, Any]] = {}

    _: KW_ONLY
    preset: Literal["paper", "robust"] = option(PRESETS, default="paper")

    @classmethod
    def preset_values(cls, preset: str) -> dict[str, Any]:
        """The arguments that a preset changes."""
        if checks.one_of("preset", preset, PRESETS) == "paper":
            return {}
        return {"eliminate_duplicates": True, **cls.robust_values}

    @property
    def defaults(self) -> dict[str, Any]:
        return super().defaults | self.preset_values(self.preset)

    @property
    def recipe(self) -> dict[str, Any]:
        parts = self.own_parts | (self.robust_parts if self.preset == "robust" else {})
        if not getattr(self, "external_archive", True):
            parts.pop("front", None)
        return parts

    def _parameter_changed(self, name: str, old: Any) -> None:
        if name == "preset":
            raise AttributeError(
                f"a preset chooses the defaults of other arguments, so give it to "
                f"{type(self).__name__}(), and do not assign it"
            )
        if name == "external_archive" and "_parts" in vars(self):
            raise AttributeError("external_archive cannot be changed once a run has been set up")
        super()._parameter_changed(name, old)
