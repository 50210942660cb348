"""The outer loop of every constructive algorithm: build solutions, and keep the best."""

from collections.abc import Iterable
from math import inf

from top_ref.construct.events import Built
from top_ref.construct.ties import TIE
from top_ref.model.algorithm import Context, Outcome
from top_ref.model.network import Network, Route
from top_ref.model.trace import NewBest


def best_of(solutions: Iterable[list[Route]], network: Network, context: Context) -> Outcome:
    """Take solutions until they run out or a limit is reached; the earliest wins a tie.

    An iteration is one whole solution, and the first is built whatever the limits.
    """
    best: list[Route] = []
    best_score = -inf
    iteration = 0
    for iteration, routes in enumerate(solutions, start=1):
        score = network.score(routes)
        context.trace(Built(iteration, score))
        if score > best_score + TIE:
            best, best_score = routes, score
            context.trace(NewBest(iteration, score))
        if context.stop.reached(iteration):
            break
    return Outcome(network.as_visits(best), iteration)
