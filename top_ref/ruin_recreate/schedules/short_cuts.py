"""Paths through unvisited points, for legs that are missing or slower than a way round."""

from heapq import heappop, heappush
from itertools import pairwise

from top_ref.model.instance import NO_ROUTE
from top_ref.ruin_recreate.schedules.solution import UNVISITED, Schedule

MOST_SETTLED, MOST_SETTLED_FOR_REQUIRED = 25, 3_000
"""A search gives up after so many points, but goes further for a missing leg to or from a
required point."""

SHORT_ROUTE = 15
"""In a route with more nodes, the legs that it had before the repair are not searched."""


class ShortCuts:
    """Finds short cuts for one route under repair. Each leg is searched once."""

    def __init__(self, schedule: Schedule, vehicle: int, avoid: set[int]) -> None:
        self._schedule, self._vehicle, self._avoid = schedule, vehicle, avoid
        nodes = schedule.routes[vehicle].nodes
        self._searched = set(pairwise(nodes if len(nodes) > SHORT_ROUTE else []))

    def take_one(self, nodes: list[int], departures: list[float], first: int, last: int) -> bool:
        """Replace the first leg into ``nodes[first : last + 1]`` that has a quicker path."""
        for position in range(first, last + 1):
            source, target = nodes[position - 1], nodes[position]
            if (source, target) not in self._searched:
                self._searched.add((source, target))
                if path := self._quickest_path(source, target, departures[position - 1]):
                    nodes[position:position] = path
                    del departures[position:]
                    self._avoid.update(path)
                    self._searched.update(pairwise([source, *path, target]))
                    return True
        return False

    def _quickest_path(self, source: int, target: int, time: float) -> list[int]:
        """The points on a path that beats the direct leg; none if Dijkstra's search finds none."""
        data = self._schedule.data
        to_beat, path = time + data.travel[source][target], list[int]()
        deadline = min(data.closes[target], data.closes[data.depots[self._vehicle][1]])
        vital = to_beat >= NO_ROUTE and (data.is_required[source] or data.is_required[target])
        queue: list[tuple[float, int, list[int]]] = [(time, source, [])]
        settled: set[int] = set()
        while queue and len(settled) < (MOST_SETTLED_FOR_REQUIRED if vital else MOST_SETTLED):
            time, node, way = heappop(queue)
            if time > min(to_beat, deadline):
                break
            if node in settled:
                continue
            settled.add(node)
            onward = data.travel[node]
            if time + onward[target] < to_beat:
                to_beat, path = time + onward[target], way
            for point in data.successors[node]:
                arrival = time + onward[point]
                if arrival > to_beat or arrival > deadline:
                    break
                if point not in settled and arrival <= data.closes[point] and self._is_free(point):
                    departure = data.start_of_service(point, arrival) + data.service[point]
                    heappush(queue, (departure, point, [*way, point]))
        return path

    def _is_free(self, point: int) -> bool:
        schedule, vehicle = self._schedule, self._vehicle
        return (
            point not in self._avoid
            and schedule.vehicle_of[point] in (UNVISITED, vehicle)
            and schedule.data.may_visit(vehicle, point)
        )
