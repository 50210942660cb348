"""Routes as a file lists them, and how they become routes of an instance with their ends."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from top_ref.formats.solutions.claims import Claims
from top_ref.formats.solutions.numbering import BY_LABEL as BY_LABEL
from top_ref.formats.solutions.numbering import Numbering as Numbering
from top_ref.model.errors import InputError
from top_ref.model.fleet import Vehicle
from top_ref.model.instance import Instance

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
    usual: Numbering | None = None
    """The format's convention, which settles a doubt."""
    in_a_column: bool = False
    """Whether each line has one point, so that the lines may be the stops of one tour."""


def with_ends(routes: Routes, vehicles: list[int] | None, instance: Instance) -> tuple[Routes, str]:
    """Ends are added only if no route has them, so that a route with a wrong end stays wrong."""
    fleet = instance.fleet or (instance.vehicle(0),)
    starts, ends, depot = {v.start for v in fleet}, {v.end for v in fleet}, fleet[0].start
    used = [route for route in routes if route]
    if starts == ends == {depot} and any(_is_padded(route, depot) for route in used):
        trips = [tour_routes(route, instance, split=len(used) == 1) for route in routes]
        return [trip for each in trips for trip in each], "padded with the depot"
    has_start = any(route[0] in starts for route in used)
    has_end = any(route[-1] in ends and (route[1:] or route[0] not in starts) for route in used)
    if has_start and not has_end and all(v.start == v.end for v in fleet):
        closed = [route and [*route, route[0] if route[0] in starts else depot] for route in routes]
        return closed, "without the return to the start"
    if has_start or has_end:
        return routes, "with the ends"
    return _add_both_ends(routes, vehicles, fleet), "without the ends"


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
    if as_legs or (as_vehicles and not _pass_for_routes(firsts, seconds, instance)):
        raise InputError(
            "every line has two numbers, which may be a vehicle and a point, or the ends of a leg: "
            "put each whole route on one line, after 'Route k:'"
        )


def _pass_for_routes(firsts: list[int], seconds: list[int], instance: Instance) -> bool:
    """Whether each line can be a start and one visit, or two visits."""
    at_starts = any({first - k for first in firsts} <= instance.depots for k in (0, 1))
    one_visit = at_starts and instance.end in (None, instance.start)
    two_visits = len({*firsts, *seconds}) == 2 * len(firsts) and instance.start not in firsts
    return len(firsts) <= instance.vehicles and (one_visit or two_visits)
