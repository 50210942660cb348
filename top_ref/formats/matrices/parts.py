"""What the readers of matrices share: matching names to places, and reading travel times."""

import re
from array import array
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from top_ref.files import excerpt, warn
from top_ref.formats.problems import some
from top_ref.formats.values.names import folded
from top_ref.formats.values.numbers import NumberStyle, looks_numeric
from top_ref.formats.values.units import (
    METRES,
    NAMES,
    UNITS,
    Quantity,
    convert,
    parse_amount,
    words_of,
)
from top_ref.model.errors import InputError
from top_ref.model.instance import NO_ROUTE

_NO_ROUTE_WORDS = "- – — x inf infinity +inf ∞ null none nan na n/a"
NO_ROUTE_CELLS = {"", "no route", *_NO_ROUTE_WORDS.split()}
_GAPS = {"NaN", *(form for w in NO_ROUTE_CELLS for form in (w, w.upper(), w.title()))}


@dataclass(frozen=True)
class Places:
    """What is known of the places that a matrix must match."""

    size: int
    labels: Sequence[str] = ()
    details: Mapping[str, Sequence[str]] = field(default_factory=dict)
    positions: Sequence[Sequence[Any]] = ()
    """Longitudes and latitudes."""


@dataclass
class Matrix:
    """Travel between the places, in their order."""

    rows: "list[array[float]]"
    unit: str | None = None
    blanks: int = 0
    in_minutes: bool = False
    """Whether the unit is a server's choice, and the user's own numbers are likelier minutes."""


def unit_in(text: str) -> str | None:
    """The unit that a title or a heading names. A letter alone counts only at the end."""
    words = words_of(re.sub(r"['’]s\b|km/h|\b[0-9]+ ?\w+", " ", text))
    named = [word for word in words[:-1] if len(word) > 2 or word == "km"] + words[-1:]
    units = {UNITS[word] for word in named if UNITS.get(word, "d") != "d"}
    if units == {"m"} and {"time", "times", "duration"} & set(words):
        return "min"
    return units.pop() if len(units) == 1 else None


def order_of(names: Sequence[str], places: Places, kind: str) -> list[int]:
    """For each place, where it stands among the names of a matrix's rows or columns."""
    size, wanted = places.size, [folded(name) for name in names]
    index = {name: k for k, name in enumerate(wanted)}
    for texts in (places.labels, *places.details.values()):
        known = [folded(text) for text in texts]
        if known == wanted:
            return list(range(size))
        if len(set(known)) == size and index.keys() >= set(known):
            return _found(names, known, wanted, kind)
    if kind != "place" and _only_the_ends_share_a_label(places, index):
        return _found(names, [folded(label) for label in places.labels], wanted, kind)
    numbered = all(map(looks_numeric, names))
    if len(names) == size:
        for first in (0, 1):
            if index.keys() == {str(first + point) for point in range(size)}:
                return [index[str(first + point)] for point in range(size)]
        if not (places.labels or numbered):
            return list(range(size))
    raise InputError(_mismatch(names, places, kind, numbered))


def _only_the_ends_share_a_label(places: Places, index: Mapping[str, int]) -> bool:
    """A depot may be the first row and the last, and stand once in the matrix."""
    known = [folded(label) for label in places.labels]
    shared = len(known) > 2 and known[0] == known[-1] and len(set(known)) == len(known) - 1
    return shared and index.keys() >= set(known)


def _found(names: Sequence[str], known: list[str], wanted: list[str], kind: str) -> list[int]:
    index, ours = dict[str, int](), set(known)
    for k, name in enumerate(wanted):
        if index.setdefault(name, k) != k and name in ours:
            raise InputError(f"the matrix has the {kind} {excerpt(names[k])} twice")
    others = [excerpt(name) for name, plain in zip(names, wanted, strict=True) if plain not in ours]
    if others and kind != "column":
        warn(f"the matrix has places that the table has not, which were left out: {some(others)}")
    return [index[name] for name in known]


def _mismatch(names: Sequence[str], places: Places, kind: str, numbered: bool) -> str:
    size, wanted = places.size, set(map(folded, names))
    known = set(map(folded, places.labels))
    if not places.labels or (numbered and not wanted & known):
        return (
            f"there are {size} points, but the matrix has {len(names)} {kind}s or more, "
            "and no labels by which to match them"
        )
    missing = [excerpt(label) for label in places.labels if folded(label) not in wanted]
    strange = [excerpt(name) for name in names if folded(name) not in known]
    if not missing:
        return f"a label is repeated, so the {kind}s must be in the places' order"
    hint = f", and the {kind} {strange[0]} is not the label of any place" if strange else ""
    return f"the matrix has no {kind} for {some(missing)}{hint}"


class TimesReader:
    """Reads travel times into one unit: the heading's, or else that of the first cell with one."""

    def __init__(self, style: NumberStyle, unit: str | None) -> None:
        self.style, self.unit, self.blanks = style, unit, 0
        self._has_gaps = False

    def row(self, cells: list[str]) -> "array[float]":
        """A row of a square. Ordinary numbers are read all at once, with 0 in any gaps."""
        if not self._has_gaps and (times := self.style.floats(cells)) is not None:
            return array("d", times)
        self._has_gaps, filled, gaps = True, list(cells), list[int]()
        for word in _GAPS.intersection(cells):
            point = -1
            for _ in range(cells.count(word)):
                gaps.append(point := cells.index(word, point + 1))
                filled[point] = "0"
        if (times := self.style.floats(filled)) is None:
            what = "the travel time to point"
            return array("d", (self.time(cell, f"{what} {p}") for p, cell in enumerate(cells)))
        for point in gaps:
            times[point] = NO_ROUTE
            self.blanks += not cells[point]
        return array("d", times)

    def time(self, cell: str, what: str) -> float:
        """One cell."""
        if cell.lower() in NO_ROUTE_CELLS:
            self.blanks += not cell
            return NO_ROUTE
        amount = parse_amount(cell, what, self.style, self.unit)
        if not isinstance(amount, Quantity):
            return float(amount)
        self.unit = self.unit or ("min" if amount.unit == "h" else amount.unit)
        if (amount.unit in METRES) != (self.unit in METRES) and amount.unit != "m":
            raise InputError(f"{what} is in {NAMES[amount.unit]}, and others in {NAMES[self.unit]}")
        return float(convert(amount, self.unit))
