"""The default solver's main loop: a population of solutions, each annealed by ruin and recreate.

Source: this project; docs/ruin-recreate.md explains it. Cutting strings follows Christiaens and
Vanden Berghe (2020). Solutions rank by required visits missing, then by score, then by length, and
then the earlier one wins. An engine does all the work on routes: see engine.py.
"""

from collections.abc import Iterator

from top_ref.ruin_recreate.engine import Engine
from top_ref.ruin_recreate.population import Member, Population
from top_ref.ruin_recreate.search import Routes, Search

ELITES = 3
"""A mature population takes in the best members of this many earlier ones."""


def evolve(
    search: Search, engine: Engine, size: int, initial: Routes | None
) -> Iterator[Population]:
    """Evolve one population after another, and yield it after each new member.

    It ends only when ``search`` raises ``Finished``. The answer is in ``search.best``.
    """
    champions: list[Member] = []
    while True:
        population = Population(search, engine.customers, size, patience=2 ** len(champions))
        while len(population.members) < size:
            population.admit(measured(engine, engine.construct(initial)))
            initial = None
            yield population

        elites = champions[-ELITES:]
        while not population.has_stagnated():
            if elites and population.maturity() == 1:
                population.admit(elites.pop())
            mother, father = population.select_parents()
            child = engine.recombine(mother, father)
            population.admit(measured(engine, engine.improve(child, mother, father)))
            yield population
        champions.append(population.members[0])


def measured(engine: Engine, routes: Routes) -> Member:
    """Routes as a member of a population."""
    return Member(routes, engine.quality(routes))
