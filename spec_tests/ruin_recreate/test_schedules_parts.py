"""The parts of the engine for schedules, against plain versions and cases worked out on paper."""

import math
import random
from itertools import combinations, pairwise, product

import pytest

from perf.schedules_fleets import generate_fleet
from spec_tests.schedules import brute_force
from top_ref import Instance
from top_ref.model.network import Network
from top_ref.model.stream import Stream
from top_ref.ruin_recreate.engines import new_search
from top_ref.ruin_recreate.schedules import crossover, insertion, problem
from top_ref.ruin_recreate.schedules.anneal import offer
from top_ref.ruin_recreate.schedules.beam import BeamSearch
from top_ref.ruin_recreate.schedules.engine import ScheduleEngine
from top_ref.ruin_recreate.schedules.local_search import two_opt
from top_ref.ruin_recreate.schedules.pool import RoutePool
from top_ref.ruin_recreate.schedules.problem import ProblemData
from top_ref.ruin_recreate.schedules.repair import assign_repaired
from top_ref.ruin_recreate.schedules.solution import UNVISITED, Schedule
from top_ref.ruin_recreate.schedules.step import ruin_and_recreate


def schedule_of(instance, routes=()):
    schedule = Schedule(ProblemData(Network(instance)))
    schedule.restore(list(routes))
    return schedule


def line(count, **given):
    """Points one apart, for one vehicle that starts at 0 and need not return."""
    points = [(x, 0) for x in range(count)]
    usual = {"scores": [1] * count, "tmax": 100, "vehicles": 1, "end": None, "windows": {}}
    return Instance(points=points, **usual | given)


def walks(seeds, steps):
    """Schedules after each of some random steps, half of which are undone."""
    for seed in seeds:
        instance = brute_force.random_schedule(seed, size=12)
        schedule, stream = schedule_of(instance), Stream(seed)
        for step in range(steps if schedule.data.customers else 0):
            before = schedule.visits(), schedule.quality()
            ruin_and_recreate(schedule, stream.choice(schedule.data.customers), 0.1, stream)
            yield instance, schedule
            if step % 2:
                schedule.undo()
                assert (schedule.visits(), schedule.quality()) == before
            else:
                schedule.keep()


def cost_of(data, vehicle, visits):
    start, end = data.depots[vehicle]
    return sum(data.cost(a, b) + data.service[b] for a, b in pairwise([start, *visits, end]))


def test_every_step_leaves_routes_that_work_and_true_totals():
    for instance, schedule in walks(range(60), 16):
        data, routes = schedule.data, schedule.visits()
        visits = [point for route in routes for point in route]
        assert len(visits) == len(set(visits))
        assert all(brute_force.route_works(instance, k, route) for k, route in enumerate(routes))
        owners = {point: k for k, route in enumerate(routes) for point in route}
        assert schedule.vehicle_of == [owners.get(p, UNVISITED) for p in range(len(data.scores))]
        assert schedule.quality() == pytest.approx(
            (
                len(set(instance.required) - set(visits)),
                sum(instance.scores[point] for point in visits),
                sum(data.problem.length(k, route) for k, route in enumerate(routes)),
            )
        )
        costs = [cost_of(data, k, route) for k, route in enumerate(routes)]
        assert schedule.cost == pytest.approx(sum(costs))


def test_the_cheapest_insertion_is_the_one_that_trying_every_position_finds():
    found = 0
    for instance, schedule in walks(range(100, 170), 6):
        data = schedule.data
        for point, (k, route) in product(data.customers, enumerate(schedule.visits())):
            if schedule.vehicle_of[point] == UNVISITED:
                trials = [[*route[:i], point, *route[i:]] for i in range(len(route) + 1)]
                costs = [cost_of(data, k, t) for t in trials if data.problem.finish(k, t) < 1e99]
                best = insertion.cheapest_insertion(schedule, point, [k])
                assert (best is None) == (not costs), instance.name
                if best:
                    added, _, position = best
                    assert added == pytest.approx(min(costs) - cost_of(data, k, route))
                    assert brute_force.route_works(instance, k, trials[position - 1])
                    found += 1
    assert found > 100


def test_the_slack_spares_only_points_that_do_not_fit():
    instance = line(5, service=[0, 0, 4, 4.5, 0], tmax=8)
    schedule = schedule_of(instance, [[1, 4]])
    schedule.routes[0].find_slack()
    assert schedule.routes[0].slack == pytest.approx(4)
    assert insertion.cheapest_insertion(schedule, 2, [0]) == (4, 0, 2)
    assert insertion.cheapest_insertion(schedule, 3, [0]) is None


def test_a_long_route_is_searched_beside_the_neighbours():
    schedule = schedule_of(line(100), [[p for p in range(1, 100) if p != 70]])
    assert insertion.cheapest_insertion(schedule, 70, [0]) == (0, 0, 70)


def test_times_skip_a_break_in_both_directions():
    instance = line(
        4, windows={2: [(0, 1), (10, 12), (30, 40)], 3: [(0, 27)]}, service=[0, 1, 2, 0]
    )
    route = schedule_of(instance, [[1, 2, 3]]).routes[0]
    assert route.departures[:4] == [0, 2, 12, 13]
    assert route.latest[1:4] == pytest.approx([10, 12, 27])


def test_only_waiting_that_cannot_be_avoided_costs():
    data = schedule_of(line(4, windows={1: [(0, 5)], 2: [(16, 20)], 3: [(7, 30)]})).data
    assert data.cost(1, 2) == pytest.approx(1 + problem.WAITING_COST * 10)
    assert data.cost(1, 3) == 2
    assert data.with_free_waiting().cost(1, 2) == 1


@pytest.mark.parametrize("seed", range(12))
def test_rows_filled_on_demand_agree_with_the_table(seed, monkeypatch):
    network = Network(brute_force.random_schedule(seed, size=20))
    table = ProblemData(network)
    monkeypatch.setattr(problem, "LARGEST_TABLE", 0)
    monkeypatch.setattr(problem, "MOST_REMEMBERED_TIMES", 0)
    lazy = ProblemData(network)
    for a, b in product(range(len(table.scores)), repeat=2):
        assert lazy.travel[a][b] == lazy.travel_into[b][a] == table.travel[a][b]
        assert table.travel_into[b][a] == table.travel[a][b]
    assert max(map(len, lazy.travel)) <= 16


def test_a_neighbour_is_near_in_time_as_well():
    windows = {1: [(0, 1)], 2: [(90, 91)], 3: [(0, 9)]}
    assert schedule_of(line(4, windows=windows)).data.neighbours[1] == [3, 2]


def test_neighbours_in_a_sparse_graph_go_on_breadth_first():
    ring = [0, 4, 1, 5, 2, 3]
    matrix = [[None] * 6 for _ in ring]
    for a, b in pairwise([*ring, 0]):
        matrix[a][b] = 1
    instance = Instance(matrix=matrix, scores=[1] * 6, fleet=[{"tmax": 9}], end=0)
    assert schedule_of(instance).data.neighbours[4] == [1, 5, 2, 3]


@pytest.mark.parametrize(
    ("required", "favourite", "ejected"), [([], -1, 2), ([], 2, 1), ([1], 2, 3), ([1, 3], 2, 2)]
)
def test_repair_ejects_the_least_score_that_is_not_protected(required, favourite, ejected):
    instance = line(4, scores=[0, 2, 1, 3], service=[0, 5, 5, 5], tmax=14, required=required)
    assert assign_repaired(schedule_of(instance), 0, [1, 2, 3], favourite) == [ejected]


def test_repair_spares_visits_before_a_wait():
    instance = line(4, scores=[0, 1, 5, 6], service=[0, 1, 5, 5], tmax=28, windows={2: [(20, 30)]})
    assert assign_repaired(schedule_of(instance), 0, [1, 2, 3]) == [2]


@pytest.mark.parametrize(
    ("given", "route"),
    [({}, [1, 2, 4]), ({"windows": {2: [(0, 1)]}}, [3, 4]), ({"allowed": {1: [1], 3: [1]}}, [])],
)
def test_repair_bridges_a_missing_leg_by_the_quickest_path(given, route):
    matrix = [[None] * 5 for _ in range(5)]
    for a, b, time in [(0, 1, 1), (1, 2, 1), (2, 4, 1), (0, 3, 2), (3, 4, 2)]:
        matrix[a][b] = time
    usual = {"scores": [0, 0, 0, 0, 9], "vehicles": 2, "tmax": 9, "end": None, "required": [4]}
    schedule = schedule_of(Instance(matrix=matrix, **usual | given))
    assign_repaired(schedule, 0, [4])
    assert schedule.visits()[0] == route


@pytest.mark.parametrize(
    ("windows", "after"),
    [({}, [1, 2, 3, 4, 5]), ({2: [(6, 9)], 4: [(0, 5)], 5: [(9, 20)]}, [1, 3, 4, 2, 5])],
)
def test_two_opt_reverses_only_what_stays_on_time(windows, after):
    before = after if windows else [1, 4, 3, 2, 5]
    schedule = schedule_of(line(6, windows=windows), [before])
    assert two_opt(schedule, before) == (before != after)
    assert schedule.visits() == [after]


def test_a_splice_follows_the_father_during_the_period():
    data = schedule_of(line(9)).data
    child = crossover.splice(data, [[1, 3, 4, 7]], [[2, 4, 5, 8]], [0], crossover.Period(2.5, 6))
    assert child == [[1, 4, 5, 7]]


def test_a_route_goes_to_the_most_similar_vehicle_of_its_kind():
    data = schedule_of(line(9, vehicles=3, fleet=[{}, {}, {"tmax": 50}])).data
    mother, father = [[1], [2, 3], [4, 5, 6]], [[3, 4, 5, 7], [], []]
    assert crossover.exchange_routes(data, mother, father, [0]) == [[1], [3, 4, 5, 7], [6]]


@pytest.fixture(scope="module")
def founders():
    network = Network(generate_fleet(120, "shops"))
    search = new_search(network, Stream(1), lambda _: False)
    engine = ScheduleEngine(network, search)
    return ProblemData(network), search, engine.construct(None), engine.construct(None)


def test_a_child_visits_no_point_twice_and_leaves_its_parents_alone(founders):
    data, search, mother, father = founders
    copies, stream = repr((mother, father)), Stream(0)
    children = [crossover.cross(data, mother, father, stream) for _ in range(150)]
    children += [BeamSearch(data, search).mutate(mother) for _ in range(5)]
    for child in children:
        visits = [point for route in child for point in route]
        assert len(visits) == len(set(visits))
        assert len(child) == data.vehicles
    assert repr((mother, father)) == copies
    assert len(set(map(repr, children))) > 60


def test_the_beam_plans_routes_that_work_and_keep_their_required_visits(founders):
    data, search, mother, _ = founders
    beam, required = BeamSearch(data, search), set(data.required)
    skeleton = [[point for point in route if point in required] for route in mother]
    for child in [beam.complete(skeleton), *(beam.mutate(mother) for _ in range(12))]:
        assert all(data.problem.finish(k, route) < math.inf for k, route in enumerate(child))
        assert [[point for point in route if point in required] for route in child] == skeleton
        assert (
            sum(data.scores[p] for route in child for p in route) > 0.8 * search.best.quality.score
        )


def test_the_beam_passes_over_a_near_point_for_a_richer_district():
    points = [(0, 0), (-1, 0), (5, 0), (6, 0), (7, 0)]
    instance = Instance(
        points=points, scores=[0, 5, 3, 3, 3], vehicles=1, tmax=7, end=None, windows={}
    )
    schedule = schedule_of(instance, [[1]])
    search = new_search(schedule.data.network, Stream(0), lambda _: False)
    offer(schedule, search.best)
    assert BeamSearch(schedule.data, search).plan(0, [1], 0, 1, schedule.data.scores) == [2, 3, 4]


@pytest.mark.parametrize("seed", range(15))
def test_packing_finds_the_best_disjoint_routes_that_make_the_required_visits(seed):
    draw = random.Random(seed)
    scores = [draw.randint(1, 20) for _ in range(14)]
    fleet = [{}, {}, {"tmax": 99}]
    schedule = schedule_of(line(14, vehicles=3, scores=scores, fleet=fleet, required=[1]))
    pool, seen = RoutePool(schedule.data), [[[]], [[]]]
    for _ in range(6):
        points = [1, *draw.sample(range(2, 14), 8)]
        draw.shuffle(points)
        for k in range(3):
            schedule.assign(k, route := sorted(points[k::3]))
            seen[k // 2].append(route)
        schedule.measure()
        pool.remember(schedule, 0)
        schedule.undo()
    plans = [[*a, *b, *c] for a, b in combinations(seen[0], 2) for c in seen[1]]
    best = max(sum(scores[p] for p in v) for v in plans if 1 in v and len(v) == len(set(v)))
    packed = pool.pack(0)
    assert sum(scores[point] for route in packed for point in route) == best
    assert all(route in seen[k // 2] for k, route in enumerate(packed))
    assert pool.pack(best) == []


def test_the_pool_packs_the_routes_of_two_different_schedules():
    schedule = schedule_of(line(5, vehicles=2))
    pool = RoutePool(schedule.data)
    for visits in ([1, 2], [3, 4]):
        schedule.assign(0, visits)
        schedule.measure()
        pool.remember(schedule, best_score=2)
        schedule.undo()
    assert sorted(pool.pack(3)) == [[1, 2], [3, 4]]
