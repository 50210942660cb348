"""Routes as a file lists them, and how they become routes of an instance with their ends."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from top_ref.formats.routes.claims import Claims
from top_ref.model.errors import InputError
from top_ref.model.instance import Instance

BY_LABEL = "label"

Numbering = int | str
"""The number of the first point, 0 or 1; or ``BY_LABEL``."""

Routes = list[list[int]]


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
    prefers_zero: bool = False
    """Whether the format's convention settles a doubt in favour of 0."""
    in_a_column: bool = False
    """Whether each line has one point, so that the lines may be the stops of one tour."""


def with_ends(routes: Routes, vehicles: list[int] | None, instance: Instance) -> tuple[Routes, str]:
    """Ends are added only if no route has them, so that a route with a wrong end stays wrong."""
    fleet = instance.fleet or (instance.vehicle(0),)
    starts, ends = {v.start for v in fleet}, {v.end for v in fleet}
    used = [route for route in routes if route]
    if (
        starts == ends
        and len(ends) == 1
        and any(_is_padded(route, fleet[0].start) for route in used)
    ):
        trips = [tour_routes(route, instance, split=len(used) == 1) for route in routes]
        return [trip for each in trips for trip in each], "padded with the depot"
    has_start = any(route[0] in starts for route in used)
    has_end = any(
        route[-1] in ends and (len(route) > 1 or route[0] not in starts) for route in used
    )
    round_trips = all(v.start == v.end for v in fleet)
    if has_start and not has_end and round_trips:
        return [
            route + route[:1]
            if route[:1] and route[0] in starts
            else route and [*route, fleet[0].start]
            for route in routes
        ], "without the return to the start"
    if has_start or has_end:
        return routes, "with the ends"
    if vehicles is None and len({(v.start, v.end) for v in fleet}) > 1 and used:
        raise InputError(
            "the routes have no ends, and the vehicles' ends differ: put each route's vehicle "
            f"before it, as in '{fleet[0].name}: ...', or give the ends"
        )
    drivers = (
        [fleet[0]] * len(routes)
        if vehicles is None
        else [fleet[k if k < len(fleet) else 0] for k in vehicles]
    )
    pairs = zip(routes, drivers, strict=True)
    return [
        [v.start, *route, *([] if v.end is None else [v.end])] for route, v in pairs
    ], "without the ends"


def _is_padded(route: list[int], depot: int) -> bool:
    return route[-2:] == [depot, depot] and any(point != depot for point in route)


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


def misfits(routes: Sequence[Sequence[int]], instance: Instance) -> int:
    """How many points are unknown, repeated or in the wrong place. Lengths play no part."""
    fleet = instance.fleet or (instance.vehicle(0),)
    starts, ends = {v.start for v in fleet}, {v.end for v in fleet}
    count, visits = 0, list[int]()
    for route in filter(None, routes):
        closed = None not in ends or (len(route) > 1 and route[-1] in ends)
        count += (route[0] not in starts) + (closed and route[-1] not in ends)
        visits += route[1:-1] if closed else route[1:]
    proper = {point for point in visits if 0 <= point < instance.size} - instance.depots
    return count + len(visits) - len(proper)
