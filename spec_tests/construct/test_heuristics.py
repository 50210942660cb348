"""H1 to H5 on cases worked out step by step. The test chooses what each draw gives."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from spec_tests.strategies import instances
from top_ref import InputError, Instance, datasets, solve
from top_ref.construct import heuristics
from top_ref.model import network
from top_ref.model.algorithm import Context, NoParameters
from top_ref.model.network import Network
from top_ref.model.stream import Stream
from top_ref.model.trace import as_record
from top_ref.registry import ALGORITHMS

NAMES = ["h1", "h2", "h3", "h4", "h5"]


class Scripted(Stream):
    """Gives the listed answers, and notes the bound of each draw (None for ``uniform``)."""

    def __init__(self, *answers):
        self.answers, self.bounds = list(answers), []

    def below(self, bound):
        self.bounds.append(bound)
        return self.answers.pop(0)

    def uniform(self):
        return self.below(None)


def around_the_origin(places, scores, tmax=100, vehicles=1):
    """Point 0 is both ends, so the end is node ``len(places) + 1``."""
    points = [(0, 0), *places]
    return Network(
        Instance(points=points, scores=[0, *scores], vehicles=vehicles, tmax=tmax, end=0)
    )


def test_h1_draws_a_point_then_a_gap_and_closes_at_a_misfit():
    # 2 opens a route and 1 goes before it. Then 3 would make it 6 long, so it opens its own.
    network = around_the_origin([(1, 0), (2, 0), (-1, 0)], [1, 1, 5], tmax=4, vehicles=2)
    stream = Scripted(1, 0, 0, 0, 0, 2, 0, 0)
    routes = heuristics.h1(network, NoParameters(), Context(stream)).routes
    assert routes == [[3], [1, 2]]
    assert stream.bounds == [3, 1, 2, 2, 1, 3, 1, 1]


def test_of_routes_that_score_the_same_the_first_built_is_kept():
    network = around_the_origin([(1, 0), (-1, 0)], [3, 3], tmax=2)
    assert heuristics.h2(network, NoParameters(), Context(Scripted(1, 0))).routes == [[2]]


def test_the_nearest_point_ties_to_the_higher_score_then_the_lower_number():
    places = [(1, 0), (0, 1 + 1e-10), (-1, 0), (0, -1.1)]
    assert heuristics.nearest(around_the_origin(places, [1, 2, 2, 9]), 0, [1, 2, 3, 4]) == 2


def test_h2_closes_when_the_nearest_does_not_fit_though_another_would():
    # From 1, point 2 is 1.41 away and makes the route 6.54; point 3 is 2 away and leaves it at 4.
    network = around_the_origin([(2, 0), (3, 1), (0, 0)], [9, 1, 1], tmax=6.4)
    assert heuristics.h2(network, NoParameters(), Context(Scripted(0, 0))).routes == [[1]]


def test_h3_tosses_a_coin_at_every_step():
    network = around_the_origin([(3, 0), (1, 0), (2, 0)], [1, 1, 1])
    stream = Scripted(1, 0, 0, 1)
    assert heuristics.h3(network, NoParameters(), Context(stream)).routes == [[2, 1, 3]]
    assert stream.bounds == [2, 2, 2, 2]


@pytest.mark.parametrize(("rank", "point"), [(0, 4), (1, 2), (2, 3)])
def test_h4_draws_a_rank_among_the_p_best_with_ties_to_the_lower_number(rank, point):
    network = around_the_origin([(1, 0), (2, 0), (1, 0), (1, 0)], [2, 8, 4, 6])  # g = 1, 2, 2, 3
    stream = Scripted(rank)
    assert heuristics.cardinality_step(network, [0, 5], [1, 2, 3, 4], stream, p=3) == (point, 1)
    assert stream.bounds == [3]


@pytest.mark.parametrize(("uniform", "listed", "first"), [(0, 3, 2), (0.5, 3, 2), (0.51, 1, 4)])
def test_h5_keeps_the_candidates_that_reach_the_threshold(uniform, listed, first):
    network = around_the_origin([(1, 0), (2, 0), (1, 0), (1, 0)], [2, 8, 4, 6])  # g = 1, 2, 2, 3
    stream = Scripted(uniform, 0)
    assert heuristics.threshold_step(network, [0, 5], [1, 2, 3, 4], stream) == (first, 1)
    assert stream.bounds == [None, listed]


def test_greedy_values_leave_out_misfits_and_never_divide_by_zero():
    network = around_the_origin([(0, 0), (1, 0), (-1, 0)], [3, 4, 5], tmax=2)
    assert heuristics.greedy_values(network, [0, 4], [1, 2]) == ([1, 2], [3 / 1e-9, 2])
    assert heuristics.greedy_values(network, [0, 2, 4], [1, 3]) == ([1], [3])


@pytest.mark.parametrize("name", NAMES)
def test_a_point_that_cannot_fit_alone_never_opens_a_route(name):
    matrix = [[0, 1, 50, 1], [50, 0, 1, 1], [50, 50, 0, 1], [50, 50, 50, 0]]
    instance = Instance(matrix=matrix, scores=[0, 1, 9, 0], vehicles=2, tmax=3)
    answers = {solve(instance, name, seed=seed).routes for seed in range(6)}
    assert ((0, 1, 2, 3),) in answers
    assert answers <= {((0, 1, 2, 3),), ((0, 1, 3),)}


def test_the_trace_of_a_small_run():
    instance = Instance(points=[(0, 0), (1, 0), (2, 0)], scores=[0, 4, 0], vehicles=3, tmax=2)
    events = []
    solve(instance, "h1", trace=lambda event, draws: events.append(as_record(event, draws)))
    assert events == [
        {"event": "add", "draws": 2, "route": 0, "point": 1, "position": 1},
        {"event": "close", "draws": 2, "route": 0, "score": 4, "length": 2},
        {"event": "keep", "draws": 2, "routes": [0]},
        {"event": "built", "draws": 2, "iteration": 1, "score": 4},
        {"event": "best", "draws": 2, "iteration": 1, "score": 4},
    ]


@given(instances(kinds=("grid", "plane")), st.sampled_from(NAMES), st.integers(0, 99))
def test_in_the_plane_every_customer_enters_exactly_one_route(instance, name, seed):
    events = []
    solve(instance, name, seed=seed, trace=lambda event, draws: events.append(event))
    added = sorted(event.point for event in events if event.kind == "add")
    assert added == list(Network(instance).customers)


def test_the_result_for_a_seed_never_changes():
    instance = datasets.load("p1.3.n")
    assert [solve(instance, name, seed=1).score for name in NAMES] == [70, 150, 100, 115, 135]


@pytest.mark.parametrize("name", ["h2", "h3", "h4", "h5", "s1-ls", "priority-best", "hiss-sd"])
def test_an_instance_too_large_for_the_table_is_refused_before_any_other_work(name, monkeypatch):
    monkeypatch.setattr(network, "LARGEST_TABLE", 2)
    monkeypatch.setattr(network.Network, "customers", property(lambda _: pytest.fail("too late")))
    instance = Instance(points=[(0, 0), (1, 0), (2, 0)], scores=[0, 1, 0], vehicles=1, tmax=9)
    row = ALGORITHMS[name]
    with pytest.raises(InputError, match="full table"):
        row.run(network.Network(instance), row.defaults, Context(Stream(0)))
