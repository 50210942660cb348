"""The layout keeps only the constraints that bind, so a restated instance is solved as well."""

import math
import random
from pathlib import Path

import pytest

from spec_tests.ruin_recreate.helpers import feasible, layout_of, layouts, line, searched, streets
from top_ref import Instance, read
from top_ref.datasets.generator import generate
from top_ref.ruin_recreate.distances import lazy_list
from top_ref.ruin_recreate.strategy import strategy_for

PLAIN = generate(150, 2, share=0.5)


@pytest.mark.parametrize(
    "change",
    [
        {"fleet": [{}, {}]},
        {"fleet": [{"depart": 480}, {"depart": 1920}]},
        {"windows": {5: [(0, 1e9)], 6: [(0, PLAIN.tmax)]}},
        {"allowed": {5: [0, 1]}},
        {"limits": [{"demands": [1] * 150, "per_route": 150, "total": 148}]},
    ],
    ids=lambda change: next(iter(change)),
)
def test_a_constraint_that_cannot_bind_changes_no_route(change):
    restated, plain = (searched(i, iterations=200) for i in (PLAIN.replace(**change), PLAIN))
    assert restated.routes == plain.routes


@pytest.mark.slow
def test_a_long_route_scores_about_the_same_however_it_is_stated():
    def scores(instance):
        return sum(searched(instance, iterations=3_000, seed=seed).score for seed in range(3))

    instance = generate(300, 1, share=0.5)
    places, plain = list(zip(instance.x, instance.y, strict=True)), scores(instance)
    visit = searched(instance, iterations=3_000).routes[0][3]
    for change in (
        {"required": [visit]},
        {"windows": {visit: [(0, 0.9 * instance.tmax)]}},
        {"limits": [{"demands": [1] * 300, "per_route": 250}]},
        {"matrix": [[math.dist(a, b) for b in places] for a in places]},
    ):
        assert scores(instance.replace(**change)) > 0.99 * plain, list(change)


@pytest.mark.slow
def test_a_few_windows_cost_a_long_route_little():
    instance, draw = generate(500, 1, share=0.5), random.Random(0)
    opens = {point: draw.uniform(0, 0.8) * instance.tmax for point in range(1, 499, 33)}
    windows = {point: [(time, time + 0.2 * instance.tmax)] for point, time in opens.items()}
    scores = [
        searched(i, iterations=4_000).score for i in (instance.replace(windows=windows), instance)
    ]
    assert scores[0] > 0.97 * scores[1]


@pytest.mark.slow
def test_a_window_that_never_binds_changes_nothing_among_long_stays():
    instance = read(Path(__file__).parent / "cases" / "service800_w100.json")
    restated = instance.replace(windows={5: [(0, 1e9)]})
    assert searched(restated, iterations=300).score == searched(instance, iterations=300).score


@pytest.mark.parametrize(
    ("windows", "timed"),
    [
        ([(0, 100)], False),
        ([(0, 99)], True),
        ([(5, 5)], True),
        ([(1000, 1100)], False),
        ([(0, 1099)], True),
    ],
)
def test_a_clock_is_kept_only_if_a_point_opens_or_closes_during_a_shift(windows, timed):
    instance = line(4, vehicles=2, fleet=[{}, {"depart": 1000}], windows={2: windows})
    assert strategy_for(layout_of(instance)).timed == timed


def test_a_point_that_is_shut_for_a_whole_shift_is_barred_to_that_vehicle():
    data = layout_of(line(4, vehicles=2, fleet=[{}, {"depart": 1000}], windows={2: [(900, 2000)]}))
    assert [data.loads.can_take(route, 1) for route in (0, 1)] == [False, True]
    assert data.kinds == [[0], [1]]


@pytest.mark.parametrize("missing", [None, 9999, 32])
def test_a_grid_of_streets_is_sparse_however_its_missing_legs_are_written(missing):
    strategy = strategy_for(layout_of(streets(8, missing)))
    assert (strategy.timed, strategy.short_cuts) == (True, True)


@pytest.mark.parametrize("share", [0.05, 0.5])
def test_a_full_matrix_is_not_sparse_however_tight_the_budget(share):
    assert not strategy_for(layout_of(generate(80, 2, share=share, asymmetry=0.3))).timed


def test_the_layout_measures_routes_as_the_problem_does():
    for data, search in layouts(range(40)):
        routes = feasible(data, search.stream).routes()
        plan = data.to_problem(routes)
        expected = [data.network.problem.length(k, plan[k]) for k in data.fleet]
        assert list(map(data.length, range(data.vehicles), routes)) == pytest.approx(expected)
        assert sorted(data.from_problem(plan)) == sorted(routes)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"service": [0.5] * 70, "speed": 90},
        {"metric": "truncated_1", "end": None},
        {"matrix": generate(70, 2, asymmetry=0.01).matrix},
    ],
)
def test_distances_on_demand_are_those_of_the_table(changes, monkeypatch):
    table = layout_of(instance := generate(70, 2).replace(**changes))
    monkeypatch.setattr("top_ref.ruin_recreate.distances.MOST_TABULATED", 0)
    lazy, nodes = layout_of(instance), range(len(table.points))
    for a in (0, 1, nodes[-3], nodes[-1]):
        assert [lazy.out_of[a][b] for b in nodes] == table.out_of[a]
        assert [lazy.into[a][b] for b in nodes] == table.into[a]
        assert lazy.to_all(a) == table.out_of[a][: table.customers]
        assert all(lazy.undirected[a][b] == lazy.undirected[b][a] for b in nodes)
    assert lazy.near[0][:5] == table.near[0][:5]


def test_a_row_forgets_rather_than_grows():
    row = lazy_list(float, 3)
    assert [row[i] for i in range(7)] == list(range(7))
    assert len(row) == 1


@pytest.mark.parametrize(
    ("changes", "places"),
    [
        ({}, [[1, 2, 4], [3]]),
        ({"service": [0, 0, 1, 0, 0, 0]}, [[1, 4], [2], [3]]),
        ({"windows": {2: [(3, 4)]}}, [[1, 4], [2], [3]]),
        ({"allowed": {2: [0]}}, [[1, 4], [2], [3]]),
        ({"limits": [{"demands": {2: 1, 3: 1}, "total": 1}]}, [[1, 4], [2], [3]]),
        ({"metric": "geo"}, [[1], [2], [3], [4]]),
    ],
)
def test_points_at_one_address_are_one_customer_where_a_visit_is_free(changes, places):
    points = [(0, 0), (1, 1), (1, 1), (2, 2), (1, 1), (3, 0)]
    instance = Instance(points=points, scores=[0, 1, 2, 4, 8, 0], vehicles=2, tmax=5000)
    assert layout_of(instance.replace(**changes)).places == places


def test_a_busy_row_of_distances_becomes_whole_and_keeps_its_values():
    data = layout_of(generate(700, 2, share=0.5))
    row = data.out_of[5]
    one_by_one = [row[node] for node in range(len(data.points))]
    assert data.out_of[5] == one_by_one
    assert not isinstance(data.out_of[6], list)
