"""Construct, recombine and improve schedules. docs/schedules-solver.md explains the method."""

from collections.abc import Sequence
from functools import cached_property
from math import fsum
from typing import NamedTuple

from top_ref.model.network import Network
from top_ref.ruin_recreate.population import Member, new_leg_ends
from top_ref.ruin_recreate.schedules.anneal import anneal, offer
from top_ref.ruin_recreate.schedules.beam import BeamSearch
from top_ref.ruin_recreate.schedules.construction import (
    MOST_POINTS_TRIED,
    fill_around,
    fill_from_anywhere,
    insert_required,
    seed_routes,
    shorten_and_refill,
)
from top_ref.ruin_recreate.schedules.crossover import cross
from top_ref.ruin_recreate.schedules.local_search import two_opt
from top_ref.ruin_recreate.schedules.pool import RoutePool
from top_ref.ruin_recreate.schedules.problem import ProblemData
from top_ref.ruin_recreate.schedules.repair import assign_all, assign_repaired
from top_ref.ruin_recreate.schedules.required import place_required
from top_ref.ruin_recreate.schedules.solution import Schedule
from top_ref.ruin_recreate.search import Quality, Routes, Search

FOUNDER_TEMPERATURE, CHILD_TEMPERATURE, ELITE_TEMPERATURE = 0.7, 0.12, 0.15
MOTHER_TEMPERATURE = 0.3
"""A mother is annealed in place of a child that lacks more required visits than she does."""

BEAM_FOUNDER_CHANCE, BEAM_CHILD_CHANCE = 0.8, 0.22

PACKING_INTERVAL, SHORTENING_INTERVAL = 40, 50
"""One child in so many comes from the route pool, and one is the best schedule, to be shortened."""

VIABLE, PROMISING, ELITE = 0.94, 0.985, 0.997
"""Shares of a score that earn a child its first, second and third round of annealing."""

LONG_SEARCH_STEPS_PER_VISIT = 30
"""The shortest long search has so many steps for each required visit, missing or not."""

FOUNDER_STEPS_PER_VISIT, CHILD_STEPS_PER_VISIT = 20, 6
"""How long room is sought for each required visit that greedy insertion leaves out."""


class Effort(NamedTuple):
    """The size of a population, and the steps of each kind of annealing."""

    population: int
    founder: int
    viable: int
    promising: int
    elite: int


def effort_for(customers: int) -> Effort:
    """A large instance cannot afford many members, and each needs more steps."""
    if customers <= 300:
        return Effort(10, min(8 * customers, 60 + 10_000 // max(1, customers)), 18, 35, 120)
    return Effort(max(3, 3_000 // customers), 2 * customers, 40, 60, 200)


class ScheduleEngine:
    """The engine for an instance with windows, required visits or unlike vehicles."""

    def __init__(self, network: Network, search: Search) -> None:
        self._data, self._search = ProblemData(network), search
        self._pool = RoutePool(self._data)
        self.customers = len(self._data.customers)
        self._effort = effort_for(self.customers)
        self.population_size = self._effort.population
        self._founders = self._children = self._next_long_search = 0

    def construct(self, initial: Routes | None) -> Routes:
        """Place the required visits, plan or grow routes around them, fill up, and anneal.

        If they find no room, as they did in the best schedule, that one is annealed instead.
        """
        search, schedule = self._search, Schedule(self._data)
        schedule.restore(initial or [])
        offer(schedule, search.best)
        search.count_step()
        self._place_required(schedule, FOUNDER_STEPS_PER_VISIT, self._data.out_of_reach)
        by_beam = self._founders and search.stream.uniform() < BEAM_FOUNDER_CHANCE
        if schedule.quality().missing > search.best.quality.missing:
            schedule.restore(search.best.routes)
        elif by_beam and self._beam.plans_whole_routes:
            assign_all(schedule, self._beam.complete(schedule.visits()), schedule.visits())
        elif not initial:
            seed_routes(schedule, search.stream)
        self._founders += 1
        fill_around(search, schedule, schedule.visited(self._data.customers))
        if not self._data.has_windows:
            shorten_and_refill(search, schedule)
        fill_from_anywhere(search, schedule, range(self._data.vehicles))
        self._anneal(
            schedule, self._effort.founder, CHILD_TEMPERATURE if initial else FOUNDER_TEMPERATURE
        )
        return schedule.visits()

    def recombine(self, mother: Member, father: Member) -> Routes:
        """Cross the parents, or plan part of the mother afresh, or pack the route pool."""
        self._children += 1
        best, stream = self._search.best, self._search.stream
        if self._is_shortening():
            return best.routes
        if self._children % PACKING_INTERVAL == 0 and (
            packed := self._pool.pack(best.quality.score + best.score_noise)
        ):
            return packed
        if stream.uniform() < BEAM_CHILD_CHANCE:
            return self._beam.mutate(mother.routes)
        return cross(self._data, mother.routes, father.routes, stream)

    def improve(self, child: Routes, mother: Member, father: Member) -> Routes:
        """Repair a child, and anneal it in up to three rounds, for as long as it shows promise.

        The first two rounds work mostly where it differs from its parents.
        """
        self._search.count_step()
        effort = self._effort
        if self._is_shortening():
            schedule = Schedule(self._data.with_free_waiting())
            schedule.restore(child)
            self._anneal(schedule, effort.elite, 0.0)
            return schedule.visits()
        schedule = self._repair(child, mother, father)
        if schedule.quality().missing > mother.quality.missing:
            schedule.restore(mother.routes)
            self._anneal(schedule, effort.elite, MOTHER_TEMPERATURE)
            return schedule.visits()
        focus = new_leg_ends(schedule.visits(), mother, father)
        parents = min(mother.quality.score, father.quality.score)
        for share, steps in ((VIABLE, effort.viable), (PROMISING, effort.promising)):
            if schedule.score >= share * parents and focus:
                self._anneal(schedule, steps, CHILD_TEMPERATURE, focus)
        is_new = schedule.visits() not in (mother.routes, father.routes)
        if is_new and schedule.score >= ELITE * self._search.best.quality.score:
            self._anneal(schedule, effort.elite, ELITE_TEMPERATURE)
        return schedule.visits()

    def quality(self, routes: Routes) -> Quality:
        """Measure routes afresh."""
        data = self._data
        visits = [point for route in routes for point in route]
        missing = len(data.problem.required) - sum(map(data.is_required.__getitem__, visits))
        length = fsum(map(data.length, range(data.vehicles), routes))
        return Quality(missing, fsum(map(data.scores.__getitem__, visits)), length)

    def from_initial(self, routes: list[list[int]]) -> Routes:
        """Points keep their numbers. Those that the engine has no use for are left out."""
        schedule, customers = Schedule(self._data), set(self._data.customers)
        planned = [point for visits in routes for point in visits]
        for vehicle, visits in enumerate(routes):
            useful = [point for point in visits if point in customers]
            assign_repaired(schedule, vehicle, useful, avoid=planned)
        return schedule.visits()

    def to_outcome(self, routes: Routes) -> list[list[int]]:
        """Leave out the visits that do not score, are not required, and are no short cut.

        With huge times, rounding can have let in a visit that is late. That goes too.
        """
        data, schedule = self._data, Schedule(self._data)
        schedule.restore(routes)
        for vehicle, visits in enumerate(routes):
            for point in visits:
                if not (data.scores[point] or data.is_required[point]):
                    _drop_unless_short_cut(schedule, vehicle, point)
            assign_repaired(schedule, vehicle, schedule.routes[vehicle].visits)
        return schedule.visits()

    @cached_property
    def _beam(self) -> BeamSearch:
        return BeamSearch(self._data, self._search)

    def _is_shortening(self) -> bool:
        return self._search.shortening or self._children % SHORTENING_INTERVAL == 0

    def _anneal(
        self, schedule: Schedule, steps: int, temperature: float, focus: Sequence[int] = ()
    ) -> None:
        anneal(self._search, schedule, self._pool, steps, temperature, focus)

    def _repair(self, child: Routes, mother: Member, father: Member) -> Schedule:
        """Put a child on time, make its required visits, and fill it up."""
        schedule = Schedule(self._data)
        changed = assign_all(schedule, child, mother.routes)
        two_opt(schedule, new_leg_ends(schedule.visits(), mother, father))
        before = schedule.visits()
        self._place_required(schedule, CHILD_STEPS_PER_VISIT, mother.quality.missing)
        after = schedule.visits()
        if self.customers <= MOST_POINTS_TRIED:
            changed = [k for k, visits in enumerate(after) if k in changed or visits != before[k]]
            fill_from_anywhere(self._search, schedule, changed)
        else:
            fill_around(self._search, schedule, new_leg_ends(after, mother, father))
        return schedule

    def _place_required(self, schedule: Schedule, steps_per_visit: int, tolerated: int) -> None:
        """Insert the missing required points, and search for room if too many remain.

        While even the best schedule lacks some, half of the run goes to ever longer searches
        from its required visits.
        """
        search, data = self._search, self._data
        insert_required(search, schedule)
        if (
            search.best.quality.missing > data.out_of_reach
            and search.steps >= self._next_long_search
        ):
            required = [[p for p in visits if data.is_required[p]] for visits in search.best.routes]
            assign_all(schedule, required, search.best.routes)
            steps = max(search.steps // 2, LONG_SEARCH_STEPS_PER_VISIT * len(data.required))
            self._next_long_search = search.steps + 2 * steps
            place_required(search, schedule, steps)
        elif (excess := schedule.quality().missing - tolerated) > 0:
            place_required(search, schedule, steps_per_visit * excess)


def _drop_unless_short_cut(schedule: Schedule, vehicle: int, point: int) -> None:
    route = schedule.routes[vehicle]
    position = route.nodes.index(point)
    direct = schedule.data.travel[route.nodes[position - 1]][route.nodes[position + 1]]
    if direct <= route.legs[position] + schedule.data.service[point] + route.legs[position + 1]:
        schedule.replace(vehicle, position, position + 1, [])
