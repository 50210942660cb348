"""The default solver's main loop: a population of solutions, each annealed by ruin and recreate.

Source: this project; docs/ruin-recreate.md explains it. Cutting strings follows Christiaens and
Vanden Berghe (2020). Solutions rank by required visits missing, then by score, then by length, and
then the earlier one wins. The work on routes is done in engine.py.
"""

from collections.abc import Iterator

from top_ref.ruin_recreate.engine import Engine
from top_ref.ruin_recreate.layout import Layout
from top_ref.ruin_recreate.population import Member, Population
from top_ref.ruin_recreate.search import Routes, Search

ELITES = 3
"""A mature population takes in the best members of so many earlier ones."""


def evolve(
    data: Layout, search: Search, size: int = 0, initial: Routes | None = None
) -> Iterator[None]:
    """Evolve one population after another, each for twice as long, and yield after each member.

    It ends only when ``search`` raises ``Finished``. The answer is in ``search.best``.
    """
    engine, champions = Engine(data, search, evolve), list[Member]()
    size, strategy = size or engine.strategy.population, engine.strategy
    while True:
        population = Population(search, size, strategy.mature_steps << len(champions))
        while population.needs_founders(strategy.founding_steps << len(champions)):
            population.admit(engine.founder(initial))
            initial = None
            yield

        elites = champions[-ELITES:]
        while not population.has_stagnated():
            if population.maturity() == 1 and search.immigrant:
                population.admit(engine.member(search.immigrant))
                search.immigrant = None
            if population.maturity() == 1 and elites:
                population.admit(elites.pop())
            population.admit(engine.child(*population.select_parents()))
            yield
        champions.append(population.members[0])
