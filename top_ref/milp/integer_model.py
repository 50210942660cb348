"""The papers' integer models, as plain data that a file writer or a solver can take.

For each vehicle k, ``x_i_j_k`` is 1 if it goes from node i straight to node j, ``y_i_k`` is 1 if
it visits i, and ``u_i_k`` is the position of i on its route. Equation numbers are those of
Alkhazaleh, Ayob and Ahmad's scatter search paper (2013); service times enter as in Alkhazaleh
et al. (2020). docs/integer-models.md lists what we corrected in the printed equations.

The papers have no schedules. Here each vehicle has its own arcs and budget, a required point is
visited exactly once, windows add the rows of ``timing_rows``, and each limit adds rows of its own.
"""

from bisect import bisect_right
from collections.abc import Collection, Iterator, Sequence
from decimal import MAX_PREC, Context, Decimal
from itertools import accumulate, pairwise, permutations

from top_ref.milp.linear import Constraint, Terms, Variable, time_scale, u, x, y
from top_ref.milp.timing_rows import TimingRows
from top_ref.milp.vehicle_arcs import VehicleArcs
from top_ref.model.errors import InputError
from top_ref.model.limits import Limit
from top_ref.model.network import Network

MOST_ARCS = 1_000_000
"""Vehicles times nodes squared. At this size an MPS file has about 300 MB."""

_times_ten_to = Context(prec=MAX_PREC).scaleb


def _vehicles_in_model(network: Network, customers: int) -> list[int]:
    """Of each kind, at most one vehicle for each customer. Refuses a model that is too large."""
    vehicles = sorted(k for kind in network.problem.kinds for k in kind[: max(1, customers)])
    if (arcs := len(vehicles) * (customers + 1) ** 2) > MOST_ARCS:
        raise InputError(
            f"the integer model for {customers:,} reachable points and {len(vehicles):,} vehicles "
            f"has up to {arcs:,} arc variables, and the limit is {MOST_ARCS:,}"
        )
    return vehicles


class IntegerModel:
    """Maximise the variables' scores, equation (1), subject to the constraints.

    Without ``positions`` it allows subtours, which ``subtour_cut`` then forbids one at a time.
    ``margin`` is added to every deadline.
    """

    def __init__(
        self, network: Network, customers: Sequence[int], positions: bool, margin: float = 0.0
    ) -> None:
        self.network, self.customers, self.positions = network, customers, positions
        vehicles = _vehicles_in_model(network, len(customers))
        shared: dict[int, VehicleArcs] = {}
        for kind in network.problem.kinds:
            shared |= dict.fromkeys(kind, VehicleArcs(network, kind[0], customers, margin))
        self.fleet = {k: shared[k] for k in vehicles}
        """The arcs of each vehicle. Those of one kind have the very same."""
        self.timing = None
        if network.instance.windows is not None:
            self.timing = TimingRows(network.problem, customers, self.fleet, margin)

    def variables(self) -> Iterator[Variable]:
        """Equations (6) and (8)."""
        for k, arcs in self.fleet.items():
            for i in self.customers:
                yield Variable(y(i, k), self.network.scores[i])
            for i, j in arcs:
                yield Variable(x(i, j, k))
            if self.positions:
                for i in self.customers:
                    yield Variable(u(i, k), bounds=(1, len(self.customers)))
        if self.timing:
            yield from self.timing.variables()

    def constraints(self, with_required: bool = True) -> Iterator[Constraint]:
        """Equations (2) to (5), and (7) if the model has positions."""
        required = set(self.network.instance.required if with_required else ())
        for i in self.customers:
            terms: Terms = [(1, y(i, k)) for k in self.fleet]
            yield Constraint(f"once_{i}", terms, "=" if i in required else "<=", 1)
        for k in self.fleet:
            yield from self._flow(k)
            yield self._budget(k)
            if self.positions:
                yield from self._miller_tucker_zemlin(k)
            else:
                yield from self._no_turning_back(k)
        if self.timing:
            yield from self.timing.constraints()
        for n, limit in enumerate(self.network.instance.limits):
            for k in self.fleet:
                yield from self._load(f"load_{n}_{k}", limit, [k], limit.of_vehicle(k))
            yield from self._load(f"total_{n}", limit, self.fleet, limit.total)

    def _flow(self, k: int) -> Iterator[Constraint]:
        """(2) and (4): a route leaves the start, reaches the end, and passes through its visits."""
        arcs = self.fleet[k]
        entering: dict[int, Terms] = {j: [] for j in (*self.customers, arcs.end)}
        for i, j in arcs:
            entering[j].append((1, x(i, j, k)))
        yield Constraint(f"start_{k}", self._leaving(arcs.start, k), "=", 1)
        yield Constraint(f"end_{k}", entering[arcs.end], "=", 1)
        for i in self.customers:
            yield Constraint(f"enter_{i}_{k}", [*entering[i], (-1, y(i, k))], "=", 0)
            yield Constraint(f"leave_{i}_{k}", [*self._leaving(i, k), (-1, y(i, k))], "=", 0)

    def _leaving(self, i: int, k: int) -> Terms:
        return [(1, x(i, j, k)) for j in self.fleet[k].successors[i]]

    def _budget(self, k: int) -> Constraint:
        """(5), with service times. A point that the vehicle cannot leave needs no term."""
        arcs, service = self.fleet[k], self.network.service
        scale = time_scale(arcs.limit)
        terms: Terms = [(scale * arcs.travel(i, j), x(i, j, k)) for i, j in arcs]
        terms += [(scale * service[i], y(i, k)) for i in arcs.visitable]
        needed = [term for term in terms if term[0]] or terms[:1]
        return Constraint(f"budget_{k}", needed, "<=", scale * arcs.limit)

    def _load(
        self, name: str, limit: Limit, vehicles: Collection[int], most: Decimal | None
    ) -> Iterator[Constraint]:
        """Solvers' tolerances are absolute, so an extreme limit is scaled by a power of ten."""
        visits = [(i, k) for k in vehicles for i in self.fleet[k].visitable if limit.demands[i]]
        if visits and most is not None:
            power = 0 if -2 <= most.adjusted() <= 5 else 3 - most.adjusted()
            terms = [(_times_ten_to(limit.demands[i], power), y(i, k)) for i, k in visits]
            yield Constraint(name, terms, "<=", _times_ten_to(most, power))

    def _miller_tucker_zemlin(self, k: int) -> Iterator[Constraint]:
        """(7): positions rise along every arc in use, which they cannot do round a cycle."""
        arcs, count = self.fleet[k], len(self.customers)
        for i, j in arcs:
            if i != arcs.start and j != arcs.end:
                terms: Terms = [(1, u(i, k)), (-1, u(j, k)), (count, x(i, j, k))]
                yield Constraint(f"order_{i}_{j}_{k}", terms, "<=", count - 1)

    def _no_turning_back(self, k: int) -> Iterator[Constraint]:
        """The cuts for two customers, which the papers' undirected edges imply."""
        arcs = frozenset(self.fleet[k])
        return (self.subtour_cut((i, j), k) for i, j in self.fleet[k] if i < j and (j, i) in arcs)

    def subtour_cut(self, cycle: Sequence[int], k: int) -> Constraint:
        """A route uses fewer arcs within a set of customers than the set has members.

        Equation (5) of Ha et al. (2011), for directed arcs.
        """
        successors = self.fleet[k].successors
        inside = [(i, j) for i, j in permutations(sorted(cycle), 2) if j in successors[i]]
        return Constraint("subtour", [(1, x(i, j, k)) for i, j in inside], "<=", len(cycle) - 1)

    def route_cuts(self, visits: Sequence[int], k: int) -> Iterator[Constraint]:
        """Forbid one route, and no other order of its visits, to all vehicles of the kind of k."""
        for other, arcs in self.fleet.items():
            if arcs is self.fleet[k]:
                route = (arcs.start, *visits, arcs.end)
                terms: Terms = [(1, x(i, j, other)) for i, j in pairwise(route)]
                yield Constraint("route", terms, "<=", len(terms) - 1)

    def cover_cuts(self, plan: Sequence[Sequence[int]]) -> Iterator[Constraint]:
        """Where a plan is over a limit, forbid the fewest of its visits that are too much."""
        for resource in self.network.problem.resources:
            demands, groups = resource.demands, [([k], resource.per_route[k]) for k in self.fleet]
            for group, most in [*groups, (list(self.fleet), resource.total)]:
                visits = sorted((i for k in group for i in plan[k]), key=lambda i: -demands[i])
                fitting = bisect_right(list(accumulate(demands[i] for i in visits)), most)
                if fitting < len(visits):
                    terms = [(1, y(i, k)) for i in visits[: fitting + 1] for k in group]
                    yield Constraint("cover", terms, "<=", fitting)

    def someone_new(self, plan: Sequence[Sequence[int]]) -> Constraint:
        """Demand a visit that scores and that this plan does not make."""
        visited = {point for visits in plan for point in visits}
        others = [i for i in self.customers if i not in visited and self.network.scores[i]]
        return Constraint("new", [(1, y(i, k)) for i in others for k in self.fleet], ">=", 1)

    def values(self, plan: Sequence[Sequence[int]]) -> dict[str, float]:
        """The variables that a plan sets, less any visits that the model lacks."""
        values: dict[str, float] = {}
        for k, arcs in self.fleet.items():
            visits = [i for i in plan[k] if i in arcs.successors] if k < len(plan) else []
            for i, j in pairwise([arcs.start, *visits, arcs.end]):
                values[x(i, j, k)] = 1
            for position, i in enumerate(visits, 1):
                values[y(i, k)], values[u(i, k)] = 1, position
            if self.timing:
                values |= self.timing.values(k, visits)
        return values

    def plan_and_subtours(self, ones: Collection[str]) -> tuple[list[list[int]], list[list[int]]]:
        """Read an answer, given as the names of the variables that are 1."""
        plan: list[list[int]] = [[] for _ in range(max(self.fleet) + 1)]
        subtours = []
        for k, arcs in self.fleet.items():
            used = [i for i in arcs.successors if i == arcs.start or y(i, k) in ones]
            following = {i: j for i in used for j in arcs.successors[i] if x(i, j, k) in ones}
            plan[k] = _follow(following, arcs.start)[1:-1]
            while following:
                subtours.append(_follow(following, next(iter(following)))[:-1])
        return plan, subtours


def _follow(following: dict[int, int], first: int) -> list[int]:
    """Take arcs out of ``following`` for as long as they lead on."""
    path = [first]
    while path[-1] in following:
        path.append(following.pop(path[-1]))
    return path
