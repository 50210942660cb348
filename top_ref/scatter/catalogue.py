"""This family's rows of the registry."""

from top_ref.model.algorithm import Algorithm

ALGORITHMS: tuple[Algorithm, ...] = ()
