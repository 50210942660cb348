"""The permutation heuristic of Zettam and Elbenani. See docs/papers/permutation.md.

The only draws are the shuffles, one a solution, each of the points within reach in rising order.
Of solutions that score the same, the earliest wins.

Departures: the printed test leaves out the leg to the end, which the paper's model requires; we
count it. ``counting=cumulative`` is not in the paper: it is a miscount that gives its Table III.
"""

import operator
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from top_ref.construct.best_of import best_of
from top_ref.model.algorithm import Context, Outcome
from top_ref.model.errors import InputError
from top_ref.model.instance import Instance
from top_ref.model.network import Network, Route
from top_ref.model.parameters import Parameters, setting
from top_ref.model.solution import Solution, plain_number


@dataclass(frozen=True)
class PermutationParameters(Parameters):
    """The defaults are those of the paper's experiment."""

    population: int = setting(10, "the permutations in a population", least=1)
    populations: int = setting(10, "the populations to take the best from", least=1)
    counting: str = setting(
        "exact",
        "a route's true length, or the over-count that gives the paper's Table III",
        choices=("exact", "cumulative"),
    )


def permutation_heuristic(
    network: Network, parameters: PermutationParameters, context: Context
) -> Outcome:
    """Algorithm 1: decode random permutations, and keep the best."""
    last_legs = legs_to_the_end(network)

    def solutions() -> Iterator[list[Route]]:
        for _ in range(parameters.populations * parameters.population):
            permutation = list(network.customers)
            context.stream.shuffle(permutation)
            yield fill_routes(network, permutation, last_legs, parameters.counting == "cumulative")

    return best_of(solutions(), network, context)


def fill_routes(
    network: Network, permutation: Sequence[int], last_legs: Sequence[float], cumulative: bool
) -> list[Route]:
    """Each route in turn reads the permutation from its head, and appends whatever fits.

    ``counted`` is the length that the test uses. If ``cumulative``, it is the sum of the route's
    lengths after each of its points, and otherwise the true length.
    """
    routes = []
    unused = permutation
    for _ in range(network.vehicles):
        route = [network.start]
        length = counted = 0.0
        passed_over = []
        for point in unused:
            leg = network.leg(route[-1], point)
            if counted + leg + last_legs[point] <= network.limit:
                route.append(point)
                length += leg
                counted = counted + length if cumulative else length
            else:
                passed_over.append(point)
        routes.append([*route, network.end])
        unused = passed_over
    return routes


def legs_to_the_end(network: Network) -> list[float]:
    """Each node's direct leg to the end. These are the only legs that the decoder keeps."""
    return [network.leg(node, network.end) for node in range(network.size)]


def decode(instance: Instance, permutation: Iterable[int]) -> Solution:
    """The solution that a permutation of point numbers stands for.

    Points that are left out are not visited. The start and the end are passed over.
    """
    if instance.constraints:
        names = ", ".join(instance.constraints)
        raise InputError(f"the decoder is for the plain problem, and this instance has {names}")
    network = Network(instance)
    points = [p for p in _checked(permutation, instance) if p not in (instance.start, instance.end)]
    filled = fill_routes(network, points, legs_to_the_end(network), cumulative=False)
    routes = [route for route in filled if len(route) > 2]
    return Solution(
        routes=network.as_points(routes),
        score=plain_number(instance.base_score + network.score(routes)),
        lengths=tuple(network.length(route) for route in routes),
        instance=instance.name,
    )


def _checked(permutation: Iterable[int], instance: Instance) -> list[int]:
    try:
        points = [operator.index(point) for point in permutation]
    except TypeError:
        raise InputError("a permutation must be a list of whole point numbers") from None
    seen = set()
    for point in points:
        if not 0 <= point < instance.size:
            raise InputError(
                f"the permutation has point {point}; points are 0 to {instance.size - 1}"
            )
        if point in seen:
            raise InputError(f"the permutation has point {point} twice")
        seen.add(point)
    return points
