from itertools import permutations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from spec_tests.strategies import instances
from top_ref import Instance
from top_ref.model.neighbours import Neighbours
from top_ref.model.network import Network


@given(instances(max_points=6))
def test_every_point_on_a_fitting_route_is_a_customer(instance):
    network = Network(instance)
    others = [p for p in range(network.size) if p not in (network.start, network.end)]
    ways = (way for size in range(len(others) + 1) for way in permutations(others, size))
    room = network.limit - network.problem.rounding
    fitting = (way for way in ways if network.length([network.start, *way, network.end]) <= room)
    assert {point for way in fitting for point in way} <= set(network.customers)


@given(instances())
def test_the_table_holds_the_legs(instance):
    network = Network(instance)
    nodes = range(network.size)
    assert network.start != network.end
    assert all(network.legs[a][b] == network.leg(a, b) for a in nodes for b in nodes)


def test_a_point_may_be_reachable_only_by_way_of_another():
    matrix = [[0, 1, 50, 50, 1], [50, 0, 1, 50, 1], [50, 50, 0, 50, 1], [50] * 5, [50] * 5]
    instance = Instance(matrix=matrix, scores=[0, 1, 1, 1, 0], vehicles=9, tmax=3)
    assert (Network(instance).customers, Network(instance).vehicles) == ((1, 2), 2)


def test_rounding_up_decimals_can_break_the_triangle_inequality():
    points = [(1.14, 0), (3.14, 0), (8.14, 0)]
    instance = Instance(points=points, scores=[0, 1, 0], vehicles=1, tmax=7, metric="ceil_2d")
    assert instance.travel(0, 2) > instance.travel(0, 1) + instance.travel(1, 2)
    assert not Network(instance).problem.is_metric
    assert Network(instance.replace(points=[(1, 0), (3, 0), (8, 0)])).problem.is_metric


@given(
    st.lists(st.tuples(st.integers(-80, 80), st.integers(-8, 8)), min_size=60, max_size=120),
    st.sampled_from(["euclidean", "great_circle"]),
    st.integers(0, 70),
)
def test_the_spatial_index_agrees_with_a_scan(points, metric, count):
    instance = Instance(points=points, scores=[1] * len(points), vehicles=1, tmax=1, metric=metric)
    index = Neighbours(Network(instance), range(len(points)))
    for centre in range(0, len(points), 17):
        found, scanned = index.nearest(centre, count), index.nearest_by_scan(centre, count)
        assert centre not in found
        assert len(set(found)) == len(found)
        assert [instance.travel(centre, other) for other in found] == pytest.approx(
            [instance.travel(centre, other) for other in scanned]
        )
