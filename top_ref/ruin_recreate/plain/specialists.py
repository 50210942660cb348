"""Methods that beat the population's short annealings on one kind of instance, and their turns."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from top_ref.model.network import Network
from top_ref.ruin_recreate.eax.breeding import EdgeAssembly
from top_ref.ruin_recreate.engine import Engine
from top_ref.ruin_recreate.plain.clusters import MergedClusters, find_clusters
from top_ref.ruin_recreate.plain.priced_anneal import PricedAnnealing
from top_ref.ruin_recreate.plain.problem import ProblemData
from top_ref.ruin_recreate.plain.solution import LinkedRoutes
from top_ref.ruin_recreate.search import Routes, Search

LONG_ROUTE = 30
"""From so many visits a route, one more or less hardly matters, and the budget can be priced."""

FEWEST_POINTS_PRICED = 250
"""On fewer points, the population of several routes converges without help."""

PRICED_REST = 0.5
"""Priced annealing seldom changes where the routes go, which crossover does. So the population
breeds for this many steps for each that the founders took, and for each that a round takes."""

LONGEST_REST = 4.0
"""After a round that gains no score, a specialist rests for as many steps as it took, and twice as
long after each further failure, up to this factor."""


class Specialist(Protocol):
    """It works in rounds, and reports each new best to the search as it goes."""

    def run_round(self) -> Routes:
        """Work for a while, longer each time. The routes returned may be a little too long."""


class Round(NamedTuple):
    """What a specialist's turn gave, and the steps that it took."""

    routes: Routes
    steps: int


@dataclass
class _Turn:
    specialist: Specialist
    due: int = 0
    """The step from which it may run again."""
    least_rest: float = 0.0
    rest: float = 0.0


class Specialists:
    """Those that suit an instance. Their turns depend on steps and scores, never on the clock."""

    def __init__(
        self, data: ProblemData, search: Search, engine_for: Callable[[Network, Search], Engine]
    ) -> None:
        """Judge the clusters by the search's first greedy solution."""
        self._data, self._search = data, search
        self._turns: list[_Turn] = []
        if clusters := find_clusters(data, search):
            self._turns.append(_Turn(MergedClusters(data, search, clusters, engine_for)))
        self._routes_are_long = False

    def _notice_long_routes(self) -> None:
        """The first solution may be poor, so any later one can call these specialists in."""
        data, search = self._data, self._search
        if self._routes_are_long:
            return
        if sum(map(len, search.best.routes)) >= LONG_ROUTE * data.vehicles:
            self._routes_are_long = True
            if data.vehicles == 1:
                self._turns.append(_Turn(EdgeAssembly(data, search)))
            elif data.customers >= FEWEST_POINTS_PRICED:
                priced = PricedAnnealing(data, search)
                self._turns.append(_Turn(priced, search.steps + 1, PRICED_REST))

    def improve_founder(self, solution: LinkedRoutes) -> Routes:
        """A greedy solution after priced annealing, or nothing if that does not suit."""
        for turn in self._turns:
            if isinstance(turn.specialist, PricedAnnealing) and not self._search.shortening:
                routes = turn.specialist.improve_founder(solution)
                turn.due = int((1 + PRICED_REST) * self._search.steps)
                return routes
        return []

    def next_round(self) -> Round | None:
        """Run a round of the specialist that has waited longest, if any is due."""
        search, best = self._search, self._search.best
        self._notice_long_routes()
        turn = min(self._turns, key=lambda turn: turn.due, default=None)
        if turn is None or turn.due > search.steps:
            return None
        began, known = search.steps, best.quality
        routes = turn.specialist.run_round()
        steps = search.steps - began
        gained = best.quality.score > known.score + best.score_noise
        gained |= search.shortening and best.quality != known
        turn.rest = turn.least_rest if gained else min(LONGEST_REST, max(1.0, 2 * turn.rest))
        turn.due = search.steps + int(turn.rest * steps) + (not gained)
        return Round(routes, steps)
