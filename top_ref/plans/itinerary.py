"""A solution as timetables: when each vehicle reaches, serves and leaves each of its points."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from typing import Any

from top_ref.checker.timetables import Visit, drive
from top_ref.checker.verdict import as_solution, verify
from top_ref.model.errors import InputError
from top_ref.model.instance import TOLERANCE, Instance
from top_ref.model.solution import Solution, plain_number

MINUTES_IN = {"s": 1 / 60, "min": 1.0, "h": 60.0}
MINUTES_A_DAY = 1440
ALWAYS = (0.0, math.inf)
NEVER = "never open long enough"
_EXACT_TOLERANCE = Fraction(str(TOLERANCE))
CLOCK_COLUMNS = ("arrival_clock", "start_clock", "departure_clock")


@dataclass(frozen=True)
class Stop(Visit):
    """A point of a route, with its times in the unit of the budget, its label and its score."""

    label: str
    score: float


@dataclass(frozen=True)
class TimedRoute:
    """One route with its times. ``route`` and ``vehicle`` count from 0."""

    route: int
    vehicle: int
    name: str
    stops: Sequence[Stop]
    """Every point of the route, its depots included."""
    visits: Sequence[Stop]
    """The stops that are not depots."""

    @property
    def points(self) -> list[int]:
        return [stop.point for stop in self.stops]

    @property
    def score(self) -> float:
        """The scores added as decimals, so that 0.1 and 0.2 make 0.3."""
        return plain_number(float(sum(Decimal(repr(visit.score)) for visit in self.visits)))

    @property
    def travel(self) -> float:
        return math.fsum(b.arrival - a.departure for a, b in pairwise(self.stops))

    @property
    def service(self) -> float:
        return math.fsum(visit.departure - visit.start for visit in self.visits)

    @property
    def wait(self) -> float:
        return math.fsum(visit.wait for visit in self.visits)

    @property
    def length(self) -> float:
        """Travel and service, without the waiting."""
        return self.stops[-1].departure - self.stops[0].arrival - self.wait


def itinerary(
    instance: Instance, solution: Solution | Iterable[Iterable[int]]
) -> list[dict[str, Any]]:
    """A record for each stop of a solution or of bare routes, fit for ``pandas.DataFrame``.

    The keys are the columns of the CSV itinerary, which docs/outputs.md describes.
    """
    names = columns(instance)
    return [
        dict(zip(names, _row(instance, timetable, stop), strict=True))
        for timetable in timetables(instance, solution)
        for stop in range(len(timetable.stops))
    ]


def columns(instance: Instance) -> list[str]:
    """The keys of an itinerary's records."""
    names = ["route", "stop", "point", "label", "arrival", "departure", "score"]
    if instance.x is not None:
        names += ["longitude", "latitude"] if instance.geographic else ["x", "y"]
    names += ["vehicle", "vehicle_number"] if instance.names_vehicles else []
    names += ["wait", "start"] if instance.constraints else []
    names += CLOCK_COLUMNS if instance.clock else []
    return names + detail_headings(instance)


def _row(instance: Instance, timetable: TimedRoute, stop: int) -> list[Any]:
    visit = timetable.stops[stop]
    row: list[Any] = [timetable.route + 1, stop, visit.point, visit.label]
    row += [visit.arrival, visit.departure, plain_number(visit.score)]
    if instance.x is not None and instance.y is not None:
        row += [instance.x[visit.point], instance.y[visit.point]]
    row += [timetable.name, timetable.vehicle] if instance.names_vehicles else []
    row += [visit.wait, visit.start] if instance.constraints else []
    if instance.clock:
        row += [spell_time(instance, t) for t in (visit.arrival, visit.start, visit.departure)]
    return row + details(instance, visit.point)


_OUR_HEADINGS = (
    "route stop point label arrival departure score longitude latitude x y vehicle vehicle_number "
    "wait start arrival_clock start_clock departure_clock role marker-color hours required why"
)


def detail_headings(instance: Instance) -> list[str]:
    """The headings of ``instance.details``, each told apart from those that any output adds."""
    taken, headings = set(_OUR_HEADINGS.split()), []
    for heading in instance.details:
        while (folded := "_".join(heading.lower().split())) in taken:
            heading += " (place)"
        taken.add(folded)
        headings.append(heading)
    return headings


def details(instance: Instance, point: int) -> list[str]:
    """A point's identifiers, postcode and the like, in the order of ``detail_headings``."""
    return [column[point] for column in instance.details.values()]


def timetables(
    instance: Instance, solution: Solution | Iterable[Iterable[int]]
) -> list[TimedRoute]:
    """A timetable for each route that has a point."""
    solution = with_vehicles(instance, solution)
    vehicles = solution.vehicles or range(len(solution.routes))
    tables, depots = [], instance.depots
    for k, (route, vehicle) in enumerate(zip(solution.routes, vehicles, strict=True)):
        if stops := schedule(instance, route, vehicle):
            name = vehicle_name(instance, vehicle) if instance.names_vehicles else f"Route {k + 1}"
            visits = [stop for stop in stops if stop.point not in depots]
            tables.append(TimedRoute(k, vehicle, name, stops, visits))
    return tables


def with_vehicles(instance: Instance, solution: Solution | Iterable[Iterable[int]]) -> Solution:
    """The solution, with the vehicle of each route if it matters which. It need not be feasible."""
    solution = as_solution(solution)
    if not all(0 <= point < instance.size for route in solution.routes for point in route):
        raise InputError("the solution has a point that the instance does not")
    if not instance.names_vehicles:
        return replace(solution, vehicles=None)
    vehicles = (
        verify(instance, solution).vehicles if solution.vehicles is None else solution.vehicles
    )
    known = [k for k in vehicles or () if 0 <= k < instance.vehicles]
    if not len(known) == len(vehicles or ()) == len(solution.routes):
        raise InputError("the solution does not give each route one of the instance's vehicles")
    return replace(solution, vehicles=vehicles)


def schedule(instance: Instance, route: Sequence[int], vehicle: int | None = None) -> list[Stop]:
    """When a vehicle, by default the first, reaches and leaves each point of a route.

    With windows the times are the checker's, so that both always choose the same window.
    """
    k, depots = vehicle or 0, instance.depots
    checked = drive(instance, k, route, _EXACT_TOLERANCE).visits if instance.windows else ()
    return [
        Stop(
            **vars(visit),
            label=instance.labels[visit.point] if instance.labels else "",
            score=0.0 if visit.point in depots else instance.scores[visit.point],
        )
        for visit in checked or _without_waiting(instance, route, instance.vehicle(k).depart)
    ]


def _without_waiting(instance: Instance, route: Sequence[int], time: float) -> Iterator[Visit]:
    for previous, point in pairwise([*route[:1], *route]):
        arrival = time + instance.travel(previous, point)
        time = arrival + (0.0 if point in instance.depots else instance.service[point])
        yield Visit(point, arrival, 0.0, arrival, time)


def opening_hours(instance: Instance, point: int) -> list[tuple[float, float]]:
    """The spans within which a whole visit must lie: each window, lengthened by the service."""
    windows = instance.windows[point] if instance.windows else None
    if windows is None:
        return [ALWAYS]
    return [(first, last + instance.service[point]) for first, last in windows]


def vehicle_name(instance: Instance, vehicle: int) -> str:
    """A vehicle's own name, or else its number."""
    return instance.vehicle(vehicle).name or f"vehicle {vehicle}"


def unit_of(instance: Instance) -> str:
    """The unit of the budget, or "" where it is unknown."""
    if instance.unit:
        return instance.unit
    if instance.speed is not None or instance.clock:
        return "min"
    return "km" if instance.metric in ("great_circle", "geo") else ""


def minutes_a_unit(instance: Instance) -> float:
    """How many minutes on the clock one unit of the budget is."""
    return MINUTES_IN.get(unit_of(instance), 1.0)


def whole_minutes(instance: Instance, time: float) -> int:
    """A time on the clock, to the nearest minute."""
    return math.floor(time * minutes_a_unit(instance) + 0.5)


def shown_wait(instance: Instance, visit: Stop) -> float:
    """The wait between the arrival and the start as a clock shows them, so that the three agree."""
    if not instance.clock:
        return visit.wait
    minutes = whole_minutes(instance, visit.start) - whole_minutes(instance, visit.arrival)
    return minutes / minutes_a_unit(instance)


def decimals(instance: Instance) -> int:
    """How many decimals a time is shown with, where there is no clock."""
    return 1 if instance.tmax >= 100 else 2 if instance.tmax >= 10 else 3


def spell_time(instance: Instance, time: float) -> str:
    """09:05, or 01:30 +1d on the next day. Without a clock, a number with fixed decimals."""
    if not instance.clock:
        return f"{time:.{decimals(instance)}f}"
    days, minutes = divmod(whole_minutes(instance, time), MINUTES_A_DAY)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f" +{days}d" if days else "")


def spell_duration(instance: Instance, duration: float) -> str:
    """1 h 05 min or 12 min. Without a clock, a number and its unit."""
    if not instance.clock:
        return f"{_short_time(instance, duration)} {unit_of(instance)}".rstrip()
    total = whole_minutes(instance, duration)
    hours, minutes = divmod(abs(total), 60)
    text = f"{hours} h {minutes:02} min" if hours else f"{minutes} min"
    return ("-" if total < 0 else "") + text.removesuffix(" 00 min")


def spell_hours(instance: Instance, point: int) -> str:
    """A point's opening hours, such as 09:00–12:30, from 15:00; or "" if it is always open."""
    if (hours := opening_hours(instance, point)) == [ALWAYS]:
        return ""
    spell = spell_time if instance.clock else _short_time
    spans = (
        f"from {spell(instance, opens)}"
        if closes == math.inf
        else f"{spell(instance, opens)}–{spell(instance, closes)}"
        for opens, closes in hours
    )
    return ", ".join(spans) or NEVER


def _short_time(instance: Instance, time: float) -> str:
    text = spell_time(instance, time).rstrip("0").rstrip(".")
    return "0" if text == "-0" else text
