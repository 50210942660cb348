"""Set up a search, with the engine that suits the instance."""

from collections.abc import Callable
from math import fsum

from top_ref.model.network import Network
from top_ref.model.stream import Stream
from top_ref.ruin_recreate.engine import Engine
from top_ref.ruin_recreate.plain.engine import PlainEngine
from top_ref.ruin_recreate.schedules.engine import ScheduleEngine
from top_ref.ruin_recreate.search import Incumbent, Search


def engine_for(network: Network, search: Search) -> Engine:
    """The engine that can keep the instance's constraints."""
    if network.instance.constraints:
        return ScheduleEngine(network, search)
    return PlainEngine(network, search)


def new_search(network: Network, stream: Stream, should_stop: Callable[[Search], bool]) -> Search:
    """A search that has found nothing yet."""
    score_noise = min(1e-12 * fsum(network.scores), 0.25)
    length_noise = max(1e-12 * network.instance.tmax, network.rounding, 1e-300)
    return Search(stream, Incumbent(score_noise, length_noise), should_stop)
