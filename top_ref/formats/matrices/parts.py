"""What the readers of matrices share: matching names to places, and reading travel times."""

import re
from array import array
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from top_ref.files import excerpt, warn
from top_ref.formats.draft.record import Draft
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
from top_ref.model.wording import some

BLANK = -1.0
"""Stands for a trip that is not given, until the whole matrix shows what that means."""

GAPS = {"": BLANK} | dict.fromkeys(
    ("-", "–", "—", "x", "inf", "infinity", "∞", "null", "none", "nan", "na", "n/a", "no route"),
    NO_ROUTE,
)


class Matrix(NamedTuple):
    """Travel between the places, in their order."""

    rows: "list[array[float]]"
    unit: str | None
    title: str = ""


def unit_in(text: str) -> str | None:
    """The unit that a title or a heading names. A letter alone counts only at the end."""
    words = words_of(re.sub(r"['’]s\b|km/h|\b[0-9]+ ?\w+", " ", text))
    named = [word for word in words[:-1] if len(word) > 2 or word == "km"] + words[-1:]
    units = {UNITS[word] for word in named if UNITS.get(word, "d") != "d"}
    if units == {"m"} and {"time", "times", "duration"} & set(words):
        return "min"
    return units.pop() if len(units) == 1 else None


def order_of(names: Sequence[str], places: Draft, kind: str) -> list[int]:
    """For each place, where it stands among the names of a matrix's rows or columns."""
    size, wanted = len(places.scores), [folded(name) for name in names]
    index = {name: k for k, name in enumerate(wanted)}
    for texts in filter(None, (places.labels, *places.details.values(), places.index)):
        known = [folded(text) for text in texts]
        if known == wanted:
            return list(range(size))
        # A depot may be the first row and the last, and stand once in the matrix.
        distinct = size - (size > 2 and known[0] == known[-1] and texts is places.labels)
        if len(set(known)) == distinct and index.keys() >= set(known):
            if texts is places.index and wanted == list(map(str, range(size))):
                raise InputError(
                    "the places' index is in another order than the matrix's, which may be by "
                    "position: order both alike, or reset the places' index"
                )
            return _found(names, known, wanted, kind)
    if len(names) == size:
        for first in (0, 1):
            if index.keys() == {str(first + point) for point in range(size)}:
                return [index[str(first + point)] for point in range(size)]
        if not (places.labels or all(map(looks_numeric, names))):
            return list(range(size))
    labels = places.labels or ()
    missing = [excerpt(label) for label in labels if folded(label) not in index]
    cause = f"none for {some(missing)}" if missing else "no labels by which to match them"
    raise InputError(
        f"there are {size} points, but the matrix has {len(names)} {kind}s, and {cause}"
    )


def _found(names: Sequence[str], known: list[str], wanted: list[str], kind: str) -> list[int]:
    index, ours = dict[str, int](), set(known)
    for k, name in enumerate(wanted):
        if index.setdefault(name, k) != k and name in ours:
            raise InputError(f"the matrix has the {kind} {excerpt(names[k])} twice")
    others = [excerpt(name) for name, plain in zip(names, wanted, strict=True) if plain not in ours]
    if others and kind != "column":
        warn(f"the matrix has places that the table has not, which were left out: {some(others)}")
    return [index[name] for name in known]


@dataclass
class TravelReader:
    """Reads travel times into one unit: the heading's, or else that of the first cell with one."""

    style: NumberStyle
    unit: str | None

    def row(self, cells: Sequence[str]) -> "array[float]":
        """A row of a square. Ordinary numbers are read all at once."""
        if (times := self.style.floats(cells)) is not None:
            return array("d", times)
        gaps = [GAPS.get(cell.lower()) for cell in cells]
        filled = ["0" if gap else cell for cell, gap in zip(cells, gaps, strict=True)]
        times = self.style.floats(filled) or list(map(self.time, filled))
        return array("d", [gap or time for gap, time in zip(gaps, times, strict=True)])

    def time(self, cell: str) -> float:
        """One cell."""
        amount = GAPS.get(cell.lower()) or parse_amount(cell, "a trip", self.style, self.unit)
        if not isinstance(amount, Quantity):
            return float(amount)
        self.unit = self.unit or ("min" if amount.unit == "h" else amount.unit)
        if (amount.unit in METRES) != (self.unit in METRES) and amount.unit != "m":
            raise InputError(f"a trip is in {NAMES[amount.unit]}, and others in {NAMES[self.unit]}")
        return float(convert(amount, self.unit))
