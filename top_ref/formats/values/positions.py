"""Latitudes and longitudes, as cells spell them."""

import re
from decimal import Decimal

from top_ref.files import excerpt
from top_ref.formats.values.numbers import looks_numeric, parse_number
from top_ref.model.errors import InputError
from top_ref.model.instance import Number

LARGEST = {"latitude": 90, "longitude": 360}

_DEGREES = re.compile(
    r"([NSEW])? ?(-)?([0-9]{1,3}(?:\.[0-9]{1,20})?) ?[°º]? ?"
    r"(?:([0-5]?[0-9](?:\.[0-9]{1,20})?) ?['′’] ?)?"
    r"(?:([0-5]?[0-9](?:\.[0-9]{1,20})?) ?(?:[\"″”]|'') ?)?([NSEW])?"
)
_WELL_KNOWN_TEXT = re.compile(r"POINT ?Z? ?\( ?(\S+) (\S+)(?: [-0-9.]+)? ?\)", re.IGNORECASE)


def parse_degrees(text: str, axis: str) -> Number:
    """An angle such as 38.71, 9.13 W or 38°42'50"N."""
    # No angle is in the thousands, so any mark is the decimal one.
    plain = text.removesuffix("°").replace(",", ".").replace("−", "-")
    found = None if looks_numeric(plain) and "'" not in plain else _DEGREES.fullmatch(plain.upper())
    if found is None:
        shown = plain if looks_numeric(plain) else text
        degrees = parse_number(shown, f"the {axis}, in decimal degrees,", signed=True)
    else:
        before, minus, whole, minutes, seconds, after = found.groups("")
        if before + after not in ("", *("NS" if axis == "latitude" else "EW")):
            raise InputError(f"{excerpt(text)} is no {axis}; are the two swapped?")
        size = Decimal(whole) + Decimal(minutes or 0) / 60 + Decimal(seconds or 0) / 3600
        degrees = float(-size if minus or before + after in ("S", "W") else size)
    if abs(float(degrees)) > LARGEST[axis]:
        raise InputError(f"the {axis} {text} is off the globe; are the two swapped?")
    return degrees


def split_position(cell: str) -> tuple[str, str] | None:
    """The two angles of ``38.71, -9.13`` or ``POINT (-9.13 38.71)``, in the cell's order."""
    if found := _WELL_KNOWN_TEXT.fullmatch(cell):
        return found[1], found[2]
    text = cell[:100].replace("−", "-").strip("()[] ")
    for separator in (r"; ?", r", ", r"(?<=[NS]) ", r",(?=.*\.)", r" (?=.*\.)"):
        parts = [part.strip() for part in re.split(separator, text)]
        if len(parts) == 2 and all(_DEGREES.fullmatch(part.replace(",", ".")) for part in parts):
            grouped = re.fullmatch(r"[0-9]+,[0-9]{3}\.[0-9]*", text)
            return None if grouped else (parts[0], parts[1])
    return None


def is_well_known_text(cell: str) -> bool:
    """Whether a cell is a POINT, which always has its longitude first."""
    return cell[:5].upper() == "POINT"


def parse_position(cell: str, *, longitude_first: bool = False) -> tuple[Number, Number]:
    """The longitude and the latitude in one cell."""
    if (pair := split_position(cell)) is None:
        fault = f"must be like 38.71, -9.13, not {excerpt(cell)}" if cell else "is missing"
        raise InputError(f"the position {fault}")
    x, y = pair if longitude_first or is_well_known_text(cell) else pair[::-1]
    return parse_degrees(x, "longitude"), parse_degrees(y, "latitude")
