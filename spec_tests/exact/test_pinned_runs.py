"""A few runs, step for step. If one of them changes, ``exact`` needs a new version.

They leave the heuristic out, so that a change to the default solver does not disturb them. The
cheap bound and the model files are pinned too, so that neither changes unnoticed. To pin anew,
copy what ``python -m spec_tests.exact.test_pinned_runs`` prints.
"""

from contextlib import suppress
from zlib import crc32

import pytest

from spec_tests.exact.samples import KINDS, odd_cycles, sample
from spec_tests.schedules.brute_force import random_schedule
from top_ref import InfeasibleError, Instance, solve
from top_ref.datasets.random_schedules import generate_fleet
from top_ref.exact import branch_and_price, solver
from top_ref.exact.incumbent import Incumbent
from top_ref.exact.master import Master
from top_ref.exact.node import Node
from top_ref.model.algorithm import Outcome

RUNS = {
    "rounded": lambda: proof(sample("rounded", 24, 7)),
    "matrix": lambda: proof(sample("matrix", 16, 3), iterations=60),
    "fine scores": lambda: proof(sample("fine scores", 24, 3)),
    "one vehicle": lambda: proof(sample("plane", 40, 2)),
    "long routes": lambda: proof(sample("plane", 26, 8)),
    "stopped early": lambda: proof(sample("plane", 34, 7), iterations=40),
    "windows": lambda: proof(random_schedule(5, 30, ["windows"]), iterations=100),
    "fleet": lambda: proof(random_schedule(4, 26, ["windows", "fleet", "allowed"]), iterations=100),
}

PINNED = {
    2: {
        "rounded": (280, 129, 129, 812706681),
        "matrix": (22, 122, 122, 3521574050),
        "fine scores": (7, 5.170042598936855, 5.170042598936855, 1920151929),
        "one vehicle": (25, 101, 101, 297543461),
        "long routes": (172, 253, 253, 2412059694),
        "stopped early": (40, 0, 195, 1580606521),
        "windows": (19, 75, 75, 4272880385),
        "fleet": (6, 38, 38, 2557247664),
    },
}
"""For each version and run: the iterations, the score, the bound and a checksum of the routes."""


def checksum(value):
    return crc32(repr(value).encode())


def proof(instance, iterations=None):
    found = solve(instance, "exact", parameters={"heuristic": False}, iterations=iterations)
    result = (found.iterations, found.score, found.upper_bound, checksum(found.routes))
    return found.algorithm_version, result


def course(instance, iterations):
    """A run's course: every route that the master gets, and every bound and plan on the way."""
    events = []

    def recording(patch, owner, name):
        original = getattr(owner, name)
        patch.setattr(owner, name, lambda it, what: events.append(what) or original(it, what))

    with pytest.MonkeyPatch.context() as patch:
        for owner, name in ((Master, "add"), (Node, "proved"), (Incumbent, "offer")):
            recording(patch, owner, name)
        patch.setattr(branch_and_price, "TRIAL", 2)
        patch.setattr(branch_and_price, "ROOT_TURN", 20)
        with suppress(InfeasibleError):
            events.append(proof(instance, iterations))
    return checksum(events)


def courses():
    plain = [sample(kind, 28, seed) for kind in KINDS for seed in (1, 3)]
    schedules = [random_schedule(seed, 22) for seed in range(12)]
    schedules += [generate_fleet(40, style) for style in ("shops", "appointments")]
    return checksum([course(instance, 150) for instance in plain + schedules])


@pytest.mark.parametrize("name", RUNS)
def test_a_run_is_as_pinned_for_its_version(name):
    version, result = RUNS[name]()
    assert result == PINNED[version][name]


@pytest.mark.parametrize(
    ("found", "turns"),
    [
        ([1, 1, 1, 1], [60, 120, 180, 270]),
        ([0, 0, 1, 2], [60, 90, 135, 270]),
        ([11, 11, 11, 11], [60, 180, 540, 1620]),
    ],
    ids=["stalled", "improving", "nearly all"],
)
def test_the_heuristics_turns_grow_while_they_pay(found, turns, monkeypatch):
    """Twelve customers at one place. The last of them scores under 2% of all the score."""
    asked, steps = [], []

    def heuristic(network, parameters, context):
        asked.append(context.stop.iterations)
        steps.append(0)
        return Outcome([list(range(1, found[len(asked) - 1] + 1))], iterations=0)

    def endless_proof(best, memory):
        while len(asked) < 4:
            steps[-1] += 1
            yield

    monkeypatch.setattr(solver, "ruin_recreate", heuristic)
    monkeypatch.setattr(solver, "prove", endless_proof)
    instance = Instance(points=[(0, 0)] * 13, scores=[5] * 12 + [1], vehicles=1, tmax=1, end=0)
    solve(instance, "exact")
    assert (asked, steps) == (turns, [300, 600, 1200, 0])


def test_the_course_of_many_proofs_is_as_pinned():
    assert courses() == 3656971731


def test_the_tree_is_searched_in_a_pinned_order():
    assert checksum(branching()) == 4277107725


def branching():
    nodes, relax = [], branch_and_price.relax

    def recorded(node, master):
        nodes.append((node.required, node.excluded, node.bound))
        return relax(node, master)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(branch_and_price, "TRIAL", 0)
        patch.setattr(branch_and_price, "ROOT_TURN", 0)
        patch.setattr(branch_and_price, "relax", recorded)
        for seed in range(4):
            proof(odd_cycles(seed))
    return nodes


if __name__ == "__main__":
    print({name: run()[1] for name, run in RUNS.items()})
