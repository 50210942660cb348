"""A first route through a point, even where only a chain of other points leads to it."""

from collections.abc import Container
from heapq import heappop, heappush

from top_ref.ruin_recreate.plain.problem import ProblemData, Table


def way_through(data: ProblemData, point: int, taken: set[int]) -> list[int]:
    """The point alone if it fits. Otherwise the shortest ways to and from it that avoid ``taken``.

    Under a matrix that breaks the triangle inequality,
    inserting one point at a time may never reach it.
    """
    if data.network.instance.matrix is None or data.length([point]) <= data.limit:
        return [point]
    way_in = _shortest_way(data, data.into, point, data.starts[0], taken)
    way_out = _shortest_way(data, data.out_of, point, data.ends[0], {*taken, *way_in})
    return [*reversed(way_in), point, *way_out]


def _shortest_way(
    data: ProblemData, distance: Table, point: int, depot: int, taken: Container[int]
) -> list[int]:
    """The points between a point and a depot, by Dijkstra's algorithm over the neighbour lists."""
    previous: dict[int, int] = {}
    queue = [(0.0, point, point)]
    while depot not in previous:
        time, node, source = heappop(queue)
        if node in previous:
            continue
        previous[node] = source
        if node != depot:
            heappush(queue, (time + distance[node][depot], depot, node))
            for other in data.near[node]:
                arrival = time + distance[node][other]
                if arrival <= data.limit and other not in previous and other not in taken:
                    heappush(queue, (arrival, other, node))
    way = []
    while (depot := previous[depot]) != point:
        way.append(depot)
    return way[::-1]
