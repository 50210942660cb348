"""The default solver on schedules, against a brute force that shares no code with it."""

import math
import random
from pathlib import Path

import pytest

from spec_tests.ruin_recreate.helpers import score_reached, searched, streets, traced
from spec_tests.schedules import brute_force
from spec_tests.schedules.brute_force import random_schedule
from top_ref import InfeasibleError, Instance, read, solve, verify
from top_ref.datasets.random_schedules import generate_fleet


def assert_works(instance, answer):
    depots = {point for vehicle in brute_force.vehicles(instance) for point in vehicle[:2]}
    routes = [[point for point in route if point not in depots] for route in answer.routes]
    vehicles = answer.vehicles or range(len(routes))
    visits = [point for route in routes for point in route]
    assert len(set(visits)) == len(visits)
    assert len(set(vehicles)) == len(routes)
    assert all(map(brute_force.route_works, [instance] * len(routes), vehicles, routes))
    assert answer.score == sum(instance.scores[point] for point in visits)
    return visits


@pytest.mark.parametrize("seed", range(25))
def test_answers_are_feasible_honest_and_repeatable(seed):
    instance = random_schedule(seed)
    answer, optimum = searched(instance, seed=seed, iterations=60), brute_force.optimum(instance)
    visits = assert_works(instance, answer)
    if set(visits) >= set(instance.required):
        assert answer.score <= optimum <= answer.upper_bound
        assert not answer.optimal or answer.score == optimum
    assert searched(instance, seed=seed, iterations=answer.iterations) == answer


def misses(seeds, size):
    instances = [random_schedule(seed, size) for seed in seeds]
    optima = map(brute_force.optimum, instances)
    return [
        instance.name
        for instance, optimum in zip(instances, optima, strict=True)
        if score_reached(instance, optimum, 50 if optimum is None else 500 * size) != optimum
    ]


def test_it_finds_the_optimum_of_small_instances():
    assert misses(range(100, 160), size=8) == []


@pytest.mark.slow
def test_it_finds_the_optimum_of_a_dozen_points():
    assert len(misses(range(1000, 1100), size=12)) <= 1


@pytest.mark.parametrize("seed", range(12))
def test_wider_windows_never_lower_the_optimum(seed):
    narrow = random_schedule(seed, size=7, constraints=["windows", "fleet"])
    wider = [row and [(max(0, a - 3), b + 3) for a, b in row] for row in narrow.windows or ()]
    wide = narrow.replace(windows=wider or None)
    low, high = brute_force.optimum(narrow), brute_force.optimum(wide)
    assert score_reached(narrow, low) == low <= high == score_reached(wide, high)


@pytest.mark.parametrize("seed", range(12))
def test_windows_that_never_bind_and_like_vehicles_change_nothing(seed):
    plain = random_schedule(seed, constraints=["required"]).replace(required=None)
    optimum = brute_force.optimum(plain)
    assert score_reached(plain, optimum) == optimum
    open_all_day = {point: [(0, 1000)] for point in brute_force.ordinary_points(plain)}
    for change in ({"windows": open_all_day}, {"fleet": [{}] * plain.vehicles}):
        assert score_reached(plain.replace(**change), optimum) == optimum


def test_a_longer_run_continues_a_shorter_one():
    instance, short, long = generate_fleet(60, "appointments"), [], []
    solve(instance, iterations=20, trace=lambda *seen: short.append(seen))
    solve(instance, iterations=200, trace=lambda *seen: long.append(seen))
    assert short == long[: len(short)] != long


def test_a_cancelled_run_is_replayed_by_its_iterations():
    instance, asked = generate_fleet(60, "shops"), iter(range(10**6))
    stopped = solve(instance, cancelled=lambda: next(asked) > 300)
    assert 0 < stopped.iterations < 400
    assert solve(instance, iterations=stopped.iterations) == stopped


@pytest.mark.parametrize("instance", [generate_fleet(60, "shops"), streets(6, vehicles=5, end=35)])
def test_the_search_itself_starts_from_an_initial_plan(instance):
    good = solve(instance, iterations=600)
    assert max(traced(instance, seed=1, iterations=0), default=0) < good.score
    assert traced(instance, seed=1, iterations=0, initial=good)[0] >= good.score


def test_two_jobs_are_no_worse_than_one_and_repeat():
    instance = generate_fleet(60, "shops")
    one, two, again = (solve(instance, iterations=410, jobs=jobs) for jobs in (1, 2, 2))
    assert two == again
    assert two.score >= one.score


def test_required_visits_that_fill_the_day_are_all_made():
    instance = generate_fleet(200, "tight")
    with pytest.raises(InfeasibleError):
        solve(instance, iterations=2)
    assert score_reached(instance, 0, iterations=5_000) is not None


def test_the_partial_plan_lacks_the_fewest_visits_and_then_scores_most():
    points = [(0, 0), (5, 0), (6, 0), (-6, 0), (5.5, 0), (-5, 0)]
    instance = Instance(
        points=points, scores=[0, 0, 0, 50, 1, 50], vehicles=1, tmax=12, end=0, required=[1, 2, 3]
    )
    with pytest.raises(InfeasibleError) as caught:
        solve(instance, iterations=300)
    assert (caught.value.missing, caught.value.solution.score) == ((3,), 1)


def test_of_the_best_plans_it_gives_a_short_one():
    corners = [(round(50 * math.cos(k / 4), 3), round(50 * math.sin(k / 4), 3)) for k in range(25)]
    instance = Instance(points=corners, scores=[0] * 25, vehicles=1, tmax=9999, end=0)
    answer = searched(instance.replace(required=range(1, 25)), iterations=400)
    assert answer.routes[0] in ((*range(25), 0), (0, *range(24, -1, -1)))


@pytest.mark.parametrize("missing", [None, 20])
def test_it_finds_the_optimum_in_a_grid_of_streets(missing):
    optimum = solve(streets(5), "exact", parameters={"heuristic": False})
    assert optimum.optimal
    assert score_reached(streets(5, missing), optimum.score, 1_500) == optimum.score


@pytest.mark.slow
def test_a_quiet_week_is_driven_briefly_without_flags():
    answer = solve(instance := read(Path(__file__).parent / "cases" / "quiet_week.json"))
    assert sum(answer.lengths) - sum(instance.service) < 1.02 * 1_634


@pytest.mark.parametrize("seed", range(4))
def test_a_round_trip_is_driven_in_the_direction_that_waits_least(seed):
    instance = Instance(
        points=[(0, 0), (3, 0), (3, 4)], scores=[0, 1, 1], vehicles=1, tmax=99, end=0
    )
    for late, route in ((1, (0, 2, 1, 0)), (2, (0, 1, 2, 0))):
        answer = searched(instance.replace(windows={late: [(20, 90)]}), seed=seed, iterations=20)
        assert answer.routes == (route,)


def test_it_finds_its_way_through_a_grid_of_streets():
    side = 7
    crossings = [(x, y) for x in range(side) for y in range(side)]
    matrix = [[1 if math.dist(a, b) == 1 else None for b in crossings] for a in crossings]
    scores = [0] * len(crossings)
    scores[side - 1] = 5
    instance = Instance(
        matrix=matrix, scores=scores, vehicles=1, tmax=24, end=0, required=[len(crossings) - 1]
    )
    assert score_reached(instance, 5, iterations=2_000) == 5


@pytest.mark.parametrize("seed", range(4))
def test_times_too_large_to_add_exactly_still_give_a_feasible_answer(seed):
    draw, epoch = random.Random(seed), 1.7e12
    opens = [epoch + draw.randrange(60) / 10 for _ in range(15)]
    instance = Instance(
        matrix=[[draw.randint(1, 5) / 10 for _ in opens] for _ in opens],
        scores=[1] * 15,
        service=[0.1] * 15,
        fleet=[{"depart": epoch, "tmax": 5.5}],
        windows={p: [(t, t + 0.1), (t + 2, t + 2.1)] for p, t in enumerate(opens) if 0 < p < 14},
    )
    assert verify(instance, solve(instance, iterations=150)).score > 3


@pytest.mark.slow
def test_a_large_instance_can_be_stopped_while_it_is_first_filled():
    instance = generate_fleet(1_500, "appointments")
    first, later = (searched(instance, iterations=steps) for steps in (60, 600))
    assert 0 < first.score < later.score
    assert verify(instance, later).feasible


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::top_ref.formats.InputWarning")
def test_the_five_vans_make_their_must_visits_and_earn_enough():
    instance = read(Path(__file__).parents[1] / "cases" / "accounts.xlsx", speed=45)
    assert score_reached(instance, 329_300, iterations=20_000) >= 329_300
