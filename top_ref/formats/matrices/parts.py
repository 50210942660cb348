"""What the readers of matrices share: matching names to places, and reading travel times."""

import re
from array import array
from collections.abc import Sequence
from dataclasses import dataclass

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

_NO_ROUTE_WORDS = "- – — x inf infinity +inf ∞ null none nan na n/a"
NO_ROUTE_CELLS = {"", "no route", *_NO_ROUTE_WORDS.split()}
_GAPS = {"NaN", *(form for w in NO_ROUTE_CELLS for form in (w, w.upper(), w.title()))}


@dataclass
class Matrix:
    """Travel between the places, in their order."""

    rows: "list[array[float]]"
    unit: str | None = None
    blanks: int = 0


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
    numbered = all(map(looks_numeric, names))
    if len(names) == size:
        for first in (0, 1):
            if index.keys() == {str(first + point) for point in range(size)}:
                return [index[str(first + point)] for point in range(size)]
        if not (places.labels or numbered):
            return list(range(size))
    raise InputError(_mismatch(names, places.labels or (), size, kind))


def _found(names: Sequence[str], known: list[str], wanted: list[str], kind: str) -> list[int]:
    index, ours = dict[str, int](), set(known)
    for k, name in enumerate(wanted):
        if index.setdefault(name, k) != k and name in ours:
            raise InputError(f"the matrix has the {kind} {excerpt(names[k])} twice")
    others = [excerpt(name) for name, plain in zip(names, wanted, strict=True) if plain not in ours]
    if others and kind != "column":
        warn(f"the matrix has places that the table has not, which were left out: {some(others)}")
    return [index[name] for name in known]


def _mismatch(names: Sequence[str], labels: Sequence[str], size: int, kind: str) -> str:
    wanted, known = set(map(folded, names)), set(map(folded, labels))
    if not labels or (all(map(looks_numeric, names)) and not wanted & known):
        return (
            f"there are {size} points, but the matrix has {len(names)} {kind}s or more, "
            "and no labels by which to match them"
        )
    missing = [excerpt(label) for label in labels if folded(label) not in wanted]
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
