"""Make founders and children for the population."""

from collections.abc import Sequence
from functools import cached_property
from itertools import chain

from top_ref.ruin_recreate import crossover
from top_ref.ruin_recreate.anneal import improve
from top_ref.ruin_recreate.burdens import Burdens
from top_ref.ruin_recreate.layout import Layout
from top_ref.ruin_recreate.moves.repair import repair_and_fill
from top_ref.ruin_recreate.population import Member, new_leg_ends
from top_ref.ruin_recreate.required import RequiredVisits
from top_ref.ruin_recreate.routes import LinkedRoutes
from top_ref.ruin_recreate.search import Routes, Search
from top_ref.ruin_recreate.specialists import Evolve, Specialists
from top_ref.ruin_recreate.strategy import strategy_for
from top_ref.ruin_recreate.windows.beam import BeamSearch
from top_ref.ruin_recreate.windows.clock import RouteClock
from top_ref.ruin_recreate.windows.timed import TimedRoutes

BEAM_FOUNDER_CHANCE, BEAM_CHILD_CHANCE, SPLICE_CHANCE = 0.9, 0.22, 0.9
DIVERSION_CHANCE, MIXING_CHANCE, SEED_TRIALS = 0.1, 0.25, 8


class Engine:
    """The run may end at any step that it counts, so it reports each new best at once."""

    def __init__(self, data: Layout, search: Search, evolve: Evolve) -> None:
        self.data, self.search, self.strategy = data, search, strategy_for(data)
        self._pool, self._burdens = crossover.RoutePool(data), Burdens(data, search)
        self._required = RequiredVisits(data, search, self.strategy, self._loaded)
        self._specialists = Specialists(data, search, self.strategy, self._repaired, evolve)
        self._founders = 0

    def founder(self, initial: Routes | None) -> Member:
        """Place the required visits, plan or grow routes around them, fill them up, and anneal."""
        search, strategy = self.search, self.strategy
        if initial:
            self._repaired(initial)
        elif member := self._by_specialist():
            return member
        self._burdens.update(search.best.routes)
        routes = self._required.placed(initial or [[] for _ in self.data.starts])
        if strategy.timed and self._founders and search.stream.uniform() < BEAM_FOUNDER_CHANCE:
            routes = self._beam.complete(routes)
        elif not initial:
            routes = self._seeded(routes)
        solution = self._repaired(routes, whole=True)
        self._burdens.update(search.best.routes)
        self._founders += 1
        if self._founders == 1 and (member := self._by_specialist()):
            return member
        if not initial and (routes := self._specialists.improve_founder(solution.routes())):
            return self.member(self._repaired(routes, whole=True).routes())
        heat = strategy.child_heat if initial else strategy.founder_heat
        return self.member(improve(search, solution, strategy, strategy.founder_steps, heat))

    def child(self, mother: Member, father: Member) -> Member:
        """Cross and repair, and then anneal in rounds for as long as the child shows promise.

        The rounds work mostly where it differs from both parents, but for an elite child's last.
        """
        search, strategy, best = self.search, self.strategy, self.search.best
        self._burdens.update(best.routes)
        if member := self._by_specialist():
            return member
        routes = self._recombined(mother.routes, father.routes)
        solution = self._repaired(routes, new_leg_ends(routes, mother, father))
        if solution.missing > best.quality.missing:
            solution = self._repaired(self._required.placed(solution.routes(), mother.routes))
        routes = solution.routes()
        focus, heat = new_leg_ends(routes, mother, father), strategy.child_heat
        worse = min(mother.quality.score, father.quality.score)
        for share, steps in strategy.child_rounds:
            if self.data.quality(routes).score >= share * worse:
                routes = improve(search, self._loaded(routes), strategy, steps, heat, focus)
        is_new = routes not in (mother.routes, father.routes)
        if is_new and self.data.quality(routes).score >= strategy.elite * best.quality.score:
            routes = improve(search, self._loaded(routes), strategy, strategy.elite_steps, heat)
        return self.member(routes)

    def member(self, routes: Routes) -> Member:
        """Feasible routes as a member of a population."""
        member = Member(routes, self.data.quality(routes))
        self._pool.remember(routes, member.quality.score, self.search.best.quality.score)
        return member

    @cached_property
    def _clock(self) -> RouteClock:
        return RouteClock(self.data, self.strategy.short_cuts, self.strategy.neighbours_tried)

    @cached_property
    def _beam(self) -> BeamSearch:
        return BeamSearch(self._clock, self.search)

    def _loaded(self, routes: Routes) -> LinkedRoutes:
        if self.strategy.timed:
            return TimedRoutes(self._clock, routes)
        return LinkedRoutes(self.data, routes)

    def _repaired(
        self, routes: Routes, joints: Sequence[int] = (), whole: bool = False
    ) -> LinkedRoutes:
        return repair_and_fill(self.search, self._loaded(routes), joints, whole)

    def _recombined(self, mother: Routes, father: Routes) -> Routes:
        data, stream, strategy = self.data, self.search.stream, self.strategy
        if strategy.timed and stream.uniform() < BEAM_CHILD_CHANCE:
            return self._beam.mutate(mother)
        diverts = strategy.converges and not strategy.timed and stream.uniform() < DIVERSION_CHANCE
        if diverts or not any(father):
            return crossover.divert(data, mother, stream)
        if data.vehicles > 1 and any(mother) and stream.uniform() < MIXING_CHANCE:
            return self._pool.mix(mother, stream)
        if data.has_windows and stream.uniform() < SPLICE_CHANCE:
            return crossover.splice(self._clock, mother, father, stream)
        return crossover.graft(data, mother, father, stream)

    def _by_specialist(self) -> Member | None:
        """If a specialist is due, its routes, annealed to use the last of the budget."""
        search, strategy, began = self.search, self.strategy, self.search.steps
        if not (routes := self._specialists.next_round()):
            return None
        steps = int(strategy.polishing * (search.steps - began))
        solution = self._repaired(self._required.placed(routes), whole=strategy.timed)
        return self.member(improve(search, solution, strategy, steps, strategy.child_heat))

    def _seeded(self, routes: Routes) -> Routes:
        """Send each unused vehicle to a random point: the first of a few that it can reach."""
        data, routes, taken = self.data, routes[:], set(chain(*routes))
        for route in range(data.vehicles):
            for _ in range(0 if routes[route] else SEED_TRIALS):
                point = self.search.stream.below(data.customers)
                if point not in taken and data.loads.can_take(route, point):
                    routes[route] = [point]
                    if data.length(route, [point]) <= data.budgets[route]:
                        break
            taken.update(routes[route])
        return routes
