"""Construct, recombine and improve schedules. docs/schedules-solver.md explains the method."""

from functools import cached_property
from math import fsum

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
)
from top_ref.ruin_recreate.schedules.crossover import cross
from top_ref.ruin_recreate.schedules.local_search import two_opt
from top_ref.ruin_recreate.schedules.pool import RoutePool
from top_ref.ruin_recreate.schedules.problem import ProblemData
from top_ref.ruin_recreate.schedules.repair import assign_repaired
from top_ref.ruin_recreate.schedules.required import place_required
from top_ref.ruin_recreate.schedules.solution import Schedule
from top_ref.ruin_recreate.search import Quality, Routes, Search

FOUNDER_TEMPERATURE, CHILD_TEMPERATURE = 0.7, 0.2
PACKING_INTERVAL, SHORTENING_INTERVAL = 60, 30
"""One child in so many comes from the route pool, and one is the best schedule, to be shortened."""

BEAM_FOUNDER_CHANCE, BEAM_CHILD_CHANCE = 0.8, 0.2
STEPS_PER_MISSING_VISIT = 30


class ScheduleEngine:
    """The engine for an instance with windows, required visits or unlike vehicles."""

    def __init__(self, network: Network, search: Search) -> None:
        self._data, self._search = ProblemData(network), search
        self._pool = RoutePool(self._data)
        self.customers = len(self._data.customers)
        self.population_size = max(3, min(10, 3_000 // max(1, self.customers)))
        self._founder_steps, self._child_steps = annealing_steps(self.customers)
        self._founders = self._children = 0
        self._next_long_search = self._founder_steps

    def construct(self, initial: Routes | None) -> Routes:
        """Place the required visits, send each unused vehicle somewhere, fill up, and anneal."""
        search, schedule = self._search, Schedule(self._data)
        schedule.restore(initial or [])
        offer(schedule, search.best)
        search.count_step()
        self._place_required(schedule)
        if self._founders and search.stream.uniform() < BEAM_FOUNDER_CHANCE:
            _assign_all(schedule, self._beam.complete(schedule.visits()), schedule.visits())
        elif not initial:
            seed_routes(schedule, search.stream)
        self._founders += 1
        fill_around(search, schedule, [point for route in schedule.visits() for point in route])
        fill_from_anywhere(search, schedule, range(self._data.vehicles))
        temperature = CHILD_TEMPERATURE if initial else FOUNDER_TEMPERATURE
        return anneal(search, schedule, self._pool, self._founder_steps, temperature)

    def recombine(self, mother: Member, father: Member) -> Routes:
        """Cross the parents. Now and then, take the best so far or pack the route pool instead."""
        self._children += 1
        best, packed = self._search.best, []
        if self._is_shortening():
            return best.routes
        if self._children % PACKING_INTERVAL == 1:
            packed = self._pool.pack(best.quality.score + best.score_noise)
        if not packed and self._search.stream.uniform() < BEAM_CHILD_CHANCE:
            return self._beam.mutate(mother.routes)
        return packed or cross(self._data, mother.routes, father.routes, self._search.stream)

    def improve(self, child: Routes, mother: Member, father: Member) -> Routes:
        """Repair a child, fill it up, and anneal it, mostly where it differs from its parents."""
        search, shortening = self._search, self._is_shortening()
        schedule = Schedule(self._data.with_free_waiting() if shortening else self._data)
        changed = _assign_all(schedule, child, mother.routes)
        two_opt(schedule, seams := new_leg_ends(schedule.visits(), mother, father))
        self._place_required(schedule, mother.quality.missing)
        if schedule.quality().missing > mother.quality.missing:
            schedule.restore(mother.routes)
        elif self.customers <= MOST_POINTS_TRIED:
            fill_from_anywhere(search, schedule, changed)
        else:
            fill_around(search, schedule, schedule.visited(seams))
        focus = [] if shortening else new_leg_ends(schedule.visits(), mother, father)
        return anneal(search, schedule, self._pool, self._child_steps, CHILD_TEMPERATURE, focus)

    def quality(self, routes: Routes) -> Quality:
        """Measure routes afresh."""
        data = self._data
        visits = [point for route in routes for point in route]
        missing = len(data.schedules.required) - sum(map(data.is_required.__getitem__, visits))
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
        """Leave out the visits that do not score, are not required, and are no short cut."""
        data, schedule = self._data, Schedule(self._data)
        schedule.restore(routes)
        for vehicle, visits in enumerate(routes):
            for point in visits:
                if not (data.scores[point] or data.is_required[point]):
                    _drop_unless_short_cut(schedule, vehicle, point)
        return schedule.visits()

    @cached_property
    def _beam(self) -> BeamSearch:
        return BeamSearch(self._data, self._search)

    def _is_shortening(self) -> bool:
        return self._search.shortening or self._children % SHORTENING_INTERVAL == 0

    def _place_required(self, schedule: Schedule, tolerated: int = 0) -> None:
        """Insert the missing required points, and search for room if too many remain.

        While even the best schedule lacks some, long searches take up half of the run.
        """
        search = self._search
        insert_required(search, schedule)
        unsolved = search.best.quality.missing > self._data.out_of_reach
        if unsolved and search.steps >= self._next_long_search:
            self._next_long_search = 2 * search.steps
            place_required(search, schedule, search.steps // 2)
        elif schedule.quality().missing > tolerated:
            excess = min(schedule.missing, schedule.quality().missing - tolerated)
            place_required(search, schedule, STEPS_PER_MISSING_VISIT * excess)


def annealing_steps(customers: int) -> tuple[int, int]:
    """For a founder and for a child. A child is good already, except where it was joined."""
    return min(10 * customers, 200 + customers // 4), min(4 * customers, 50 + customers // 16)


def _assign_all(schedule: Schedule, routes: Routes, feasible: Routes) -> list[int]:
    """Take on routes, and repair those that differ from some feasible ones. Return which did."""
    changed = [vehicle for vehicle, visits in enumerate(routes) if visits != feasible[vehicle]]
    schedule.restore([new if new == old else [] for new, old in zip(routes, feasible, strict=True)])
    planned = [point for vehicle in changed for point in routes[vehicle]]
    for vehicle in changed:
        assign_repaired(schedule, vehicle, routes[vehicle], avoid=planned)
    return changed


def _drop_unless_short_cut(schedule: Schedule, vehicle: int, point: int) -> None:
    route = schedule.routes[vehicle]
    position = route.nodes.index(point)
    direct = schedule.data.travel[route.nodes[position - 1]][route.nodes[position + 1]]
    if direct <= route.legs[position] + schedule.data.service[point] + route.legs[position + 1]:
        schedule.replace(vehicle, position, position + 1, [])
