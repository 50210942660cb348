"""Any constructive algorithm as the diversification method. This is in none of the papers.

The three papers on constructive heuristics each propose theirs as the start of a metaheuristic.
An algorithm runs with its default parameters on the search's own stream, and its events are not
traced. A priority rule draws nothing, and would fill the population with one solution. So the
run's first solution is the rule's own, and in every later one each path opens at a random point,
as a route of H2 does.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from top_ref.construct import catalogue, priority
from top_ref.construct.best_of import best_of
from top_ref.construct.paths import Path
from top_ref.model.algorithm import Algorithm, Context
from top_ref.model.stopping import Stop
from top_ref.model.stream import Stream
from top_ref.scatter.diversification import nearest_routes, random_routes
from top_ref.scatter.plans import Plan
from top_ref.scatter.search import SearchState


def diversification_method(name: str) -> Callable[[SearchState], Plan]:
    """The method that a value of the parameter ``diversification`` stands for."""
    if name in ("random", "nearest"):
        return random_routes if name == "random" else nearest_routes
    if name in priority.HEURISTICS:
        return partial(_by_rules, [priority.HEURISTICS[name]])
    if name == "priority-best":
        return partial(_by_rules, list(priority.HEURISTICS.values()))
    return partial(_by_algorithm, next(row for row in catalogue.ALGORITHMS if row.name == name))


def _by_algorithm(algorithm: Algorithm, search: SearchState) -> Plan:
    """One iteration of an algorithm that draws, such as one decoded permutation."""
    context = Context(search.stream, Stop(iterations=1))
    outcome = algorithm.run(search.network, algorithm.defaults, context)
    return search.space.plan(search.network.as_nodes(outcome.routes))


def _by_rules(heuristics: Sequence[priority.Heuristic], search: SearchState) -> Plan:
    """The best of one solution from each of some priority rules."""
    network, context = search.network, Context(search.stream)
    if search.best is not None:
        heuristics = [replace(h, rule=partial(_open_at_random, h.rule)) for h in heuristics]
    solutions = (priority.build(heuristic, network, "skip", context) for heuristic in heuristics)
    return search.space.plan(network.as_nodes(best_of(solutions, network, context).routes))


def _open_at_random(
    rule: priority.Rule, path: Path, candidates: priority.Candidates, stream: Stream
) -> int:
    """Draws: one ``choice`` among the candidates of an empty path."""
    return (priority.any_point if len(path.nodes) == 2 else rule)(path, candidates, stream)
