"""The default solver's main loop: a population of plans, each annealed by ruin and recreate.

Source: this project; docs/ruin-recreate.md explains it. Cutting strings follows Christiaens and
Vanden Berghe (2020). Of two equal scores the shorter plan wins, and then the earlier one.
"""

from collections.abc import Iterable
from contextlib import suppress
from itertools import count, islice

from top_ref.ruin_recreate.anneal import anneal
from top_ref.ruin_recreate.crossover import cross
from top_ref.ruin_recreate.insertion import fill
from top_ref.ruin_recreate.plan import Plan, Routes
from top_ref.ruin_recreate.population import Member, Population, seams
from top_ref.ruin_recreate.removal import trim
from top_ref.ruin_recreate.search import Finished, Search
from top_ref.ruin_recreate.untangle import untangle

FOUNDER_HEAT, CHILD_HEAT = 1.0, 0.3
PACKING_INTERVAL, COVER_CHANCE = 60, 0.3
GUESTS = 3
BATCH = 400


def evolve(search: Search, size: int, initial: Routes | None) -> None:
    """Raise one population after another until told to stop. The answer is in ``search.best``."""
    founder_steps, child_steps = annealing_steps(search.terrain.customers)
    generations = count(1)
    champions: list[Routes] = []
    with suppress(Finished):
        while True:
            population = Population(search, size, patience=2 ** len(champions))
            if initial:
                population.admit(anneal(search, repair(search, initial), founder_steps, CHILD_HEAT))
                initial = None
            while len(population.members) < size:
                population.admit(anneal(search, found(search), founder_steps, FOUNDER_HEAT))

            guests = champions[-GUESTS:]
            while not population.is_spent():
                if guests and population.ripeness() == 1:
                    population.admit(guests.pop())
                child, focus = breed(search, population.members, next(generations))
                population.admit(anneal(search, child, child_steps, CHILD_HEAT, focus))
            champions.append(population.members[0].routes)


def breed(search: Search, members: list[Member], generation: int) -> tuple[Plan, list[int]]:
    """A child of the route pool or of two members, and the points where it differs from both."""
    stream, size = search.stream, len(members)
    mother = members[min(stream.below(size), stream.below(size))]
    father = stream.choice(members)
    routes = search.pool.pack(search.best.score) if generation % PACKING_INTERVAL == 0 else []
    if not routes and search.pool and stream.uniform() < COVER_CHANCE:
        routes = search.pool.cover(stream)
    routes = routes or cross(search.terrain, mother.routes, father.routes, stream)
    child = repair(search, routes, seams(routes, mother, father), nearly_full=True)
    return child, seams(child.routes(), mother, father)


def annealing_steps(customers: int) -> tuple[int, int]:
    """For a founder and for a child. A child is good already, except where it was joined."""
    n = max(50, customers)
    return min(2 * n, 400 + n // 2), min(n // 2, 100 + n // 16)


def found(search: Search) -> Plan:
    """A new plan: send each vehicle to a random point, and fill the routes greedily."""
    points = list(range(search.terrain.customers))
    search.stream.shuffle(points)
    return repair(search, [[point] for point in points[: search.terrain.vehicles]])


def repair(
    search: Search, routes: Routes, tangled: Iterable[int] = (), nearly_full: bool = False
) -> Plan:
    """Untangle routes at some points, trim them to the budget, and fill them up.

    A large instance is filled in batches that count as steps, so that a run can stop in between.
    Routes that are nearly full are offered only one batch of its points.
    """
    terrain = search.terrain
    plan = Plan(terrain, routes)
    untangle(plan, tangled, terrain.limit)
    for route in range(terrain.vehicles):
        trim(plan, route, ())
    parts = 1 + terrain.customers // BATCH
    for part in [search.steps % parts] if nearly_full else range(parts):
        insertions = fill(plan, range(part, terrain.customers, parts))
        while True:
            batch = list(islice(insertions, BATCH))
            untangle(plan, batch, terrain.limit)
            search.best.offer(plan)
            search.count_step()
            if len(batch) < BATCH:
                break
    return plan
