"""Single cells of a table of places, and what a column of them looks like."""

import re
from collections.abc import Callable, Sequence
from decimal import Decimal

from top_ref.files import excerpt
from top_ref.formats.tables.headings import CURRENCIES
from top_ref.formats.values.numbers import NumberStyle, looks_numeric, parse_number
from top_ref.model.errors import InputError
from top_ref.model.instance import Number

BLANKS = ("", "-", "–", "—")
NOTHING = (*BLANKS, "n/a", "na", "nan", "none", "null")
"""What people write where something does not apply."""

_UNSAID = {*NOTHING, "?", "#n/a"}
_YES = "yes y x 1 1.0 true t ✓ ✔ ☑ ✅ * must required mandatory ja j oui si sí sì sim wahr vrai"
_NO = "no n 0 0.0 false f ☐ optional nein non nee não falsch faux"
_SIGN = rf"(?:[A-Z]{{0,2}}\$|[€£¥₹₩₽₺₪]|kr\.?|zł|Kč|(?i:{CURRENCIES.replace(' ', '|')}))"
_MONEY = re.compile(rf"({_SIGN})\s?(.*?)(?:[.,][-–])?|(.*?)(?:[.,][-–])?\s?({_SIGN})")
_SAME_CURRENCY = {"EUR": "€", "GBP": "£", "USD": "$", "US$": "$", "JPY": "¥", "INR": "₹"}
_DATE = re.compile(r"[0-9]{1,4}([-./])[0-9]{1,2}\1(?:[0-9]{4}|[0-9]{2})(?:[ T][0-9:]+)?")
_QUANTITY = re.compile(
    r"[0-9][0-9.,]* ?(%|k|kg|km|h|hrs?|hours?|min\w*|s|sec\w*|h ?[0-9]+ ?\w*)", re.I
)
_DEGREES = re.compile(
    r"([NSEW])? ?(-)?([0-9]{1,3}(?:\.[0-9]{1,20})?) ?[°º]? ?"
    r"(?:([0-5]?[0-9](?:\.[0-9]{1,20})?) ?['′’] ?)?"
    r"(?:([0-5]?[0-9](?:\.[0-9]{1,20})?) ?(?:[\"″”]|'') ?)?([NSEW])?"
)
_WELL_KNOWN_TEXT = re.compile(r"POINT ?\( ?(\S+) (\S+) ?\)", re.IGNORECASE)


def sample_of(cells: Sequence[str]) -> list[str]:
    """Some hundreds of the cells that say something, from all over a column."""
    said = [cell for cell in cells if cell and (len(cell) > 4 or cell.lower() not in _UNSAID)]
    return said[:: len(said) // 300 + 1]


def mostly(cells: Sequence[str], test: Callable[[str], object]) -> bool:
    """Whether at least half of the cells that say something pass a test."""
    sample = sample_of(cells)
    return 2 * sum(bool(test(cell)) for cell in sample) >= len(sample)


def is_quantity(cell: str) -> bool:
    """Whether a cell is a number, with or without a unit or a currency. A date is none."""
    number = without_currency(cell)[0]
    return bool(looks_numeric(number) or _QUANTITY.fullmatch(cell)) and not _DATE.fullmatch(cell)


def is_yes_or_no(cell: str) -> bool:
    """Whether ``truth`` can read a cell."""
    return cell.lower() in (*_YES.split(), *_NO.split(), *NOTHING)


def truth(cell: str) -> bool:
    """A cell of the column of required visits."""
    if not is_yes_or_no(cell):
        raise InputError(f"required must be yes, x, 1, true, no or blank, not {excerpt(cell)}")
    return cell.lower() in _YES.split()


def without_currency(cell: str) -> tuple[str, str]:
    """An amount of money's number and its currency, or the cell and nothing."""
    found = _MONEY.fullmatch(cell) if len(cell) < 60 else None
    if found is None:
        return cell, ""
    number, currency = found[2] or found[3] or "", (found[1] or found[4]).upper()
    if not (looks_numeric(number) or number in BLANKS):
        return cell, ""
    return "0" if number in BLANKS[1:] else number, _SAME_CURRENCY.get(currency, currency)


def coordinate(text: str, axis: str, style: NumberStyle) -> Number:
    """A position in the plane, or an angle such as 38.71, 9.13 W or 38°42'50"N."""
    if axis in ("x", "y"):
        return style.number(text, axis, signed=True)
    # No angle is in the thousands, so any mark is the decimal one.
    plain = text.removesuffix("°").replace(",", ".").replace("−", "-")
    found = None if looks_numeric(plain) and "'" not in plain else _DEGREES.fullmatch(plain.upper())
    if found is None:
        shown = plain if looks_numeric(plain) else text
        degrees = parse_number(shown, f"the {axis}, in decimal degrees,", signed=True)
    else:
        before, minus, whole, minutes, seconds, after = found.groups("")
        if before + after not in ("", *("NS" if axis == "latitude" else "EW")):
            raise InputError(f"{excerpt(text)} is no {axis}; are two columns swapped?")
        size = Decimal(whole) + Decimal(minutes or 0) / 60 + Decimal(seconds or 0) / 3600
        degrees = float(-size if minus or before + after in ("S", "W") else size)
    if abs(float(degrees)) > (90 if axis == "latitude" else 360):
        raise InputError(f"the {axis} {text} is off the globe; are two columns swapped?")
    return degrees


def split_position(cell: str) -> tuple[str, str] | None:
    """The longitude and latitude in a map's ``38.71, -9.13``, or in ``POINT (-9.13 38.71)``."""
    if found := _WELL_KNOWN_TEXT.fullmatch(cell):
        return found[1], found[2]
    for separator in (r"; ?", r", ", r"(?<=[NS]) ", r",(?=.*\.)", r" (?=.*\.)"):
        parts = [part.strip() for part in re.split(separator, cell[:100].strip("()[]"))]
        if len(parts) == 2 and all(_DEGREES.fullmatch(part.replace(",", ".")) for part in parts):
            return parts[1], parts[0]
    return None
