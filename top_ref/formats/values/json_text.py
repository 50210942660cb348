"""JSON text to values and back, within the limits and without losing a digit."""

import json
import re
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from top_ref.files import excerpt
from top_ref.formats.refusals import (
    LONGEST_NUMBER,
    MOST_LISTS,
    MOST_POINTS,
    MOST_VALUES,
    check_point_count,
)
from top_ref.formats.values.numbers import parse_number
from top_ref.model.errors import InputError
from top_ref.model.instance import Number

MATRIX_KEYS = ("matrix", "durations", "distances")
"""Their entries are floats whatever their digits, so the standard parser reads them unaided."""

_FIRST_ROW = re.compile(rf'"(?:{"|".join(MATRIX_KEYS)})"\s*:\s*\[\s*\[([^\]]*)')
_POINTS, _END_OF_POINTS = re.compile(r'"points"\s*:\s*\[(?=\s*\[)'), re.compile(r"\]\s*\]")
_FLAT_LIST = re.compile(r"\[[^\[\]]{100000,}")
_KEY = re.compile(r'[ \t\n\r]*[{,][ \t\n\r]*"(\w*)"[ \t\n\r]*:[ \t\n\r]*')


def recognises(text: str) -> bool:
    """Whether a text is an object, or would be without the comments above it."""
    lines = (line.strip() for line in text[:10_000].split("\n"))
    return next((line for line in lines if line[:1] not in "#/"), "").startswith("{")


def loads(text: str) -> Any:
    """Parse JSON within the limits. Long decimals stay exact; NaN and repeated keys are refused."""
    _check_size(text)
    try:
        return _object_with_matrix(text) or _EXACT.decode(text)
    except json.JSONDecodeError as error:
        where = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{where}: not valid JSON: {error.msg}") from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None


def dumps(data: Mapping[str, Any]) -> str:
    """JSON with one key a line, so that a person can read it."""
    lines = (
        f" {json.dumps(key)}: {json.dumps(value, ensure_ascii=False, allow_nan=False)}"
        for key, value in data.items()
    )
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _check_size(text: str) -> None:
    """Count commas and brackets, so that what is far too long is never parsed."""
    commas = text.count(",")
    if commas >= MOST_VALUES or text.count("[") + text.count("{") > MOST_LISTS:
        limits = f"{MOST_VALUES:,} values and {MOST_LISTS:,} lists"
        raise InputError(f"the JSON is too large: the limits are {limits}")
    if row := _FIRST_ROW.search(text):
        check_point_count(row[1].count(",") + 1, matrix=True)
    if commas >= MOST_POINTS and (points := _POINTS.search(text)):
        end = _END_OF_POINTS.search(text, points.end())
        check_point_count(text.count("[", points.end(), end and end.end()))
    for flat in _FLAT_LIST.finditer(text) if commas >= MOST_POINTS else ():
        check_point_count(flat[0].count('",' if '"' in flat[0] else ",") + 1)


def _object_with_matrix(text: str) -> dict[str, Any] | None:
    """Parse an object key by key, and a matrix in it quickly. ``None`` leaves it to ``_EXACT``."""
    if not text[:100].lstrip().startswith("{"):
        return None
    pairs, position = list[tuple[str, Any]](), 0
    while (key := _KEY.match(text, position)) and ("," in key[0]) == bool(pairs):
        decoder = _QUICK if key[1] in MATRIX_KEYS else _EXACT
        try:
            value, position = decoder.raw_decode(text, key.end())
        except ValueError:
            return None
        pairs.append((key[1], value))
    return _without_repeats(pairs) if text[position:].strip(" \t\n\r") == "}" else None


def _within_length(text: str) -> str:
    if len(text) > LONGEST_NUMBER:
        raise InputError(f"a number has {len(text):,} characters: the limit is {LONGEST_NUMBER}")
    return text


def _exact_float(text: str) -> Number:
    value = float(_within_length(text))
    if repr(value) == text:
        return value
    if abs(value) == float("inf") or len(text.lower().partition("e")[2]) > 5:
        raise InputError(f"the number {text[:40]} is out of range")
    return value if Decimal(text) == Decimal(repr(value)) else Decimal(text)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    data: dict[str, Any] = {}
    for key, value in pairs:
        if key in data:
            raise InputError(f"the key {excerpt(key)} appears twice")
        data[key] = value
    return data


_QUICK = json.JSONDecoder(object_pairs_hook=_without_repeats)
_EXACT = json.JSONDecoder(
    parse_float=_exact_float,
    parse_int=lambda digits: int(_within_length(digits)),
    parse_constant=lambda word: parse_number(word, "every number"),
    object_pairs_hook=_without_repeats,
)
