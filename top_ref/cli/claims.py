"""What the tables of public instances say about an optimum, as evidence for or against a claim."""

from math import inf

from top_ref import datasets
from top_ref.conformance.claims import Evidence
from top_ref.model.instance import Instance


def published(instance: Instance) -> Evidence | None:
    """The best-known score, if the instance is a public one by content."""
    record = datasets.recognise(instance)
    if record is None:
        return None
    bound = record.best_known if record.proven_optimal else inf
    return Evidence(record.best_known, bound, "the best known solution scores")
