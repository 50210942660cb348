"""A cheap upper bound on the score of any instance.

Share out each leg between its two ends, in any way. A visit then costs at least its service time
plus its two cheapest shares, whatever the route, and no triangle inequality is needed. That turns
the problem into a knapsack. We start from even shares, and then shift them towards the ends
that can bear them, which raises the cost of the visits worth making.

The effort falls with the instance's size, and never depends on the clock.
"""

from collections.abc import Sequence
from fractions import Fraction
from heapq import nlargest
from math import floor, fsum, inf
from typing import NamedTuple

from top_ref.bounds.least_legs import LeastLegs
from top_ref.bounds.shares import Shares, rounding_margin
from top_ref.model.network import Network
from top_ref.model.score_units import in_units


class Effort(NamedTuple):
    """How hard to try."""

    neighbours: int
    """The legs to so many nearest neighbours can be reshared."""
    rounds: int


THOROUGH = Effort(neighbours=8, rounds=4)
QUICK = Effort(neighbours=4, rounds=1)

MOST_FOR_THOROUGH = 1_200
MOST_FOR_QUICK = 3_000
"""Customers. Each size takes about a quarter of a second. Beyond the second, no leg is shared."""

LARGEST_MATRIX = 600
MOST_POINTS = 30_000
"""Beyond these sizes there is not even time to find out which points are within reach."""


def upper_bound(network: Network) -> float:
    """A score that no solution exceeds, base score aside, or minus infinity if there is none.

    It is the least of the fractional knapsacks and of the best scores that the most visits that
    fit could have. It is worked out in whole multiples of the scores' common divisor, and rounded
    to a float once, at the end.
    """
    instance = network.instance
    huge = instance.size > (MOST_POINTS if instance.matrix is None else LARGEST_MATRIX)
    if huge:
        customers = [point for point in range(instance.size) if point not in instance.depots]
    else:
        customers = useful_customers(network)
    if not set(instance.required).issubset(customers):
        return -inf
    if not customers:
        return 0.0
    knapsack = Knapsack(network, customers)
    if huge or len(customers) > MOST_FOR_QUICK:
        units = _without_shares(network, customers, knapsack)
    else:
        units = _with_shares(network, customers, knapsack)
    return -inf if units is None else float(units * knapsack.unit)


def useful_customers(network: Network) -> list[int]:
    """The points within reach. One that scores nothing is of use if required, or as a short cut."""
    if network.instance.constraints:
        reachable = network.problem.customers
    else:
        reachable = network.within_reach(network.limit + network.problem.rounding)
    if not network.problem.is_metric:
        return list(reachable)
    required = set(network.instance.required)
    return [point for point in reachable if network.scores[point] or point in required]


class Knapsack:
    """The customers as items, of which the required ones must be taken."""

    def __init__(self, network: Network, customers: Sequence[int]) -> None:
        self.scores = [network.scores[point] for point in customers]
        self.units, self.unit = in_units(self.scores)
        required = set(network.instance.required)
        self.required = [i for i, point in enumerate(customers) if point in required]
        self.optional = [i for i, point in enumerate(customers) if point not in required]

    def fill(self, costs: Sequence[float], room: float) -> tuple[int | None, float]:
        """Take visits by rising cost per score, and a fraction of the first that does not fit.

        Returns the units collected, or ``None`` if the required visits do not fit, and the cost
        per score at which the room ran out.
        """
        prices = [
            -inf if cost <= 0 else cost / score if score else inf
            for cost, score in zip(costs, self.scores, strict=True)
        ]
        total = sum(self.units[i] for i in self.required)
        room -= fsum(costs[i] for i in self.required)
        for i in sorted(self.optional, key=prices.__getitem__):
            if costs[i] > max(room, 0.0):
                if room < 0:
                    break
                if prices[i] == inf:  # the rest score nothing, or too little for floats to rank
                    return sum(self.units), inf
                return total + floor(self.units[i] * Fraction(room / costs[i])), prices[i]
            total += self.units[i]
            room -= costs[i]
        return (total if room >= 0 else None), inf

    def best_of(self, visits: int) -> int | None:
        """The units that so many visits can collect, or ``None`` if more are required."""
        if visits < len(self.required):
            return None
        others = nlargest(visits - len(self.required), (self.units[i] for i in self.optional))
        return sum(self.units[i] for i in self.required) + sum(others)


def _with_shares(network: Network, customers: Sequence[int], knapsack: Knapsack) -> int | None:
    effort = THOROUGH if len(customers) <= MOST_FOR_THOROUGH else QUICK
    shares = Shares(LeastLegs(network, customers), effort.neighbours)
    bound = knapsack.best_of(shares.most_visits())
    for rounds_left in range(effort.rounds, -1, -1):
        collected, price = knapsack.fill(shares.costs(), shares.room())
        if bound is None or collected is None:
            return None
        bound = min(bound, collected)
        if rounds_left:
            affordable = [price * score if score else 0.0 for score in knapsack.scores]
            for i in knapsack.required:
                affordable[i] = inf
            shares.shift(affordable)
    return bound


def _without_shares(network: Network, customers: Sequence[int], knapsack: Knapsack) -> int | None:
    """A visit costs its service time and, under a matrix, the shortest leg that leaves it."""
    instance = network.instance
    fleet = instance.fleet or (instance.vehicle(0),)
    costs = [network.service[point] for point in customers]
    if instance.matrix is not None and all(vehicle.end is not None for vehicle in fleet):
        for i, point in enumerate(customers):
            row = instance.matrix[point]
            costs[i] += min(row[:point] + row[point + 1 :])
    rooms = [vehicle.tmax + rounding_margin(network) for vehicle in fleet]
    room = fsum(rooms) * (1 if instance.fleet else instance.vehicles)
    return sum(knapsack.units) if fsum(costs) <= room else knapsack.fill(costs, room)[0]
