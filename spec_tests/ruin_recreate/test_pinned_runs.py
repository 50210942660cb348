"""Seeded answers of the default solver. They may change only under a new ``algorithm_version``.

To pin anew, copy what ``python -m spec_tests.ruin_recreate.test_pinned_runs`` prints.
"""

import pytest

from spec_tests.ruin_recreate.helpers import streets
from top_ref import solve
from top_ref.datasets.generator import generate
from top_ref.datasets.random_schedules import generate_fleet

RUNS = {
    "plain": lambda: generate(130, 3, share=0.5),
    "one long route": lambda: generate(260, 1, share=0.4),
    "capacities": lambda: generate(260, 2, share=0.5, capacity=0.3),
    "shops": lambda: generate_fleet(90, "shops"),
    "streets": lambda: streets(8),
}

PINS = {
    3: {
        "plain": (840, 528.165),
        "one long route": (1710, 591.747),
        "capacities": (1568, 731.901),
        "shops": (2381, 952.15),
        "streets": (48, 32.0),
    }
}


def run(name):
    """The version, and the score and total length of the answer."""
    answer = solve(RUNS[name](), iterations=900, parameters={"population": 2})
    return answer.algorithm_version, (answer.score, round(sum(answer.lengths), 3))


@pytest.mark.parametrize("name", RUNS)
def test_a_seed_gives_the_same_answer_within_one_version(name):
    version, answer = run(name)
    assert answer == PINS[version][name]


if __name__ == "__main__":
    print({name: run(name)[1] for name in RUNS})
