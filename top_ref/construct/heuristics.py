"""H1 to H5 of Alkhazaleh, Ayob, Othman and Ahmad (2013). See docs/papers/constructive.md.

All five build routes one after another until the points are used up, and keep the best m. They
differ only in the step that proposes the next point. Every list of points is in rising order,
which is the order that draws index into and that settles the last tie.

Departure: where travel breaks the triangle inequality, a point within reach may not fit in a
route of its own. Such a point is never a route's first, and may stay unused.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from top_ref.construct.best_of import best_of
from top_ref.construct.events import Added, Closed, Kept
from top_ref.construct.ties import TIE, largest, ranking, smallest
from top_ref.model.algorithm import Context, NoParameters, Outcome
from top_ref.model.network import Network, Route
from top_ref.model.parameters import Parameters, setting
from top_ref.model.stream import Stream

LEAST_ALPHA, ALPHA_RANGE = 0.001, 0.998
"""H5 draws its alpha from 0.001 to 0.999."""

THRESHOLD_SLACK = 1e-12
"""Keeps the best candidate in H5's list even if rounding lifts the threshold above its value."""


class Proposal(NamedTuple):
    """A point, and the position that it would take in the route. The start has position 0."""

    point: int
    position: int


Step = Callable[[Network, Route, Sequence[int], Stream], Proposal | None]
"""Given a route and the points on offer, propose the next, or None to close the route."""


def construct(step: Step, network: Network, context: Context) -> Outcome:
    """Build routes until no unused point can open one, then keep the m that score most."""
    if step is not random_step:
        _ = network.legs  # an instance too large for the table is refused before any other work
    start, end = network.start, network.end
    unused = list(network.customers)
    fit_alone = {point for point in unused if network.length([start, point, end]) <= network.limit}
    routes: list[Route] = []
    while first_points := [point for point in unused if point in fit_alone]:
        route = [start, end]
        on_offer = first_points
        while on_offer and (proposal := step(network, route, on_offer, context.stream)):
            point, position = proposal
            longer = [*route[:position], point, *route[position:]]
            if network.length(longer) > network.limit:
                break
            route = longer
            unused.remove(point)
            on_offer = unused
            context.trace(Added(len(routes), point, position))
        context.trace(Closed(len(routes), network.score([route]), network.length(route)))
        routes.append(route)
    kept = ranking([network.score([route]) for route in routes], network.vehicles)
    context.trace(Kept(kept))
    return best_of([[routes[number] for number in kept]], network, context)


def random_step(network: Network, route: Route, points: Sequence[int], stream: Stream) -> Proposal:
    """H1: insert any point at any position. Draws the point, then the position."""
    point = stream.choice(points)
    return Proposal(point, 1 + stream.below(len(route) - 1))


def nearest_step(network: Network, route: Route, points: Sequence[int], stream: Stream) -> Proposal:
    """H2: append the nearest point. Draws only a route's first point."""
    point = stream.choice(points) if len(route) == 2 else nearest(network, route[-2], points)
    return Proposal(point, len(route) - 1)


def mixed_step(network: Network, route: Route, points: Sequence[int], stream: Stream) -> Proposal:
    """H3: append any point or the nearest. Draws a coin, then the point if the coin gave 0."""
    point = stream.choice(points) if stream.below(2) == 0 else nearest(network, route[-2], points)
    return Proposal(point, len(route) - 1)


def cardinality_step(
    network: Network, route: Route, points: Sequence[int], stream: Stream, p: int
) -> Proposal | None:
    """H4: append one of the p candidates of most greedy value. Draws a rank among them."""
    candidates, values = greedy_values(network, route, points)
    if not candidates:
        return None
    restricted = [candidates[index] for index in ranking(values, p)]
    return Proposal(stream.choice(restricted), len(route) - 1)


def threshold_step(
    network: Network, route: Route, points: Sequence[int], stream: Stream
) -> Proposal | None:
    """H5: append a candidate whose greedy value reaches a threshold. Draws alpha, then one."""
    candidates, values = greedy_values(network, route, points)
    if not candidates:
        return None
    threshold = draw_threshold(values, stream)
    restricted = [u for u, value in zip(candidates, values, strict=True) if value >= threshold]
    return Proposal(stream.choice(restricted), len(route) - 1)


def draw_threshold(values: Sequence[float], stream: Stream) -> float:
    """H5's threshold, which lies a random share alpha of the way from the least to the most."""
    alpha = LEAST_ALPHA + ALPHA_RANGE * stream.uniform()
    low, high = min(values), max(values)
    return low + alpha * (high - low) - THRESHOLD_SLACK


def nearest(network: Network, last: int, points: Sequence[int]) -> int:
    """The point nearest to ``last``; ties go to the higher score, then to the lower number."""
    from_last = network.legs[last]
    tied = smallest(points, [from_last[point] for point in points])
    return largest(tied, [network.scores[point] for point in tied])[0]


def greedy_values(
    network: Network, route: Route, points: Sequence[int]
) -> tuple[list[int], list[float]]:
    """The points that fit when appended, and their greedy values: score over time to the end."""
    legs, scores, end, limit = network.legs, network.scores, network.end, network.limit
    from_last = legs[route[-2]]
    so_far = network.length(route[:-1])
    candidates = [u for u in points if so_far + from_last[u] + legs[u][end] <= limit]
    return candidates, [scores[u] / max(from_last[u] + legs[u][end], TIE) for u in candidates]


@dataclass(frozen=True)
class CardinalityParameters(Parameters):
    """The parameters of H4."""

    p: int = setting(5, "the length of the restricted candidate list", least=1)


def h1(network: Network, parameters: NoParameters, context: Context) -> Outcome:
    """Random generation."""
    return construct(random_step, network, context)


def h2(network: Network, parameters: NoParameters, context: Context) -> Outcome:
    """Nearest neighbour."""
    return construct(nearest_step, network, context)


def h3(network: Network, parameters: NoParameters, context: Context) -> Outcome:
    """A mix of random generation and nearest neighbour."""
    return construct(mixed_step, network, context)


def h4(network: Network, parameters: CardinalityParameters, context: Context) -> Outcome:
    """The construction phase of GRASP, with the candidate list cut by cardinality."""
    return construct(partial(cardinality_step, p=parameters.p), network, context)


def h5(network: Network, parameters: NoParameters, context: Context) -> Outcome:
    """The construction phase of GRASP, with the candidate list cut by a threshold."""
    return construct(threshold_step, network, context)
