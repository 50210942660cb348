"""A few runs, step for step. If one of them changes, ``exact`` needs a new version.

They leave the heuristic out, so that a change to the default solver does not disturb them.
To pin a new version, add what ``python -m spec_tests.exact.test_pinned_runs`` prints.
"""

from zlib import crc32

import pytest

from spec_tests.exact.samples import sample
from top_ref import solve

RUNS = {
    "rounded": (("rounded", 24, 7), None),
    "matrix": (("matrix", 30, 5), 150),
    "fine scores": (("fine scores", 24, 3), None),
    "one vehicle": (("plane", 40, 2), None),
    "long routes": (("plane", 26, 8), None),
    "stopped early": (("plane", 34, 7), 40),
}

PINNED = {
    2: {
        "rounded": (280, 129, 129, 812706681),
        "matrix": (150, 177, 212, 3423262814),
        "fine scores": (7, 5.170042598936855, 5.170042598936855, 1920151929),
        "one vehicle": (25, 101, 101, 297543461),
        "long routes": (172, 253, 253, 2412059694),
        "stopped early": (40, 0, 195, 1580606521),
    },
}
"""For each version and run: the iterations, the score, the bound and a checksum of the routes."""


def run(name):
    arguments, iterations = RUNS[name]
    parameters = {"heuristic": False}
    found = solve(sample(*arguments), "exact", parameters=parameters, iterations=iterations)
    routes = crc32(repr(found.routes).encode())
    return found.algorithm_version, (found.iterations, found.score, found.upper_bound, routes)


@pytest.mark.parametrize("name", RUNS)
def test_a_run_is_as_pinned_for_its_version(name):
    version, result = run(name)
    assert result == PINNED[version][name]


if __name__ == "__main__":
    print({name: run(name)[1] for name in RUNS})
