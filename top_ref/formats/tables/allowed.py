"""The cells that say which vehicles may visit a place."""

import re
from collections.abc import Sequence

from top_ref.files import excerpt
from top_ref.formats.tables.cells import NOTHING
from top_ref.formats.values.names import did_you_mean, folded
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
        found = _named(piece, names) or _from_one_to_another(piece, names)
        if not found:
            offer = (
                did_you_mean(piece, fleet)[0] or f"; it has {', '.join(map(excerpt, fleet[:10]))}"
            )
            raise InputError(f"the fleet has no vehicle {excerpt(piece)}{offer}")
        vehicles += found
    return vehicles


def _named(piece: str, names: Sequence[str]) -> list[int]:
    """The vehicles of one name, which may be cut short if that leaves no doubt."""
    found = [k for k, name in enumerate(names) if name == piece]
    found = found or [k for k, name in enumerate(names) if _is_short_for(piece, name)]
    return found if len({names[k] for k in found}) == 1 else []


def _from_one_to_another(piece: str, names: Sequence[str]) -> list[int]:
    """A range such as Mon-Wed, in the fleet's order."""
    ends = [_named(end.strip(), names) for end in re.split("[-–]", piece)]
    return list(range(ends[0][0], ends[1][-1] + 1)) if len(ends) == 2 and all(ends) else []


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
    """One of a name's words, the name without its spaces, or a weekday's first letters."""
    weekday = len(piece) > 1 and name.isalpha() and name.endswith("day") and name.startswith(piece)
    return weekday or piece in name.split() or piece.replace(" ", "") == name.replace(" ", "")
