"""Survival, ageing and the ranking of solutions."""

import pytest

from top_ref.model.stream import Stream
from top_ref.ruin_recreate.population import Member, Population
from top_ref.ruin_recreate.search import BestSoFar, Quality, Search


def idle_search():
    return Search(Stream(0), BestSoFar(0.001, 0.01), lambda search: False)


def member(route):
    return Member([route], Quality(0, len(route), 1.0))


@pytest.mark.parametrize(
    ("age", "shared", "survivor"),
    [(0, 29, "stranger"), (0, 24, "stranger"), (10**6, 29, "stranger"), (10**6, 8, "clone")],
)
def test_a_clone_leaves_the_population_before_a_worse_stranger(age, shared, survivor):
    search = idle_search()
    population = Population(search, 2, 9_000)
    search.steps = age
    best, others = list(range(30)), {"clone": list(range(shared)), "stranger": [0, 2]}
    for route in (*others.values(), best):
        population.admit(member(route))
    assert [member.routes for member in population.members] == [[best], [others[survivor]]]


def test_a_population_whose_founders_are_costly_settles_for_fewer():
    search = idle_search()
    population = Population(search, 9, 9_000)
    while population.needs_founders(2_500):
        search.steps += 1_000
        population.admit(member([search.steps]))
    population.admit(member([0]))
    assert len(population.members) == 3


def test_a_population_has_stagnated_only_when_old_and_stale():
    search = idle_search()
    population = Population(search, 2, 9_000)
    population.admit(member([0]))
    search.steps = 10_000
    assert not population.has_stagnated()
    search.steps = 12_000
    assert population.has_stagnated()
    population.admit(member([0, 1]))
    assert not population.has_stagnated()


@pytest.mark.parametrize(
    ("other", "better"),
    [
        ((0, 1, 99), True),
        ((2, 99, 1), False),
        ((1, 10.02, 99), True),
        ((1, 9.98, 1), False),
        ((1, 10.005, 5), False),
        ((1, 9.995, 4.99), True),
        ((1, 10, 4.9995), False),
    ],
)
def test_missing_visits_rank_before_score_and_score_before_length(other, better):
    best = idle_search().best
    best.offer(Quality(1, 10, 5), [[0]])
    assert best.is_beaten_by(Quality(*other)) == better
