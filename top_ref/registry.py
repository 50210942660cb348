"""The table of algorithms. It feeds the command line, fixtures, tests, benchmarks and docs."""

from top_ref.construct import catalogue as construct
from top_ref.exact import catalogue as exact
from top_ref.milp import catalogue as milp
from top_ref.model.algorithm import Algorithm
from top_ref.model.errors import unknown_name
from top_ref.ruin_recreate import catalogue as ruin_recreate
from top_ref.scatter import catalogue as scatter

DEFAULT = "ruin-recreate"

ALGORITHMS: dict[str, Algorithm] = {
    algorithm.name: algorithm
    for family in (ruin_recreate, exact, milp, construct, scatter)
    for algorithm in family.ALGORITHMS
}


def find(name: str) -> Algorithm:
    """Look an algorithm up by name, in any letter case."""
    if name.lower() not in ALGORITHMS:
        raise unknown_name("algorithm", name, ALGORITHMS)
    return ALGORITHMS[name.lower()]
