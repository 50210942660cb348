"""Hold the conventions for bare numbers against the numbers themselves.

A bare number is in the instance's unit, and x and y are in the plane. Where the file speaks
against that, there are two sensible readings, and the user has to choose.
"""

from collections.abc import Iterable, Sequence
from statistics import median

from top_ref.formats.draft.record import Draft
from top_ref.formats.values.units import (
    HOURS_A_DAY,
    MINUTES_A_DAY,
    NAMES,
    SECONDS,
    Amount,
    Quantity,
    convert,
)
from top_ref.model.instance import NO_ROUTE

_WORKING_HOURS = 8
_LONG_TRIP_KM = 1_000
_TWO_WEEKS = 14 * MINUTES_A_DAY


def check_bare_numbers(draft: Draft, budget: float) -> None:
    """``budget`` is the longest of any vehicle, or 0 if none is known."""
    if draft.matrix is None and draft.metric != "great_circle" and "coordinates" not in draft.units:
        _check_the_plane(draft)
    if draft.unit not in SECONDS:
        return
    if draft.matrix is not None and "matrix" not in draft.units:
        _check_the_matrix(draft, budget)
    if draft.unit == "min" and _check_times(draft) and _check_the_budget(draft):
        _check_service(draft, budget)


def _bare(amounts: Iterable[Amount | None]) -> list[float]:
    return [float(each) for each in amounts if each and not isinstance(each, Quantity)]


def _check_the_plane(draft: Draft) -> None:
    """Degrees have many decimals, and lie close together far from 0, 0."""
    points = [(float(x), float(y)) for x, y in (draft.points or ())[:1000]]
    if len(points) < 2 or draft.claimed_size or draft.end_is_second:
        return
    numbers = [abs(value) for point in points for value in point]
    spread = max(max(axis) - min(axis) for axis in zip(*points, strict=True))
    decimals = 1 if draft.speed and spread < 1 else 2
    fine = 2 * sum(round(value, decimals) != value for value in numbers) > len(numbers)
    on_the_globe = (
        max(numbers) <= 180
        and min(map(max, zip(numbers[::2], numbers[1::2], strict=True))) > spread
    )
    named = "x" in (*draft.options.roles_in_order, *dict(draft.options.roles_by_heading))
    if on_the_globe and fine and not named:
        roles = (
            "lon=HEADING,lat=HEADING"
            if draft.labels or draft.options.roles_by_heading or draft.service
            else "lon,lat,score"
        )
        draft.faults.add(
            f"x and y, such as {points[0][0]:g} and {points[0][1]:g}, look like degrees: name them "
            f"as in --columns {roles}, or else give their unit, as in --units coordinates=km",
            columns=roles.replace("lon,lat", "ROLE,ROLE"),
        )
    elif draft.speed and max(numbers) > _LONG_TRIP_KM:
        draft.faults.add(
            f"x and y, up to {max(numbers):g}, do not look like {NAMES[draft.speed.unit]}: give "
            f"--units coordinates=m or --units coordinates={draft.speed.unit}",
            units="coordinates=UNIT",
        )


def _check_the_matrix(draft: Draft, budget: float) -> None:
    rows: Sequence[Sequence[Amount | None]] = draft.matrix or ()
    trips = [time for row in rows[:20] for time in _bare(row) if time < NO_ROUTE]
    is_long = trips and 2 * median(trips) > budget > 0
    if is_long or draft.matrix_has_distances:
        cause = "most round trips exceed the budget" if is_long else "it is said to hold distances"
        draft.faults.add(
            f"the matrix has no unit, and may not be in {NAMES[str(draft.unit)]}, since {cause}: "
            f"give one as in --units matrix={draft.unit}, matrix=s or matrix=km",
            units="matrix=UNIT",
        )


def _check_times(draft: Draft) -> bool:
    """Among minutes, 9 or 1700 is hardly so many minutes after midnight."""
    budget = max(convert(shift.tmax or 0, "min") for shift in draft.shifts)
    for whose, times in (
        ("vehicles'", draft.times_of_vehicles()),
        ("places'", draft.times_of_places()),
    ):
        bare = _bare(time.amount for time in times)
        meant = _unit_meant(bare) if bare else None
        if meant and (draft.clock or meant == "s" or not 0 < budget < 120):
            draft.faults.add(
                f"the {whose} times, up to {max(bare):.10g}, do not look like minutes: write them "
                f"as in 09:30 or 2027-01-04, or give --units times={meant} or --units times=min",
                units="times=UNIT",
            )
            return False
    return True


def _unit_meant(times: list[float]) -> str | None:
    if max(times) <= HOURS_A_DAY:
        return "d" if max(times) <= 1 else "h"
    on_quarters = max(times) <= 2400 and all(time % 100 in (0, 15, 30, 45) for time in times)
    if on_quarters and min(times) >= 500 and any(t % 15 or t > MINUTES_A_DAY for t in times):
        return "hhmm"
    return "s" if max(times) > _TWO_WEEKS else None


def _check_the_budget(draft: Draft) -> bool:
    """A budget of 8 is hardly minutes beside times of day, or beside longer visits."""
    bare = _bare(shift.tmax for shift in draft.shifts)
    visits = [convert(time, "min") for time in draft.service or () if time]
    if bare and max(bare) <= HOURS_A_DAY and (draft.clock or (visits and min(visits) > max(bare))):
        draft.faults.add(
            f"the budget, {bare[0]:g}, does not look like minutes: write {bare[0]:g}h or "
            f"{bare[0]:g}min",
            **({"tmax": "BUDGET"} if draft.usual.tmax else {}),
        )
        return False
    return True


def _check_service(draft: Draft, budget: float) -> None:
    service = _bare(draft.service or ())
    if not service or not budget:
        return
    short = _WORKING_HOURS if any(time % 1 for time in service) else _WORKING_HOURS / 2
    if max(service) <= short and budget >= 60 * min(service):
        meant = "h"
    elif median(service) > budget or (min(service) >= 300 and not any(t % 60 for t in service)):
        meant = "s"
    else:
        return
    draft.faults.add(
        f"the service times, up to {max(service):g}, have no unit and look like {NAMES[meant]}: "
        f"give --units service={meant} or --units service=min",
        units="service=UNIT",
    )
