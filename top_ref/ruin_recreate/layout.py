"""The instance laid out for local search, with only the constraints that can bind."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import pairwise
from math import fsum

from top_ref.model.instance import TOLERANCE
from top_ref.model.network import Network
from top_ref.model.problem import ALWAYS_OPEN, Problem, Resource, Visits
from top_ref.ruin_recreate.distances import OPEN_END, Distances
from top_ref.ruin_recreate.loads import LoadBits
from top_ref.ruin_recreate.search import Quality, Routes

FEW_POINTS = 40
"""Rounding makes short cuts too, but they are too slight to look for among more points."""

SAMPLE = 50
"""So many customers are enough to tell what an instance is like."""


class Layout(Distances):
    """Customers, then a start for each route, then an end for each, and what is known of them.

    A customer is a place: a list of the instance's points that are visited together. Instances
    that state the same rules in different ways get the same layout.
    """

    def __init__(
        self, network: Network, places: list[Visits] | None = None, relaxed: bool = False
    ) -> None:
        """A ``relaxed`` layout has no clock. A point scores by the share of the day it is open."""
        problem = network.problem
        self.places = places = _places(problem) if places is None else places
        self.fleet = sorted(k for kind in problem.kinds for k in kind[: max(1, len(places))])
        """The problem's vehicle for each route. Of like vehicles, one a customer is enough."""
        vehicles = [problem.fleet[k] for k in self.fleet]
        self.budgets = [vehicle.tmax + TOLERANCE for vehicle in vehicles]
        points = [place[0] for place in places] + [vehicle.start for vehicle in vehicles]
        points += [OPEN_END if vehicle.end is None else vehicle.end for vehicle in vehicles]
        super().__init__(network, points, [_stay(problem, p) for p in places], max(self.budgets))
        self.vehicles, self.relaxed = len(vehicles), relaxed
        self.starts = range(self.customers, self.customers + self.vehicles)
        self.ends = range(self.starts.stop, len(points))
        self.noise = max(1e-12 * max(self.budgets), problem.rounding)
        self.score_noise = min(1e-12 * fsum(problem.scores), 0.25)
        """Adding floats can put a length or a score off by so much. A gain must be larger."""
        self.sample = range(0, self.customers, 1 + self.customers // SAMPLE)

        self._shifts = [(vehicle.depart, vehicle.depart + vehicle.tmax) for vehicle in vehicles]
        self._hours = {
            customer: self._open_shares(customer)
            for customer, point in enumerate(points[: self.customers])
            if problem.instance.windows and problem.windows[point] is not ALWAYS_OPEN
        }
        binds = any(share < 1 for shares in self._hours.values() for share in shares.values())
        self.has_windows = binds and not relaxed
        """Whether it matters at what time a vehicle comes to some customer."""
        self.loads = LoadBits(self._resources(), len(points), self.vehicles)
        self._set_scores()
        self._set_kinds()
        self.set_burdens([0.0] * len(points))

    def set_burdens(self, burdens: list[float]) -> None:
        """Take on a new estimate of what the demands are worth."""
        self.burden, travel = burdens, self.usual_travel
        """For each node, the length that its demands are worth. burdens.py estimates it."""
        costs = zip(self.weights, self.stays, burdens, strict=True)
        self.appeal = [weight / (travel + stay + burden) for weight, stay, burden in costs]
        """For each node, its weight over the length that a visit is likely to cost."""

    @cached_property
    def usual_travel(self) -> float:
        """The mean travel from a customer to those of its nearest that a route could go on to."""
        times = [self.travel(a, b) for a in self.sample for b in self.nearest[a]]
        times = [time for time in times if self.noise < time < max(self.budgets) / 2]
        return fsum(times) / len(times) if times else max(self.budgets)

    def open_share(self, customer: int) -> float:
        """The largest share of a shift for which a customer is open."""
        return max(self._hours[customer].values(), default=0.0) if customer in self._hours else 1.0

    def length(self, route: int, visits: Iterable[int]) -> float:
        """The length of a route through these customers, added afresh."""
        nodes, out_of = [self.starts[route], *visits, self.ends[route]], self.out_of
        return fsum([out_of[a][b] for a, b in pairwise(nodes)])

    def quality(self, routes: Routes) -> Quality:
        """Measure routes afresh."""
        visits = [point for route in routes for point in route]
        missing = len(self.network.problem.required) - sum(map(self.required.__getitem__, visits))
        length = fsum(self.length(route, visits) for route, visits in enumerate(routes))
        return Quality(missing, fsum(map(self.scores.__getitem__, visits)), length)

    def to_problem(self, routes: Routes) -> list[Visits]:
        """The instance's points that each of the problem's vehicles visits."""
        plan: list[Visits] = [[] for _ in range(self.fleet[-1] + 1)]
        for k, route in zip(self.fleet, routes, strict=False):
            plan[k] = [point for customer in route for point in self.places[customer]]
        return plan

    def from_problem(self, plan: Sequence[Visits]) -> Routes:
        """The inverse of ``to_problem``. A place keeps its first visit, and other points go."""
        left = dict(enumerate(self.places))
        number = {point: customer for customer, place in left.items() for point in place}
        routes: dict[int, list[int]] = {k: [] for k in self.fleet}
        for kind in self.network.problem.kinds:
            visits = [[number[p] for p in plan[k] if p in number] for k in kind if k < len(plan)]
            firsts = ([c for c in route if left.pop(c, None)] for route in visits)
            routes.update(zip(kind, filter(None, firsts), strict=False))
        return list(routes.values())

    def _set_scores(self) -> None:
        problem, depots = self.network.problem, 2 * self.vehicles
        scores = [fsum([problem.scores[point] for point in place]) for place in self.places]
        if self.relaxed:
            scores = [score * self.open_share(point) for point, score in enumerate(scores)]
        required = set(problem.required)
        self.scores = scores + [0.0] * depots
        self.required = [len(required.intersection(place)) for place in self.places] + [0] * depots
        """For each node, how many required points it stands for."""
        self.must_visit = [point for point, count in enumerate(self.required) if count]
        self.out_of_reach = len(required) - sum(self.required)
        self.bonus = 4 * (fsum(scores) or 1.0)
        """What a required visit is worth to the search, which is more than any score."""
        least = 1e-9 * max(self.scores) or 1e-9
        pairs = zip(self.scores, self.required, strict=True)
        self.weights = [max(score, least) + self.bonus * count for score, count in pairs]
        """The scores with their bonuses, raised where need be so that one can divide by them."""

    def _resources(self) -> list[Resource]:
        """The limits. A vehicle that is barred from some points has no room for them."""
        resources = [
            Resource(list(map(r.load, self.places)), [r.per_route[k] for k in self.fleet], r.total)
            for r in self.network.problem.resources
        ]
        bars = list(map(self._barred_from, range(self.vehicles)))
        for barred in filter(None, dict.fromkeys(bars)):
            demands = [int(customer in barred) for customer in range(self.customers)]
            per_route = [0 if own == barred else len(barred) for own in bars]
            resources.append(Resource(demands, per_route, len(barred)))
        return resources

    def _barred_from(self, route: int) -> frozenset[int]:
        """Without a clock, a point that is shut for a vehicle's whole shift is barred to it."""
        problem, k, shift = self.network.problem, self.fleet[route], self._shifts[route]
        places = enumerate(self.places if problem.instance.allowed else ())
        barred = [c for c, place in places for point in place if not problem.may_visit(k, point)]
        hours = {} if self.has_windows else self._hours
        return frozenset(barred + [c for c, shares in hours.items() if shift not in shares])

    def _open_shares(self, customer: int) -> dict[tuple[float, float], float]:
        """For each shift in which a customer is open at all, the share of it for which it is."""
        windows, shares = self.network.problem.windows[self.points[customer]], {}
        for first, ends in dict.fromkeys(self._shifts):
            last = max(first, ends - self.stays[customer])
            overlaps = [min(closes, last) - max(opens, first) for opens, closes in windows]
            if overlaps := [time for time in overlaps if time >= 0]:
                shares[first, ends] = (fsum(overlaps) + TOLERANCE) / (last - first + TOLERANCE)
        return shares

    def _set_kinds(self) -> None:
        kinds: dict[object, list[int]] = {}
        for route, k in enumerate(self.fleet):
            vehicle = self.network.problem.fleet[k]
            depart = vehicle.depart if self.has_windows else 0.0
            key = vehicle.start, vehicle.end, vehicle.tmax, depart, self.loads.per_route[route]
            kinds.setdefault(key, []).append(route)
        self.kinds = list(kinds.values())
        """The routes, grouped so that those of one kind can always swap their visits."""
        self.kind_of = {route: kind for kind, routes in enumerate(self.kinds) for route in routes}


def _places(problem: Problem) -> list[Visits]:
    """The points worth visiting, in groups. Whoever visits one of a group has the rest for free.

    A point that scores nothing is worth visiting only if it is required or might be a short cut.
    Under ``geo`` two points at one address are 1 apart, so they are not grouped.
    """
    instance, required = problem.instance, set(problem.required)
    x, y = instance.x, instance.y
    short_cuts = not problem.is_metric and (instance.matrix or instance.size <= FEW_POINTS)
    can_merge = problem.is_metric and instance.metric != "geo"
    limited = [r.demands for r in problem.resources if min(*r.per_route, r.total) < sum(r.demands)]
    groups: dict[object, Visits] = {}
    for point in problem.customers:
        if problem.scores[point] or point in required or short_cuts:
            free = (
                can_merge and not problem.service[point] and problem.windows[point] is ALWAYS_OPEN
            )
            free = free and not any(demands[point] for demands in limited)
            free = free and (instance.allowed is None or instance.allowed[point] is None)
            groups.setdefault((x[point], y[point]) if free and x and y else point, []).append(point)
    return list(groups.values())


def _stay(problem: Problem, place: Visits) -> float:
    """The time from arriving at a place's first point to leaving its last."""
    travel = [problem.travel(a, b) for a, b in pairwise(place)]
    return fsum([*travel, *map(problem.service.__getitem__, place)])
