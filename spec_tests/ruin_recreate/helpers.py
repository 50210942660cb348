"""Small instances and random solutions for the tests of the default solver's parts."""

import math
from itertools import chain, pairwise

import pytest

from spec_tests.limits import brute_force as limited
from spec_tests.schedules import brute_force
from top_ref import InfeasibleError, Instance, solve
from top_ref.model.network import Network
from top_ref.model.stream import Stream
from top_ref.ruin_recreate.layout import Layout
from top_ref.ruin_recreate.moves.repair import make_feasible
from top_ref.ruin_recreate.routes import LinkedRoutes
from top_ref.ruin_recreate.search import BestSoFar, Search
from top_ref.ruin_recreate.strategy import strategy_for
from top_ref.ruin_recreate.windows.clock import RouteClock
from top_ref.ruin_recreate.windows.timed import TimedRoutes


def layout_of(instance):
    return Layout(Network(instance))


def search_on(data, seed=0):
    """A search that nothing stops."""
    return Search(Stream(seed), BestSoFar(data.noise, data.score_noise), lambda search: False)


def loaded(data, routes):
    """A solution of the kind that the solver would use."""
    strategy = strategy_for(data)
    if strategy.timed:
        return TimedRoutes(RouteClock(data, strategy.short_cuts), routes)
    return LinkedRoutes(data, routes)


def layouts(seeds, size=12):
    """Random instances with every kind of constraint and travel, and a search on each."""
    for seed in seeds:
        make = limited.random_limited if seed % 3 else brute_force.random_schedule
        if (data := layout_of(make(seed, size))).customers:
            yield data, search_on(data, seed)


def scattered(data, stream):
    """Most points, on random routes in a random order, whatever the rules."""
    routes = [[] for _ in range(data.vehicles)]
    for point in range(data.customers):
        if stream.below(4):
            route = stream.choice(routes)
            route.insert(stream.below(len(route) + 1), point)
    return routes


def feasible(data, stream):
    make_feasible(solution := loaded(data, scattered(data, stream)))
    solution.keep()
    return solution


def works(data, routes):
    """Whether the brute force finds that routes keep every rule but the required visits."""
    instance, plan = data.network.instance, data.to_problem(routes)
    return limited.within_totals(instance, list(chain(*plan))) and all(
        brute_force.route_works(instance, k, visits) and limited.can_carry(instance, k, visits)
        for k, visits in enumerate(plan)
    )


def assert_consistent(solution):
    """Everything that is updated bit by bit is what it would be if worked out afresh."""
    data, routes = solution.data, solution.routes()
    afresh, visits = loaded(data, routes), list(chain(*routes))
    assert len(set(visits)) == len(visits)
    assert afresh.routes() == routes
    for name in ("route_of", "spare", "shared", "missing"):
        assert getattr(solution, name) == getattr(afresh, name), name
    assert (solution.missing, solution.score) == pytest.approx(data.quality(routes)[:2])
    lengths = [data.length(route, each) for route, each in enumerate(routes)]
    assert solution.lengths == pytest.approx(lengths, abs=1e-9)
    for start, each, end in zip(data.starts, routes, data.ends, strict=True):
        for a, b in pairwise([start, *each, end]):
            assert (solution.before[b], solution.legs[a]) == (a, data.out_of[a][b])
    for name in ("earliest", "latest") if isinstance(solution, TimedRoutes) else ():
        times = [getattr(afresh, name)[point] for point in visits]
        assert [getattr(solution, name)[point] for point in visits] == pytest.approx(times)


def line(count, **given):
    """Points one apart, for one vehicle that starts at 0 and need not return."""
    usual = {"scores": [1] * count, "tmax": 100, "vehicles": 1, "end": None}
    return Instance(points=[(x, 0) for x in range(count)], **usual | given)


def streets(side, missing=None, **given):
    """A grid in which only neighbours are joined, and one crossing in three scores."""
    crossings = [(x, y) for x in range(side) for y in range(side)]
    matrix = [
        [1 + a[0] % 2 if math.dist(a, b) == 1 else missing for b in crossings] for a in crossings
    ]
    scores = [(1 + p % 7) * (p % 3 == 2) for p in range(side * side)]
    return Instance(
        matrix=matrix, scores=scores, **{"vehicles": 2, "tmax": 4 * side, "end": 0} | given
    )


def searched(instance, **arguments):
    """The answer or the best partial plan without the proof, which would hide any fault."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("top_ref.solving.quick_proof", lambda *_: None)
        try:
            return solve(instance, **arguments)
        except InfeasibleError as error:
            return error.solution


def traced(instance, **arguments):
    """The scores that the search itself reports."""
    scores = []
    searched(instance, trace=lambda event, _: scores.append(event.score), **arguments)
    return scores


def score_reached(instance, goal, iterations=4_000):
    """The score of a search that ends early at a goal, or None if it misses a required visit."""
    scores = [-math.inf]
    answer = searched(
        instance,
        iterations=iterations,
        trace=lambda event, _: scores.append(event.score),
        cancelled=lambda: goal is not None and scores[-1] >= goal,
    )
    return answer.score if set(chain(*answer.routes)) >= set(instance.required) else None
