"""The words for a plan's places, vehicles, hours and loads, which every output shares."""

import math
import re
from collections.abc import Collection, Iterable, Sequence
from decimal import Decimal

from top_ref.checker.timetables import Visit
from top_ref.model import clock
from top_ref.model.instance import Instance
from top_ref.model.wording import counted
from top_ref.plans.timed_routes import ALWAYS, Load, PlannedRoute, opening_hours

NEVER = "never open long enough"


def label_of(instance: Instance, point: int) -> str:
    """A point's label, or ""."""
    return instance.labels[point] if instance.labels else ""


def place_name(instance: Instance, point: int) -> str:
    """A point's label, or else its number."""
    return label if (label := label_of(instance, point)).strip() else f"Point {point}"


def own_name(instance: Instance, k: int) -> str:
    """A vehicle's name, or else its number."""
    return instance.vehicle(k).name or f"vehicle {k}"


def shows_vehicles(instance: Instance) -> bool:
    """Whether vehicles have names or differ. Otherwise a route needs no number but its own."""
    fleet = instance.fleet or ()
    return (
        instance.allowed is not None
        or any(limit.differs_by_vehicle for limit in instance.limits)
        or any(vehicle.name not in ("", f"vehicle {k}") for k, vehicle in enumerate(fleet))
        or len({(v.start, v.end, v.depart, v.tmax) for v in fleet}) > 1
    )


def _titles(instance: Instance, vehicles: Iterable[int]) -> list[str]:
    """Each vehicle's name, and its day if it has one that the name does not say."""
    names, has_days = [], clock.has_days(instance)
    for k in vehicles:
        name = own_name(instance, k)
        day = clock.day_name(instance, clock.day_of(instance, instance.vehicle(k).depart))
        word = day if day.startswith("day") else rf"{day[:3]}(\w*day|s|rs)?"  # Tue, Tuesday, Tues
        is_said = re.search(rf"\b{word}\b", name, re.IGNORECASE)
        names.append(f"{name}, {day}" if has_days and not is_said else name)
    return names


def vehicle_titles(instance: Instance, routes: Sequence[PlannedRoute]) -> dict[int, str]:
    """By each route's index, the title of its vehicle, if vehicles are shown at all."""
    if not shows_vehicles(instance):
        return {}
    titles = _titles(instance, (route.vehicle for route in routes))
    return {route.route: title for route, title in zip(routes, titles, strict=True)}


def idle(instance: Instance) -> str:
    """The word for a vehicle that makes no visit. On a clock it may well be a day."""
    return "Free" if instance.clock else "Unused"


def free_vehicles(instance: Instance, used: Collection[int]) -> list[str]:
    """The vehicles that make no visit, by name, or else how many they are."""
    if instance.fleet and shows_vehicles(instance):
        return _titles(instance, (k for k in range(instance.vehicles) if k not in used))
    if (count := instance.vehicles - len(used)) <= 0:
        return []
    if instance.clock:
        return [f"{count:,} of the {instance.vehicles:,} days or vehicles"]
    return [counted(count, "vehicle")]


def spell_hours(instance: Instance, point: int) -> str:
    """A point's hours as its user wrote them, or else from its windows; "" if it has none."""
    if point in instance.depots:
        return ""
    if instance.hours and instance.hours[point]:
        return instance.hours[point]
    if (hours := opening_hours(instance, point)) == [ALWAYS]:
        return ""
    return ", ".join(_span(instance, *span) for span in hours) or NEVER


def _span(instance: Instance, opens: float, closes: float) -> str:
    first = clock.spell_short_time(instance, opens)
    if closes == math.inf:
        return f"from {first}"
    return f"{first}–{clock.spell_short_time(instance, closes, clock.day_of(instance, opens))}"


def place_notes(instance: Instance, point: int) -> list[str]:
    """A point's hours, and its demands."""
    if point in instance.depots:
        return []
    hours = spell_hours(instance, point)
    as_it_is = hours in ("", NEVER) or (instance.hours and instance.hours[point])
    notes = [hours if as_it_is else f"open {hours}"] if hours else []
    for limit in instance.limits:
        if demand := limit.demands[point]:
            is_count = demand == 1 and ":" in limit.name  # such as type:Museum
            notes.append(limit.name if is_count else f"{limit.name} {spell_decimal(demand)}")
    return notes


def shown_wait(instance: Instance, visit: Visit) -> float:
    """The wait between the arrival and the start as a clock shows them, so that the three agree."""
    if not instance.clock:
        return visit.wait
    arrival, start = (clock.whole_minutes(instance, time) for time in (visit.arrival, visit.start))
    return (start - arrival) / clock.minutes_a_unit(instance)


def spell_decimal(number: Decimal) -> str:
    """Every digit that counts: 12.5, not 12.50."""
    text = f"{number:f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def spell_load(load: Load) -> str:
    """240 of 250, or 240 where there is no limit."""
    return " of ".join(spell_decimal(n) for n in (load.taken, load.most) if n is not None)


def limited(loads: Iterable[Load]) -> list[str]:
    """Each load that has a limit, with its name: weight 240 of 250."""
    return [f"{load.name} {spell_load(load)}" for load in loads if load.most is not None]


def grouped(number: float) -> str:
    """A score with its thousands apart: 329,300."""
    return f"{number:,}".removesuffix(".0")
