"""Checks of parsed JSON values. Each takes a value and where it stands, and returns it."""

import json
import re
from collections.abc import Callable, Mapping
from decimal import Decimal
from itertools import chain
from typing import Any

from top_ref.formats.values.numbers import parse_number
from top_ref.model.errors import InputError
from top_ref.model.instance import Number

Check = Callable[[Any, str], Any]

_PLAIN_TYPES = {int, float}
_NESTED: dict[type, str] = {list: "a list", dict: "an object"}


def wrong(value: Any, where: str, kind: str) -> InputError:
    """Word the error for a value of the wrong kind."""
    shown = str(value) if isinstance(value, Decimal) else _NESTED.get(type(value))
    shown = shown or json.dumps(value, default=str)
    return InputError(f"{where} must be {kind}, not {shown[:40]}")


def number(value: Any, where: str) -> Number:
    """A finite number."""
    if type(value) not in (int, float, Decimal) or not -1e300 < float(str(value)) < 1e300:
        raise wrong(value, where, "a finite number")
    checked: Number = value
    return checked


def exact_number(value: Any, where: str) -> Number:
    """A number, or a string that holds one with more digits than a float."""
    if isinstance(value, str):
        return parse_number(value, where, signed=True)
    return number(value, where)


def claim(value: Any, where: str) -> float:
    """A score or a length that a solution claims."""
    checked = number(value, where)
    return checked if isinstance(checked, int) else float(checked)


def whole(value: Any, where: str) -> int:
    """A whole number, which may be written as 2 or as 2.0."""
    if type(value) not in (int, float, Decimal) or value != int(number(value, where)):
        raise wrong(value, where, "a whole number")
    return int(value)


def text(value: Any, where: str) -> str:
    """Text that can be written out again."""
    if not isinstance(value, str) or re.search("[\ud800-\udfff]", value):
        raise wrong(value, where, "text")
    return value


def number_or_name(value: Any, where: str) -> int | str:
    """A point or a vehicle."""
    return text(value, where) if isinstance(value, str) else whole(value, where)


def truth(value: Any, where: str) -> bool:
    """True or false."""
    if not isinstance(value, bool):
        raise wrong(value, where, "true or false")
    return value


def or_null(check: Check) -> Check:
    """A check that also lets null through."""
    return lambda value, where: None if value is None else check(value, where)


def list_of(check: Check) -> Check:
    """The check of a list whose items each pass ``check``."""

    def check_list(value: Any, where: str) -> tuple[Any, ...]:
        if not isinstance(value, list | tuple):
            raise wrong(value, where, "a list")
        return tuple(check(item, f"{where}[{index}]") for index, item in enumerate(value))

    return check_list


def object_of(check: Check) -> Check:
    """The check of an object whose values each pass ``check``."""

    def check_object(value: Any, where: str) -> dict[str, Any]:
        if not isinstance(value, Mapping):
            raise wrong(value, where, "an object")
        return {text(key, where): check(item, f"{where}.{key[:60]}") for key, item in value.items()}

    return check_object


def numbers(check: Check, *more: type) -> Check:
    """As ``list_of``, but ordinary numbers, and values of any ``more`` types, pass all at once."""
    one_by_one, plain = list_of(check), {*_PLAIN_TYPES, *more}

    def check_numbers(value: Any, where: str) -> Any:
        is_plain = type(value) is list and set(map(type, value)) <= plain
        return value if is_plain else one_by_one(value, where)

    return check_numbers


def pairs(value: Any, where: str) -> Any:
    """A list of coordinates."""
    lists = type(value) is list and set(map(type, value)) == {list}
    if lists and set(map(type, chain.from_iterable(value))) <= _PLAIN_TYPES:
        return value
    return list_of(list_of(exact_number))(value, where)


matrix = list_of(numbers(or_null(number), type(None)))
"""Rows of travel times, in which null or Infinity stands for a trip that cannot be made."""
