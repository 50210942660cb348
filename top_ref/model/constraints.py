"""Check the time windows, required visits and allowed vehicles that an instance is given.

Each is put in one standard order, so that equal problems have equal checksums.
"""

from collections.abc import Iterable, Set
from decimal import Decimal
from typing import Any

from top_ref.model import values
from top_ref.model.errors import InputError

Window = tuple[float, float]
"""The earliest and the latest time at which a service may start. The latest may be infinite."""

Windows = tuple[tuple[Window, ...] | None, ...]
Allowed = tuple[tuple[int, ...] | None, ...]


def read_windows(given: Any, points: values.Numbering, long: values.LongDecimals) -> Windows | None:
    """For each point its windows by rising start, or ``None`` if no point has any."""
    rows = _for_each_point("windows", given, points)
    windows = tuple(None if row is None else _windows(p, row, long) for p, row in enumerate(rows))
    return None if all(row is None for row in windows) else windows


def _windows(point: int, row: Any, long: values.LongDecimals) -> tuple[Window, ...]:
    pairs = values.listed(f"the windows of point {point}", row)
    if len(pairs) == 2 and not any(isinstance(item, Iterable) for item in pairs):
        pairs = [pairs]
    ordered = sorted({_written_window(point, pair) for pair in pairs})
    for index, (earliest, latest) in enumerate(ordered):
        values.keep_digits(long, (f"earliest {index}", point), earliest)
        values.keep_digits(long, (f"latest {index}", point), latest)
    return tuple((float(earliest) + 0.0, float(latest) + 0.0) for earliest, latest in ordered)


def _written_window(point: int, pair: Any) -> tuple[Decimal, Decimal]:
    ends = list(pair) if isinstance(pair, Iterable) and not isinstance(pair, dict | Set) else []
    if len(ends) != 2:
        raise InputError(f"each window of point {point} must be a pair [earliest, latest]")
    checked = (
        values.number(f"the earliest start at point {point}", ends[0]),
        values.deadline(f"the latest start at point {point}", ends[1]),
    )
    earliest, latest = (
        end if isinstance(end, Decimal) else Decimal(repr(number))
        for end, number in zip(ends, checked, strict=True)
    )
    if earliest > latest:
        raise InputError(
            f"a window of point {point} ends at {values.shown(ends[1])}, "
            f"before it begins at {values.shown(ends[0])}"
        )
    return earliest, latest


def read_required(given: Any, points: values.Numbering, depots: Set[int]) -> tuple[int, ...]:
    """The required points in rising order."""
    required = {points.find("a required visit", key) for key in values.listed("required", given)}
    if both := required & set(depots):
        raise InputError(
            f"point {min(both)} is required, but it is a start or an end, which is never visited"
        )
    return tuple(sorted(required))


def read_allowed(given: Any, points: values.Numbering, fleet: values.Numbering) -> Allowed | None:
    """For each point its vehicles in rising order, or ``None`` if no point names any."""
    allowed: list[tuple[int, ...] | None] = []
    for point, row in enumerate(_for_each_point("allowed", given, points)):
        keys = () if row is None else values.listed(f"the vehicles allowed at point {point}", row)
        numbers = {fleet.find(f"a vehicle allowed at point {point}", key) for key in keys}
        allowed.append(None if row is None else tuple(sorted(numbers)))
    if all(row is None for row in allowed):
        return None
    if fleet.size > (most := values.MOST_NUMBERED_VEHICLES):
        raise InputError(f"with allowed, there can be at most {most:,} vehicles")
    return tuple(allowed)


def _for_each_point(what: str, given: Any, points: values.Numbering) -> list[Any]:
    rows = points.in_order(what, given, absent=None)
    if len(rows) != points.size:
        raise InputError(f"there are {points.size} scores but {what} has {len(rows)} entries")
    return rows
