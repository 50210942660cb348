"""A cheap upper bound on the score of any instance.

Share out each leg between its two ends, in any way. A visit then costs at least its service time
plus its two cheapest shares, whatever the route, and no triangle inequality is needed. That turns
the problem into a knapsack, with a row for time and one for each limit. We start from even shares,
and then shift them towards the ends that can bear them, which raises the cost of the visits worth
making.

The effort falls with the instance's size, and never depends on the clock.
"""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import accumulate
from math import fsum, inf

from top_ref.bounds.knapsack import FLOAT_ERROR, Knapsack, KnapsackRow
from top_ref.bounds.least_legs import LeastLegs
from top_ref.bounds.shares import Shares, rounding_margin
from top_ref.model.network import Network

THOROUGH, QUICK = (8, 4), (4, 1)
"""The legs to so many nearest neighbours are shared anew, in so many rounds."""

MOST_FOR_THOROUGH = 1_200
MOST_FOR_QUICK = 3_000
"""Customers. Each size takes about a quarter of a second. Beyond the second, no leg is shared."""

LARGEST_MATRIX = 600
MOST_POINTS = 30_000
"""Beyond these sizes there is not even time to find out which points are within reach."""

MOST_LIMIT_ROWS = 16
"""Only so many limits are priced together: those that give the lowest bounds alone."""


def upper_bound(network: Network) -> float:
    """A score that no solution exceeds, base score aside, or minus infinity if there is none.

    It is the least of the knapsacks' bounds and of the best scores that the most visits that fit
    could have, in whole multiples of the scores' common divisor, rounded to a float at the end.
    """
    instance = network.instance
    huge = instance.size > (MOST_POINTS if instance.matrix is None else LARGEST_MATRIX)
    if huge:
        customers = [point for point in range(instance.size) if point not in instance.depots]
    else:
        customers = useful_customers(network)
    required = set(instance.required)
    if not required.issubset(customers):
        return -inf
    if not customers:
        return 0.0
    forced = {i for i, point in enumerate(customers) if point in required}
    knapsack = Knapsack([network.scores[point] for point in customers], forced)
    alone = [(knapsack.bound([row]), row) for row in _limit_rows(network, customers)]
    alone.sort(key=lambda pair: pair[0])
    limits = [row for _, row in alone[:MOST_LIMIT_ROWS]]
    bounds = [bound for bound, _ in alone[:1]]
    for row in limits:
        row.price = 0.0
    if huge or len(customers) > MOST_FOR_QUICK:
        bounds.append(knapsack.bound([_without_shares(network, customers), *limits]))
    else:
        bounds += _with_shares(network, customers, knapsack, limits)
    return float(min(bounds) * knapsack.unit) if min(bounds) >= 0 else -inf


def useful_customers(network: Network) -> list[int]:
    """The points within reach. One that scores nothing is of use if required, or as a short cut."""
    if not network.problem.is_metric:
        return list(network.reachable)
    required = set(network.instance.required)
    return [point for point in network.reachable if network.scores[point] or point in required]


def _limit_rows(network: Network, customers: Sequence[int]) -> Iterator[KnapsackRow]:
    """Each limit that can bind, with what the whole fleet may take, scaled to about 1."""
    for resource in network.problem.resources:
        room = min(resource.total, sum(resource.per_route))
        if resource.load(customers) > room:
            costs = [min(resource.demands[point], room + 1) / (room + 1) for point in customers]
            yield KnapsackRow(costs, room / (room + 1) + FLOAT_ERROR)


def _with_shares(
    network: Network, customers: Sequence[int], knapsack: Knapsack, limits: list[KnapsackRow]
) -> Iterator[float]:
    """The bound from the number of visits, and one from the knapsack in each round."""
    neighbours, rounds = THOROUGH if len(customers) <= MOST_FOR_THOROUGH else QUICK
    shares = Shares(LeastLegs(network, customers), neighbours)
    yield knapsack.best_of(_most_visits(network, customers, shares))
    time = KnapsackRow(shares.costs(), shares.room())
    yield knapsack.bound([time, *limits])
    for _ in range(rounds):
        profits = enumerate(knapsack.profits(limits))
        shares.shift([inf if i in knapsack.required else _worth(p, time.price) for i, p in profits])
        time.costs, time.room = shares.costs(), shares.room()
        yield knapsack.bound([time, *limits])


def _worth(profit: float, price: float) -> float:
    """The time that a visit's profit pays for."""
    return 0.0 if profit <= 0 else profit / price if price else inf


def _most_visits(network: Network, customers: Sequence[int], shares: Shares) -> int:
    """How many visits fit if each vehicle could make the quickest, or else the lightest."""
    most = shares.most_visits()
    for resource in network.problem.resources:
        loads = list(accumulate(sorted(resource.demands[point] for point in customers)))
        most = min(most, sum(bisect_right(loads, room) for room in resource.per_route))
    return most


def _without_shares(network: Network, customers: Sequence[int]) -> KnapsackRow:
    """A visit costs its service time and, under a matrix, the shortest leg that leaves it."""
    instance = network.instance
    fleet = instance.fleet or (instance.vehicle(0),)
    margin, alike = rounding_margin(network), 1 if instance.fleet else instance.vehicles
    room = alike * fsum(vehicle.tmax + margin for vehicle in fleet)
    costs = [network.service[point] for point in customers]
    if instance.matrix is not None and all(vehicle.end is not None for vehicle in fleet):
        for i, point in enumerate(customers):
            row = instance.matrix[point]
            costs[i] += min(2 * room, *row[:point], *row[point + 1 :])
    return KnapsackRow(costs, room)
