"""This family's rows of the registry."""

from top_ref.exact.milp import MilpParameters, milp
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
        version=2,
        supports=CONSTRAINTS,
    ),
    Algorithm(
        name="milp",
        summary="solves one of the papers' integer models with HiGHS",
        source="Alkhazaleh, Ayob and Ahmad (2013); Ha et al. (2011); see docs/exact.md",
        run=milp,
        defaults=MilpParameters(),
        paper=False,
        randomised=False,
        takes_initial=True,
        version=2,
        supports=CONSTRAINTS,
        extra=("highspy", "milp"),
    ),
)
