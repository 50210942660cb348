"""The legs of an instance, each shared out between its two ends, for ``bounds.upper_bound``."""

from bisect import bisect_right
from collections.abc import Sequence
from heapq import nsmallest
from itertools import accumulate
from math import fsum, inf
from sys import float_info
from typing import NamedTuple

from top_ref.bounds.least_legs import LeastLegs
from top_ref.model.instance import TOLERANCE
from top_ref.model.network import Network

START, END = 0, 1
"""Where a customer's shares of the first and the last leg of a route stand in its list."""


class Link(NamedTuple):
    """A short leg: its two customers, and where its share stands in the list of each."""

    one: int
    position_of_one: int
    other: int
    position_of_other: int
    leg: float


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
        self._shares: list[list[float]] = []
        """Each customer's shares of the two end legs, of two long legs, and of its short ones."""
        self._links: list[Link] = []
        self._share_short_legs(near)
        self._end_legs = {START: legs.first, END: legs.last}
        self._paid = {end: self._share_end_legs(end, self._end_legs[end]) for end in (START, END)}

    def _share_short_legs(self, near: int) -> None:
        positions: dict[tuple[int, int], int] = {}
        for i, neighbours in enumerate(self._legs.neighbours(near + 1)):
            next_leg, _ = neighbours[near] if len(neighbours) > near else (inf, None)
            farther = min(self._limit, next_leg / 2)
            shares = [inf, inf, farther, farther]
            for least, j in neighbours[:near]:
                if (leg := self._legs.between(i, j, least)) < inf:
                    if (j, i) in positions:
                        self._links.append(Link(i, len(shares), j, positions.pop((j, i)), leg))
                    elif i < j:
                        positions[i, j] = len(shares)
                    shares.append(leg / 2)
            self._shares.append(shares)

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
        cheapest = (sorted(shares)[:2] for shares in self._shares)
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
        for i, at_i, j, at_j, leg in self._links:
            lead = _bearable(shares[i], at_i, spare[i]) - _bearable(shares[j], at_j, spare[j])
            shares[i][at_i] = max(-limit, min(limit, (leg + lead) / 2))
            shares[j][at_j] = leg - shares[i][at_i]
        for end, legs in self._end_legs.items():
            rest = [leg - _bearable(shares[i], end, spare[i]) for i, leg in enumerate(legs)]
            self._paid[end] = self._share_end_legs(end, rest)


def rounding_margin(network: Network) -> float:
    """The tolerance, and more than rounding can take from a budget however the costs are added."""
    instance = network.instance
    limit = max((vehicle.tmax for vehicle in instance.fleet or ()), default=instance.tmax)
    limit += TOLERANCE
    return TOLERANCE + 4 * (network.problem.rounding + float_info.epsilon * limit * network.size**2)


def _bearable(shares: list[float], position: int, spare: float) -> float:
    """The largest share of one leg at which a customer would still use that leg.

    Above it, either another leg is cheaper or the visit no longer pays. The share at ``position``
    is set to infinity, and the caller must give it a new value.
    """
    shares[position] = inf
    others = sorted(shares)
    return min(others[1], spare - others[0])
