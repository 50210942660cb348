"""The lines above the points, such as ``tmax 7.5``, in the text formats and in CSV."""

import re
from collections.abc import Callable, Iterable
from typing import Any

from top_ref.files import excerpt, located
from top_ref.formats.other_problems import refuse_other_problem
from top_ref.formats.sizes import check_point_count
from top_ref.formats.values.numbers import NumberStyle, looks_numeric, parse_whole
from top_ref.formats.values.units import parse_amount, parse_speed, parse_time_of_day
from top_ref.model.errors import InputError

Line = tuple[int, str]
"""A line's number, from 1, and its text."""

Header = dict[str, Line]
"""Where each setting stands, and its value as written."""

AMOUNTS: dict[str, Callable[[str, str, NumberStyle], Any]] = {
    "tmax": parse_amount,
    "speed": parse_speed,
    "depart": parse_time_of_day,
}
"""How to read the settings that may have a unit."""

_NAMES = {
    "n": "n nodes",
    "vehicles": "m p vehicles routes paths",
    "tmax": "tmax t_max budget",
    "speed": "speed",
}
_KEYS = {name: key for key, names in _NAMES.items() for name in names.split()}
_GAP = re.compile(r'[\s:=;|"]+|(?<=[A-Za-z]),|,(?=[A-Za-z\s])')
_NAME_AND_YEAR = re.compile(r"(?!tmax|nodes)[a-z]{5,} (19|20)[0-9]{2}", re.IGNORECASE)


def read_header(lines: Iterable[Line], *, strict: bool) -> Header:
    """Collect the settings and pass over titles.

    An unknown name with a number is refused if ``strict``, and otherwise taken for a title.
    """
    header: Header = {}
    for number, text in lines:
        with located(f"line {number}"):
            for name, value in named_values(text):
                key = _KEYS.get(name.lower())
                if key in header:
                    raise InputError(f"{name} was given already, on line {header[key][0]}")
                if key is not None:
                    header[key] = (number, value)
                    continue
                refuse_other_problem(name, excerpt(text))
                if strict:
                    raise InputError(
                        f"{excerpt(text)} is not a setting that we know (n, m, tmax); "
                        "if it is a title, begin the line with #"
                    )
    return header


def named_values(text: str) -> list[tuple[str, str]]:
    """The names and values of a line that holds nothing else. A title has none."""
    words = [word for word in _GAP.split(text[:2000].strip(",")) if word]
    names, values = words[::2], words[1::2]
    if not values or _NAME_AND_YEAR.fullmatch(text):
        return []
    paired = len(names) == len(values)
    if paired and all(map(str.isidentifier, names)) and all(map(looks_numeric, values)):
        return list(zip(names, values, strict=True))
    speed = names[0].lower() == "speed" and looks_numeric(words[1][:1])
    if (speed or names[0].lower() in ("n", "m", "tmax", "vehicles")) and len(words) <= 4:
        value = text[text.index(words[1], len(names[0])) :].strip('",; ')
        return [(names[0], value)]  # it has a unit, or a fault that is reported when it is read
    return []


def header_fields(header: Header, style: NumberStyle) -> dict[str, Any]:
    """The settings as numbers, under the names that ``Instance`` has for them; ``n`` as well."""
    fields: dict[str, Any] = {}
    for key, (number, text) in header.items():
        with located(f"line {number}"):
            if key in ("n", "vehicles"):
                fields[key] = parse_whole(style.plain(text, key), key)
            else:
                fields[key] = AMOUNTS[key](text, key, style)
            if key == "n":
                check_point_count(fields[key])
    return fields


def check_claimed_count(claimed: int, line: int, scores: list[Any]) -> None:
    """``n`` counts the rows or, in some copies, only those between a scoreless start and end."""
    rows = len(scores)
    if claimed != rows and not (claimed == rows - 2 and not scores[0] and not scores[-1]):
        cause = "; is the file cut short?" if rows < claimed else ""
        raise InputError(f"line {line}: n is {claimed}, but {rows} points follow{cause}")
