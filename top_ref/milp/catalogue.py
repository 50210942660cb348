"""This family's row of the registry."""

from top_ref.milp.solver import MilpParameters, milp
from top_ref.model.algorithm import Algorithm
from top_ref.model.instance import CONSTRAINTS

ALGORITHMS: tuple[Algorithm, ...] = (
    Algorithm(
        name="milp",
        summary="solves one of the papers' integer models with HiGHS",
        source="Alkhazaleh, Ayob and Ahmad (2013); Ha et al. (2011); see docs/integer-models.md",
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
