"""The exact solver's main loop: a heuristic and a proof take turns until they meet."""

from contextlib import suppress
from dataclasses import dataclass, replace

from top_ref.exact.incumbent import INFEASIBLE, Incumbent
from top_ref.exact.record import recorded
from top_ref.exact.steps import OutOfMemory, Steps
from top_ref.exact.tree import BranchAndPrice
from top_ref.model.algorithm import Context, Outcome
from top_ref.model.network import Network
from top_ref.model.parameters import Parameters, setting
from top_ref.model.stopping import StoppedInSetUp
from top_ref.model.trace import ignore
from top_ref.ruin_recreate.solver import RuinRecreateParameters, ruin_recreate
from top_ref.ruin_recreate.strategy import default_steps

MEGABYTE = 1 << 20

FIRST_SEARCH_PER_CUSTOMER = 5
LONGEST_FIRST_SEARCH = 500
FIRST_PROOF = 300
"""The first turns, in iterations. Together they settle most small instances. A search of under
15 customers is shorter still, as the proof is then quicker than the heuristic."""

HEURISTIC = RuinRecreateParameters(population=3)
"""Each turn founds its population anew, so a small one leaves more of the turn for breeding."""

NEARLY_ALL = 98
"""A plan that visits everyone needs no proof. While the best has this percentage of all the score
and the bound allows the rest, the heuristic's turns grow faster than the proof's."""

MOST_FOR_QUICK_PROOF = 32
QUICK_PROOF_STEPS = 1_000
"""At this many customers, so many steps prove most instances, and take a second if they fail. With
fewer customers a step is quicker, so there are more."""


@dataclass(frozen=True)
class ExactParameters(Parameters):
    """The settings of ``exact``."""

    memory: int = setting(1024, "megabytes that the proof may use", least=1)
    heuristic: bool = setting(True, "whether ruin-recreate supplies solutions to beat")


def exact(network: Network, parameters: ExactParameters, context: Context) -> Outcome:
    """Find the optimum and prove it, or return the best routes and a valid bound.

    An iteration is one iteration of the heuristic or one step of the proof. The proof's turns
    double. The heuristic's do so only while it finds better plans, so a long run is mostly proof.
    If the proof runs out of memory, the heuristic gets one last turn of its default length. Only
    the heuristic draws random numbers.
    """
    best = Incumbent(network, context)
    tree, cause = BranchAndPrice(best), None
    try:
        _take_turns(tree, parameters, context)
    except OutOfMemory:
        cause = f"it needs more than {parameters.memory:,} MB; raise the parameter 'memory'"
    except MemoryError:
        cause = "the computer ran out of memory; a lower parameter 'memory' ends it sooner"
    if cause and parameters.heuristic and not best.finished():
        with suppress(MemoryError):  # the best plan so far stands
            _search(best, default_steps(len(best.customers)), context)
    given_up = cause and best.score < best.bound
    outcome = best.outcome(f"the proof was given up: {cause}" if given_up else None)
    return replace(outcome, proof=recorded(best, tree.root)) if context.certify else outcome


def quick_proof(network: Network, context: Context) -> Outcome | None:
    """A short try at a proof, without the heuristic; ``None`` if the instance is not tiny.

    It draws no random numbers and traces nothing. Unless a limit stops it, its answer depends only
    on the instance and on ``context.initial``.
    """
    if (customers := network.instance.size - len(network.instance.depots)) > MOST_FOR_QUICK_PROOF:
        return None
    limits = QUICK_PROOF_STEPS * MOST_FOR_QUICK_PROOF // max(1, customers), context.stop.iterations
    stop = replace(context.stop, iterations=min(most for most in limits if most is not None))
    outcome = exact(
        network, ExactParameters(heuristic=False), replace(context, stop=stop, trace=ignore)
    )
    return replace(outcome, warning=None)


def _take_turns(tree: BranchAndPrice, parameters: ExactParameters, context: Context) -> None:
    best, proof = tree.best, tree.prove(parameters.memory * MEGABYTE)
    size = len(best.customers)
    searching = min(1 + size * size // 3, FIRST_SEARCH_PER_CUSTOMER * size, LONGEST_FIRST_SEARCH)
    proving = FIRST_PROOF
    if best.bound == INFEASIBLE and parameters.heuristic and not context.stop.reached(0):
        _search(best, searching, context)  # for a partial plan
    while not best.finished():
        before = best.score
        if parameters.heuristic:
            _search(best, searching, context)
        if best.bound == best.total and 100 * best.score >= NEARLY_ALL * best.total:
            searching *= 3
        elif best.score > before or best.score == INFEASIBLE:
            searching *= 2
        else:
            searching += searching // 2
        if _advance(best, proof, proving):
            return
        proving *= 2


def _search(best: Incumbent, iterations: int, context: Context) -> None:
    """Run the default solver from the best routes, within the user's limits."""
    best.iterations += 1  # setting out may already find routes, and a replay must find them too
    if context.stop.iterations is not None:
        iterations = min(iterations, context.stop.iterations - best.iterations)
    turn = Context(
        stream=context.stream,
        stop=replace(context.stop, iterations=iterations),
        trace=ignore,
        initial=best.routes() if any(best.plan) else None,
        upper_bound=float((best.total if best.bound == INFEASIBLE else best.bound) * best.unit),
    )
    try:
        outcome = ruin_recreate(best.network, HEURISTIC, turn)
    except StoppedInSetUp:
        best.iterations -= 1
        return
    best.iterations += outcome.iterations
    best.offer(outcome.routes)


def _advance(best: Incumbent, proof: Steps[None], steps: int) -> bool:
    """Take so many steps of the proof, and say whether the run is over."""
    for _ in range(steps):
        if best.finished():
            return True
        best.iterations += 1
        try:
            next(proof)
        except StopIteration:
            return True
    return False
