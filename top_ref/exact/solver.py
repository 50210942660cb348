"""The exact solver's main loop: a heuristic and a proof take turns until they meet."""

from dataclasses import dataclass, replace

from top_ref.exact.branch_and_price import prove
from top_ref.exact.incumbent import Incumbent
from top_ref.exact.steps import OutOfMemory, Steps
from top_ref.model.algorithm import Context, Outcome
from top_ref.model.network import Network
from top_ref.model.parameters import Parameters, setting
from top_ref.model.trace import ignore
from top_ref.ruin_recreate.running import RuinRecreateParameters, default_steps, ruin_recreate

MEGABYTE = 1 << 20


@dataclass(frozen=True)
class ExactParameters(Parameters):
    """The settings of ``exact``."""

    memory: int = setting(1024, "megabytes that the proof may use", least=1)
    heuristic: bool = setting(True, "whether ruin-recreate supplies solutions to beat")


def exact(network: Network, parameters: ExactParameters, context: Context) -> Outcome:
    """Find the optimum and prove it, or return the best routes and a valid bound.

    An iteration is one iteration of the heuristic or one step of the proof. Each turn, the
    heuristic gets twice as many as before and the proof two and a half times as many, so a long run
    is mostly proof. If the proof runs out of memory, the heuristic gets one last turn of its
    default length. Only the heuristic draws random numbers.
    """
    best = Incumbent(network, context)
    proof = prove(best, parameters.memory * MEGABYTE)
    searching, proving = 5 * min(len(best.customers), 100), 200
    try:
        while not best.finished():
            if parameters.heuristic:
                _search(best, searching, context)
            if _advance(best, proof, proving):
                break
            searching, proving = 2 * searching, 5 * proving // 2
    except OutOfMemory:
        if parameters.heuristic and not best.finished():
            _search(best, default_steps(len(best.customers)), context)
    return best.outcome()


def _search(best: Incumbent, iterations: int, context: Context) -> None:
    """Run the default solver from the best routes, within the user's limits."""
    best.iterations += 1  # setting out may already find routes, and a replay must find them too
    if context.stop.iterations is not None:
        iterations = min(iterations, context.stop.iterations - best.iterations)
    turn = Context(
        stream=context.stream,
        stop=replace(context.stop, iterations=iterations),
        trace=ignore,
        initial=best.routes or None,
        upper_bound=float(best.bound * best.unit),
    )
    outcome = ruin_recreate(best.network, RuinRecreateParameters(), turn)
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
