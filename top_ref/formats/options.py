"""The reading options: the keywords of ``read``, which are also the command line's flags."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from top_ref.model.errors import unknown_name
from top_ref.model.instance import Number

_LISTS = ("columns", "units")
"""The options whose items add up when they are given twice."""


@dataclass(frozen=True, kw_only=True)
class Options:
    """docs/formats.md says what each means. ``matrix`` and ``fleet`` are paths or data frames."""

    format: str | None = None
    vehicles: int | None = None
    tmax: Number | str | None = None
    start: int | str | None = None
    end: int | str | None = None
    columns: str | None = None
    speed: Number | str | None = None
    matrix: Any = None
    decimal: str | None = None
    encoding: str | None = None
    fleet: Any = None
    depart: Number | str | None = None
    units: str | None = None
    score: Number | None = None
    sheet: str | None = None
    line: int | None = None

    @property
    def decimal_mark(self) -> str | None:
        """The ``decimal`` option as a character."""
        marks = {None: None, "point": ".", "comma": ",", ".": ".", ",": ","}
        if self.decimal not in marks:
            raise unknown_name("decimal mark", str(self.decimal), ["point", "comma"])
        return marks[self.decimal]

    def followed_by(self, flags: Mapping[str, Any]) -> "Options":
        """The options as they would be with more flags at the end of the command."""
        changes = dict(flags)
        for name in _LISTS:
            if name in flags and getattr(self, name):
                changes[name] = f"{getattr(self, name)},{flags[name]}"
        return replace(self, **changes)
