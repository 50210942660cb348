"""A cheap upper bound on the score of any instance.

Charge each leg half to the node it leaves and half to the node it enters. A visit then costs at
least its service time plus half of its two cheapest legs, whatever the route, and no triangle
inequality is needed. That turns the problem into a knapsack.
"""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from fractions import Fraction
from heapq import nlargest, nsmallest
from itertools import accumulate
from math import floor, inf

from top_ref.exact.units import in_units
from top_ref.model.neighbours import nearest
from top_ref.model.network import Network

Legs = list[tuple[float, int]]
"""Travel times, each with the node at the other end."""


def upper_bound(network: Network) -> float:
    """A score that no solution exceeds, base score aside.

    It is the lesser of two bounds, rounded down to a multiple of the scores' common divisor:
    the fractional knapsack, and the best scores that the most visits that fit could have.
    """
    customers = useful_customers(network)
    if not customers:
        return 0.0
    vehicles = min(network.instance.vehicles, len(customers))
    scores, unit = in_units([network.scores[point] for point in customers])
    costs, room = _least_costs(network, customers), _room_in_a_route(network, customers)
    most_visits = vehicles * bisect_right(list(accumulate(sorted(costs))), room)
    by_count = sum(nlargest(most_visits, scores))
    worth = [network.scores[point] for point in customers]
    return float(unit * min(by_count, _knapsack(scores, worth, costs, vehicles * room)))


def useful_customers(network: Network) -> list[int]:
    """The points within reach. One that scores nothing is of use only as a short cut."""
    reachable = network.within_reach(network.limit + network.rounding)
    return [point for point in reachable if network.scores[point] or not network.is_metric]


def _room_in_a_route(network: Network, customers: Sequence[int]) -> float:
    """The budget less the halves charged to the start and end, with a margin for rounding."""
    first = min(network.travel(network.start, point) for point in customers)
    last = min(network.travel(point, network.end) for point in customers)
    return max(0.0, network.limit + 4 * network.rounding - (first + last) / 2)


def _least_costs(network: Network, customers: Sequence[int]) -> list[float]:
    """For each customer, the service and half the cheapest way in and out by different nodes."""
    start, end, travel = network.start, network.end, network.travel
    costs = []
    for point, (entering, leaving) in zip(customers, _cheapest(network, customers), strict=True):
        ways_in = [*entering, (travel(start, point), start)]
        ways_out = [*leaving, (travel(point, end), end)]
        through = min(a + b for a, before in ways_in for b, after in ways_out if before != after)
        costs.append(network.service[point] + through / 2)
    return costs


def _cheapest(network: Network, customers: Sequence[int]) -> Iterator[tuple[Legs, Legs]]:
    """For each customer, its two cheapest legs from other customers, and its two to them."""
    matrix = network.instance.matrix
    if matrix is None:
        neighbours = nearest(network, customers, 2)
        for point in customers:
            legs = [(network.travel(point, other), other) for other in neighbours[point]]
            yield legs, legs
        return
    for at, point in enumerate(customers):
        others, row = [*customers[:at], *customers[at + 1 :]], matrix[point]
        entering = zip([matrix[other][point] for other in others], others, strict=True)
        leaving = zip([row[other] for other in others], others, strict=True)
        yield nsmallest(2, entering), nsmallest(2, leaving)


def _knapsack(scores: list[int], worth: list[float], costs: list[float], room: float) -> int:
    """Take visits by falling score per cost, and a fraction of the first that does not fit."""
    order = sorted(range(len(costs)), key=lambda i: costs[i] / worth[i] if worth[i] else inf)
    total = 0
    for i in order:
        if costs[i] > room:
            return total + floor(scores[i] * Fraction(room / costs[i]))
        total += scores[i]
        room -= costs[i]
    return total
