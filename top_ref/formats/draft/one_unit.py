"""Bring a draft's travel, service times, budgets and times of day into one unit.

With a speed or a time of day, that unit is minutes. Otherwise it is the unit that the travel and
the service times share, and minutes if they differ. Lengths and times are never added together.
"""

from array import array
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from statistics import median
from typing import Any

from top_ref.files import warn
from top_ref.formats.draft.record import Draft, Span
from top_ref.formats.problems import Problem, some
from top_ref.formats.values.units import (
    CLOCK,
    HOURS_A_DAY,
    METRES,
    NAMES,
    SECONDS,
    Amount,
    Quantity,
    convert,
    in_unit,
    sizes,
    time_of_day,
)
from top_ref.model import values
from top_ref.model.errors import InputError
from top_ref.model.instance import NO_ROUTE, Number

_WORKING_HOURS = 8
"""Visits that all last less than this many minutes may have been meant in hours."""


@dataclass(frozen=True)
class Stated:
    """The units that each kind of amount was given in."""

    travel: str | None
    service: set[str]
    budgets: set[str]
    times: set[str]

    @property
    def of_time(self) -> set[str]:
        """The units of time, travel aside."""
        return (self.service | self.budgets | self.times) & SECONDS.keys()


def convert_units(draft: Draft) -> None:
    """Replace every ``Quantity`` by a number, and set the draft's ``unit`` and ``clock``."""
    fields = draft.fields
    # Our own files have a unit, or a speed that is already in the instance's terms.
    declared = fields.get("unit") in SECONDS or isinstance(fields.get("speed"), int | float)
    travel = _travel_unit(draft)
    _give_times_their_unit(draft)
    if "service" in draft.units and "service" in fields:
        fields["service"] = [in_unit(time, draft.units["service"]) for time in fields["service"]]
    service = _units_of(fields.get("service", ()))
    stated = Stated(travel, service, _units_of(_budgets(draft)), _units_of(_times(draft)))
    unit = fields["unit"] = _common_unit(draft, stated)
    fields["clock"] = fields.get("clock", False) or CLOCK in stated.times
    if not declared:
        _doubt_bare_times(draft, unit)
    _warn_of_bare_numbers(draft, stated, unit, declared)
    _convert(draft, travel, unit if unit in NAMES else None)


def _units_of(amounts: Iterable[Amount | None]) -> set[str]:
    return {
        each.unit
        for each in amounts
        if type(each) is Quantity and (each.value or each.unit == CLOCK)
    }


def _bare(amounts: Iterable[Amount | None]) -> list[float]:
    return [float(each) for each in amounts if each and not isinstance(each, Quantity)]


def _budgets(draft: Draft) -> list[Amount | None]:
    return [each.get("tmax") for each in (draft.fields, *draft.fields.get("fleet", ()))]


def _shifts(draft: Draft) -> list[Amount | None]:
    fleet = draft.fields.get("fleet", ())
    return [draft.depart, *(vehicle.get(key) for vehicle in fleet for key in ("depart", "back"))]


def _hours(draft: Draft) -> Iterator[Amount | None]:
    spans = (span for rules in draft.hours.values() for rule in rules for span in rule)
    return (time for span in spans for time in span[:2])


def _times(draft: Draft) -> list[Amount | None]:
    return [*_shifts(draft), *_hours(draft)]


def _change_times(draft: Draft, change: Any) -> None:
    def changed(time: Amount | None) -> Any:
        return None if time is None else change(time)

    draft.depart = changed(draft.depart)
    for vehicle in draft.fields.get("fleet", ()):
        vehicle.update({key: changed(vehicle[key]) for key in vehicle.keys() & {"depart", "back"}})
    for rule in (rule for rules in draft.hours.values() for rule in rules):
        rule[:] = [Span(changed(first), changed(last), closes) for first, last, closes in rule]


def _give_times_their_unit(draft: Draft) -> None:
    if unit := draft.units.get("times"):
        _change_times(draft, lambda time: time_of_day(time, unit))


def _travel_unit(draft: Draft) -> str | None:
    """The unit of travel, once any speed is applied."""
    fields, units = draft.fields, draft.units
    speed, declared = fields.get("speed"), fields.get("unit")
    if fields.get("matrix") is not None:
        if isinstance(speed, Quantity):
            _turn_distances_into_minutes(draft, fields.pop("speed"), units.get("matrix", declared))
        return units.get("matrix", declared)
    on_the_globe = fields.get("metric") == "great_circle"
    length = "km" if on_the_globe else units.get("coordinates", declared)
    if isinstance(speed, Quantity):
        if length not in METRES:
            length = speed.unit or "km"
            warn(f"x and y were taken to be in {NAMES[length]}; --units coordinates= names another")
        fields["speed"] = convert(Quantity(speed.value, speed.unit or "km"), length)
    return length if speed is None else "min"


def _turn_distances_into_minutes(draft: Draft, speed: Quantity, length: str | None) -> None:
    message = "the matrix gives the travel times, so a speed has no use"
    if length is None:
        raise Problem(f"{message}, unless it holds distances: --units matrix=km", units="matrix=km")
    if length not in METRES:
        raise InputError(message)
    an_hour = float(convert(Quantity(speed.value, speed.unit or "km"), length))
    if not an_hour:
        raise InputError("the speed must be more than 0")
    _scale_matrix(draft, 60.0, an_hour)
    draft.units["matrix"] = "min"


def _scale_matrix(draft: Draft, factor: float, divisor: float) -> None:
    rows = draft.fields["matrix"]
    if not all(isinstance(row, array) for row in rows):  # from JSON, and not checked yet
        rows = values.matrix(rows, values.Numbering("point", len(rows), None))
    draft.fields["matrix"] = [
        array("d", [t * factor / divisor if t < NO_ROUTE else t for t in row]) for row in rows
    ]


def _common_unit(draft: Draft, stated: Stated) -> str | None:
    declared, travel = draft.fields.get("unit"), stated.travel
    timed = bool(stated.of_time or travel in SECONDS)
    lengths = stated.budgets & METRES.keys() - ({"m"} if timed else set())
    if timed and lengths:
        raise InputError(f"the budget is in {NAMES[min(lengths)]}, but it must be a time, as in 8h")
    if stated.of_time and travel in METRES:
        kinds = {"the service times": stated.service, "the budget": stated.budgets}
        kinds["the times of day"] = stated.times
        what = some([name for name, units in kinds.items() if units & stated.of_time])
        raise Problem(
            f"travel is in {NAMES[travel]}, which cannot be reconciled with {what}: "
            "give a speed in km/h, as in --speed 30",
            speed="30",
        )
    if not timed:
        return travel or min(lengths, default=None)
    if draft.fields.get("speed") is not None:
        if declared in SECONDS and declared != "min":
            raise InputError(f"a speed gives minutes, but the file is in {NAMES[declared]}")
        return "min"
    if declared in SECONDS:
        return str(declared)
    shared = {travel or "", *stated.service} & SECONDS.keys() or stated.of_time & {"s"}
    unasked = draft.prefers_minutes and not stated.service
    agreed = len(shared) == 1 and CLOCK not in stated.times and not unasked
    return shared.pop() if agreed else "min"


def _doubt_bare_times(draft: Draft, unit: str | None) -> None:
    """Among minutes, 9 or 1700 is hardly so many minutes after midnight."""
    if unit != "min" or draft.fields.get("windows") is not None:
        return
    clock = draft.fields["clock"]
    longest = max((float(convert(each or 0, unit)) for each in _budgets(draft)), default=0)
    for what, bare in (("vehicles'", _bare(_shifts(draft))), ("places'", _bare(_hours(draft)))):
        meant = _unit_meant(bare) if bare and (clock or not 0 < longest < 120) else None
        if meant is not None:
            raise Problem(
                f"the {what} times, up to {max(bare):g}, do not look like minutes after midnight: "
                f"write them as in 09:30, or give --units times={meant} (or times=min)",
                units=f"times={meant}",
            )
        if bare and clock:
            warn(f"the {what} times without a colon were read as minutes after midnight")


def _unit_meant(times: list[float]) -> str | None:
    if max(times) <= HOURS_A_DAY:
        return "d" if max(times) <= 1 else "h"
    on_quarters = max(times) <= 2400 and all(time % 100 in (0, 15, 30, 45) for time in times)
    unlike_minutes = max(times) > 1440 or any(time % 15 for time in times)
    return "hhmm" if on_quarters and unlike_minutes and min(times) >= 500 else None


def _warn_of_bare_numbers(draft: Draft, stated: Stated, unit: str | None, declared: bool) -> None:
    fields = draft.fields
    service, budgets = _bare(fields.get("service", ())), _bare(_budgets(draft))
    if unit not in NAMES:
        return
    if stated.travel is None and fields.get("matrix") is not None:
        warn(f"the matrix has no unit and was read as {NAMES[unit]}; --units matrix= names another")
    elif stated.travel is None:
        remedy = "; --speed turns them into minutes" if unit in SECONDS else ""
        warn(f"the distances between the points were taken for {NAMES[unit]}{remedy}")
    if unit in METRES:
        if service:
            warn(
                f"service times are being added to {NAMES[unit]}; --speed turns travel into minutes"
            )
        return
    converted = ({stated.travel or unit} | stated.service) - {unit, "m"}
    if budgets and (
        converted or (unit == "min" and max(budgets) <= HOURS_A_DAY and fields["clock"])
    ):
        warn(f"the budget, {budgets[0]:g}, was read as {NAMES[unit]}; it may have a unit, as in 8h")
    if service and not declared:
        _warn_of_bare_service(draft, service, bool(converted or stated.service), unit)


def _warn_of_bare_service(draft: Draft, service: list[float], mixed: bool, unit: str) -> None:
    fleet = draft.fields.get("fleet", ())
    budgets = [*_budgets(draft), *(vehicle.get("back") for vehicle in fleet)]
    longest = max((float(convert(each or 0, unit)) for each in budgets), default=0)
    short = _WORKING_HOURS if any(time % 1 for time in service) else _WORKING_HOURS / 2
    read_as = f"service times without a unit were read as {NAMES[unit]}"
    if unit == "min" and max(service) <= short and longest >= 10 * max(service):
        warn(f"{read_as}, but look like hours: none is over {max(service):g}; --units service=h")
    elif unit == "min" and median(service) > longest > 0:
        warn(f"{read_as}, and most exceed the budget; give --units service=s, or a budget like 8h")
    elif mixed or unit != "min":
        budget = ", as is a budget without one" * (unit != "min")
        warn(f"{read_as}{budget}; --units service= names another")


def _convert(draft: Draft, travel: str | None, unit: str | None) -> None:
    def converted(amount: Amount) -> Number:
        return convert(amount, unit)

    fields = draft.fields
    if "service" in fields:
        fields["service"] = [t if type(t) is float else converted(t) for t in fields["service"]]
    for each in (fields, *fields.get("fleet", ())):
        if "tmax" in each:
            each["tmax"] = converted(each["tmax"])
    _change_times(draft, converted)
    if fields.get("matrix") is not None and travel in NAMES and unit not in (None, travel):
        _scale_matrix(draft, *map(float, sizes(travel, str(unit))))
