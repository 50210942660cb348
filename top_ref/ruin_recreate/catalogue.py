"""The default solver's row of the registry."""

from top_ref.model.algorithm import Algorithm
from top_ref.model.instance import CONSTRAINTS
from top_ref.ruin_recreate.solver import RuinRecreateParameters, ruin_recreate

ALGORITHMS = (
    Algorithm(
        name="ruin-recreate",
        summary="the default: a population of solutions, each annealed by ruin and recreate",
        source="this project (docs/ruin-recreate.md)",
        run=ruin_recreate,
        defaults=RuinRecreateParameters(),
        paper=False,
        version=3,
        takes_initial=True,
        supports=CONSTRAINTS,
    ),
)
