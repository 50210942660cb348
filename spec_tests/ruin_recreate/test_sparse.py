"""A plain problem on a grid of streets, where no single point can be inserted or removed."""

from spec_tests.ruin_recreate.plain_helpers import search_on
from spec_tests.ruin_recreate.test_pinned_runs import streets
from top_ref import solve, verify
from top_ref.datasets.generator import generate
from top_ref.model.network import Network
from top_ref.ruin_recreate.engines import engine_for
from top_ref.ruin_recreate.plain.engine import PlainEngine


def test_it_finds_the_optimum_in_a_grid_of_streets():
    instance = streets(5)
    optimum = solve(instance, "exact", parameters={"heuristic": False})
    answer = solve(instance, iterations=1_500)
    assert verify(instance, answer, tolerance=0).feasible
    assert (answer.score, optimum.optimal) == (optimum.score, True)


def test_it_goes_on_from_initial_routes_with_idle_vehicles_and_on_two_jobs():
    instance = streets(6).replace(vehicles=5, end=35)
    first = solve(instance, iterations=40)
    assert 0 < len(first.routes) < 5
    assert solve(instance, initial=first, iterations=3).score >= first.score
    assert solve(instance, initial=first, iterations=300, jobs=2).score >= first.score


def test_a_full_matrix_stays_with_the_plain_engine_however_tight_the_budget():
    for share in (0.05, 0.5):
        instance = generate(80, 2, share=share, asymmetry=0.3)
        assert isinstance(engine_for(Network(instance), search_on(instance)), PlainEngine)
