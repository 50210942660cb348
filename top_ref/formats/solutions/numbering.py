"""From routes as a file lists them to routes of an instance: their ends, and their numbering.

Points may count from 0, count from 1, or be labels. Only the shape of the routes is evidence: their
ends are right, and every point exists and stands once. That the routes would keep the budget or the
windows is none, since the reading that passes may not be the one that was meant.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from math import fsum, isclose

from top_ref.formats.solutions.claims import Claims
from top_ref.model.errors import InputError
from top_ref.model.fleet import Vehicle
from top_ref.model.instance import Instance
from top_ref.model.solution import Solution

BY_LABEL = "label"

Numbering = int | str
"""The number of the first point, 0 or 1; or ``BY_LABEL``."""

Routes = list[list[int]]


def choose(
    readings: Mapping[Numbering, Sequence[Solution]],
    instances: Sequence[Instance],
    usual: Numbering | None = None,
) -> Numbering:
    """The numbering that suits the routes' shape best. Each has a solution for each instance.

    Of several that suit equally well and give different routes, the format's ``usual`` one counts.
    Without one, the user must say.
    """
    faults = {key: sum(map(_misfits, found, instances)) for key, found in readings.items()}
    best = [key for key in readings if faults[key] == min(faults.values())]
    distinct: dict[object, Numbering] = {}
    for key in best:
        distinct.setdefault(tuple(solution.routes for solution in readings[key]), key)
    if usual is not None and usual in best:
        return usual
    if len(distinct) == 1:
        return best[0]
    scores = {key: fsum(map(score_of, readings[key], instances)) for key in distinct.values()}
    stated = readings[best[0]][0].score
    agreeing = [key for key in scores if stated is not None and isclose(scores[key], stated)]
    if BY_LABEL in scores and len(scores) == 2 and len(agreeing) == 1:
        return agreeing[0]
    choices = " or ".join(f"{described(key)} (score {scores[key]:.10g})" for key in scores)
    flags = " or ".join("--by-label" if k == BY_LABEL else f"--numbered-from {k}" for k in scores)
    raise InputError(f"the points could be {choices}: say which with {flags}")


def described(numbering: Numbering) -> str:
    """A numbering in words."""
    return "by label" if numbering == BY_LABEL else f"numbered from {numbering}"


def score_of(solution: Solution, instance: Instance) -> float:
    """The score of those points that exist."""
    points = {p for route in solution.routes for p in route if 0 <= p < instance.size}
    return instance.base_score + fsum(instance.scores[p] for p in points - instance.depots)


def _misfits(solution: Solution, instance: Instance) -> int:
    """How many points are unknown, repeated or in the wrong place."""
    fleet = instance.fleet or (instance.vehicle(0),)
    starts, ends = {v.start for v in fleet}, {v.end for v in fleet}
    count, visits = 0, list[int]()
    for route in filter(None, solution.routes):
        closed = None not in ends or (len(route) > 1 and route[-1] in ends)
        count += (route[0] not in starts) + (closed and route[-1] not in ends)
        visits += route[1:-1] if closed else route[1:]
    proper = {point for point in visits if 0 <= point < instance.size} - instance.depots
    return count + len(visits) - len(proper)


@dataclass
class Listing:
    """A file's routes and claims, with each point still as it was written."""

    kind: str
    routes: list[list[str]] = field(default_factory=list)
    vehicles: list[int] | None = None
    claims: Claims = field(default_factory=Claims)
    lengths: tuple[float, ...] | None = None
    numberings: tuple[Numbering, ...] = (0, 1, BY_LABEL)
    """How this format can name its points."""
    usual: Numbering | None = None
    """The format's convention, which settles a doubt."""
    in_a_column: bool = False
    """Whether each line has one point, so that the lines may be the stops of one tour."""


def with_ends(routes: Routes, listing: Listing, instance: Instance) -> tuple[Routes, str]:
    """Ends are added only if no route has them, so that a route with a wrong end stays wrong."""
    fleet = instance.fleet or (instance.vehicle(0),)
    starts, ends, depot = {v.start for v in fleet}, {v.end for v in fleet}, fleet[0].start
    one_tour = len(routes) > instance.vehicles or routes[-1:] == [[instance.end]]
    if listing.in_a_column and one_tour and routes[0] == [instance.start] and not instance.fleet:
        return tour_routes([point for (point,) in routes], instance), "one stop a line"
    used = [route for route in routes if route]
    is_padded = any(route[-2:] == [depot, depot] and set(route) != {depot} for route in used)
    if starts == ends == {depot} and is_padded:
        trips = [tour_routes(route, instance, split=len(used) == 1) for route in routes]
        return [trip for each in trips for trip in each], "padded with the depot"
    has_start = any(route[0] in starts for route in used)
    has_end = any(route[-1] in ends and (route[1:] or route[0] not in starts) for route in used)
    if has_start and not has_end and all(v.start == v.end for v in fleet):
        closed = [route and [*route, route[0] if route[0] in starts else depot] for route in routes]
        return closed, "without the return to the start"
    if has_start or has_end:
        return routes, "with the ends"
    return _add_both_ends(routes, listing.vehicles, fleet), "without the ends"


def _add_both_ends(routes: Routes, vehicles: list[int] | None, fleet: Sequence[Vehicle]) -> Routes:
    if vehicles is None and len({(v.start, v.end) for v in fleet}) > 1 and any(routes):
        raise InputError(
            "the routes have no ends, and the vehicles' ends differ: put each route's vehicle "
            f"before it, as in '{fleet[0].name}: ...', or give the ends"
        )
    complete = []
    for route, k in zip(routes, vehicles or [0] * len(routes), strict=True):
        vehicle = fleet[k if 0 <= k < len(fleet) else 0]
        complete.append([vehicle.start, *route, *([] if vehicle.end is None else [vehicle.end])])
    return complete


def tour_routes(tour: Sequence[int], instance: Instance, *, split: bool = True) -> Routes:
    """The routes in a tour of neural routing, which may lack its start and is padded at its end.

    With several vehicles, a return to the depot begins the next route. With one, it is a fault.
    """
    vehicle, depots = instance.vehicle(0), instance.depots
    inner = [k for k, point in enumerate(tour) if point not in depots and point != -1]
    visits = tour[inner[0] : inner[-1] + 1] if inner else ()
    trips: Routes = [[]]
    for point in visits:
        if point in depots and split and instance.vehicles > 1:
            trips.append([])
        else:
            trips[-1].append(point)
    end = [] if vehicle.end is None else [vehicle.end]
    return [[vehicle.start, *trip, *end] for trip in trips if trip or not split]


def refuse_pairs(lines: list[list[str]], instance: Instance) -> None:
    """Lines of a vehicle and a point, or of a leg's two ends, would pass for faulty routes."""
    if len(lines) < 2 or any(len(line) != 2 or not "".join(line).isdecimal() for line in lines):
        return
    firsts, seconds = ([int(line[k]) for line in lines] for k in (0, 1))
    vehicles = sorted(set(firsts))
    counted = vehicles[0] < 2 and vehicles[-1] - vehicles[0] == len(vehicles) - 1
    as_vehicles = vehicles[-1] <= instance.vehicles and (counted or len(vehicles) < len(firsts))
    chained = sum(first == second for first, second in zip(firsts[1:], seconds, strict=False))
    as_legs = 2 * chained >= len(lines) - 1 and instance.start in firsts
    # Each line may also be a start and one visit, or two visits.
    at_starts = any({first - k for first in firsts} <= instance.depots for k in (0, 1))
    one_visit = at_starts and instance.end in (None, instance.start)
    two_visits = len({*firsts, *seconds}) == 2 * len(firsts) and instance.start not in firsts
    as_routes = len(firsts) <= instance.vehicles and (one_visit or two_visits)
    if as_legs or (as_vehicles and not as_routes):
        raise InputError(
            "every line has two numbers, which may be a vehicle and a point, or the ends of a leg: "
            "put each whole route on one line, after 'Route k:'"
        )
