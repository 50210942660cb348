"""The lines above the points, such as ``tmax 7.5``, in the text formats and in CSV."""

import re
from collections.abc import Iterable
from typing import Any

from top_ref.formats.files import excerpt, located
from top_ref.formats.limits import check_point_count
from top_ref.formats.numbers import NumberStyle, looks_numeric, parse_whole
from top_ref.formats.other_problems import refuse_other_problem
from top_ref.model.errors import InputError

Line = tuple[int, str]
"""A line's number, from 1, and its text."""

Header = dict[str, Line]
"""Where each setting stands, and its value as written."""

_NAMES = {
    "n": "n nodes points",
    "vehicles": "m p vehicles routes paths tours days",
    "tmax": "tmax t_max t budget limit time_limit",
    "speed": "speed",
}
_KEYS = {name: key for key, names in _NAMES.items() for name in names.split()}
_PAIR = re.compile(r"([A-Za-z_]+)[\s:=;,|\"]*([^\s:=;|\"A-Za-z][^\s;|\"]*)[\s;,|\"]*")


def read_header(lines: Iterable[Line]) -> Header:
    """Collect the settings and pass over titles. An unknown name with a number is refused."""
    header: Header = {}
    for number, text in lines:
        with located(f"line {number}"):
            for name, value in _pairs(text):
                key = _KEYS.get(name.lower())
                if key is None:
                    refuse_other_problem(name, excerpt(text))
                    raise InputError(
                        f"{excerpt(text)} is not a setting that we know (n, m, tmax); "
                        "if it is a title, begin the line with #"
                    )
                if key in header:
                    raise InputError(f"{name} was given already, on line {header[key][0]}")
                header[key] = (number, value)
    return header


def _pairs(text: str) -> list[tuple[str, str]]:
    """The names and values of a line that holds nothing else; a title has none."""
    text = text.strip(' \t;,|"')[:2000]
    text = re.sub(r"(?<=[0-9]),(?=[A-Za-z]{1,12}[\s:=,])", " ", text)
    pairs, position = [], 0
    while match := _PAIR.match(text, position):
        pairs.append((match[1], match[2].rstrip(",")))
        position = match.end()
    if pairs and position == len(text) and all(looks_numeric(value) for _, value in pairs):
        known = any(name.lower() in _KEYS for name, _ in pairs)
        if known or not re.fullmatch(r"[A-Za-z_]+[0-9.]+|[A-Za-z]+ (19|20)[0-9]{2}", text):
            return [] if re.fullmatch(r"p[0-9]+\.[0-9]+", text) else pairs
    name, *rest = re.split(r"[\s:=;,|\"]+", text, maxsplit=1)
    if rest and name.lower() in ("n", "m", "tmax"):
        return [(name, rest[0])]  # a faulty value, which is reported when it is read
    if re.search(r"[0-9]", text) and len(text.split()) <= 4 and re.search(r"[:=]", text):
        refuse_other_problem(re.split(r"[:=]", text)[0], excerpt(text))
    return []


def header_fields(header: Header, style: NumberStyle) -> dict[str, Any]:
    """The settings as numbers, under the names that ``Instance`` has for them; ``n`` as well."""
    fields: dict[str, Any] = {}
    for key, (number, text) in header.items():
        with located(f"line {number}"):
            if key in ("n", "vehicles"):
                fields[key] = parse_whole(style.plain(text, key), key)
            else:
                fields[key] = style.number(text, key)
            if key == "n":
                check_point_count(fields[key])
    return fields


def check_claimed_count(claimed: int, line: int, scores: list[Any]) -> None:
    """``n`` counts the rows or, in some copies, only those between a scoreless start and end."""
    rows = len(scores)
    if claimed != rows and not (claimed == rows - 2 and not scores[0] and not scores[-1]):
        cause = "; is the file cut short?" if rows < claimed else ""
        raise InputError(f"line {line}: n is {claimed}, but {rows} points follow{cause}")
