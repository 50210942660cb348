"""Whether a route keeps the budget, where floats cannot tell.

A proof must consider every route up to ``limit + rounding``, and may keep only those that truly
fit. In the narrow band between, long decimals decide. This shares nothing with the checker.
"""

from decimal import Decimal, localcontext
from itertools import pairwise

from top_ref.model.instance import TOLERANCE
from top_ref.model.network import Network, Route

DIGITS = 1_000
"""More than the square of any difference between an instance's numbers can have."""

MOST_REORDERED = 10
"""``shortest_order`` is quick for this many visits."""


def fits(network: Network, route: Route) -> bool:
    """Whether the route is within the budget."""
    if len(route) == 2:
        return True
    length = network.length(route)
    if abs(length - network.limit) > 2 * network.rounding:
        return length <= network.limit
    with localcontext(prec=DIGITS):
        budget = network.instance.written("tmax") + Decimal(repr(TOLERANCE))
        return sum(_leg(network, a, b) for a, b in pairwise(route)) <= budget


def shortest_order(network: Network, route: Route) -> Route:
    """The same visits in their shortest order: Held and Karp's recursion, in long decimals."""
    start, *visits, end = route
    with localcontext(prec=DIGITS):
        legs = {(a, b): _leg(network, a, b) for a in route[:-1] for b in route[1:]}
        paths = {(frozenset([start]), start): (Decimal(0), [start])}
        for _ in visits:
            longer: dict[tuple[frozenset[int], int], tuple[Decimal, Route]] = {}
            for (seen, last), (time, path) in paths.items():
                for point in (point for point in visits if point not in seen):
                    key, arrival = (seen | {point}, point), time + legs[last, point]
                    if key not in longer or arrival < longer[key][0]:
                        longer[key] = (arrival, [*path, point])
            paths = longer
        return min((time + legs[path[-1], end], [*path, end]) for time, path in paths.values())[1]


def _leg(network: Network, a: int, b: int) -> Decimal:
    instance = network.instance
    service = Decimal(0) if b == network.end else instance.written("service", b)
    point = instance.end if b == network.end else b
    if point is None or instance.metric != "euclidean":
        return Decimal(repr(network.travel(a, b))) + service
    dx = instance.written("x", a) - instance.written("x", point)
    dy = instance.written("y", a) - instance.written("y", point)
    return (dx * dx + dy * dy).sqrt() + service
