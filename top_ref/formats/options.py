"""The reading options: the keywords of ``read``, which are also the command line's flags."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from top_ref.files import excerpt
from top_ref.formats.values.numbers import TypedNumber
from top_ref.formats.values.units import METRES, UNITS
from top_ref.model.errors import InputError, unknown_name
from top_ref.model.instance import Number

Pairs = str | Mapping[str, Any]
"""A mapping, or its text as a flag has it: ``weight=250,volume=3``."""

FORMATS = (
    *("chao", "dang", "tsiligirides", "toptw", "mctopmtw", "ctop", "tsplib", "oplib", "ml4co"),
    *("json", "csv"),
)

_UNIT_CHOICES = {
    "service": ("s", "min", "h", "d"),
    "times": ("s", "min", "h", "d", "hhmm", "12h", "24h"),
    "matrix": ("s", "min", "h", "m", "km", "mi"),
    "coordinates": ("m", "km", "mi"),
}


@dataclass(frozen=True, kw_only=True)
class Options:
    """docs/formats.md says what each means. ``matrix`` and ``fleet`` are paths or data frames."""

    format: str | None = None
    vehicles: int | None = None
    tmax: Number | str | None = None
    start: int | str | None = None
    end: int | str | None = None
    columns: Pairs | Sequence[str] | None = None
    speed: Number | str | None = None
    matrix: Any = None
    decimal: str | None = None
    encoding: str | None = None
    fleet: Any = None
    depart: Number | str | None = None
    days: Any = None
    per_route: Pairs | None = None
    in_total: Pairs | None = None
    units: Pairs | None = None
    score: Number | None = None
    sheet: str | None = None
    hidden_rows: str | None = None
    line: int | None = None

    @property
    def decimal_mark(self) -> str | None:
        """The ``decimal`` option as a character."""
        marks = {None: None, "point": ".", "comma": ",", ".": ".", ",": ","}
        if self.decimal not in marks:
            raise unknown_name("decimal mark", str(self.decimal), ["point", "comma"])
        return marks[self.decimal]

    @property
    def measures_length(self) -> bool:
        """Whether the options ask for distances, where a file has both them and durations."""
        in_length = re.search(r"[0-9] ?(km|mi\b|mile|kilo|met)", str(self.tmax).lower())
        return bool(self.speed is not None or in_length or self.unit_of.get("matrix") in METRES)

    @cached_property
    def unit_of(self) -> dict[str, str]:
        """The ``units`` option, checked."""
        units = {}
        for what, word in ((what.lower(), word.lower()) for what, word in pairs(self.units)):
            if what not in _UNIT_CHOICES:
                raise unknown_name("name in --units", what or word, _UNIT_CHOICES)
            units[what] = UNITS.get(word, word)
            if units[what] not in _UNIT_CHOICES[what]:
                choices = ", ".join(_UNIT_CHOICES[what])
                raise InputError(f"--units {what}= takes {choices}, not {excerpt(word)}")
        return units

    @cached_property
    def roles_in_order(self) -> list[str]:
        """The ``columns`` option, where it gives a role for each column."""
        return [role for left, role in pairs(self.columns) if not left]

    @cached_property
    def roles_by_heading(self) -> list[tuple[str, str]]:
        """The ``columns`` option's pairs of a role and a heading."""
        return [(role, heading) for role, heading in pairs(self.columns) if role]


def pairs(given: Pairs | Sequence[str] | None) -> list[tuple[str, str]]:
    """The two sides of each ``=``. An item without one has an empty left side.

    After an ``=``, a comma belongs to the value unless another ``=`` follows.
    """
    if isinstance(given, Mapping):
        return [
            (str(left), right if isinstance(right, str) else TypedNumber(right))
            for left, right in given.items()
        ]
    items: list[str] = []
    for piece in given.split(",") if isinstance(given, str) else map(str, given or ()):
        if items and "=" in items[-1] and "=" not in piece:
            items[-1] += f",{piece}"
        else:
            items.append(piece)
    parts = (item.partition("=") if "=" in item else ("", "", item) for item in items)
    return [(left.strip(), right.strip()) for left, _, right in parts]
