"""The cells that say which vehicles may visit a place."""

import re
from collections.abc import Sequence

from top_ref.formats.files import excerpt
from top_ref.formats.places.cells import NOTHING
from top_ref.formats.points import did_you_mean, folded
from top_ref.model.errors import InputError

_ANY = (
    *(word for word in NOTHING if word != "none"),
    "any",
    "all",
    "*",
    "anyone",
    "any day",
    "either",
    "both",
)
_BETWEEN_NAMES = re.compile(r"[;,|/&+\n]|\b(?:and|or)\b")
_NUMBERED = re.compile(r"(?:[^\W\d]+ ?#?)?([0-9]{1,6})")


def names_vehicles(cell: str, fleet: Sequence[str]) -> bool:
    """Whether a cell holds names of the fleet. Bare numbers could as well be counts."""
    try:
        return not cell.isdecimal() and (
            allowed_vehicles(cell, fleet) is not None or folded(cell) in _ANY
        )
    except InputError:
        return False


def allowed_vehicles(cell: str, fleet: Sequence[str]) -> list[int] | None:
    """The vehicles that a cell names, or ``None`` for any. "2" serves for "Day 2"."""
    names = [folded(name) for name in fleet]
    if folded(cell) in names:
        return [k for k, name in enumerate(names) if name == folded(cell)]
    if folded(cell) in _ANY:
        return None
    vehicles = []
    for piece in _pieces(cell):
        found = [k for k, name in enumerate(names) if name == piece]
        found = found or [k for k, name in enumerate(names) if _is_short_for(piece, name)]
        if len({names[k] for k in found}) != 1:
            offer = (
                did_you_mean(piece, fleet)[0] or f"; it has {', '.join(map(excerpt, fleet[:10]))}"
            )
            raise InputError(f"the fleet has no vehicle {excerpt(piece)}{offer}")
        vehicles += found
    return vehicles


def allowed_numbers(cell: str) -> list[int] | None:
    """The numbers in a cell such as "Day 1; Day 3", where the vehicles have no names."""
    if folded(cell) in _ANY:
        return None
    found = [_NUMBERED.fullmatch(piece) for piece in _pieces(cell)]
    if not all(found):
        raise InputError(f"allowed names {excerpt(cell)}, but no --fleet gives the vehicles' names")
    return [int(match[1]) for match in found if match]


def _pieces(cell: str) -> list[str]:
    text = "" if folded(cell) == "none" else cell.casefold()
    text = text.replace(" ", ",") if re.fullmatch("[0-9 ]+", text) else text
    pieces = (folded(piece).strip("[]'\"") for piece in _BETWEEN_NAMES.split(text))
    return [piece for piece in pieces if piece]


def _is_short_for(piece: str, name: str) -> bool:
    """A name's number or its first word, or the name without its spaces."""
    return piece in name.split() or piece.replace(" ", "") == name.replace(" ", "")
