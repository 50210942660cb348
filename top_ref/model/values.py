"""Turn what a caller hands to ``Instance`` into checked numbers and columns.

Besides lists, callers use dicts, NumPy arrays and pandas columns. Those libraries are recognised by
their methods and never imported.
"""

import operator
from array import array
from collections.abc import Iterable, Mapping, Sequence, Set
from datetime import date, timedelta
from decimal import Decimal
from math import inf, isnan
from typing import Any

from top_ref.model.errors import InputError

Number = float | Decimal

LongDecimals = dict[tuple[str, int], Decimal]
"""The numbers with more digits than a float holds, by field and by point or vehicle."""

LARGEST_NUMBER = 1e15
"""The largest magnitude of any number in an instance; integers up to here are exact floats."""

NO_ROUTE = LARGEST_NUMBER
"""What a matrix holds for a trip that cannot be made."""

SMALLEST_EXPONENT = -400
"""Decimals with digits beyond this place are refused, to keep exact arithmetic quick."""

MOST_NUMBERED_VEHICLES = 100_000
"""Where points or limits name vehicles, each is kept apart, so a fleet cannot be boundless."""

WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")

_NEGATIVE_ZERO = array("d", [-0.0]).tobytes()
_NORTH = ("lat", "latitude", "y")
_EAST = ("lon", "lng", "long", "longitude", "x")


def number(what: str, value: Any, lowest: float = 0) -> float:
    """Convert one number, refusing what is out of range."""
    try:
        converted = float("nan") if isinstance(value, str | bytes | bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        converted = float("nan")
    too_fine = isinstance(value, Decimal) and value.is_finite() and _is_too_fine(value)
    if not lowest <= converted <= LARGEST_NUMBER or too_fine:
        raise InputError(
            f"{what} must be a number from {lowest:g} to {LARGEST_NUMBER:g}"
            f"{f' with at most {-SMALLEST_EXPONENT} decimals' if too_fine else ''}, "
            f"not {shown(value)}"
        )
    return converted + 0.0  # turns -0.0 into 0.0


def _is_too_fine(value: Decimal) -> bool:
    return int(value.as_tuple().exponent) < SMALLEST_EXPONENT


def spell(value: Number) -> str:
    """The shortest text that reads back as the same number: 15, not 15.0."""
    text = str(value)
    return text.removesuffix(".0")


def shown(value: Any) -> str:
    """A caller's value, short enough for a message."""
    return "a larger integer" if isinstance(value, int) and abs(value) > 1e40 else str(value)[:40]


def keep_digits(long: LongDecimals, key: tuple[str, int], value: Any) -> None:
    """Note a decimal that differs from the shortest spelling of its float."""
    if isinstance(value, Decimal) and value != Decimal(repr(float(value))):
        long[key] = value


def whole(value: Any) -> int | None:
    """An integer of any library as an ``int``, and ``None`` for anything else."""
    try:
        return None if isinstance(value, bool) else int(operator.index(value))
    except TypeError:
        return None


def day(what: str, value: Any) -> str:
    """One of ``WEEKDAYS``, or a date as 2027-01-04."""
    try:
        return str(value if value in WEEKDAYS else date.fromisoformat(str(value)))
    except ValueError:
        raise InputError(f"{what} must be Mon to Sun or an ISO date, not {shown(value)}") from None


def listed(what: str, values: Any) -> list[Any]:
    """The items of a list, a set or an array."""
    if getattr(getattr(values, "dtype", None), "kind", "") in ("m", "M"):
        values = values.astype(f"{values.dtype.kind}8[us]")  # or else they become nanoseconds
    if hasattr(values, "tolist"):
        values = values.tolist()
    if isinstance(values, str | bytes | Mapping) or not isinstance(values, Iterable):
        raise InputError(f"{what} must be a list, not {shown(values)}")
    return values if isinstance(values, list) else list(values)


class Numbering:
    """Finds points, or vehicles, by their numbers or their names."""

    def __init__(self, noun: str, size: int, names: Sequence[str] | None) -> None:
        self.noun, self.size, self.names = noun, size, () if names is None else names
        self.had_durations = False
        """Whether a ``timedelta`` has been turned into minutes."""
        self._index: list[Any] = []
        self._numbers: dict[str, int | None] = {}
        for index, name in enumerate(self.names):
            self._numbers[name] = None if name in self._numbers else index

    def find(self, what: str, key: Any) -> int:
        """The number of the one that ``key`` stands for."""
        index = self._numbers.get(key) if isinstance(key, str) else whole(key)
        if index is not None and 0 <= index < self.size:
            return index
        if isinstance(key, str) and key in self._numbers:
            raise InputError(f"{what} is {shown(key)!r}, but several {self.noun}s have that name")
        given = repr(shown(key)) if isinstance(key, str) else shown(key)
        raise InputError(
            f"{what} must be a {self.noun} from 0 to {self.size - 1}"
            f"{', or the name of one' if self.names else ''}, not {given}"
        )

    def in_order(self, what: str, values: Any, absent: Any = ...) -> list[Any]:
        """One value each. A mapping is read by key, and may leave some out if there is a default.

        A pandas column or table is read by position, unless its index holds exactly the names.
        A ``timedelta`` becomes minutes.
        """
        ordered = self._in_order(what, values, absent)
        if not any(issubclass(kind, timedelta) for kind in set(map(type, ordered))):
            return ordered
        self.had_durations = True
        return [v / timedelta(minutes=1) if isinstance(v, timedelta) else v for v in ordered]

    def _in_order(self, what: str, values: Any, absent: Any) -> list[Any]:
        if hasattr(values, "iloc"):
            rows, index = listed(what, values.to_numpy()), list(values.index)
            if not self.are_the_names(index):
                self._check_index(what, index)
                return rows
            values = dict(zip(index, rows, strict=True))
        if isinstance(values, Set) and not hasattr(values, "mapping"):
            raise InputError(f"{what} must be in the order of the {self.noun}s, but a set has none")
        if not isinstance(values, Mapping):
            return listed(what, values)
        found = {self.find(f"a key of {what}", key): value for key, value in values.items()}
        if len(found) < len(values):
            raise InputError(f"{what} has two keys for one {self.noun}")
        if absent is ... and len(found) < self.size:
            first = next(index for index in range(self.size) if index not in found)
            raise InputError(f"{what} has no entry for {self.noun} {first}")
        return [found.get(index, absent) for index in range(self.size)]

    def _check_index(self, what: str, index: list[Any]) -> None:
        """After one of two tables is sorted, position and index pair different rows."""
        self._index = self._index or index
        if index != self._index and set(index) == set(self._index):
            raise InputError(
                f"the index of {what} is in another order than that of the other arguments: order "
                "them alike with .loc, or pass .to_numpy() to go by position"
            )

    def are_the_names(self, keys: list[Any]) -> bool:
        """Whether the keys are the names, each once, in any order."""
        return len(keys) == len(self._numbers) == self.size and set(keys) == set(self._numbers)


def column(field: str, values: Sequence[Any], long: LongDecimals | None = None) -> "array[float]":
    """One number a point. Only coordinates may be negative."""
    lowest = -LARGEST_NUMBER if field in ("x", "y") else 0
    if (quick := _plain_column(values, lowest)) is not None:
        return quick
    numbers = array("d")
    for point, value in enumerate(values):
        numbers.append(number(f"the {field} of point {point}", value, lowest))
        if long is not None:
            keep_digits(long, (field, point), value)
    return numbers


def _plain_column(values: Sequence[Any], lowest: float) -> "array[float] | None":
    """Check ordinary floats and integers all at once. ``None`` means that one needs a look."""
    if not values or not (isinstance(values, array) or set(map(type, values)) <= {float, int}):
        return None
    try:
        numbers = array("d", values)
    except OverflowError:
        return None
    total = sum(values)  # without negative numbers it bounds the largest, which saves a pass
    highest = total if not lowest and total <= LARGEST_NUMBER else max(values)
    if not lowest <= min(values) <= highest <= LARGEST_NUMBER or isnan(total):
        return None
    return (
        array("d", [n + 0.0 for n in numbers]) if _NEGATIVE_ZERO in numbers.tobytes() else numbers
    )


def coordinates(
    points: Any, numbering: Numbering, long: LongDecimals
) -> "tuple[array[float], array[float]]":
    """The x and y columns. Where the two are named, as in a table, their names decide."""
    if hasattr(points, "columns") and (names := _east_and_north(points.columns)):
        points = points[list(names)]
    pairs = list(numbering.in_order("points", points))
    for point, pair in enumerate(pairs):
        if type(pair) not in (tuple, list):
            if isinstance(pair, Mapping):
                pair = [pair[name] for name in _east_and_north(pair) or (0, 1) if name in pair]
            pairs[point] = pair = (
                list(pair) if isinstance(pair, Iterable) and not isinstance(pair, Set) else ()
            )
        if len(pair) != 2:
            raise InputError(f"point {point} must be a pair of coordinates (x, y)")
    return column("x", [x for x, _ in pairs], long), column("y", [y for _, y in pairs], long)


def _east_and_north(names: Iterable[Any]) -> tuple[Any, Any] | None:
    east, north = ([n for n in names if str(n).lower() in known] for known in (_EAST, _NORTH))
    return (east[0], north[0]) if len(east) == len(north) == 1 else None


def matrix(rows: Any, numbering: Numbering) -> "tuple[array[float], ...]":
    """Copy the rows. Nothing travels from a point to itself, so the diagonal becomes 0."""
    if hasattr(rows, "columns") and set(rows.columns) == set(rows.index):
        named = numbering.are_the_names(list(rows.index))
        rows = rows[list(numbering.names if named else rows.index)]
    copies = []
    for a, values in enumerate(numbering.in_order("the matrix", rows)):
        if isinstance(values, Mapping):
            own_keys = (a, *numbering.names[a : a + 1])
            values = values if any(key in values for key in own_keys) else {**values, a: 0}
        if not isinstance(values, array):
            values = numbering.in_order(f"row {a} of the matrix", values)
        row = _plain_column(values, 0) or _matrix_row(a, values)
        if a < len(row):
            row[a] = 0.0
        copies.append(row)
    return tuple(copies)


def _matrix_row(a: int, values: Sequence[Any]) -> "array[float]":
    times = [NO_ROUTE if time is None or _is_infinite(time) else time for time in values]
    what = f"the travel time from point {a} to point"
    return _plain_column(times, 0) or array(
        "d", (number(f"{what} {b}", time) for b, time in enumerate(times))
    )


def _is_infinite(value: Any) -> bool:
    if isinstance(value, Decimal):
        return value.is_infinite() and value > 0
    return isinstance(value, float) and value == inf


def deadline(what: str, value: Any) -> float:
    """A time, where ``None`` and infinity both mean no limit."""
    return inf if value is None or _is_infinite(value) else number(what, value)
