"""The peers' models keep every rule: on a handful of points, each peer finds the optimum."""

import pytest

from perf.peers import solve_with
from top_ref import Instance, TopRefError, verify

LINE = {"points": [(0, 0), (1, 0), (2, 0), (3, 0), (-4, 0)], "scores": [0, 1, 2, 4, 8], "end": 0}
DEMANDS = {"name": "load", "demands": [0, 0.1, 0.2, 0.3, 0.4]}

CASES = {
    "plain": ({"vehicles": 1, "tmax": 10}, 9),
    "service": ({"vehicles": 1, "tmax": 10, "service": [0, 0, 0, 0, 1.5]}, 8),
    "open end": ({"vehicles": 1, "tmax": 8, "end": None}, 11),
    "required": ({"vehicles": 1, "tmax": 10, "required": [3]}, 7),
    "windows": ({"vehicles": 1, "tmax": 14, "windows": {3: [(0, 2), (7, 9)], 4: [(4, 6)]}}, 11),
    "fleet": ({"fleet": [{"tmax": 2}, {"tmax": 8, "depart": 5}], "allowed": {4: [0]}}, 7),
    "capacity": ({"vehicles": 2, "tmax": 20, "limits": [DEMANDS | {"per_route": [0.3, 0.5]}]}, 13),
    "total": ({"vehicles": 1, "tmax": 20, "limits": [DEMANDS | {"total": 0.7}]}, 12),
}


@pytest.mark.slow
@pytest.mark.parametrize("peer", ["pyvrp", "ortools"])
@pytest.mark.parametrize("case", CASES)
def test_a_peer_finds_the_optimum(peer, case):
    pytest.importorskip(peer)
    keys, optimum = CASES[case]
    instance = Instance(**LINE | keys)
    verdict = verify(instance, solve_with(peer, instance, [10, 100], seconds=0.1))
    assert (verdict.violations, verdict.score) == ((), optimum)


def test_a_total_for_several_vehicles_is_refused():
    instance = Instance(**LINE, vehicles=2, tmax=20, limits=[DEMANDS | {"total": 0.7}])
    with pytest.raises(TopRefError, match="whole plan"):
        solve_with("pyvrp", instance, [10], seconds=0)
