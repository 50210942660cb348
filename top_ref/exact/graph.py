"""The pricing graphs: one for each kind of vehicle, over customers that are numbered from 0.

A set of customers is then a bit mask. Times count from the vehicle's departure, and a leg includes
the service at its destination. Every deadline is eased by the largest possible rounding error, so
that the graph holds every route that truly fits, and perhaps a few that just fail.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from math import inf
from typing import NamedTuple

from top_ref.exact.steps import OutOfMemory, Pace, Steps
from top_ref.model.constraints import Window
from top_ref.model.instance import TOLERANCE
from top_ref.model.network import Network
from top_ref.model.problem import Problem

Visits = tuple[int, ...]
"""The customers of one route in order, under the graph's numbers."""

Arc = tuple[float, float, int]
"""``needed, leg, head``: the least time needed to finish a route by way of this arc, its leg, and
the customer that it leads to. It is a plain tuple because the inner loops unpack those faster."""

BYTES_PER_PAIR = 450
"""For each pair of customers and kind of vehicle: a leg, its arcs, and an entry of the master."""

BYTES_PER_LABEL = 600
"""For each label or listed route, its bit masks aside."""

DEPOT = -1
"""The start as the tail of an arc, and the end as its head: the last row or column of a table."""


class Route(NamedTuple):
    """The visits of one vehicle, and its kind: an index into the list of graphs."""

    kind: int
    visits: Visits


class Loads(NamedTuple):
    """The limits on one route, side by side in an integer, so that one sum and one test serve all.

    Each limit has a field of bits with a guard bit on top. Subtracting too much clears that bit.
    """

    demands: list[int]
    """For each customer."""
    room: int
    """The capacities, and the guard bits."""
    guards: int

    def allow(self, visits: Iterable[int]) -> bool:
        """Whether these visits are within every capacity."""
        load = sum(map(self.demands.__getitem__, visits)) if self.guards else 0
        return (self.room - load) & self.guards == self.guards


@dataclass(frozen=True)
class Direction:
    """The graph as seen when building routes from the start, or backwards from the end.

    Either way a path sets out at time 0 from the source, which is numbered after the customers.
    Backwards, time is what remains from the end of a service until the vehicle's deadline, so the
    windows are mirrored. One piece of code then serves both directions.
    """

    backward: bool
    arcs: list[list[Arc]]
    """From each customer and from the source, in rising order."""
    closing: Sequence[float]
    """From each customer, the leg that completes the route."""
    windows: list[list[Window]]
    """For each customer, the times at which a path may be done with it."""
    last_opening: list[float]
    """For each customer, the time from which a path never has to wait there."""

    def wait(self, customer: int, time: float) -> float:
        """The first time, from this one on, that lies in a window; infinity if none does."""
        for earliest, latest in self.windows[customer]:
            if time <= latest:
                return time if time > earliest else earliest
        return inf


@dataclass(frozen=True)
class Graph:
    """The arcs that a route of one kind of vehicle could use."""

    vehicles: int
    limit: float
    """No route that truly fits takes longer than this in floats, however its legs are added."""
    legs: Sequence[Sequence[float]]
    """Between any two nodes. The last row holds legs from the start, the last column to the end."""
    forward: Direction
    backward: Direction
    loads: Loads
    most_labels: int
    """How many labels fit in memory beside the graphs and the master's routes."""

    def opposite(self, direction: Direction) -> Direction:
        """The other direction."""
        return self.forward if direction.backward else self.backward

    def fits(self, visits: Visits) -> bool:
        """Whether a route keeps the windows, the budget and the capacities."""
        here, time = DEPOT, 0.0
        for customer in visits:
            here, time = customer, self.forward.wait(customer, time + self.legs[here][customer])
        return time + self.legs[here][DEPOT] <= self.limit and self.loads.allow(visits)

    def keeping(self, wanted: Callable[[int, int], bool]) -> Steps["Graph"]:
        """The same graph, but a leg is endless unless ``wanted(tail, head)`` is true."""
        nodes, legs, forward, backward, pace = (
            (*range(len(self.legs) - 1), DEPOT),
            [],
            [],
            [],
            Pace(),
        )
        for i in nodes:
            legs.append([self.legs[i][j] if wanted(i, j) else inf for j in nodes])
            forward.append([arc for arc in self.forward.arcs[i] if wanted(i, arc[2])])
            backward.append([arc for arc in self.backward.arcs[i] if wanted(arc[2], i)])
            if pace.due(3 * len(nodes)):
                yield
        return replace(
            self,
            legs=legs,
            forward=replace(self.forward, arcs=forward, closing=[row[DEPOT] for row in legs]),
            backward=replace(self.backward, arcs=backward, closing=legs[DEPOT]),
        )


def build_graphs(network: Network, customers: Sequence[int], memory: int) -> Steps[list[Graph]]:
    """Tabulate the arcs, if that leaves some of ``memory`` bytes for labels."""
    problem, size = network.problem, len(customers)
    spare = memory - BYTES_PER_PAIR * size**2 * len(problem.kinds)
    if spare <= 0:
        raise OutOfMemory
    most_labels = spare // (BYTES_PER_LABEL + size // 2) * 9 // 10
    legs, pace = [], Pace()
    for a in customers:
        legs.append([problem.travel(a, b) + problem.service[b] for b in customers])
        if pace.due(3 * size):
            yield
    graphs = []
    for vehicles in problem.kinds:
        vehicle = problem.fleet[vehicles[0]]
        limit = vehicle.tmax + TOLERANCE + network.problem.rounding
        first = [problem.travel(vehicle.start, p) + problem.service[p] for p in customers]
        last = [problem.travel(point, vehicle.end) for point in customers]
        table = [[*row, leg] for row, leg in zip((*legs, first), (*last, 0.0), strict=True)]
        windows = [_windows(network, vehicles[0], point, limit) for point in customers]
        directions = yield from _directions(table, windows, limit)
        count, loads = min(len(vehicles), size), _loads(problem, vehicles[0], customers)
        graphs.append(Graph(count, limit, table, *directions, loads, most_labels))
    return graphs


def _loads(problem: Problem, k: int, customers: Sequence[int]) -> Loads:
    """Only the limits that a route of vehicle ``k`` could break. A field holds two whole routes."""
    demands, room, guards = [0] * len(customers), 0, 0
    for resource in problem.resources:
        everything, shift = resource.load(customers), guards.bit_length()
        if resource.per_route[k] < everything:
            pairs = zip(demands, customers, strict=True)
            demands = [packed + (resource.demands[point] << shift) for packed, point in pairs]
            guard = 2 << everything.bit_length() + shift
            room, guards = room + guard + (resource.per_route[k] << shift), guards + guard
    return Loads(demands, room, guards)


def _directions(
    legs_out: Sequence[Sequence[float]], windows: list[list[Window]], limit: float
) -> Steps[tuple[Direction, Direction]]:
    legs_in = list(zip(*legs_out, strict=True))
    mirrored = [[(limit - b, limit - a) for a, b in reversed(row)] for row in windows]
    forward = Direction(False, [], legs_in[DEPOT], windows, _last_openings(windows))
    backward = Direction(True, [], legs_out[DEPOT], mirrored, _last_openings(mirrored))
    before = yield from _earliest_times(forward, legs_out)
    after = yield from _earliest_times(backward, legs_in)
    yield from _add_arcs(forward, legs_out, before, after, limit)
    yield from _add_arcs(backward, legs_in, after, before, limit)
    return forward, backward


def _windows(network: Network, k: int, point: int, limit: float) -> list[Window]:
    """When vehicle ``k`` may end its service at a point, counted from its departure."""
    problem, margin = network.problem, network.problem.rounding
    shift = problem.service[point] - problem.fleet[k].depart
    given = problem.windows[point] if problem.may_visit(k, point) else ()
    given = given if problem.can_carry(k, (point,)) else ()
    shifted = ((earliest + shift - margin, latest + shift + margin) for earliest, latest in given)
    return [(a, b) for a, b in shifted if a <= limit and b >= 0]


def _last_openings(windows: Sequence[Sequence[Window]]) -> list[float]:
    return [row[-1][0] if row else inf for row in windows]


def _earliest_times(direction: Direction, legs: Sequence[Sequence[float]]) -> Steps[list[float]]:
    """The earliest time of any path to each node, by Dijkstra's algorithm with waiting."""
    source, pace = len(legs) - 1, Pace()
    times = [inf] * source + [0.0]
    waiting = list(range(source + 1))
    while waiting:
        nearest = min(waiting, key=times.__getitem__)
        waiting.remove(nearest)
        time, row = times[nearest], legs[nearest]
        for j in waiting:
            if time + row[j] < times[j]:
                times[j] = min(times[j], direction.wait(j, time + row[j]))
        if pace.due(len(waiting) // 2):
            yield
    return times


def _add_arcs(
    direction: Direction,
    legs: Sequence[Sequence[float]],
    behind: Sequence[float],
    ahead: Sequence[float],
    limit: float,
) -> Steps[None]:
    """Keep the arcs that fit between the least time ``behind`` and the least time ``ahead``.

    The time ahead of a customer is at least that from its last window to the deadline. So a path
    that has the time ``needed`` for an arc also arrives before that window closes.
    """
    reachable, pace = [j for j, time in enumerate(behind[:-1]) if time < inf], Pace()
    for i, row in enumerate(legs):
        arcs = ((row[j] + ahead[j], row[j], j) for j in reachable if j != i)
        direction.arcs.append(sorted(arc for arc in arcs if behind[i] + arc[0] <= limit))
        if pace.due(2 * len(row)):
            yield


def as_mask(customers: Iterable[int]) -> int:
    """A set of customers as an integer, with bit i for customer i."""
    mask = 0
    for i in customers:
        mask |= 1 << i
    return mask


def members(mask: int) -> Iterator[int]:
    """The positions of the set bits, lowest first."""
    digits = f"{mask:b}"
    at = len(digits)
    while (at := digits.rfind("1", 0, at)) >= 0:
        yield len(digits) - 1 - at
