"""Five public answers. If one of them changes, ``exact`` needs a new version.

They leave the heuristic out, so that a change to the default solver does not disturb them.
"""

import pytest

from spec_tests.exact.samples import sample
from spec_tests.limits.brute_force import random_limited
from spec_tests.schedules.brute_force import random_schedule
from top_ref import solve

INSTANCES = {
    "rounded": sample("rounded", 14, 7),
    "matrix": sample("matrix", 12, 3),
    "one vehicle": sample("plane", 40, 2),
    "fleet": random_schedule(4, 26, ["windows", "fleet", "allowed"]),
    "limits": random_limited(2, 16),
}

PINNED = {
    3: {
        "rounded": (72, ((0, 1, 6, 10, 3, 8, 13, 2), (0, 12, 7, 4, 11))),
        "matrix": (68, ((0, 3, 8, 7, 4, 0), (0, 2, 0))),
        "one vehicle": (101, ((0, 15, 38, 30, 17, 11, 13, 20, 32, 34, 39),)),
        "fleet": (38, ((0, 12, 8, 22, 13, 20, 4, 17),)),
        "limits": (57, ((0, 11, 5, 3, 1, 15),)),
    }
}
"""For each version and instance, the score and the routes."""


@pytest.mark.parametrize("name", INSTANCES)
def test_an_answer_is_as_pinned_for_its_version(name):
    answer = solve(INSTANCES[name], "exact", parameters={"heuristic": False})
    assert answer.optimal
    assert (answer.score, answer.routes) == PINNED[answer.algorithm_version][name]
