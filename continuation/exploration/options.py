"""The options of `trace`, as one record that every layer passes on."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, Self

from continuation.base.checks import checked_count, checked_number
from continuation.base.errors import ModelError

MIN_MAX_STEP = 1e-6

Settings = dict[str, bool | int | float | str]


@dataclass(frozen=True)
class Options:
    """`trace` documents them. Bad values are refused here, and good ones made plain."""

    cycles: bool = False
    search: bool = True
    doublings: int = 0
    max_step: float | None = None
    effort: float = 1.0

    def __post_init__(self) -> None:
        doublings = checked_count("doublings", self.doublings, 0)
        if doublings and not self.cycles:
            raise ModelError("`doublings` follows branches of cycles, so it needs `cycles=True`.")
        vars(self).update(cycles=bool(self.cycles), search=bool(self.search), doublings=doublings)
        effort = checked_number("`effort`", self.effort)
        if effort <= 0:
            raise ModelError(f"`effort` must be positive, not {effort:g}.")
        vars(self).update(effort=effort)
        if self.max_step is not None:
            max_step = checked_number("`max_step`", self.max_step)
            if not MIN_MAX_STEP <= max_step <= 1:
                raise ModelError(f"`max_step` must be from {MIN_MAX_STEP} to 1, not {max_step}.")
            vars(self).update(max_step=max_step)

    @classmethod
    def of(cls, settings: Mapping[str, Any]) -> Self:
        """The options among a diagram's settings."""
        return cls(**{f.name: settings[f.name] for f in fields(cls) if f.name in settings})

    def settings(self) -> Settings:
        """As a diagram shows and stores them. The last two appear only when they are given."""
        settings = vars(self).copy()
        if self.max_step is None:
            del settings["max_step"]
        if self.effort == 1.0:
            del settings["effort"]
        return settings
