"""Make founders and children for the population."""

from functools import cached_property
from itertools import chain
from math import sqrt

from top_ref.ruin_recreate import crossover
from top_ref.ruin_recreate.anneal import COOL, HOT, WARM, improve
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
from top_ref.ruin_recreate.windows.selection import reselect
from top_ref.ruin_recreate.windows.timed import TimedRoutes

BEAM_CHANCE, DIVERSION_CHANCE, MIXING_CHANCE = 0.3, 0.06, 0.12
SEED_TRIALS, NEAR_A_JOINT = 8, 5


class Engine:
    """The run may end at any step that it counts, so it reports each new best at once."""

    def __init__(self, data: Layout, search: Search, evolve: Evolve) -> None:
        self.data, self.search, self.strategy = data, search, strategy_for(data)
        self._pool, self._burdens = crossover.RoutePool(data), Burdens(data, search)
        self._required = RequiredVisits(data, search, self.strategy, self._loaded)
        self._specialists = Specialists(data, search, self.strategy, self._repaired, evolve)

    def founder(self, initial: Routes | None) -> Member:
        """Plan routes by beam search, or grow them around the required visits, and anneal.

        A run always begins by growing routes. They are an early answer, and show what time is
        worth and which specialists suit.
        """
        search, strategy = self.search, self.strategy
        solution = None if search.best.routes else self._grown(initial)
        self._burdens.update(search.best.routes)
        if member := self._by_specialist():
            return member
        if strategy.by_beam and not initial:
            solution = self._repaired(self._required.placed(self._beam.found()))
        solution, began = solution or self._grown(None), search.steps
        if not initial and (routes := self._specialists.improve_founder(solution.routes())):
            return self._polished(routes, began, whole=True)
        heat = WARM if initial else HOT
        return self.member(improve(search, solution, strategy, strategy.founder_steps, heat))

    def child(self, mother: Member, father: Member) -> Member:
        """Cross and repair, and then improve in two rounds, each only if the child shows promise.

        The work is done mostly at the legs that neither parent has, and the more there are, the
        longer the first round is. A child without any is annealed only where crossing achieves
        little: for length, required visits or short cuts.
        """
        search, strategy, data = self.search, self.strategy, self.data
        self._burdens.update(search.best.routes)
        if member := self._by_specialist():
            return member
        solution = self._loaded(self._recombined(mother.routes, father.routes))
        joints = new_leg_ends(solution.routes(), mother, father)
        nearby = (solution.nearest[point][:NEAR_A_JOINT] for point in joints)
        repair_and_fill(search, solution, chain(joints, *nearby, *mother.routes), joints)
        if solution.missing > search.best.quality.missing:
            solution = self._repaired(self._required.placed(solution.routes(), mother.routes))
        if not (focus := new_leg_ends(routes := solution.routes(), mother, father)):
            if search.shortening or data.must_visit or strategy.short_cuts:
                routes = improve(search, solution, strategy, strategy.founder_steps, HOT)
            return self.member(routes)
        worse = min(mother.quality.score, father.quality.score)
        spread = worse / sqrt(1 + sum(map(len, mother.routes)))
        if solution.score >= worse - strategy.viable * spread:
            steps = int(strategy.child_steps * (0.3 + len(focus) / 35))
            routes = improve(search, solution, strategy, steps, WARM, focus)
        if data.quality(routes).score >= worse - strategy.promising * spread:
            if isinstance(solution := self._loaded(routes), TimedRoutes):
                reselect(search, solution, mother.routes)
            routes = improve(search, solution, strategy, strategy.child_steps, COOL, focus)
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

    def _repaired(self, routes: Routes, whole: bool = False) -> LinkedRoutes:
        points = range(self.data.customers) if whole else ()
        return repair_and_fill(self.search, self._loaded(routes), points)

    def _grown(self, initial: Routes | None) -> LinkedRoutes:
        if initial:
            self._repaired(initial)
        self._burdens.update(self.search.best.routes)
        routes = self._required.placed(initial or [[] for _ in self.data.starts])
        routes = routes if initial else self._seeded(routes)
        return self._repaired(routes, whole=not self.strategy.by_beam)

    def _recombined(self, mother: Routes, father: Routes) -> Routes:
        data, stream, strategy = self.data, self.search.stream, self.strategy
        if strategy.timed and stream.uniform() < BEAM_CHANCE:
            return self._beam.mutate(mother)
        if not any(father) or (not strategy.timed and stream.uniform() < DIVERSION_CHANCE):
            return crossover.divert(data, mother, stream)
        if data.vehicles > 1 and any(mother) and stream.uniform() < MIXING_CHANCE:
            return self._pool.mix(mother, stream)
        if data.has_windows:
            return crossover.splice(self._clock, mother, father, stream)
        return crossover.graft(data, mother, father, stream)

    def _by_specialist(self) -> Member | None:
        """The routes of a specialist, if one is due."""
        began, routes = self.search.steps, self._specialists.next_round()
        return self._polished(routes, began, self.strategy.timed) if routes else None

    def _polished(self, routes: Routes, began: int, whole: bool) -> Member:
        """Anneal a specialist's routes briefly, to use the last of the budget."""
        steps = int(self.strategy.polishing * (self.search.steps - began))
        solution = self._repaired(self._required.placed(routes), whole)
        return self.member(improve(self.search, solution, self.strategy, steps))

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
