"""Set up a search, with the engine that suits the instance."""

from collections.abc import Callable
from heapq import nsmallest
from math import fsum

from top_ref.model.network import Network
from top_ref.model.stream import Stream
from top_ref.ruin_recreate.engine import Engine
from top_ref.ruin_recreate.plain.engine import PlainEngine
from top_ref.ruin_recreate.schedules.engine import ScheduleEngine
from top_ref.ruin_recreate.search import Incumbent, Search

POINTS_SAMPLED = 50
"""So many are enough to tell whether a matrix is sparse."""


def engine_for(network: Network, search: Search) -> Engine:
    """The engine that can keep the instance's constraints, and find its ways."""
    if network.instance.constraints or _is_sparse(network):
        return ScheduleEngine(network, search)
    return PlainEngine(network, search)


def new_search(network: Network, stream: Stream, should_stop: Callable[[Search], bool]) -> Search:
    """A search that has found nothing yet."""
    score_noise = min(1e-12 * fsum(network.scores), 0.25)
    length_noise = max(1e-12 * network.instance.tmax, network.problem.rounding, 1e-300)
    return Search(stream, Incumbent(score_noise, length_noise), should_stop)


def _is_sparse(network: Network) -> bool:
    """Whether, for most points, no leg within the budget joins their two nearest neighbours.

    A single point can then seldom be inserted or removed.
    """
    matrix, customers = network.instance.matrix, network.customers
    if matrix is None or len(customers) < 3:
        return False
    sample, unjoined = customers[:: 1 + len(customers) // POINTS_SAMPLED], 0
    for point in sample:
        a, b = nsmallest(2, (p for p in customers if p != point), key=matrix[point].__getitem__)
        unjoined += min(matrix[a][b], matrix[b][a]) > network.limit
    return 2 * unjoined > len(sample)
