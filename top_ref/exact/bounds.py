"""Upper bounds on the score."""

from math import fsum

from top_ref.model.network import Network


def upper_bound(network: Network) -> float:
    """A score that no solution exceeds, base score aside."""
    reachable = network.within_reach(network.limit + network.rounding)
    return fsum(network.scores[point] for point in reachable)
