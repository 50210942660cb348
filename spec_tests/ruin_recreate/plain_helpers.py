"""Small problems and random solutions for the tests of the plain engine."""

import pytest
from hypothesis import strategies as st

from spec_tests.strategies import instances
from top_ref.model.network import Network
from top_ref.model.stream import Stream
from top_ref.ruin_recreate.engines import new_search
from top_ref.ruin_recreate.plain.problem import ProblemData
from top_ref.ruin_recreate.plain.removal import trim
from top_ref.ruin_recreate.plain.solution import LinkedRoutes


def search_on(instance, seed=0):
    """A search that nothing stops."""
    return new_search(Network(instance), Stream(seed), lambda search: False)


def data_of(instance):
    return ProblemData(Network(instance), search_on(instance).best)


problems = instances(max_points=14).map(data_of).filter(lambda data: data.customers)
streams = st.integers(0, 999).map(Stream)


def scattered(data, stream):
    """Most points, on random routes in a random order, whatever the budget."""
    routes = [[] for _ in range(data.vehicles)]
    for point in range(data.customers):
        if stream.below(4):
            route = stream.choice(routes)
            route.insert(stream.below(len(route) + 1), point)
    return routes


def trimmed(data, stream):
    solution = LinkedRoutes(data, scattered(data, stream))
    for route in range(data.vehicles):
        trim(solution, route, ())
    solution.keep()
    return solution


def assert_consistent(solution):
    data, routes = solution.data, solution.routes()
    afresh = LinkedRoutes(data, routes)
    visits = [point for route in routes for point in route]
    assert len(set(visits)) == len(visits)
    assert solution.route_of == afresh.route_of
    assert solution.score == pytest.approx(afresh.score)
    assert solution.lengths == pytest.approx(afresh.lengths, abs=1e-12 * data.limit)
    assert all(solution.before[solution.after[node]] == node for node in [*data.starts, *visits])


def assert_within_budget(solution):
    used = [length for route, length in enumerate(solution.lengths) if solution.visits(route)]
    assert all(length <= solution.data.limit for length in used)
