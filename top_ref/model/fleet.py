"""Vehicles with their own starts, ends, departure times and budgets."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from top_ref.model import values
from top_ref.model.errors import InputError, unknown_name


@dataclass(frozen=True)
class Vehicle:
    """It leaves ``start`` at ``depart``, and must be at ``end`` by ``depart + tmax``."""

    name: str
    start: int
    end: int | None
    depart: float
    tmax: float


KEYS = tuple(field.name for field in fields(Vehicle))


def read_fleet(
    fleet: Any, defaults: Mapping[str, Any], points: values.Numbering, long: values.LongDecimals
) -> tuple[Vehicle, ...]:
    """Check each vehicle, and give it the instance's value for each key that it lacks."""
    rows = fleet.to_dict("records") if hasattr(fleet, "columns") else values.listed("fleet", fleet)
    if not rows:
        raise InputError("the fleet needs at least one vehicle")
    return tuple(_vehicle(k, row, defaults, points, long) for k, row in enumerate(rows))


def _vehicle(
    k: int,
    row: Any,
    defaults: Mapping[str, Any],
    points: values.Numbering,
    long: values.LongDecimals,
) -> Vehicle:
    row = vars(row) if isinstance(row, Vehicle) else row
    if not isinstance(row, Mapping):
        raise InputError(f"vehicle {k} of the fleet must have keys among {', '.join(KEYS)}")
    for key in row:
        if "capacit" in str(key).lower():
            raise InputError(f"vehicle {k} has a capacity: give that as per_route in limits")
        if key not in KEYS:
            raise InputError(f"vehicle {k}: {unknown_name('key', str(key), KEYS)}")
    given = {"name": f"vehicle {k}", "depart": 0, **defaults, **row}
    if not isinstance(given["name"], str):
        raise InputError(f"the name of vehicle {k} must be text")
    if given["tmax"] is None:
        raise InputError(f"vehicle {k} has no tmax, and neither has the instance")
    vehicle = Vehicle(
        name=given["name"],
        start=points.find(f"the start of vehicle {k}", given["start"]),
        end=read_end(f"the end of vehicle {k}", given["end"], points),
        depart=values.number(f"the departure of vehicle {k}", given["depart"]),
        tmax=values.number(f"the tmax of vehicle {k}", given["tmax"]),
    )
    for key in ("depart", "tmax"):
        values.keep_digits(long, (f"vehicle {key}", k), given[key])
    return vehicle


def read_end(what: str, end: Any, points: values.Numbering) -> int | None:
    """An end is a point, -1 for the last point, or ``None`` where it is open."""
    if end is None:
        return None
    return points.size - 1 if values.whole(end) == -1 else points.find(what, end)
