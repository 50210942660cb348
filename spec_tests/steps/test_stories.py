"""A story keeps its own copy of a run's state, which must stay true to the run."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from spec_tests.scatter.helpers import any_instance, busy_instance, seeds
from top_ref import Instance, registry, solve
from top_ref.datasets import load
from top_ref.model.parameters import with_settings
from top_ref.scatter.catalogue import VARIANTS
from top_ref.steps import new_story

PAPERS = [name for name, algorithm in registry.ALGORITHMS.items() if algorithm.paper]
SMALL = {"population_size": 7, "quality_size": 2, "diverse_size": 2, "stall_limit": 25}
BUSY = busy_instance(5, size=24, kind="plane").replace(vehicles=2, tmax=8)
LINE = Instance(
    points=[(0, 0), (1, 0), (2, 0), (0, 3), (4, 0)], scores=[0, 5, 7, 9, 0], vehicles=1, tmax=8
)


def told(instance, name, seed=0, in_full=True, spy=None, parameters=None, **options):
    algorithm = registry.find(name)
    parameters = parameters or (SMALL if name in VARIANTS else {})
    settings = with_settings(algorithm.defaults, parameters)
    story = new_story(instance, algorithm, settings, seed, in_full=in_full)

    def observe(event, draws):
        story.observe(event, draws)
        assert story.stream.draws == draws
        if spy:
            spy(story, event)

    story.finish(solve(instance, name, seed=seed, parameters=parameters, trace=observe, **options))
    return story


def text(story):
    return "\n".join(story.lines())


def test_a_priority_rule_shows_the_keys_that_were_worked_out_by_hand():
    """Through 1 or 2 the path is 4 long, and through 3 it is 8: the keys are 5/4, 7/4 and 9/8."""
    assert text(told(LINE, "s2-lsd")).splitlines() == [
        "1. Route 1 takes 2: 0 2 4, length 4.",
        "   Largest score over length: 2 (1.75), 1 (1.25), 3 (1.125).",
        "2. Route 1 takes 1: 0 1 2 4, length 4.",
        "   Largest score over length: 1 (1.25).",
        "3. Route 1 closes with score 12: 0 1 2 4.",
        "   No unused point fits.",
        "4. The answer scores 12, after 1 iteration.",
    ]
    stopping = told(LINE, "s2-ls", parameters={"misfit": "stop"})
    assert "The rule's choice, 2, does not fit." in text(stopping)


@given(any_instance, st.sampled_from(PAPERS), seeds, st.booleans())
def test_any_run_of_any_paper_can_be_told(instance, name, seed, in_full):
    story = told(instance, name, seed, in_full, iterations=20)
    assert story.steps[-1].heading.startswith("The answer scores")
    assert max(map(len, story.lines())) <= 100


@pytest.mark.parametrize("name", [name for name in PAPERS if re.match(r"[hsp]\d|.*random", name)])
def test_the_point_chosen_is_among_the_candidates_shown(name):
    def spy(story, event):
        step = story.steps[-1] if story.steps else None
        if event.kind == "add":
            assert event.point in step.panels[0].ringed
            if re.search("Nearest|Largest|Smallest", step.details[0]):
                keys = [float(key) for key in re.findall(r"\((.*?)\)", step.details[0])]
                assert step.panels[0].ringed[0] == event.point
                assert keys == sorted(keys, reverse="Largest" in step.details[0])
        elif event.kind == "close" and (found := re.search(r"it (\S+) long", step.details[0])):
            assert float(found[1]) > BUSY.tmax

    assert told(BUSY, name, seed=2, spy=spy).seen["choice"] > 5


@pytest.mark.parametrize(
    ("name", "parameters"),
    [
        ("permutation", {"populations": 1}),
        ("permutation", {"populations": 1, "counting": "cumulative"}),
        ("priority-best", {"misfit": "stop"}),
        ("priority-random", {"position": "insert", "paths": "parallel"}),
    ],
)
def test_the_routes_shown_have_the_score_of_the_event(name, parameters):
    scores = []

    def spy(story, event):
        if event.kind == "built":
            scores.append((story.network.score(story.steps[-1].panels[0].routes), event.score))

    told(BUSY, name, spy=spy, parameters=parameters, iterations=10)
    assert len(scores) == 10 and all(shown == score for shown, score in scores)


@pytest.mark.parametrize("name", VARIANTS)
def test_the_copy_of_the_reference_set_follows_the_run_through_its_restarts(name):
    def spy(story, event):
        if event.kind in ("selected", "updated"):
            assert story.reference.scores == event.scores
        if event.kind == "updated":
            base, *donors, combined, _ = story.steps[-1].panels
            inherited = {u for parent in (base, *donors) for route in parent.routes for u in route}
            assert {u for route in combined.routes for u in route} <= inherited

    story = told(BUSY, name, spy=spy, seed=1)
    assert story.seen["restart"] > 0 and "It stalled: 25 children" in text(story)


def test_an_initial_solution_and_a_base_score_are_told():
    instance = LINE.replace(base_score=100)
    story = told(instance, "hiss-sd", initial=[[0, 1, 4]], iterations=1)
    assert story.steps[0].heading == "Solution 1 of the population scores 112."
    assert story.steps[0].details == ["Improved, score 112: 0 1 2 4"]


@pytest.mark.parametrize("name", ["h1", "s2-lsd", "permutation", "priority-random", "ss-2013"])
def test_a_long_run_is_told_in_a_few_screens_and_says_what_it_leaves_out(name):
    story = told(load("p1.2.r"), name, in_full=False, parameters={}, iterations=150)
    assert len(list(story.lines())) < 100
    assert text(story).count("Add --all to see them") == 1
