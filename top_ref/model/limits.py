"""Limits on what a route or a whole plan may take: a capacity, a ticket budget, two museums."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from decimal import Decimal
from math import inf
from typing import Any

from top_ref.model import values
from top_ref.model.errors import InputError, unknown_name


@dataclass(frozen=True)
class Limit:
    """The demands of a route's visits add to at most ``per_route``, and all to at most ``total``.

    They add exactly, with no tolerance, and a depot's does not count. ``None`` is no limit.
    """

    name: str
    demands: tuple[Decimal, ...]
    per_route: Decimal | tuple[Decimal | None, ...] | None
    """One number for every vehicle or, only where they differ, one for each."""
    total: Decimal | None

    @property
    def differs_by_vehicle(self) -> bool:
        """Whether it matters to this limit which vehicle drives a route."""
        return isinstance(self.per_route, tuple)

    def of_vehicle(self, k: int) -> Decimal | None:
        """The most that the route of vehicle ``k`` may take."""
        return self.per_route[k] if isinstance(self.per_route, tuple) else self.per_route

    def as_ratios(self) -> list[object]:
        """The numbers in a form that does not depend on their spelling, for the checksum."""
        per_route = self.per_route if isinstance(self.per_route, tuple) else (self.per_route,)
        numbers = (self.total, *per_route, *self.demands)
        return [None if number is None else number.as_integer_ratio() for number in numbers]


KEYS = tuple(field.name for field in fields(Limit))

MOST_LIMITS = 1_000


def read_limits(given: Any, points: values.Numbering, fleet: values.Numbering) -> tuple[Limit, ...]:
    """Check each limit. Messages tell limits apart by name, so no two may share one."""
    rows = values.listed("limits", given)
    if len(rows) > MOST_LIMITS:
        raise InputError(f"there can be at most {MOST_LIMITS:,} limits, not {len(rows):,}")
    limits = tuple(_limit(index, row, points, fleet) for index, row in enumerate(rows))
    names = [limit.name for limit in limits]
    for name in names:
        if names.count(name) > 1:
            raise InputError(f"two limits have the name {values.shown(name)!r}")
    return limits


def _limit(index: int, row: Any, points: values.Numbering, fleet: values.Numbering) -> Limit:
    row = vars(row) if isinstance(row, Limit) else row
    if not isinstance(row, Mapping):
        raise InputError(f"limit {index} must have keys among {', '.join(KEYS)}")
    for key in row:
        if key not in KEYS:
            raise InputError(f"limit {index}: {unknown_name('key', str(key), KEYS)}")
    name = row.get("name", f"limit {index}")
    if not isinstance(name, str):
        raise InputError(f"the name of limit {index} must be text")
    limit = f"the limit {values.shown(name)!r}"
    if row.get("demands") is None:
        raise InputError(f"{limit} has no demands")
    demands = points.in_order(f"the demands of {limit}", row["demands"], absent=0)
    if len(demands) != points.size:
        raise InputError(f"there are {points.size} scores but {limit} has {len(demands)} demands")
    return Limit(
        name,
        tuple(_exact(f"the demand of point {p} in {limit}", d) for p, d in enumerate(demands)),
        _per_route(f"per_route of {limit}", row.get("per_route"), fleet),
        _most(f"the total of {limit}", row.get("total")),
    )


def _per_route(
    what: str, given: Any, fleet: values.Numbering
) -> Decimal | tuple[Decimal | None, ...] | None:
    if isinstance(given, str) or not isinstance(given, Iterable):
        return _most(what, given)
    if fleet.size > values.MOST_NUMBERED_VEHICLES:
        raise InputError(f"{what} can list at most {values.MOST_NUMBERED_VEHICLES:,} vehicles")
    each = tuple(_most(what, most) for most in fleet.in_order(what, given, absent=None))
    if len(each) != fleet.size:
        raise InputError(f"there are {fleet.size} vehicles but {what} has {len(each)} entries")
    return each[0] if len(set(each)) == 1 else each


def _most(what: str, value: Any) -> Decimal | None:
    return None if values.deadline(what, value) == inf else _exact(what, value)


def _exact(what: str, value: Any) -> Decimal:
    """A float stands for its shortest decimal spelling, so that 0.1 and 0.2 make 0.3.

    True and false are 1 and 0, so that a column of them counts visits.
    """
    number = values.number(what, int(value) if isinstance(value, bool) else value)
    return value.copy_abs() if isinstance(value, Decimal) else Decimal(values.spell(number))
