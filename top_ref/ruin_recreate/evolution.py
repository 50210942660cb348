"""The default solver's main loop: a population of solutions, each annealed by ruin and recreate.

Source: this project; docs/ruin-recreate.md explains it. Cutting strings follows Christiaens and
Vanden Berghe (2020). Of two equal scores the shorter solution wins, and then the earlier one.
"""

from contextlib import suppress

from top_ref.ruin_recreate.engine import Engine
from top_ref.ruin_recreate.population import Member, Population
from top_ref.ruin_recreate.search import Finished, Routes, Search

ELITES = 3
"""A mature population takes in the best members of this many earlier ones."""


def evolve(search: Search, engine: Engine, size: int, initial: Routes | None) -> None:
    """Evolve one population after another until told to stop. The answer is in ``search.best``."""

    def member(routes: Routes) -> Member:
        return Member(routes, engine.quality(routes))

    champions: list[Member] = []
    with suppress(Finished):
        while True:
            population = Population(search, engine.customers, size, patience=2 ** len(champions))
            while len(population.members) < size:
                population.admit(member(engine.construct(initial)))
                initial = None

            elites = champions[-ELITES:]
            while not population.has_stagnated():
                if elites and population.maturity() == 1:
                    population.admit(elites.pop())
                mother, father = population.select_parents()
                child = engine.recombine(mother, father)
                population.admit(member(engine.improve(child, mother, father)))
            champions.append(population.members[0])
