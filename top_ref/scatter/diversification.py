"""The diversification generation method: Alkhazaleh et al. (2013), and (2020), section 3.1.

Routes are opened until no unused point fits in a route of its own, and the best are kept. The
2020 paper cites the nearest-neighbour heuristic, H2. Unlike ``construct``'s H2, a route here
passes over a point that does not fit, and equal legs go to the lowest point.

Draws: one ``choice`` for each route's first point; ``random_routes`` one more for each later point.
"""

from collections.abc import Callable, Sequence

from top_ref.model.network import Route
from top_ref.scatter.plans import Plan
from top_ref.scatter.search import SearchState

Chooser = Callable[[list[int], Sequence[float]], int]
"""Given the points that fit, in rising order, and the legs to them, choose the next."""


def random_routes(search: SearchState) -> Plan:
    """Each route goes on to a random point that fits."""
    return _best_routes(search, lambda fitting, _: search.stream.choice(fitting))


def nearest_routes(search: SearchState) -> Plan:
    """Each route starts at a random point and goes on to the nearest that fits."""
    return _best_routes(search, lambda fitting, legs: min(fitting, key=legs.__getitem__))


def _best_routes(search: SearchState, choose: Chooser) -> Plan:
    network = search.network
    unused = list(network.customers)
    routes = []
    while route := _route(search, unused, choose):
        routes.append(route)
    routes.sort(key=lambda route: -network.score([route]))
    return search.space.plan(routes[: network.vehicles])


def _route(search: SearchState, unused: list[int], choose: Chooser) -> Route:
    """Build one route from ``unused``, removing its points. Return [] if no point fits."""
    legs, end, limit = search.space.legs, search.network.end, search.space.limit
    route, length = [search.network.start], 0.0
    while True:
        from_last = legs[route[-1]]
        fitting = [u for u in unused if length + from_last[u] + legs[u][end] <= limit]
        if not fitting:
            return [*route, end] if len(route) > 1 else []
        point = choose(fitting, from_last) if len(route) > 1 else search.stream.choice(fitting)
        unused.remove(point)
        route.append(point)
        length += from_last[point]
