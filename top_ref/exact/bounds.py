"""A cheap upper bound on the score of any instance.

Share out each leg between its two ends, in any way. A visit then costs at least its service time
plus its two cheapest shares, whatever the route, and no triangle inequality is needed. That turns
the problem into a knapsack. We start from even shares, and then shift them towards the ends
that can bear them, which raises the cost of the visits worth making.
"""

from bisect import bisect_right
from collections.abc import Sequence
from fractions import Fraction
from heapq import nlargest
from itertools import accumulate
from math import floor, fsum, inf

from top_ref.exact.shares import Shares
from top_ref.exact.units import in_units
from top_ref.model.network import Network

THOROUGH = (8, 4)
QUICK = (4, 1)
"""The neighbours whose legs can be reshared, and the rounds of resharing."""

MOST_FOR_THOROUGH = 2_500
"""Above this many customers the bound is the quick one."""


def upper_bound(network: Network) -> float:
    """A score that no solution exceeds, base score aside.

    It is the least of the fractional knapsacks and of the best scores that the most visits that
    fit could have, rounded down to a multiple of the scores' common divisor.
    """
    customers = useful_customers(network)
    if not customers:
        return 0.0
    worth = [network.scores[point] for point in customers]
    scores, unit = in_units(worth)
    near, rounds = THOROUGH if len(customers) <= MOST_FOR_THOROUGH else QUICK
    shares = Shares(network, customers, near)
    bound = sum(nlargest(_most_visits(shares), scores))
    for _ in range(rounds):
        collected, price = _knapsack(scores, worth, shares)
        bound = min(bound, collected)
        shares.shift([min(network.limit, price * value) if value else 0.0 for value in worth])
    return float(unit * min(bound, _knapsack(scores, worth, shares)[0]))


def useful_customers(network: Network) -> list[int]:
    """The points within reach. One that scores nothing is of use only as a short cut."""
    reachable = network.within_reach(network.limit + network.rounding)
    return [point for point in reachable if network.scores[point] or not network.is_metric]


def _most_visits(shares: Shares) -> int:
    """How many of the cheapest visits fit in the roomiest route, times the vehicles."""
    rooms = shares.rooms()
    return len(rooms) * bisect_right(list(accumulate(sorted(shares.costs()))), rooms[0])


def _knapsack(scores: Sequence[int], worth: Sequence[float], shares: Shares) -> tuple[int, float]:
    """Take visits by rising cost per score, and a fraction of the first that does not fit.

    Returns the units collected, and the cost per score at which the room ran out.
    """
    costs, room = shares.costs(), fsum(shares.rooms())
    prices = [
        cost / value if value else inf if cost > 0 else -inf
        for cost, value in zip(costs, worth, strict=True)
    ]
    total = 0
    for i in sorted(range(len(costs)), key=prices.__getitem__):
        if costs[i] > room:
            return total + floor(scores[i] * Fraction(room / costs[i])), prices[i]
        total += scores[i]
        room -= costs[i]
    return total, inf
