"""Bring travel and service times into one unit, which is then that of every bare number.

With a speed or a time of day, that unit is minutes. Otherwise it is the unit that the travel and
the service times share, and minutes if they differ. Lengths and times are never added together.
"""

from array import array
from collections.abc import Iterable

from top_ref.formats.draft.record import Draft
from top_ref.formats.values.units import (
    CLOCK,
    METRES,
    NAMES,
    SECONDS,
    Amount,
    Quantity,
    convert,
    in_unit,
    sizes,
)
from top_ref.model import values
from top_ref.model.errors import InputError
from top_ref.model.instance import NO_ROUTE
from top_ref.model.wording import some


def choose_unit(draft: Draft) -> None:
    """Set the draft's ``unit`` and ``clock``, and bring its speed and its matrix into that unit."""
    travel = _travel_unit(draft)
    if draft.service and "service" in draft.units:
        draft.service = [in_unit(time, draft.units["service"]) for time in draft.service]
    times = [*draft.times_of_vehicles(), *draft.times_of_places()]
    by_day = any(days for hours in draft.distinct_hours() for days, _ in hours.entries)
    stated = {
        "the service times": _units_of(draft.service or ()),
        "the budget": _units_of(shift.tmax for shift in draft.shifts),
        "the times of day": _units_of(time.amount for time in times)
        | ({CLOCK} if by_day else set()),
    }
    _check_kinds(draft, travel, stated)
    draft.unit = _common_unit(draft, travel, *stated.values())
    draft.clock = draft.clock or CLOCK in stated["the times of day"]
    alike = travel in NAMES and (travel in METRES) == (draft.unit in METRES)
    if draft.matrix is not None and alike and travel != draft.unit:
        _scale_matrix(draft, *map(float, sizes(str(travel), str(draft.unit))))


def _units_of(amounts: Iterable[Amount | None]) -> set[str]:
    return {a.unit for a in amounts if type(a) is Quantity and (a.value or a.unit == CLOCK)}


def _travel_unit(draft: Draft) -> str | None:
    """The unit of travel, once any speed is applied. A speed is left in units of x and y."""
    speed, declared = draft.speed, draft.unit or ("min" if draft.clock else None)
    if draft.matrix is not None:
        length = draft.units.get("matrix", declared)
    else:
        length = (
            "km" if draft.metric == "great_circle" else draft.units.get("coordinates", declared)
        )
    if speed is None:
        return length
    if draft.matrix is None and length not in METRES:
        length = draft.units["speed"] = speed.unit or "km"
    elif length not in METRES:
        advice = ", unless it holds distances, as --units matrix=km says" * (length is None)
        raise InputError(f"the matrix gives the travel times, so a speed has no use{advice}")
    an_hour = convert(Quantity(speed.value, speed.unit or "km"), length)
    draft.speed = Quantity(an_hour, length)
    if draft.matrix is not None:
        if not an_hour:
            raise InputError("the speed must be more than 0")
        _scale_matrix(draft, 60.0, float(an_hour))
        draft.speed, draft.units["matrix"] = None, "min"
    return "min"


def _scale_matrix(draft: Draft, factor: float, divisor: float) -> None:
    rows = values.matrix(draft.matrix, values.Numbering("point", len(draft.scores), None))
    draft.matrix = [
        array("d", [t * factor / divisor if t < NO_ROUTE else t for t in row]) for row in rows
    ]


def _check_kinds(draft: Draft, travel: str | None, stated: dict[str, set[str]]) -> None:
    timed = [what for what, units in stated.items() if units & SECONDS.keys()]
    lengths = stated["the budget"] & METRES.keys()
    if (timed or travel in SECONDS) and (lengths - {"m"} or "distance" in draft.budget_measures):
        kind = f"in {NAMES[min(lengths)]}" if lengths else "a distance"
        raise InputError(f"the budget is {kind}, but with these times it must be a time, as in 8h")
    if draft.typed_in and any(draft.service or ()) and "the service times" not in timed:
        timed += ["the service times"] * (travel in METRES or bool(lengths - {"m"}))
    if "time" in draft.budget_measures and travel in METRES:
        timed += ["the budget"] * ("the budget" not in timed)
    if timed and (travel in METRES or lengths - {"m"}):
        draft.faults.add(
            f"travel is in {NAMES[travel or min(lengths)]}, which cannot be reconciled with "
            f"{some(timed)}: give a speed in km/h, as in --speed 30",
            speed="KM/H",
        )
    elif travel is None and draft.matrix is None and set(timed) - {"the service times"}:
        draft.faults.add(
            f"x and y have no unit, and cannot be reconciled with {some(timed)}: give the distance "
            "covered in an hour, as in --speed 30; --speed 60 makes each distance so many minutes",
            speed="KM/H",
        )


def _common_unit(
    draft: Draft, travel: str | None, service: set[str], budgets: set[str], times: set[str]
) -> str | None:
    of_time = (service | budgets | times) & SECONDS.keys()
    if not of_time and travel not in SECONDS:
        return travel or min(budgets, default=None)
    if draft.unit in SECONDS:
        if draft.speed is not None and draft.unit != "min":
            raise InputError(f"a speed gives minutes, but the file is in {NAMES[draft.unit]}")
        return draft.unit
    shared = {travel or "", *service} & SECONDS.keys() or of_time & {"s"}
    unasked = draft.prefers_minutes and not service
    agreed = len(shared) == 1 and draft.speed is None and CLOCK not in times and not unasked
    return shared.pop() if agreed else "min"
