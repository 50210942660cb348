"""The legs of an instance, each shared out between its two ends, for the cheap bound."""

from bisect import bisect_right
from collections.abc import Sequence
from heapq import nsmallest
from itertools import accumulate
from math import fsum, inf
from sys import float_info

from top_ref.bounds.least_legs import LeastLegs
from top_ref.model.instance import TOLERANCE
from top_ref.model.network import Network

START, END, FAR_IN, FAR_OUT = -1, -2, -3, -4
"""The keys of a customer's shares of a route's first and last legs, and of two long legs."""


class Shares:
    """What each customer may be charged for its two legs, whichever way it drives them.

    A route's length is never less than its ends' shares plus the costs of its visits. A leg
    between customers is short, so that its shares can shift, if each is among the other's ``near``
    nearest. The others are shared evenly.
    """

    def __init__(self, legs: LeastLegs, near: int) -> None:
        self._legs = legs
        self._margin = rounding_margin(legs.network)
        self._limit = legs.budgets[0] + TOLERANCE
        self._shares: list[dict[int, float]] = []
        """Each customer's shares. That of a short leg has the other customer as its key."""
        for i, neighbours in enumerate(legs.neighbours(near + 1)):
            far = min(self._limit, neighbours[near][0] / 2 if len(neighbours) > near else inf)
            halves = {j: legs.between(i, j, least) / 2 for least, j in neighbours[:near]}
            usable = {j: half for j, half in halves.items() if half < inf}
            self._shares.append({FAR_IN: far, FAR_OUT: far} | usable)
        self._short_legs = [
            (j, i, 2 * half)
            for i, shares in enumerate(self._shares)
            for j, half in shares.items()
            if 0 <= j < i and i in self._shares[j]
        ]
        self._end_legs = {START: legs.first, END: legs.last}
        self._paid = {end: self._share_end_legs(end, self._end_legs[end]) for end in (START, END)}

    def _share_end_legs(self, end: int, most: Sequence[float]) -> list[float]:
        """Charge the start or the end at most so much of each of its legs.

        Vehicles set out to different customers. So it pays its least shares, one for each vehicle,
        which are returned in rising order, and gains nothing from any share above those.
        """
        least = nsmallest(len(self._legs.budgets), most)
        for shares, leg, share in zip(self._shares, self._end_legs[end], most, strict=True):
            shares[end] = leg - min(share, least[-1])
        return least

    def costs(self) -> list[float]:
        """The least that each visit is charged."""
        cheapest = (sorted(shares.values())[:2] for shares in self._shares)
        return [s + a + b for s, (a, b) in zip(self._legs.service, cheapest, strict=True)]

    def room(self) -> float:
        """What the fleet has left for visits after the ends' shares."""
        vehicles = zip(self._legs.budgets, self._paid[START], self._paid[END], strict=True)
        return fsum(max(0.0, tmax - a - b) + self._margin for tmax, a, b in vehicles)

    def most_visits(self) -> int:
        """How many visits fit if each vehicle could make the cheapest. Shares must be even."""
        totals = list(accumulate(sorted(self.costs())))
        ends = self._paid[START][0] + self._paid[END][0]
        return sum(bisect_right(totals, tmax - ends + self._margin) for tmax in self._legs.budgets)

    def shift(self, affordable: Sequence[float]) -> None:
        """Reshare each short leg so that both ends gain or lose alike by using it.

        ``affordable[i]`` is the cost at which customer i stops being worth a visit. This is
        coordinate descent on the Lagrangian dual of 'both ends agree on whether a leg is used'.
        """
        shares, limit = self._shares, self._limit
        spare = [min(limit, a) - s for a, s in zip(affordable, self._legs.service, strict=True)]
        for i, j, leg in self._short_legs:
            lead = _bearable(shares[i], j, spare[i]) - _bearable(shares[j], i, spare[j])
            shares[i][j] = max(-limit, min(limit, (leg + lead) / 2))
            shares[j][i] = leg - shares[i][j]
        for end, legs in self._end_legs.items():
            rest = [leg - _bearable(shares[i], end, spare[i]) for i, leg in enumerate(legs)]
            self._paid[end] = self._share_end_legs(end, rest)


def rounding_margin(network: Network) -> float:
    """The tolerance, and more than rounding can take from a budget however the costs are added."""
    instance = network.instance
    limit = max((vehicle.tmax for vehicle in instance.fleet or ()), default=instance.tmax)
    limit += TOLERANCE
    return TOLERANCE + 4 * (network.problem.rounding + float_info.epsilon * limit * network.size**2)


def _bearable(shares: dict[int, float], leg: int, spare: float) -> float:
    """The largest share of a leg before another leg is cheaper, or the visit no longer pays."""
    others = sorted(shares.values())
    others.remove(shares[leg])
    return min(others[1], spare - others[0])
