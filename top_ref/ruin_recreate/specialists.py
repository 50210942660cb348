"""Methods that beat the population's short annealings on one kind of instance, and their turns.

Each works in rounds of doubling length, so the time limit need not be known, and reports each new
best as it goes. Turns depend on steps and scores, never on the clock.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain, pairwise
from math import fsum

from top_ref.ruin_recreate.layout import Layout
from top_ref.ruin_recreate.long_routes.breeding import EdgeAssembly
from top_ref.ruin_recreate.long_routes.penalised import PenalisedAnnealing
from top_ref.ruin_recreate.routes import LinkedRoutes
from top_ref.ruin_recreate.search import BestSoFar, Routes, Search
from top_ref.ruin_recreate.strategy import Strategy, penalised_steps

PENALISED_REST, LONGEST_REST = 0.35, 4.0
"""Penalised annealing seldom changes where the routes go, which crossover does. So it always rests
for the first share of its steps. After a round that gains nothing a specialist rests for as many
steps as it took, and twice as long after each further failure, up to the second share."""

FIRST_MULTIPLIER, REHEAT = 1.3, 2.2
"""The first multiplier is so many times the score that a unit of the budget earns. The best routes
are annealed again from a heat that is too low to melt them."""

LIGHT_BURDEN = 0.1
"""Edge assembly knows no limits. It serves while they are worth less than this share of time."""

RADIUS, POINTS_A_STEP = 0.5, 5
"""A cluster holds the points within this many of the best solution's mean legs of its first."""

FIRST_ROUND_STEPS, STEPS_A_REPORT = 3_000, 500

Evolve = Callable[[Layout, Search], Iterator[None]]


@dataclass
class _Turn:
    run_round: Callable[[], Routes]
    due: int = 0
    """The step from which it may run again."""
    least_rest: float = 0.0
    rest: float = 0.0


class Specialists:
    """Those that suit an instance, as the best solution so far shows it."""

    def __init__(
        self,
        data: Layout,
        search: Search,
        strategy: Strategy,
        offer: Callable[[Routes], object],
        evolve: Evolve,
    ) -> None:
        """``offer`` repairs routes and offers them as the best."""
        self._data, self._search, self._strategy = data, search, strategy
        self._offer, self._evolve = offer, evolve
        self._turns: list[_Turn] = []
        self._may_merge, self._routes_are_long = strategy.merges_clusters, False
        self._penalised: _Turn | None = None

    def next_round(self) -> Routes:
        """Run a round of the one that has waited longest, if any is due, and return its routes."""
        search, best = self._search, self._search.best
        if any(best.routes):
            self._call_in()
        turn = min(self._turns, key=lambda turn: turn.due, default=None)
        if turn is None or turn.due > search.steps:
            return []
        began, known = search.steps, best.quality
        routes = turn.run_round()
        steps = search.steps - began
        gained = best.quality.score > known.score + best.score_noise
        gained |= search.shortening and best.quality != known
        turn.rest = turn.least_rest if gained else min(LONGEST_REST, max(1.0, 2 * turn.rest))
        turn.due = search.steps + int(turn.rest * steps) + (not gained)
        return routes

    def improve_founder(self, routes: Routes) -> Routes:
        """A greedy solution after penalised annealing, or nothing if that does not suit."""
        if not self._penalised or self._search.shortening:
            return []
        routes = self._annealing.run(LinkedRoutes(self._data, routes), self._founder_steps)
        self._penalised.due = int((1 + PENALISED_REST) * self._search.steps)
        return routes

    def _call_in(self) -> None:
        """The first solution may be poor, so any later one can show that routes are long."""
        data, search, strategy = self._data, self._search, self._strategy
        visits = list(chain(*search.best.routes))
        if self._may_merge and (places := _clusters(data, search)):
            self._add_surrogate(Layout(data.network, places, data.relaxed))
        self._may_merge = False
        fewest = strategy.long_route * sum(map(bool, search.best.routes))
        if not self._routes_are_long and len(visits) >= fewest:
            self._routes_are_long = True
            burden = fsum(map(data.burden.__getitem__, visits))
            if strategy.timed:
                self._add_surrogate(Layout(data.network, data.places, relaxed=True))
            elif data.vehicles == 1 and burden < LIGHT_BURDEN * data.budgets[0]:
                self._turns.append(_Turn(EdgeAssembly(data, search).run_round))
            else:
                self._steps = self._founder_steps = penalised_steps(len(visits))
                worth = search.best.quality.score or 1.0
                multiplier = FIRST_MULTIPLIER * worth / (fsum(data.budgets) + burden)
                self._annealing = PenalisedAnnealing(search, multiplier)
                self._penalised = _Turn(self._reheat, search.steps + 1, PENALISED_REST)
                self._turns.append(self._penalised)

    def _add_surrogate(self, simpler: Layout) -> None:
        """Search a simpler layout with an engine of its own: one without windows, or of clusters.

        Long routes gain far more from the other specialists than they lose by a few windows. And
        the points of a tight cluster fill each other's neighbour lists, so no ruin takes them all.
        """
        best = BestSoFar(simpler.noise, simpler.score_noise)
        known, reported = best.quality, -STEPS_A_REPORT

        def translated() -> Routes:
            routes = self._data.from_problem(simpler.to_problem(best.routes))
            return [_punctual(self._data, route, visits) for route, visits in enumerate(routes)]

        def look_in(inner: Search) -> bool:
            nonlocal known, reported
            self._search.count_step()
            inner.shortening = self._search.shortening
            if best.quality != known and inner.steps >= reported + STEPS_A_REPORT:
                known, reported = best.quality, inner.steps
                self._offer(translated())
            return False

        def run_round() -> Routes:
            last_step = max(FIRST_ROUND_STEPS, 2 * inner.steps)
            while inner.steps < last_step:
                next(members)
            return translated()

        members = self._evolve(simpler, inner := Search(self._search.stream, best, look_in))
        self._turns.append(_Turn(run_round))

    def _reheat(self) -> Routes:
        self._steps *= 2
        solution = LinkedRoutes(self._data, self._search.best.routes)
        return self._annealing.run(solution, self._steps, REHEAT)


def _punctual(data: Layout, route: int, visits: list[int]) -> list[int]:
    """Leave out the visits that are shut when the vehicle comes, in the better direction."""
    if not data.has_windows:
        return visits
    problem, ways = data.network.problem, []
    for way in (visits, visits[::-1]):
        here, time, kept = data.starts[route], problem.fleet[data.fleet[route]].depart, []
        for point in way:
            arrival = time + data.travel(here, point)
            start = problem.start_of_service(data.points[point], arrival)
            if start <= arrival + data.usual_travel:
                here, time = point, start + data.stays[point]
                kept.append(point)
        ways.append(kept)
    fitting = [way for way in ways if data.length(route, way) <= data.budgets[route]] or ways[:1]
    return max(fitting, key=lambda way: fsum(map(data.weights.__getitem__, way)))


def _clusters(data: Layout, search: Search) -> list[list[int]]:
    """The places with each tight cluster merged into one; none unless that halves their number."""
    legs = [data.travel(a, b) for route in search.best.routes for a, b in pairwise(route)]
    radius = RADIUS * fsum(legs) / max(1, len(legs))

    def close_to(point: int) -> list[int]:
        return [other for other in data.near[point] if data.travel(point, other) < radius]

    if fsum(1 / (1 + len(close_to(point))) for point in data.sample) > len(data.sample) / 2:
        return []
    places, taken = [], set[int]()
    for point in search.paced(range(data.customers), POINTS_A_STEP):
        if point not in taken:
            path, rest = [point], [other for other in close_to(point) if other not in taken]
            while rest:
                path.append(min(rest, key=data.out_of[path[-1]].__getitem__))
                rest.remove(path[-1])
            taken.update(path)
            places.append([each for customer in path for each in data.places[customer]])
    return places if 2 * len(places) <= data.customers else []
