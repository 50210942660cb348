"""A solution as records, one for each stop. docs/outputs.md describes their keys."""

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from typing import Any

from top_ref.model import clock
from top_ref.model.instance import Instance
from top_ref.model.solution import Solution, plain_number
from top_ref.plans.phrases import label_of, own_name, spell_hours
from top_ref.plans.timed_routes import Load, PlannedRoute, planned_routes, score_at, total_loads

Facts = dict[str, Any]
Details = dict[str, tuple[str, ...]]

TIME_COLUMNS = ("arrival", "wait", "start", "departure")
CLOCK_COLUMNS = ("arrival_clock", "start_clock", "departure_clock")
LIMIT_COLUMNS = ("demand", "load", "route_limit", "in_total", "total_limit")
"""Each follows a limit's name, as in weight_load."""

_OUR_HEADINGS = (
    "route stop point label arrival departure score longitude latitude x y vehicle vehicle_number "
    "wait start arrival_clock start_clock departure_clock role marker-color hours required why"
)


def itinerary(instance: Instance, solution: Solution | Iterable[Iterable[int]]) -> list[Facts]:
    """A record for each stop of a solution or of bare routes, fit for ``pandas.DataFrame``.

    The keys are the columns of the CSV itinerary, which docs/outputs.md describes.
    """
    routes = planned_routes(instance, solution)
    keys, details = columns(instance), details_of(instance)
    totals = total_facts(instance, [route.points for route in routes])
    stops = (totals | facts for route in routes for facts in stop_facts(instance, route, details))
    return [{key: facts[key] for key in keys} for facts in stops]


def columns(instance: Instance) -> list[str]:
    """The keys of an itinerary's records, in order."""
    names = ["route", "stop", "point", "label", "arrival", "departure", "score"]
    names += coordinate_columns(instance)
    names += ["vehicle", "vehicle_number"] if instance.names_vehicles else []
    names += ["wait", "start"] if instance.constraints else []
    names += CLOCK_COLUMNS if instance.clock else []
    names += day_columns(instance) + (["hours"] if instance.hours else [])
    return [*names, *_limit_columns(instance), *details_of(instance)]


def coordinate_columns(instance: Instance) -> list[str]:
    """The keys of a point's position, if it has one."""
    if instance.x is None:
        return []
    return ["longitude", "latitude"] if instance.geographic else ["x", "y"]


def day_columns(instance: Instance) -> list[str]:
    """The keys that say on which day a route leaves, if there are days."""
    if not clock.has_days(instance):
        return []
    return ["day", "date"] if clock.date_of(instance, 0) else ["day"]


def _limit_columns(instance: Instance) -> list[str]:
    return [f"{limit.name}_{part}" for limit in instance.limits for part in LIMIT_COLUMNS]


def details_of(instance: Instance) -> Details:
    """``instance.details``, each heading told apart from those that any output adds."""
    ours = [*_OUR_HEADINGS.split(), *day_columns(instance), *_limit_columns(instance)]
    taken, details = set(map(_folded, ours)), {}
    for heading, texts in instance.details.items():
        while _folded(heading) in taken:
            heading += " (place)"
        taken.add(_folded(heading))
        details[heading] = texts
    return details


def _folded(heading: str) -> str:
    return "_".join(heading.lower().split())


def route_facts(instance: Instance, route: PlannedRoute) -> Facts:
    """A route's number, vehicle, day and loads."""
    facts: Facts = {"route": route.route + 1, "day": clock.day_name(instance, route.day)}
    facts |= {"vehicle": own_name(instance, route.vehicle), "vehicle_number": route.vehicle}
    facts["date"] = str(clock.date_of(instance, route.day) or "")
    return facts | _load_facts(route.loads, "load", "route_limit")


def total_facts(instance: Instance, routes: Iterable[Sequence[int]]) -> Facts:
    """The whole plan's loads."""
    return _load_facts(total_loads(instance, routes), "in_total", "total_limit")


def _load_facts(loads: Sequence[Load], taken: str, most: str) -> Facts:
    facts = {f"{load.name}_{taken}": _as_number(load.taken) for load in loads}
    return facts | {f"{load.name}_{most}": _as_number(load.most) for load in loads}


def stop_facts(instance: Instance, route: PlannedRoute, details: Details) -> Iterator[Facts]:
    """Each stop's route, times and place. A time names its day only if not the route's."""
    shared = route_facts(instance, route)
    for stop, visit in enumerate(route.stops):
        facts = shared | {"stop": stop} | {key: getattr(visit, key) for key in TIME_COLUMNS}
        for key in CLOCK_COLUMNS if instance.clock else ():
            facts[key] = clock.spell_time(instance, facts[key.removesuffix("_clock")], route.day)
        yield facts | place_facts(instance, visit.point, details)


def place_facts(instance: Instance, point: int, details: Details) -> Facts:
    """What the instance says of a point."""
    facts = {"point": point, "label": label_of(instance, point), "score": score_at(instance, point)}
    facts["hours"] = spell_hours(instance, point)
    position = (axis[point] for axis in (instance.x, instance.y) if axis)
    facts.update(zip(coordinate_columns(instance), position, strict=True))
    for limit in instance.limits:
        demand = 0 if point in instance.depots else _as_number(limit.demands[point])
        facts[f"{limit.name}_demand"] = demand
    return facts | {heading: texts[point] for heading, texts in details.items()}


def _as_number(value: Decimal | None) -> float | None:
    """A load as JSON and spreadsheets can hold it."""
    return None if value is None else plain_number(float(value))
