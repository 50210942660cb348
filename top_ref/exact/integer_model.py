"""The papers' integer models, as plain data that a file writer or a solver can take.

For each vehicle k, ``x_i_j_k`` is 1 if it goes from node i straight to node j, ``y_i_k`` is 1 if
it visits i, and ``u_i_k`` is the position of i on its route. Equation numbers are those of
Alkhazaleh, Ayob and Ahmad's scatter search paper (2013); service times enter as in Alkhazaleh
et al. (2020). docs/exact.md lists what we corrected in the printed equations.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise, permutations
from math import frexp, ldexp
from typing import Literal, NamedTuple

from top_ref.model.errors import InputError
from top_ref.model.network import Network, Route

MOST_ARCS = 1_000_000
"""Vehicles times nodes squared. At this size an MPS file has about 300 MB."""

Terms = list[tuple[float, str]]
"""A linear expression: pairs of a coefficient and a variable's name."""


class Variable(NamedTuple):
    """A binary variable, or a continuous one between two bounds."""

    name: str
    score: float = 0.0
    bounds: tuple[int, int] | None = None


class Constraint(NamedTuple):
    """The condition ``terms sense value``."""

    name: str
    terms: Terms
    sense: Literal["<=", "=", ">="]
    value: float


def x(i: int, j: int, k: int) -> str:
    """Whether vehicle k goes from i straight to j."""
    return f"x_{i}_{j}_{k}"


def y(i: int, k: int) -> str:
    """Whether vehicle k visits i."""
    return f"y_{i}_{k}"


def u(i: int, k: int) -> str:
    """The position of i on vehicle k's route."""
    return f"u_{i}_{k}"


@dataclass(frozen=True)
class IntegerModel:
    """Maximise the variables' scores, equation (1), subject to the constraints.

    Without ``positions`` it allows subtours, which ``subtour_cut`` then forbids one at a time.
    """

    network: Network
    limit: float
    customers: Sequence[int]
    vehicles: range
    successors: dict[int, list[int]]
    positions: bool

    def variables(self) -> Iterator[Variable]:
        """Equations (6) and (8)."""
        for k in self.vehicles:
            for i in self.customers:
                yield Variable(y(i, k), self.network.scores[i])
            for i, j in self.arcs():
                yield Variable(x(i, j, k))
            if self.positions:
                for i in self.customers:
                    yield Variable(u(i, k), bounds=(1, len(self.customers)))

    def constraints(self) -> Iterator[Constraint]:
        """Equations (2) to (5), and (7) if the model has positions."""
        for i in self.customers:
            yield Constraint(f"once_{i}", [(1, y(i, k)) for k in self.vehicles], "<=", 1)
        for k in self.vehicles:
            yield from self._flow(k)
            yield self._budget(k)
            if self.positions:
                yield from self._miller_tucker_zemlin(k)
            else:
                yield from self._no_turning_back(k)

    def arcs(self) -> Iterator[tuple[int, int]]:
        """The pairs of nodes that have a variable ``x``."""
        return ((i, j) for i, successors in self.successors.items() for j in successors)

    def _flow(self, k: int) -> Iterator[Constraint]:
        """(2) and (4): a route leaves the start, reaches the end, and passes through its visits."""
        start, end = self.network.start, self.network.end
        entering: dict[int, Terms] = {j: [] for j in (*self.customers, end)}
        for i, j in self.arcs():
            entering[j].append((1, x(i, j, k)))
        yield Constraint(f"start_{k}", self._leaving(start, k), "=", 1)
        yield Constraint(f"end_{k}", entering[end], "=", 1)
        for i in self.customers:
            yield Constraint(f"enter_{i}_{k}", [*entering[i], (-1, y(i, k))], "=", 0)
            yield Constraint(f"leave_{i}_{k}", [*self._leaving(i, k), (-1, y(i, k))], "=", 0)

    def _leaving(self, i: int, k: int) -> Terms:
        return [(1, x(i, j, k)) for j in self.successors[i]]

    def _budget(self, k: int) -> Constraint:
        """(5), with service times. An unused vehicle goes from start to end in no time.

        Solvers' tolerances are absolute, so an extreme budget is scaled by a power of two.
        """
        network = self.network
        unused = (network.start, network.end)
        scale = 1.0 if 1 <= self.limit <= 1e6 else ldexp(1.0, 10 - frexp(self.limit)[1])
        terms: Terms = [
            (0.0 if (i, j) == unused else scale * network.travel(i, j), x(i, j, k))
            for i, j in self.arcs()
        ]
        terms += [(scale * network.service[i], y(i, k)) for i in self.customers]
        needed = [term for term in terms if term[0]] or terms[:1]
        return Constraint(f"budget_{k}", needed, "<=", scale * self.limit)

    def _miller_tucker_zemlin(self, k: int) -> Iterator[Constraint]:
        """(7): positions rise along every arc in use, which they cannot do round a cycle."""
        count = len(self.customers)
        for i, j in self.arcs():
            if i != self.network.start and j != self.network.end:
                terms: Terms = [(1, u(i, k)), (-1, u(j, k)), (count, x(i, j, k))]
                yield Constraint(f"order_{i}_{j}_{k}", terms, "<=", count - 1)

    def _no_turning_back(self, k: int) -> Iterator[Constraint]:
        """The cuts for two customers, which the papers' undirected edges imply."""
        arcs = frozenset(self.arcs())
        return (self.subtour_cut((i, j), k) for i, j in self.arcs() if i < j and (j, i) in arcs)

    def subtour_cut(self, cycle: Sequence[int], k: int) -> Constraint:
        """A route uses fewer arcs within a set of customers than the set has members.

        Equation (5) of Ha et al. (2011), for directed arcs.
        """
        inside = [(i, j) for i, j in permutations(sorted(cycle), 2) if j in self.successors[i]]
        return Constraint("subtour", [(1, x(i, j, k)) for i, j in inside], "<=", len(cycle) - 1)

    def route_cut(self, route: Route, k: int) -> Constraint:
        """Forbid this one route, and no other order of its visits."""
        terms: Terms = [(1, x(i, j, k)) for i, j in pairwise(route)]
        return Constraint("route", terms, "<=", len(terms) - 1)

    def someone_new(self, routes: Sequence[Route]) -> Constraint:
        """Demand a visit that scores and that these routes do not make."""
        visited = {node for route in routes for node in route}
        others = [i for i in self.customers if i not in visited and self.network.scores[i]]
        return Constraint("new", [(1, y(i, k)) for i in others for k in self.vehicles], ">=", 1)

    def values(self, routes: Sequence[Route]) -> dict[str, int]:
        """The variables that are not 0 in a solution, less any visits that the model lacks."""
        values = {u(i, k): 1 for i in self.customers for k in self.vehicles}
        for k in self.vehicles:
            visits = [i for i in routes[k][1:-1] if i in self.successors] if k < len(routes) else []
            for i, j in pairwise([self.network.start, *visits, self.network.end]):
                values[x(i, j, k)] = 1
            for position, i in enumerate(visits, 1):
                values[y(i, k)], values[u(i, k)] = 1, position
        return values

    def routes_and_subtours(self, ones: Collection[str]) -> tuple[list[Route], list[list[int]]]:
        """Read an answer, given as the names of the variables that are 1."""
        routes, subtours = [], []
        for k in self.vehicles:
            used = [i for i in self.successors if i == self.network.start or y(i, k) in ones]
            following = {i: j for i in used for j in self.successors[i] if x(i, j, k) in ones}
            routes.append(_follow(following, self.network.start))
            while following:
                subtours.append(_follow(following, next(iter(following)))[:-1])
        return routes, subtours


def _follow(following: dict[int, int], first: int) -> list[int]:
    """Take arcs out of ``following`` for as long as they lead on."""
    path = [first]
    while path[-1] in following:
        path.append(following.pop(path[-1]))
    return path


def build_model(
    network: Network, customers: Sequence[int], limit: float, positions: bool
) -> IntegerModel:
    """The model for these customers, with at most one vehicle for each."""
    vehicles = max(1, min(network.instance.vehicles, len(customers)))
    if (arcs := vehicles * (len(customers) + 1) ** 2) > MOST_ARCS:
        raise InputError(
            f"the integer model for {len(customers):,} reachable points and {vehicles:,} vehicles "
            f"has up to {arcs:,} arc variables, and the limit is {MOST_ARCS:,}"
        )
    successors = {i: _successors(network, customers, i) for i in (network.start, *customers)}
    return IntegerModel(network, limit, customers, range(vehicles), successors, positions)


def _successors(network: Network, customers: Sequence[int], i: int) -> list[int]:
    """The nodes that can follow ``i`` on a route that fits. Other arcs need no variable."""
    left = network.limit + network.rounding - network.from_start[i]
    return [
        j
        for j in (*customers, network.end)
        if (j != i and network.leg(i, j) + network.to_end[j] <= left)
        or (i, j) == (network.start, network.end)
    ]
