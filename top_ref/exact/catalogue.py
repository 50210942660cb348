"""This family's rows of the registry."""

from top_ref.exact.solver import ExactParameters, exact
from top_ref.model.algorithm import Algorithm
from top_ref.model.instance import CONSTRAINTS

ALGORITHMS: tuple[Algorithm, ...] = (
    Algorithm(
        name="exact",
        summary="proves the optimum by branch and price, or returns a valid upper bound",
        source="this project; see docs/exact.md",
        run=exact,
        defaults=ExactParameters(),
        paper=False,
        takes_initial=True,
        certifies=True,
        version=3,
        supports=CONSTRAINTS,
    ),
)
