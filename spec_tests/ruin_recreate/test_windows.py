"""The clock, the repair of lateness, the beam search and reselection, mostly on cases
 worked out on paper.

Point p of a ``line`` is customer p - 1.
"""

from itertools import chain, pairwise
from math import inf

import pytest

from spec_tests.ruin_recreate.helpers import (
    assert_consistent,
    feasible,
    layout_of,
    layouts,
    line,
    search_on,
    works,
)
from top_ref import Instance
from top_ref.datasets.random_schedules import generate_fleet
from top_ref.ruin_recreate import crossover
from top_ref.ruin_recreate.engine import Engine
from top_ref.ruin_recreate.evolution import evolve
from top_ref.ruin_recreate.moves.local_search import local_search
from top_ref.ruin_recreate.moves.repair import repair_and_fill
from top_ref.ruin_recreate.windows.beam import BeamSearch
from top_ref.ruin_recreate.windows.clock import RouteClock
from top_ref.ruin_recreate.windows.selection import reselect
from top_ref.ruin_recreate.windows.timed import TimedRoutes


def timed(instance, routes=()):
    return TimedRoutes(RouteClock(layout_of(instance), instance.matrix is not None), list(routes))


def test_times_are_the_middles_of_the_stays_and_skip_a_break_in_both_directions():
    windows = {2: [(0, 1), (10, 12), (30, 40)], 3: [(0, 27)]}
    solution = timed(line(4, windows=windows, service=[0, 1, 2, 0]), [[0, 1, 2]])
    assert solution.earliest[:3] == [1.5, 11, 13]
    assert solution.latest[:3] == pytest.approx([10.5, 13, 27])


def test_each_day_has_its_own_hours_from_its_own_first_departure():
    fleet = [{"depart": 10}, {"depart": 1010}, {"depart": 1030}]
    windows = {1: [(20, 30), (1050, 1060)], 2: [(1040, 1045)]}
    one, two, three = timed(line(3, vehicles=3, fleet=fleet, windows=windows)).clock.day_of
    assert two is three
    assert (one.opens[0], two.opens[0], two.opens[1]) == (10, 40, 30)
    assert one.closes[1] < 0


def test_a_neighbour_is_near_in_time_as_well():
    assert timed(line(4, windows={1: [(0, 1)], 2: [(90, 91)], 3: [(0, 9)]})).near[0] == [2, 1]


def test_neighbours_in_a_sparse_graph_go_on_breadth_first():
    matrix = [[None] * 6 for _ in range(6)]
    for a, b in pairwise([0, 4, 1, 5, 2, 3, 0]):
        matrix[a][b] = 1
    instance = Instance(matrix=matrix, scores=[1] * 6, vehicles=1, tmax=9, end=0)
    assert timed(instance).near[3] == [0, 4, 1, 2]


@pytest.mark.parametrize(
    ("required", "kept", "left"),
    [([], -1, [0, 2]), ([], 1, [1, 2]), ([1], 1, [0, 1]), ([1, 3], 1, [0, 2])],
)
def test_repair_ejects_the_least_score_that_is_not_protected(required, kept, left):
    solution = timed(line(4, scores=[0, 2, 1, 3], service=[0, 5, 5, 5], tmax=14, required=required))
    solution.rewrite({0: [0, 1, 2]}, kept)
    assert solution.routes() == [left]


def test_repair_spares_visits_before_a_wait():
    instance = line(4, scores=[0, 1, 5, 6], service=[0, 1, 5, 5], tmax=28, windows={2: [(20, 30)]})
    assert timed(instance, [[0, 1, 2]]).routes() == [[0, 2]]


@pytest.mark.parametrize(
    ("given", "route"),
    [({}, [1, 2, 4]), ({"windows": {2: [(0, 1.5)]}}, [3, 4]), ({"allowed": {1: [1], 3: [1]}}, [])],
)
def test_repair_bridges_a_missing_leg_by_the_quickest_path(given, route):
    matrix = [[None] * 5 for _ in range(5)]
    for a, b, time in [(0, 1, 1), (1, 2, 1), (2, 4, 1), (0, 3, 2), (3, 4, 2)]:
        matrix[a][b] = time
    usual = {"scores": [0, 0, 0, 0, 9], "vehicles": 2, "tmax": 9, "end": None}
    solution = timed(Instance(matrix=matrix, **usual | given))
    solution.rewrite({0: [solution.data.customers - 1]})
    assert solution.data.to_problem(solution.routes())[0] == route


@pytest.mark.parametrize(
    ("windows", "after"),
    [({}, [0, 1, 2, 3, 4]), ({2: [(6, 9)], 3: [(5, 9)], 4: [(0, 4)]}, [0, 3, 2, 1, 4])],
)
def test_two_opt_reverses_only_what_stays_on_time(windows, after):
    solution = timed(line(6, windows=windows | {5: [(9, 50)]}), [[0, 3, 2, 1, 4]])
    local_search(solution, range(5))
    assert solution.routes() == [after]
    assert works(solution.data, solution.routes())


@pytest.fixture(scope="module")
def shops():
    search = search_on(data := layout_of(generate_fleet(120, "shops")), 1)
    parents = [
        repair_and_fill(search, feasible(data, search.stream), range(data.customers)) for _ in "ab"
    ]
    return parents[0].clock, search, parents[0].routes(), parents[1].routes()


def test_a_splice_has_visits_of_both_parents_and_none_twice(shops):
    clock, search, mother, father = shops
    hers, his = set(chain(*mother)), set(chain(*father))
    children = [
        list(chain(*crossover.splice(clock, mother, father, search.stream))) for _ in range(40)
    ]
    assert all(len(set(child)) == len(child) and set(child) <= hers | his for child in children)
    assert sum(bool(set(child) - hers and set(child) - his) for child in children) > 30


def test_the_beam_plans_routes_that_work_and_make_most_required_visits(shops):
    clock, search, mother, _ = shops
    beam, data = BeamSearch(clock, search), clock.data
    for child in [beam.found(), *(beam.mutate(mother) for _ in range(12))]:
        assert all(
            data.network.problem.finish(k, v) < inf for k, v in enumerate(data.to_problem(child))
        )
        assert data.quality(child).missing < len(data.must_visit) / 2
        assert data.quality(child).score > 0.8 * search.best.quality.score


def test_the_beam_plans_every_founder_of_a_fleet(monkeypatch):
    """A greedy founder is so much worse that it would only waste a place in a small population."""
    plans, found = [], BeamSearch.found
    monkeypatch.setattr(BeamSearch, "found", lambda beam: plans.append(found(beam)) or plans[-1])
    data = layout_of(generate_fleet(60, "shops"))
    engine = Engine(data, search_on(data), evolve)
    for count in range(1, 4):
        engine.founder(None)
        assert len(plans) == count


@pytest.mark.parametrize(("most", "route"), [(9, [1, 2, 3]), (1, [0])])
def test_the_beam_passes_over_a_near_point_for_a_richer_district_if_it_has_room(most, route):
    points = [(0, 0), (-1, 0), (5, 0), (6, 0), (7, 0)]
    limits = [{"demands": [1] * 5, "total": most}]
    instance = Instance(
        points=points, scores=[0, 5, 3, 3, 3], vehicles=1, tmax=7, end=None, limits=limits
    )
    solution = timed(instance, [[0]])
    solution.offer_to((search := search_on(solution.data)).best)
    assert BeamSearch(solution.clock, search).found() == [route]


def test_of_two_equal_detours_an_insertion_takes_the_one_with_less_waiting():
    solution = timed(line(4, windows={2: [(10, 50)]}, end=0), [[0, 2]])
    assert solution.cheapest_insertion(1, 0, ()) == (pytest.approx(0.2 * 6), 2)


@pytest.mark.parametrize(
    ("given", "route"),
    [
        ({}, [1, 2, 4]),
        ({"required": [1]}, [0, 2, 4]),
        ({"windows": {5: [(0, 9)]}}, [0, 1, 2]),
        ({"limits": [{"demands": [0, 0, 0, 1, 0, 9], "total": 9}]}, [0, 2, 3]),
    ],
)
def test_reselection_trades_several_visits_at_once_within_the_rules(given, route):
    """The route has 19. Without points 1 and 4 it has time for 2 and 5, which gives 23."""
    usual = {"scores": [0, 6, 7, 8, 5, 8], "service": [0, 5, 5, 5, 4, 5], "tmax": 20}
    solution = timed(line(6, **usual | {"windows": {1: [(0, 2)]}} | given), [[0, 2, 3]])
    reselect(search_on(solution.data), solution, [[]])
    assert solution.routes() == [route]


def test_reselection_only_gains_and_leaves_routes_that_work():
    gains = 0
    for data, search in layouts(range(400, 480)):
        if isinstance(solution := feasible(data, search.stream), TimedRoutes):
            before = data.quality(solution.routes())
            reselect(search, solution, [[] for _ in data.starts])
            after = data.quality(solution.routes())
            assert works(data, solution.routes())
            assert_consistent(solution)
            assert after == before or after.rank()[:2] < before.rank()[:2]
            gains += after != before
    assert gains > 15
