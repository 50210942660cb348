"""Bring travel and service times into one unit, which is then that of every bare number.

With a speed or a time of day, that unit is minutes. Otherwise it is the unit that the travel and
the service times share, and minutes if they differ. Lengths and times are never added together.
Where the bare numbers speak against that unit, there are two readings, and the user has to choose.
"""

from array import array
from collections.abc import Iterable, Sequence
from functools import cache, partial
from statistics import median

from top_ref.formats.draft.record import Draft
from top_ref.formats.refusals import Refusal, which_unit
from top_ref.formats.values.units import (
    CLOCK,
    HOURS_A_DAY,
    METRES,
    MINUTES_A_DAY,
    NAMES,
    SECONDS,
    Amount,
    Quantity,
    convert,
    in_unit,
    sizes,
    unit_of,
)
from top_ref.model import values
from top_ref.model.errors import InputError
from top_ref.model.instance import NO_ROUTE, Instance
from top_ref.model.wording import some

_WORKING_HOURS = 8
_LONG_TRIP_KM = 1_000
_TWO_WEEKS = 14 * MINUTES_A_DAY


def choose_unit(draft: Draft) -> None:
    """Set the draft's ``unit`` and ``clock``, and bring its speed and its matrix into that unit."""
    travel = _travel_unit(draft)
    if draft.service and "service" in draft.units:
        draft.service = [*map(cache(partial(in_unit, unit=draft.units["service"])), draft.service)]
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
    length = draft.units.get("coordinates" if draft.matrix is None else "matrix", declared)
    length = "km" if draft.metric == "great_circle" else length
    if speed is None:
        return length
    if draft.matrix is None and length not in METRES:
        length = speed.unit or "km"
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
    timed = [what for what, named in stated.items() if named & SECONDS.keys()]
    lengths = stated["the budget"] & METRES.keys()
    if (timed or travel in SECONDS) and (lengths - {"m"} or "distance" in draft.budget_measures):
        kind = f"in {NAMES[min(lengths)]}" if lengths else "a distance"
        raise InputError(f"the budget is {kind}, but with these times it must be a time, as in 8h")
    if draft.typed_in and any(draft.service or ()) and "the service times" not in timed:
        timed += ["the service times"] * (travel in METRES or bool(lengths - {"m"}))
    if "time" in draft.budget_measures and travel in METRES:
        timed += ["the budget"] * ("the budget" not in timed)
    if timed and (travel in METRES or lengths - {"m"}):
        cause, example = f"travel is in {NAMES[travel or min(lengths)]}", "--speed 30, in km/h"
    elif travel is None and draft.matrix is None and set(timed) - {"the service times"}:
        cause, example = "x and y have no unit", "--speed 60, which makes each unit a minute"
    else:
        return
    fault = f"{cause}, which cannot be reconciled with {some(timed)}"
    draft.faults.add(f"{fault}: give a speed, such as {example}", speed="KM/H")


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


def check_bare_numbers(draft: Draft, budget: float) -> None:
    """``budget`` is the longest of any vehicle, or 0 if none is known."""
    travel = "coordinates" if draft.matrix is None else "matrix"
    if draft.metric != "great_circle" and travel not in draft.units:
        with draft.faults.noting():
            (_check_the_plane if draft.matrix is None else _check_the_matrix)(draft, budget)
    if draft.unit == "min":
        with draft.faults.noting():
            _check_times(draft)
            _check_the_budget(draft)
            _check_service(draft, budget)


def _bare(amounts: Iterable[Amount | None]) -> list[float]:
    return [float(each) for each in amounts if each and not isinstance(each, Quantity)]


def _check_the_plane(draft: Draft, budget: float) -> None:
    """Degrees have many decimals, and lie close together: far from 0, 0, and for the budget."""
    points = [(float(x), float(y)) for x, y in (draft.points or ())[:1000]]
    if len(points) < 2 or draft.claimed_size or draft.end_is_second:
        return
    numbers = [abs(value) for point in points for value in point]
    spread = max(max(axis) - min(axis) for axis in zip(*points, strict=True))
    decimals = 1 if draft.speed and spread < 1 else 2
    fine = 2 * sum(round(value, decimals) != value for value in numbers) > len(numbers)
    on_the_globe = max(numbers) <= 180 and min(max(abs(x), abs(y)) for x, y in points) > spread
    named = "x" in (*draft.options.roles_in_order, *dict(draft.options.roles_by_heading))
    is_to_scale = draft.unit is None and 0 < budget <= 20 * spread and max(numbers) < 8 * spread
    if on_the_globe and fine and not (named or is_to_scale or max(numbers) <= 1):
        has_headings = draft.labels or draft.options.roles_by_heading or draft.service
        roles = "lon=HEADING,lat=HEADING" if has_headings else "lon,lat,score"
        raise Refusal(
            f"x and y, such as {points[0][0]:g} and {points[0][1]:g}, look like degrees: name them "
            f"as in --columns {roles}, or else give their unit, as in --units coordinates=km",
            columns=roles.replace("lon,lat", "ROLE,ROLE"),
        )
    if draft.speed and max(numbers) > _LONG_TRIP_KM:
        cause = f"x and y, up to {max(numbers):g}, do not look like {NAMES[draft.speed.unit]}"
        raise which_unit(cause, "coordinates", "m", draft.speed.unit)


def _check_the_matrix(draft: Draft, budget: float) -> None:
    rows: Sequence[Sequence[Amount | None]] = draft.matrix or ()
    trips = [time for row in rows[:20] for time in _bare(row) if time < NO_ROUTE]
    is_long = trips and 2 * median(trips) > budget > 0
    if (unit := draft.unit) in SECONDS and (is_long or draft.matrix_has_distances):
        cause = "most round trips exceed the budget" if is_long else "it is said to hold distances"
        fault = f"the matrix has no unit, and may not be in {NAMES[unit]}, since {cause}"
        raise which_unit(fault, "matrix", unit, "s", "km")


def _check_times(draft: Draft) -> None:
    """Among minutes, 9 or 1700 is hardly so many minutes after midnight."""
    budget = max(convert(shift.tmax or 0, "min") for shift in draft.shifts)
    owners = {"vehicles'": draft.times_of_vehicles(), "places'": draft.times_of_places()}
    for whose, times in owners.items():
        bare = _bare(time.amount for time in times)
        meant = _unit_meant(bare) if bare else None
        if meant and (draft.clock or meant == "s" or not 0 < budget < 120):
            cause = f"the {whose} times, up to {max(bare):.10g}, do not look like minutes"
            raise which_unit(f"{cause}, nor like 09:30 or 2027-01-04", "times", meant, "min")


def _unit_meant(times: list[float]) -> str | None:
    if max(times) <= HOURS_A_DAY:
        return "d" if max(times) <= 1 else "h"
    on_quarters = max(times) <= 2400 and all(time % 100 in (0, 15, 30, 45) for time in times)
    if on_quarters and min(times) >= 500 and any(t % 15 or t > MINUTES_A_DAY for t in times):
        return "hhmm"
    return "s" if max(times) > _TWO_WEEKS else None


def _check_the_budget(draft: Draft, *, reaches_nothing: bool = False) -> None:
    """A budget of 8 is hardly minutes beside times of day, nor one of 50 beside a day's shift."""
    bare = _bare(shift.tmax for shift in draft.shifts)
    visits = [convert(time, "min") for time in draft.service or () if time]
    most = 120 if any(s.back and s.tmax for s in draft.shifts) else HOURS_A_DAY
    is_odd = bare and (draft.clock or reaches_nothing or min(visits, default=0) > max(bare))
    if is_odd and max(bare) <= most:
        fault = f"the budget, {bare[0]:g}, does not look like minutes"
        flags = {"tmax": "BUDGET"} if draft.usual.tmax else {}
        raise Refusal(f"{fault}: write {bare[0]:g}h or {bare[0]:g}min", **flags)


def _check_service(draft: Draft, budget: float) -> None:
    """Visits of 300 and 600 may be in seconds, unless as minutes they suit a day's routes."""
    service = _bare(draft.service or ())
    if not service or not budget:
        return
    are_fine = any(time % 1 for time in service) or "h" in map(unit_of, draft.service or ())
    routes = len(draft.fleet) if draft.fleet else draft.vehicles or 1
    are_whole_minutes = min(service) >= 300 and not any(time % 60 for time in service)
    fit = max(service) <= budget <= MINUTES_A_DAY and sum(service) <= 2 * routes * budget
    cause = f"the service times, up to {max(service):g}, have no unit and look like"
    if max(service) <= _WORKING_HOURS / (1 if are_fine else 2) and budget >= 60 * min(service):
        raise which_unit(f"{cause} hours", "service", "h", "min")
    if median(service) > budget or (are_whole_minutes and not fit):
        raise which_unit(f"{cause} seconds", "service", "s", "min")


def check_the_reach(draft: Draft, instance: Instance) -> None:
    """Beside a speed, a bare number with which no place can be reached is hardly in our unit."""
    vehicles = {(v.start, v.tmax) for v in instance.fleet or [instance.vehicle(0)]}
    visits = (point for point in range(instance.size) if point not in instance.depots)
    near = (instance.travel(start, p) <= tmax for p in visits for start, tmax in vehicles)
    if draft.typed_in and instance.speed and any(instance.scores) and not any(near):
        _check_the_budget(draft, reaches_nothing=True)
        if not instance.geographic and "coordinates" not in draft.units:
            raise which_unit("x and y have no unit, and no place is near", "coordinates", "m", "km")
