"""The priority rules on cases worked out step by step, and against their plain version."""

from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from spec_tests.strategies import instances
from top_ref import Instance, datasets, solve
from top_ref.construct.paths import Path
from top_ref.construct.priority import HEURISTICS, build
from top_ref.datasets.generator import generate
from top_ref.model.algorithm import Context
from top_ref.model.network import Network
from top_ref.model.stream import Stream

INSERTING = [name for name in HEURISTICS if name[1] == "2"]


def round_trips(places, scores, tmax=100, vehicles=1):
    return Instance(
        points=[(0, 0), *places], scores=[0, *scores], vehicles=vehicles, tmax=tmax, end=0
    )


def steps(instance, name, **parameters):
    """Each step as (path, point), with None for the point when the path closes."""
    events = []
    solve(instance, name, parameters=parameters, trace=lambda event, draws: events.append(event))
    return [(e.route, getattr(e, "point", None)) for e in events if e.kind in ("add", "close")]


@pytest.mark.parametrize(
    ("rule", "distances", "scores", "first"),
    [
        ("ls", [1, 3, 2, 2], [4, 5, 5, 5], 3),  # 2, 3 and 4 score most; 3 and 4 are nearer
        ("sd", [2, 1, 1 + 1e-10, 1], [9, 4, 5, 5], 3),  # 2, 3 and 4 add 2; 3 and 4 score more
        ("ssd", [1, 1, 2, 2], [9, 1, 2, 2], 3),  # 2, 3 and 4 have ratio 1/2; 3 and 4 score more
        ("lsd", [1, 2, 1, 1], [1, 8, 4, 4], 3),  # 2, 3 and 4 have ratio 2; 3 and 4 are shorter
    ],
)
@pytest.mark.parametrize("kind", ["s1", "s2", "p1", "p2"])
def test_a_tie_goes_to_the_second_key_and_then_to_the_lower_point(
    kind, rule, distances, scores, first
):
    instance = round_trips([(x, 0) for x in distances], scores)
    assert steps(instance, f"{kind}-{rule}")[0] == (0, first)


def test_ls_breaks_a_tie_from_the_last_point_even_when_it_inserts():
    # After 1, point 2 would add nothing, but 3 is nearer to 1.
    instance = round_trips([(5, 0), (1, 0), (6, 0)], [9, 1, 1])
    assert steps(instance, "s2-ls") == [(0, 1), (0, 3), (0, 2)]


def test_a_ratio_is_over_the_whole_path_and_not_the_increment():
    # After 1 the path is 10 long. 2 gives 1 / 10, though it adds nothing; 3 gives 2 / 14.
    instance = round_trips([(5, 0), (4, 0), (7, 0)], [50, 1, 2])
    assert steps(instance, "s1-lsd") == [(0, 1), (0, 3), (0, 2)]


def test_equal_gaps_go_to_the_earliest_and_appending_to_the_last():
    instance = round_trips([(2, 0), (1, 1)], [9, 1])
    assert solve(instance, "s2-ls").routes == ((0, 2, 1, 0),)
    assert solve(instance, "s1-ls").routes == ((0, 1, 2, 0),)


def test_a_tied_gap_is_passed_over_if_it_does_not_fit():
    matrix = [[0, 1, 1 + 1.5e-9, 0], [9, 0, 1 + 0.8e-9, 1], [9, 1, 0, 1], [9, 9, 9, 0]]
    instance = Instance(matrix=matrix, scores=[0, 9, 1, 0], vehicles=1, tmax=3)
    assert solve(instance, "s2-ls").routes == ((0, 1, 2, 3),)


def test_skip_passes_over_a_misfit_and_stop_leaves_it_to_the_next_path():
    instance = round_trips([(2, 0), (-2, 0), (1, 0)], [9, 8, 1], tmax=4, vehicles=2)
    assert steps(instance, "s1-ls") == [(0, 1), (0, 3), (0, None), (1, 2)]
    assert steps(instance, "s1-ls", misfit="stop") == [(0, 1), (0, None), (1, 2), (1, None)]


def test_points_outside_the_ellipse_cannot_close_a_path():
    instance = round_trips([(50, 0), (1, 0)], [9, 1], tmax=4)
    assert solve(instance, "s1-ls", parameters={"misfit": "stop"}).score == 1


def test_parallel_paths_pass_the_turn_to_the_shortest_other():
    # Empty paths tie, so 1 goes before 2. Then the lengths are 6, 4 and 2: path 2 is the shortest
    # but has just had its turn, so 1 is next, and only then 2.
    instance = round_trips([(3, 0), (2, 0), (1, 0), (1, 0), (1, 0)], [9, 8, 7, 6, 5], vehicles=3)
    assert steps(instance, "p1-ls") == [(0, 1), (1, 2), (2, 3), (1, 4), (2, 5)]


def test_the_only_open_path_keeps_the_turn():
    instance = round_trips([(2, 0), (-2, 0), (-1, 0), (-1, 0)], [9, 8, 2, 1], tmax=4, vehicles=2)
    assert steps(instance, "p1-ls") == [(0, 1), (1, 2), (0, None), (1, 3), (1, 4)]


@pytest.mark.parametrize("name", HEURISTICS)
def test_a_forbidden_direct_trip_hides_no_digits(name):
    matrix = [[0, 0.51, 0.5, 1e15], [0.1, 0, 9, 0.5], [9, 9, 0, 0.5], [9, 9, 9, 0]]
    instance = Instance(matrix=matrix, scores=[0, 5, 1, 0], vehicles=1, tmax=1.01)
    assert solve(instance, name).score in (1, 5)
    assert solve(instance.replace(tmax=1), name).routes == ((0, 2, 3),)


def assert_the_cache_changes_nothing(network, name, misfit):
    cached, plain = HEURISTICS[name], replace(HEURISTICS[name], new_path=Path)
    context = Context(Stream(0))
    assert build(cached, network, misfit, context) == build(plain, network, misfit, context)


@given(instances(max_points=12), st.sampled_from(["skip", "stop"]))
def test_cached_increments_agree_with_the_plain_version(instance, misfit):
    for name in INSERTING:
        assert_the_cache_changes_nothing(Network(instance), name, misfit)


@pytest.mark.parametrize("name", INSERTING)
def test_cached_increments_agree_on_long_paths(name):
    plane = generate(60, 2, seed=4, share=0.9, clusters=3)
    stream = Stream(1)
    matrix = [[1 + stream.below(30) for _ in range(60)] for _ in range(60)]
    served = plane.replace(service=[point % 3 for point in range(60)], end=None)
    for instance in (plane, served, plane.replace(matrix=matrix, tmax=80)):
        assert_the_cache_changes_nothing(Network(instance), name, "skip")


def test_best_is_the_first_best_of_the_sixteen():
    instance = datasets.load("p1.3.n")
    first_best = max((solve(instance, name) for name in HEURISTICS), key=lambda s: s.score)
    best = solve(instance, "priority-best")
    assert (best.routes, best.iterations) == (first_best.routes, 16)
    assert solve(instance, "priority-best", iterations=0).routes == solve(instance, "s1-ls").routes


@pytest.mark.parametrize("paths", ["serial", "parallel"])
@pytest.mark.parametrize("position", ["append", "insert"])
def test_the_baseline_repeats_only_under_a_limit(paths, position):
    instance, parameters = datasets.load("p1.3.n"), {"paths": paths, "position": position}
    once = solve(instance, "priority-random", parameters=parameters)
    often = solve(instance, "priority-random", parameters=parameters, iterations=40)
    assert (once.iterations, often.iterations) == (1, 40)
    assert often.score > once.score
    assert steps(instance, "priority-random", **parameters)[1][0] == (paths == "parallel")


def test_the_scores_on_p4_3_l(public_data):
    instance = datasets.load(public_data / "chao" / "p4.3.l.txt")
    expected = {
        "skip": [359, 544, 64, 511, 649, 794, 203, 758, 372, 355, 97, 462, 645, 734, 382, 733, 794],
        "stop": [193, 544, 4, 373, 246, 794, 15, 568, 246, 355, 4, 353, 246, 734, 11, 485, 794],
    }
    for misfit, scores in expected.items():
        names = [*HEURISTICS, "priority-best"]
        assert [solve(instance, n, parameters={"misfit": misfit}).score for n in names] == scores
