"""The scatter search template: Algorithm 1 of Alkhazaleh et al. (2020).

All six published variants are this loop with different methods; ``catalogue`` has the table, and
docs/papers/scatter.md every tie and draw. The loop itself draws only in a ``leftover`` restart.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from top_ref.model.algorithm import Context, Outcome
from top_ref.model.errors import InputError
from top_ref.model.network import Network, Route
from top_ref.scatter import events
from top_ref.scatter.combination import TRIM_RULES, TrimRule, exchange_segments, repair
from top_ref.scatter.improvement import counted_descent, hill_climb, steepest_descent
from top_ref.scatter.parameters import ScatterParameters
from top_ref.scatter.plans import Plan, by_score
from top_ref.scatter.reference_set import ADMITTED, QueenBee, ReferenceSet, TwoTier
from top_ref.scatter.search import SearchFinished, SearchState
from top_ref.scatter.seeding import diversification_method
from top_ref.scatter.subsets import all_pairs, greedy_select_parents, random_subset


def scatter_search(
    network: Network, parameters: ScatterParameters, context: Context, **own_methods: Any
) -> Outcome:
    """Run the template with the methods that the parameters name, or with some of your own."""
    search = SearchState(network, parameters, context)
    methods = replace(named_methods(parameters), **own_methods)
    with suppress(SearchFinished):
        evolve(search, methods, context.initial and network.as_nodes(context.initial))
    if own_methods and search.best and not search.best.is_feasible():
        raise InputError(f"one of your methods gave an infeasible solution: {search.best.routes}")
    return Outcome(network.as_visits(search.best.routes if search.best else []), search.iterations)


def evolve(search: SearchState, methods: "Methods", initial: list[Route] | None) -> None:
    """The paper's steps. ``finish_if_done`` ends the run by raising ``SearchFinished``."""
    population = _population(search, methods, initial)  # steps 1 and 2
    reference = methods.reference_set(search.parameters, population)  # step 3
    search.trace(events.Selected(reference.scores))
    unchanged_rounds = 0
    while len(reference.members) > 1 and (subsets := methods.subsets(search, reference)):  # step 4
        search.trace(events.Subsets(subsets))
        members, updated = list(reference.members), False
        for subset in subsets:  # step 5
            child = _child(search, methods, [members[index] for index in subset])  # step 6
            child = methods.improvement(search, child)  # step 7
            search.record(child, is_child=True)
            outcome = reference.update(child)  # step 8
            search.trace(events.Updated(outcome, reference.scores))
            search.finish_if_done()
            updated = updated or outcome in ADMITTED
        unchanged_rounds = 0 if updated else unchanged_rounds + 1
        if 0 < search.parameters.unchanged_rounds <= unchanged_rounds:
            return
        # If the population could not even fill the reference set, a new one would add little.
        if not updated and search.parameters.restart != "none" and len(population) > reference.size:
            search.trace(events.Restarted())
            if search.parameters.restart == "leftover":
                bring_in_a_leftover(search, reference)
            else:
                population = _population(search, methods)
                reference.renew(population)
            search.trace(events.Selected(reference.scores))


def _population(
    search: SearchState, methods: "Methods", initial: list[Route] | None = None
) -> list[Plan]:
    """Distinct improved solutions, best first. A small instance may not have enough of them."""
    size = search.parameters.population_size
    population: list[Plan] = []
    for attempt in range(size * search.parameters.tries):
        if attempt == 0 and initial is not None:
            plan = search.space.plan(initial)
        else:
            plan = methods.diversification(search)
            search.trace(events.Diversified(plan.routes))
        if search.best is None:  # so that there is an answer, however soon the run is stopped
            search.offer(plan)
            search.finish_if_done()
        plan = methods.improvement(search, plan)
        search.record(plan, is_child=False)
        search.finish_if_done()
        if not plan.is_among(population):
            population.append(plan)
        if len(population) == size:
            break
    return by_score(population)


def _child(search: SearchState, methods: "Methods", parents: Sequence[Plan]) -> Plan:
    routes = methods.combination(search, parents)
    search.trace(events.Combined(routes))
    child = repair(search.space, search.stream, routes, methods.trim)
    search.trace(events.Repaired(child.routes))
    return child


def bring_in_a_leftover(search: SearchState, reference: ReferenceSet) -> None:
    """The restart of 2013: an unchosen solution of the first population replaces a diverse member.

    Draws: the leftover; then, unless it is a duplicate, the member that it replaces.
    """
    leftover = search.stream.choice(reference.leftovers)
    if reference.diverse and not leftover.is_among(reference.members):
        reference.put(
            reference.quality_size + search.stream.below(len(reference.diverse)), leftover
        )


@dataclass(frozen=True)
class Methods:
    """The five methods of scatter search, and the rule by which repair trims a route."""

    diversification: Callable[[SearchState], Plan]
    improvement: Callable[[SearchState, Plan], Plan]
    reference_set: Callable[[ScatterParameters, Sequence[Plan]], ReferenceSet]
    subsets: Callable[[SearchState, ReferenceSet], list[list[int]]]
    combination: Callable[[SearchState, Sequence[Plan]], list[Route]]
    trim: TrimRule


def named_methods(parameters: ScatterParameters) -> Methods:
    """The methods that the parameters name."""
    subsets = {"random": random_subset, "all-pairs": all_pairs, "greedy": greedy_select_parents}
    descent = counted_descent if parameters.descent_iterations else steepest_descent
    return Methods(
        diversification=diversification_method(parameters.diversification),
        improvement=hill_climb if parameters.improvement == "climb" else descent,
        reference_set=TwoTier if parameters.reference_set == "two-tier" else QueenBee,
        subsets=subsets[parameters.subsets],
        combination=exchange_segments,
        trim=TRIM_RULES[parameters.trim],
    )
