"""The legs of an instance, each shared out between its two ends, for ``bounds.upper_bound``."""

from collections.abc import Sequence
from heapq import nsmallest
from math import inf
from sys import float_info

from top_ref.model.neighbours import nearest
from top_ref.model.network import Network


class Shares:
    """What each customer may be charged for its two legs, whichever way it drives them.

    A route's length is never less than its ends' shares plus the costs of its visits. A leg
    between customers is short, so that its shares can shift, if each is among the other's ``near``
    nearest. The others are shared evenly.
    """

    def __init__(self, network: Network, customers: Sequence[int], near: int) -> None:
        self._limit = network.limit
        self._margin = 4 * (network.rounding + float_info.epsilon * self._limit * network.size**2)
        """More than rounding can take from a route's room, however the costs are added."""
        self._service = [network.service[point] for point in customers]
        self._vehicles = min(network.instance.vehicles, len(customers))
        self._shares: list[list[float]] = []
        """Each customer's shares of the two end legs, of two long legs, and of its short ones."""
        self._links: list[tuple[int, int, int, int, float]] = []
        """A customer and the place in its shares, the same for the other end, and the leg."""
        self._share_short_legs(network, customers, near)
        too_long = 2 * self._limit  # a longer leg would only add to the rounding errors
        self._end_legs = (
            [min(network.travel(network.start, point), too_long) for point in customers],
            [min(network.travel(point, network.end), too_long) for point in customers],
        )
        self._ends = [self._share_end_legs(end, legs) for end, legs in enumerate(self._end_legs)]

    def _share_short_legs(self, network: Network, customers: Sequence[int], near: int) -> None:
        places: dict[tuple[int, int], int] = {}
        for i, legs in enumerate(_shortest_legs(network, customers, near + 1)):
            farther = legs[near][0] / 2 if len(legs) > near else self._limit
            shares = [inf, inf, farther, farther]
            for leg, j in legs[:near]:
                if _may_be_adjacent(network, customers[i], customers[j], leg):
                    if (j, i) in places:
                        self._links.append((i, len(shares), j, places.pop((j, i)), leg))
                    elif i < j:
                        places[i, j] = len(shares)
                    shares.append(leg / 2)
            self._shares.append(shares)

    def _share_end_legs(self, end: int, most: Sequence[float]) -> list[float]:
        """Charge the start (0) or the end (1) at most so much of each of its legs.

        Vehicles set out to different customers. So it pays its least shares, one for each vehicle,
        which are returned in rising order, and gains nothing from any share above those.
        """
        least = nsmallest(self._vehicles, most)
        for shares, leg, share in zip(self._shares, self._end_legs[end], most, strict=True):
            shares[end] = leg - min(share, least[-1])
        return least

    def rooms(self) -> list[float]:
        """What the vehicles have left for visits after the ends' shares, the most first."""
        ends = zip(*self._ends, strict=True)
        return [max(0.0, self._limit - first - last) + self._margin for first, last in ends]

    def costs(self) -> list[float]:
        """The least that each visit is charged."""
        cheapest = (sorted(shares)[:2] for shares in self._shares)
        return [service + a + b for service, (a, b) in zip(self._service, cheapest, strict=True)]

    def shift(self, affordable: Sequence[float]) -> None:
        """Reshare each short leg so that both ends gain or lose alike by using it.

        ``affordable[i]`` is the cost at which customer i stops being worth a visit. This is
        coordinate descent on the Lagrangian dual of 'both ends agree on whether a leg is used'.
        """
        spare = [most - service for most, service in zip(affordable, self._service, strict=True)]
        shares, limit = self._shares, self._limit
        for i, at_i, j, at_j, leg in self._links:
            lead = _bearable(shares[i], at_i, spare[i]) - _bearable(shares[j], at_j, spare[j])
            shares[i][at_i] = max(-limit, min(limit, (leg + lead) / 2))
            shares[j][at_j] = leg - shares[i][at_i]
        for end, legs in enumerate(self._end_legs):
            rest = [leg - _bearable(shares[i], end, spare[i]) for i, leg in enumerate(legs)]
            self._ends[end] = self._share_end_legs(end, rest)


def _bearable(shares: list[float], at: int, spare: float) -> float:
    """The largest share of a leg at which a customer would still use it. Sets it to infinity."""
    shares[at] = inf
    others = sorted(shares)
    return min(others[1], spare - others[0])


def _shortest_legs(
    network: Network, customers: Sequence[int], count: int
) -> list[list[tuple[float, int]]]:
    """For each customer, so many shortest legs and their other ends, shortest first.

    Where the two directions differ, a leg counts as the shorter.
    """
    matrix = network.instance.matrix
    if matrix is None:
        number = {point: i for i, point in enumerate(customers)}
        near = nearest(network, customers, count)
        return [sorted((network.travel(a, b), number[b]) for b in near[a]) for a in customers]
    rows = []
    for i, a in enumerate(customers):
        legs = [min(matrix[a][b], matrix[b][a]) for b in customers]
        others = (j for j in range(len(customers)) if j != i)
        rows.append([(legs[j], j) for j in nsmallest(count, others, key=legs.__getitem__)])
    return rows


def _may_be_adjacent(network: Network, a: int, b: int, leg: float) -> bool:
    way_in, way_out, service = network.from_start, network.to_end, network.service
    around = min(way_in[a] + service[b] + way_out[b], way_in[b] + service[a] + way_out[a])
    return around + leg <= network.limit + network.rounding
