"""Cells that hold a blank, a tick, an amount of money, a list, a name or a position."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from decimal import Decimal

from top_ref.files import excerpt
from top_ref.formats.values.numbers import looks_numeric, parse_number
from top_ref.model.errors import InputError
from top_ref.model.instance import Number

CURRENCIES = "eur usd gbp chf jpy cad aud nzd sek nok dkk pln czk huf inr brl cny zar mxn"
NOTHING = frozenset({"", "-", "–", "—", "n/a", "na", "nan", "none", "null"})
"""What people write where something does not apply."""

_YES = "yes y x 1 1.0 true t required ✓ ✔ ☑ ✅ * ja oui si sí sì sim tak wahr vrai verdadero"
_NO = "no n 0 0.0 false f optional ☐ nein nee nej non não nie falsch faux falso"
_TICKS = dict.fromkeys(_YES.split(), True) | dict.fromkeys((*_NO.split(), *NOTHING), False)
_SIGN = rf"(?:[A-Z]{{0,2}}\$|[€£¥₹₩₽₺₪]|kr\.?|zł|Kč|(?i:{CURRENCIES.replace(' ', '|')}))"
_MONEY = re.compile(rf"({_SIGN})\s?(.*?)(?:[.,][-–])?|(.*?)(?:[.,][-–])?\s?({_SIGN})")
_SAME_CURRENCY = {"EUR": "€", "GBP": "£", "USD": "$", "US$": "$", "JPY": "¥", "INR": "₹"}
_DATE = re.compile(r"[0-9]{1,4}([-./])[0-9]{1,2}\1(?:[0-9]{4}|[0-9]{2})(?:[ T][0-9:]+)?")
_WITH_UNIT = re.compile(r"(-?[0-9][0-9.,]*) ?(%|[^\W\d_]{1,8}[23]?)\.?")
_DURATION = re.compile(r"[0-9]+ ?h[a-z]* ?[0-9]+ ?[a-z]*", re.IGNORECASE)
_UNIT_IN_HEADING = re.compile(
    rf"(.+?)(?: ?[(\[](.*)[)\]]|[ _](kgs?|g|t|lbs?|l|m3|{CURRENCIES.replace(' ', '|')}))"
)

LARGEST_ANGLE = {"latitude": 90, "longitude": 360}

_DEGREES = re.compile(
    r"([NSEW])? ?(-)?([0-9]{1,3}(?:\.[0-9]{1,20})?) ?[°º]? ?"
    r"(?:([0-5]?[0-9](?:\.[0-9]{1,20})?) ?['′’] ?)?"
    r"(?:([0-5]?[0-9](?:\.[0-9]{1,20})?) ?(?:[\"″”]|'') ?)?([NSEW])?"
)
_WELL_KNOWN_TEXT = re.compile(r"POINT ?Z? ?\( ?(\S+) (\S+)(?: [-0-9.]+)? ?\)", re.IGNORECASE)


def is_blank(cell: str) -> bool:
    """Whether a cell says nothing."""
    return len(cell) < 5 and cell.lower() in NOTHING


def is_tick(cell: str) -> bool:
    """Whether ``parse_tick`` can read a cell."""
    return cell.lower().rstrip("\ufe0f") in _TICKS


def parse_tick(cell: str, what: str) -> bool:
    """Yes or no."""
    if not is_tick(cell):
        raise InputError(f"{what} must be yes, x, 1, true, no or blank, not {excerpt(cell)}")
    return _TICKS[cell.lower().rstrip("\ufe0f")]


def is_quantity(cell: str) -> bool:
    """Whether a cell is a number, with or without a unit or a currency. A date is none."""
    number = looks_numeric(without_unit(cell)[0]) or _DURATION.fullmatch(cell)
    return bool(number) and not _DATE.fullmatch(cell)


def without_currency(cell: str) -> tuple[str, str]:
    """An amount of money's number and its currency, or the cell and nothing."""
    found = _MONEY.fullmatch(cell) if len(cell) < 60 else None
    if found is None:
        return cell, ""
    number, currency = found[2] or found[3] or "", (found[1] or found[4]).upper()
    if not (looks_numeric(number) or number in NOTHING):
        return cell, ""
    return "0" if number and number in NOTHING else number, _SAME_CURRENCY.get(currency, currency)


def without_unit(cell: str) -> tuple[str, str]:
    """The number and the currency or unit in ``€12`` or ``250 kg``, or the cell and nothing."""
    number, currency = without_currency(cell)
    found = None if currency else _WITH_UNIT.fullmatch(cell)
    return (type(cell)(found[1]), found[2].lower()) if found else (number, currency)


def items_of(cell: str, separators: str = r"[;,|\n]") -> list[str]:
    """The items of a list in one cell, folded."""
    items = (folded(item).strip("[]'\" ") for item in re.split(separators, cell.casefold()))
    return [item for item in items if item not in NOTHING]


def name_and_unit(heading: str) -> tuple[str, str]:
    """A heading such as ``Weight (kg)`` or ``weight_kg`` as a plain name, and its unit."""
    found = _UNIT_IN_HEADING.fullmatch(folded(heading[:200]))
    name, unit = (found[1], found[2] or found[3] or "") if found else (folded(heading), "")
    return name.replace("_", " ").strip(), without_unit(f"0{unit}")[1]


def folded(label: str) -> str:
    """A label without the differences that a reader does not see or mean: case, accents' coding."""
    return " ".join(unicodedata.normalize("NFKC", label).casefold().split())


def find_point(
    name: int | str, what: str, size: int, labels: Sequence[str], others: Iterable[Sequence[str]]
) -> int:
    """The point with a label or a row number. The prefixes ``label:`` and ``row:`` say which.

    A name that is neither may stand in one of the ``others``, as an account's number does.
    """
    text = name if isinstance(name, str) else f"row:{name}"
    kind, _, rest = text.partition(":")
    kind, text = (kind, rest) if kind in ("label", "row") else ("", text)
    matches = [] if kind == "row" else labelled(text, labels)
    row = int(text) if kind != "label" and re.fullmatch(r"-1|[0-9]{1,18}", text) else size
    if row < size and matches in ([], [row % size]):
        return row % size
    if row < size and len(matches) == 1:
        raise InputError(
            f"{what} {text} could be row {row}, counting from 0, or the label of row "
            f"{matches[0]}: give {what} row:{text} or {what} label:{text}"
        )
    for column in () if kind == "row" else others:
        matches = matches or labelled(text, column)
    if len(matches) > 1:
        rows = ", ".join(map(str, matches[:10]))
        raise InputError(f"{what} {excerpt(text)} is the label of rows {rows}: give {what} row:N")
    if matches:
        return matches[0]
    if kind == "row" or not labels:
        raise InputError(f"{what} must be a row from 0 to {size - 1}, not {excerpt(text)}")
    raise InputError(f"{what}: no point has the label {excerpt(text)}{did_you_mean(text, labels)}")


def labelled(text: str, labels: Sequence[str]) -> list[int]:
    """The points with exactly this label or, failing that, with one that looks the same."""
    exact = [point for point, label in enumerate(labels) if label == text]
    wanted = folded(text)
    return exact or [point for point, label in enumerate(labels) if folded(label) == wanted]


def did_you_mean(text: str, labels: Sequence[str], cutoff: float = 0.5) -> str:
    """The end of a message that offers the nearest labels, or nothing."""
    import difflib

    nearest = difflib.get_close_matches(text[:200], labels[:2000], n=3, cutoff=cutoff)
    return f"; did you mean {' or '.join(map(excerpt, nearest))}?" if nearest else ""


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
    if abs(float(degrees)) > LARGEST_ANGLE[axis]:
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


def parse_position(cell: str, *, longitude_first: bool = False) -> tuple[Number, Number]:
    """The longitude and the latitude in one cell. A POINT always has its longitude first."""
    if (pair := split_position(cell)) is None:
        fault = f"must be like 38.71, -9.13, not {excerpt(cell)}" if cell else "is missing"
        raise InputError(f"the position {fault}")
    x, y = pair if longitude_first or _WELL_KNOWN_TEXT.match(cell) else pair[::-1]
    return parse_degrees(x, "longitude"), parse_degrees(y, "latitude")
