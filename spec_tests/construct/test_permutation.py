import pytest
from hypothesis import given
from hypothesis import strategies as st

from spec_tests.strategies import instances
from top_ref import Instance, datasets, solve, verify
from top_ref.construct.permutation import decode, fill_routes, legs_to_the_end
from top_ref.model.errors import InputError
from top_ref.model.network import Network
from top_ref.model.stream import Stream

LINE = Instance(points=[(x, 0) for x in range(6)], scores=[0, 1, 2, 4, 8, 0], vehicles=2, tmax=5)


def test_a_route_passes_over_misfits_and_the_next_starts_from_the_head():
    # There is no time to turn back, so the first route passes over 1 and 3.
    solution = decode(LINE, [2, 1, 4, 3])
    assert solution.routes == ((0, 2, 4, 5), (0, 1, 3, 5))
    assert (solution.score, solution.lengths) == (15, (5, 5))


def test_the_ends_are_passed_over_and_points_may_be_left_out():
    assert decode(LINE, [5, 3, 0]).routes == ((0, 3, 5),)
    assert decode(LINE, []).score == 0


@pytest.mark.parametrize(
    ("permutation", "message"),
    [([1, 1], "1 twice"), ([6], "0 to 5"), ([-1], "0 to 5"), ([1.0], "whole"), (3, "whole")],
)
def test_a_bad_permutation_is_refused(permutation, message):
    with pytest.raises(InputError, match=message):
        decode(LINE, permutation)


def test_cumulative_counting_ends_routes_early():
    # After 1 and 2 the count is 1 + 2 = 3, and 3 + 1 + 2 is over 5, though point 3 would fit.
    network = Network(LINE)
    routes = fill_routes(network, [1, 2, 3, 4], legs_to_the_end(network), cumulative=True)
    assert routes == [[0, 1, 2, 5], [0, 3, 4, 5]]


@given(instances(kinds=("grid", "plane", "matrix", "rounded")), st.data())
def test_every_permutation_decodes_to_a_feasible_solution(instance, data):
    permutation = data.draw(st.permutations(range(instance.size)))
    assert verify(instance, decode(instance, permutation)).violations == ()


@given(instances(), st.integers(0, 99))
def test_cumulative_counting_is_always_feasible(instance, seed):
    parameters = {"counting": "cumulative", "populations": 1}
    assert verify(
        instance, solve(instance, "permutation", seed=seed, parameters=parameters)
    ).feasible


def test_the_heuristic_is_the_first_best_of_100_fresh_shuffles():
    instance, stream, decoded = datasets.load("p1.3.h"), Stream(5), []
    customers = Network(instance).customers
    for _ in range(100):
        permutation = list(customers)
        stream.shuffle(permutation)
        decoded.append(decode(instance, permutation))
    solution = solve(instance, "permutation", seed=5)
    assert solution.routes == max(decoded, key=lambda each: each.score).routes
    assert solution.iterations == 100


def test_the_decoder_refuses_constraints_that_it_would_ignore():
    points, windows = [(0, 0), (1, 0), (2, 0)], [None, (0, 0.5), None]
    instance = Instance(points=points, scores=[0, 1, 0], vehicles=1, tmax=9, windows=windows)
    with pytest.raises(InputError, match="this instance has windows"):
        decode(instance, [1])
