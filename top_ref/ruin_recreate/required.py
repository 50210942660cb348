"""Find room for required visits that greedy insertion leaves out.

Source: the fleet minimisation of Christiaens and Vanden Berghe (2020). A point's absence count
grows while it is missing, so a point that is hard to place comes to displace easier ones.
"""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from math import fsum, inf

from top_ref.ruin_recreate.layout import Layout
from top_ref.ruin_recreate.moves.insertion import insert_required
from top_ref.ruin_recreate.moves.repair import make_feasible
from top_ref.ruin_recreate.moves.step import Step
from top_ref.ruin_recreate.routes import LinkedRoutes
from top_ref.ruin_recreate.search import Routes, Search
from top_ref.ruin_recreate.strategy import Strategy

CHILD_STEPS, FOUNDER_STEPS, LONG_STEPS_A_VISIT = 5, 25, 30
"""How long room is sought for each missing visit, and in a long search for each required one."""

RUIN, EXCHANGE_CHANCE = 15, 0.4

MOST_HOPS, HOP = 4, 20
"""A step strikes up to so many hops away from a missing point, each to one of so many nearest."""


@dataclass
class RequiredVisits:
    """While even the best solution lacks some, half of the run goes to ever longer searches."""

    data: Layout
    search: Search
    strategy: Strategy
    loaded: Callable[[Routes], LinkedRoutes]
    next_long_search: int = 0

    def placed(self, routes: Routes, stand_in: Routes | None = None) -> Routes:
        """The routes with more required visits, or others if they still lack more than the best."""
        search, data, best = self.search, self.data, self.search.best
        if data.quality(routes).missing <= data.out_of_reach:
            return routes
        make_feasible(solution := self.loaded(routes))
        insert_required(search, solution, 0.0)
        solution.offer_to(best)
        lacking = solution.missing - data.out_of_reach
        steps = lacking * (CHILD_STEPS if stand_in else FOUNDER_STEPS)
        if best.quality.missing > data.out_of_reach and search.steps >= self.next_long_search:
            required = [[p for p in route if data.required[p]] for route in best.routes]
            make_feasible(solution := self.loaded(required))
            steps = max(search.steps // 2, LONG_STEPS_A_VISIT * len(data.must_visit))
            self.next_long_search = search.steps + 2 * steps
        routes = self._search_for_room(solution, steps)
        lacks_more = data.quality(routes).missing > best.quality.missing
        return (stand_in or best.routes) if lacks_more else routes

    def _search_for_room(self, solution: LinkedRoutes, steps: int) -> Routes:
        """Keep a step if it lacks fewer visits, or less absent ones, or costs no more."""
        strategy = replace(self.strategy, ruin=RUIN, exchange_chance=EXCHANGE_CHANCE)
        search, stream, absences = self.search, self.search.stream, Counter[int]()
        step, missing = Step(solution, search, strategy), solution.unvisited(self.data.must_visit)
        fewest, best = len(missing), solution.routes()

        def standing(points: list[int]) -> tuple[int, float]:
            return sum(absences[p] for p in points), fsum(solution.lengths)

        solution.keep()
        while missing and (steps := steps - 1) >= 0:
            search.count_step()
            absences.update(missing)
            to_beat, centre = standing(missing), stream.choice(missing)
            step.only_required = [centre, *solution.unvisited(solution.near[centre])]
            for _ in range(stream.below(1 + MOST_HOPS)):
                centre = stream.choice(solution.near[centre][:HOP] or [centre])
            step.take(centre, 0.0, -inf)
            now = solution.unvisited(self.data.must_visit)
            if len(now) >= len(missing) and standing(now) > to_beat:
                solution.undo()
                continue
            solution.keep()
            if len(missing := now) < fewest:
                fewest, best = len(missing), solution.routes()
                solution.offer_to(search.best)
        return best
