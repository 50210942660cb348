"""Whole runs: the six variants, their limits and their events, and methods of a user's own."""

import itertools
import re
from pathlib import Path

import pytest

from spec_tests.scatter.helpers import busy_instance
from top_ref import InputError, Instance, read, solve
from top_ref.datasets import load
from top_ref.model.parameters import as_settings
from top_ref.registry import ALGORITHMS
from top_ref.scatter import improvement, variant
from top_ref.scatter.catalogue import VARIANTS
from top_ref.scatter.reference_set import QueenBee

MANUAL = (Path(__file__).parents[2] / "docs" / "papers" / "scatter.md").read_text(encoding="utf-8")
SMALL = {"population_size": 6, "quality_size": 2, "diverse_size": 2, "stall_limit": 25}
BUSY = busy_instance(5, size=24, kind="plane").replace(vehicles=2, tmax=8)


def traced(instance, algorithm, **options):
    events = []
    return solve(
        instance, algorithm, trace=lambda event, _: events.append(event), **options
    ), events


@pytest.mark.parametrize("name", VARIANTS)
def test_events_follow_the_steps_of_algorithm_1(name):
    _, events = traced(BUSY, name, parameters=SMALL)
    improve = "(moved )*improved (best )?"
    child = f"combined repaired {improve}updated "
    restart = f"restarted (diversified {improve})*selected "
    population = f"diversified best {improve}(diversified {improve})*"
    run = f"{population}selected (subsets ({child})+({restart})?)+"
    assert re.fullmatch(run, "".join(event.kind + " " for event in events))


@pytest.mark.parametrize("name", VARIANTS)
def test_a_run_ends_at_the_stall_limit_with_the_best_that_it_saw(name):
    solution, events = traced(BUSY, name, parameters=SMALL)
    kinds = [event.kind for event in events]
    assert kinds[::-1][: kinds[::-1].index("best")].count("combined") == SMALL["stall_limit"]
    assert solution.score == max(event.score for event in events if event.kind == "improved")
    assert solution.iterations == kinds.count("improved")


def test_the_default_stall_limit_is_k_times_points_over_vehicles():
    instance = BUSY.replace(vehicles=3, end=-1)
    _, events = traced(instance, "iss", parameters=SMALL | {"stall_limit": 0, "stall_factor": 2})
    kinds = [event.kind for event in reversed(events)]
    assert kinds[: kinds.index("best")].count("combined") == 2 * 24 // 3


@pytest.mark.parametrize("name", VARIANTS)
def test_only_a_round_that_changed_nothing_is_followed_by_a_restart(name):
    _, events = traced(BUSY, name, parameters=SMALL)
    rounds = "".join(getattr(e, "outcome", e.kind) + " " for e in events).split("subsets ")[1:-1]
    for words in rounds:
        assert ("restarted" in words) != bool(re.search("added|quality|diversity", words))
    _, events = traced(BUSY, name, parameters=SMALL | {"restart": "none"})
    assert "restarted" not in [event.kind for event in events]


@pytest.mark.parametrize("name", VARIANTS)
@pytest.mark.parametrize(("customers", "most"), [(0, 100), (1, 100), (3, 350)])
def test_an_instance_without_fifty_solutions_ends_promptly(name, customers, most):
    points = [(0, 0), *[(k + 1, 2 - k) for k in range(customers)], (4, 0)]
    instance = Instance(points=points, scores=range(customers + 2), vehicles=1, tmax=6)
    solution = solve(instance, name)
    assert solution.iterations <= most
    assert solution.score == solve(instance, "exact").score


def test_cancelling_inside_a_descent_gives_a_run_that_can_be_replayed():
    for polls in (0, 3, 200):
        asked = itertools.count()
        stopped = solve(BUSY, "hiss-sd", cancelled=lambda: next(asked) >= polls)  # noqa: B023
        assert stopped.routes
        assert stopped.iterations < 50
        assert stopped == solve(BUSY, "hiss-sd", iterations=stopped.iterations)


def test_an_initial_solution_is_the_first_of_the_population():
    initial = solve(BUSY, "priority-best")
    solution, events = traced(BUSY, "ss-2013", initial=initial, iterations=1)
    assert (events[0].kind, events[0].score) == ("best", initial.score)
    assert solution.score >= initial.score


def test_the_shortlists_change_no_event_of_a_whole_run(monkeypatch):
    instance = load("p1.3.n")
    quick = traced(instance, "hiss-sd", iterations=80)
    monkeypatch.setattr(improvement.Neighbourhood, "best", improvement.Neighbourhood.best_plainly)
    assert traced(instance, "hiss-sd", iterations=80) == quick


def test_the_manual_lists_the_defaults_of_each_variant():
    rows = [line.replace("`", "").strip("| ").split(" | ") for line in MANUAL.splitlines()]
    columns = next(row for row in rows if row[0] == "Name")[2:]
    lists = dict(re.findall(r"^- for ([^:]*): (.*?)[;.]$", MANUAL, re.MULTILINE | re.DOTALL))
    for name in VARIANTS:
        settings = as_settings(ALGORITHMS[name].defaults)
        stated = dict(zip(columns, next(row for row in rows if row[0] == name)[2:], strict=True))
        listed = lists.get(f"`{name}`", lists["the other five"]) + lists["all six"]
        stated.update(re.findall(r"`(\w+)=(.*?)`", listed))
        assert stated == {key: str(value) for key, value in settings.items()}


def test_each_method_can_be_replaced():
    used = set()

    def noting(name, method):
        return lambda *arguments: used.add(name) or method(*arguments)

    def one_point(search):
        network = search.network
        return search.space.plan([[network.start, search.stream.choice(near), network.end]])

    class Closed(QueenBee):
        def update(self, child):
            return "rejected"

    near = [route[1] for route in solve(BUSY.replace(vehicles=9, tmax=8), "h1").routes]
    methods = {
        "diversification": one_point,
        "improvement": lambda search, plan: plan,
        "reference_set": Closed,
        "subsets": lambda search, reference: [[0, 1]],
        "combination": lambda search, parents: [[0, *range(1, 20), search.network.end]],
        "trim": lambda tour: tour.nodes[-2],
    }
    own = variant("iss", **{name: noting(name, method) for name, method in methods.items()})
    solution, events = traced(BUSY, own, parameters=SMALL)
    assert used == set(methods)
    assert solution.algorithm == "iss+" + "+".join(methods)
    assert not own.paper
    assert {event.outcome for event in events if event.kind == "updated"} == {"rejected"}
    visits = {tuple(event.routes[0][1:-1]) for event in events if event.kind == "repaired"}
    assert [points == tuple(range(1, len(points) + 1)) for points in visits] == [True]


@pytest.mark.parametrize(
    ("name", "methods", "message"),
    [
        ("hiss", {}, "did you mean .*hiss-sd"),
        ("iss", {"improve": print}, "did you mean improvement"),
        ("iss", {"improvement": "steepest"}, "must be a function"),
    ],
)
def test_a_wrong_variant_is_refused(name, methods, message):
    with pytest.raises(InputError, match=message):
        variant(name, **methods)


def test_a_method_that_cheats_is_named_as_the_cause():
    def everything(search, plan):
        return search.space.plan([[0, *search.network.customers, search.network.end]])

    with pytest.raises(InputError, match="one of your methods gave an infeasible solution"):
        solve(BUSY, variant("iss", improvement=everything), iterations=1)


def test_an_initial_solution_that_fits_exactly_but_not_in_floats_is_kept():
    there, back, far = 10000000.1, 20000000.1, 1e9
    matrix = [[0, there, there, 1], [far, 0, far, back], [far, far, 0, back], [far, far, far, 0]]
    instance = Instance(matrix=matrix, scores=[0, 1, 1, 0], vehicles=2, tmax=30000000.2)
    assert there + back > instance.tmax + 1e-9
    assert solve(instance, "hiss-sd", initial=[[0, 1, 3], [0, 2, 3]]).score == 2


def test_the_example_in_the_manual_runs():
    names = {}
    exec(re.search(r"```python\n(.*?)```", MANUAL, re.DOTALL)[1], names)
    assert names["solution"].score > 0


@pytest.mark.slow
@pytest.mark.parametrize(("name", "best_known"), [("p5.2.h", 410), ("p6.3.n", 1170)])
def test_hiss_sd_reaches_the_best_known_score(public_data, name, best_known):
    assert solve(read(public_data / "chao" / f"{name}.txt"), "hiss-sd").score == best_known
