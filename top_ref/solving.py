"""Run an algorithm on an instance, and check its answer."""

import time
import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import partial
from math import inf, isfinite
from numbers import Real

from top_ref import answers, registry
from top_ref.bounds.cheap import upper_bound
from top_ref.certifying import certificate_of
from top_ref.exact.solver import quick_proof
from top_ref.model.algorithm import Algorithm, Context, Outcome
from top_ref.model.errors import InputError, RunWarning, import_extra
from top_ref.model.instance import Instance
from top_ref.model.network import Network
from top_ref.model.parameters import as_settings, with_settings
from top_ref.model.solution import Setting, Solution
from top_ref.model.stopping import Stop, StoppedInSetUp
from top_ref.model.stream import Stream
from top_ref.model.trace import Observer, ignore
from top_ref.model.values import whole

_CONSTRAINTS_IN_WORDS = {
    "windows": "time windows",
    "required": "required visits",
    "allowed": "allowed vehicles",
    "fleet": "a fleet of unlike vehicles",
    "limits": "limits, such as a capacity",
}


def solve(
    instance: Instance,
    algorithm: str | Algorithm = registry.DEFAULT,
    *,
    seed: int = 0,
    iterations: int | None = None,
    time_limit: float | None = None,
    parameters: Mapping[str, Setting] | None = None,
    initial: Solution | Iterable[Iterable[int]] | None = None,
    jobs: int = 1,
    certificate: bool = False,
    trace: Observer | None = None,
    cancelled: Callable[[], bool] | None = None,
    clock: Callable[[], float] = time.monotonic,
) -> Solution:
    """Solve an instance. The answer has passed the checker.

    ``time_limit`` is in seconds on ``clock``, counted from this call; pass ``time.process_time``
    for CPU seconds. The run also ends, with the best so far, once ``cancelled()`` is true. Either
    way, the same call with ``iterations`` set to the answer's ``iterations`` replays it.
    ``jobs`` above 1 runs so many searches of the default solver at once, and keeps the best.
    With ``certificate``, the answer of ``exact`` carries a proof that anyone can check.
    If a required visit cannot be placed, it raises ``InfeasibleError`` with the best partial plan.
    """
    stop = _stop(iterations, time_limit, clock, cancelled)
    chosen = registry.find(algorithm) if isinstance(algorithm, str) else algorithm
    check_support(instance, chosen, has_initial=initial is not None)
    if certificate and not chosen.certifies:
        raise InputError(f"{chosen.name} gives no certificate; exact does")
    settings = with_settings(chosen.defaults, {**(parameters or {}), **_jobs(chosen, jobs)})
    network = Network(instance, stop)
    context = replace(_context(network, seed, stop, trace, initial), certify=certificate)
    outcome = _run(chosen, network, settings, replace(context, prove=partial(quick_proof, network)))
    answer = replace(
        answers.checked(network, outcome.routes, outcome.upper_bound),
        instance=instance.name,
        algorithm=chosen.name,
        algorithm_version=chosen.version,
        parameters=as_settings(settings),
        seed=context.stream.seed,
        iterations=outcome.iterations,
    )
    if outcome.proof is not None:
        answer = replace(answer, certificate=certificate_of(instance, answer, outcome.proof))
    if warning := outcome.warning or _lack_of_time(chosen, stop, answer):
        warnings.warn(warning, RunWarning, stacklevel=2)
    answers.refuse_if_incomplete(Network(instance), answer, outcome.upper_bound)
    return answer


def run_unbounded(
    instance: Instance,
    algorithm: Algorithm,
    *,
    seed: int,
    iterations: int | None,
    parameters: Mapping[str, Setting] | None,
    initial: Solution | Iterable[Iterable[int]] | None,
    trace: Observer | None,
) -> Solution:
    """A paper's algorithm alone, as a port runs it: no time goes into an upper bound."""
    check_support(instance, algorithm, has_initial=initial is not None)
    network = Network(instance)
    context = _context(network, seed, Stop(iterations), trace, initial)
    outcome = algorithm.run(network, with_settings(algorithm.defaults, parameters or {}), context)
    routes = max(outcome.routes, context.initial or [], key=network.score)
    return replace(answers.checked(network, routes, inf), iterations=outcome.iterations)


def check_support(instance: Instance, algorithm: Algorithm, has_initial: bool = False) -> None:
    """Refuse what an algorithm cannot do, and say which algorithms can."""
    if not isinstance(instance, Instance):
        raise InputError(f"expected an Instance, not a {type(instance).__name__}: read() makes one")
    rows = registry.ALGORITHMS.values()
    if lacking := [name for name in instance.constraints if name not in algorithm.supports]:
        words = " or ".join(f"{_CONSTRAINTS_IN_WORDS[name]} ({name!r})" for name in lacking)
        able = ", ".join(r.name for r in rows if set(instance.constraints) <= set(r.supports))
        raise InputError(f"{algorithm.name} does not take {words}; these do: {able}")
    if has_initial and not algorithm.takes_initial:
        able = ", ".join(row.name for row in rows if row.takes_initial)
        raise InputError(f"{algorithm.name} cannot start from a given solution; these can: {able}")
    if algorithm.extra is not None:
        import_extra(*algorithm.extra)


def _context(
    network: Network,
    seed: int,
    stop: Stop,
    trace: Observer | None,
    initial: Solution | Iterable[Iterable[int]] | None,
) -> Context:
    stream = Stream(_as_int(seed))
    return Context(
        stream=stream,
        stop=stop,
        trace=ignore if trace is None else lambda event: trace(event, stream.draws),
        initial=None if initial is None else answers.initial_routes(network, initial),
    )


def _run(algorithm: Algorithm, network: Network, settings: object, context: Context) -> Outcome:
    """The algorithm's outcome with the best bound known, and never worse than the initial routes.

    A paper's algorithm has no use for the bound, so that waits until it has accepted the instance.
    """
    bound = inf if algorithm.paper else _upper_bound(network)
    try:
        outcome = algorithm.run(network, settings, replace(context, upper_bound=bound))
    except StoppedInSetUp:
        outcome = Outcome([])
    bound = min(_upper_bound(network) if algorithm.paper else bound, outcome.upper_bound)
    routes = max(outcome.routes, context.initial or [], key=lambda r: answers.rank(network, r))
    return replace(outcome, routes=routes, upper_bound=bound)


def _upper_bound(network: Network) -> float:
    try:
        return upper_bound(network)
    except StoppedInSetUp:
        return float(sum(Fraction(repr(score)) for score in network.scores))


def _lack_of_time(algorithm: Algorithm, stop: Stop, answer: Solution) -> str | None:
    """A warning if the time limit ended the run before its first iteration.

    Some papers' algorithms and outside solvers count no iterations, so their routes must tell.
    """
    timed_out = stop.deadline is not None and stop.clock() >= stop.deadline and stop.iterations != 0
    searched = answer.iterations or (answer.routes and (algorithm.paper or algorithm.extra))
    if timed_out and not searched and not answer.optimal:
        return "the time limit ran out before the search had begun; allow more time"
    return None


def _stop(
    iterations: int | None,
    time_limit: float | None,
    clock: Callable[[], float],
    cancelled: Callable[[], bool] | None,
) -> Stop:
    count = whole(iterations)
    if iterations is not None and (count is None or count < 0):
        raise InputError(f"iterations must be a whole number, 0 or more, not {iterations!r}")
    if time_limit is None:
        return Stop(count, None, clock, cancelled)
    seconds: object = time_limit
    if not (isinstance(seconds, Real) and isfinite(seconds) and time_limit >= 0):
        raise InputError(f"the time limit must be 0 or more seconds, not {time_limit!r}")
    return Stop(count, clock() + float(time_limit), clock, cancelled)


def _as_int(value: int) -> int:
    """NumPy's integers as Python's. Anything else is left for its own check to refuse."""
    number = whole(value)
    return value if number is None else number


def _jobs(algorithm: Algorithm, jobs: int) -> dict[str, Setting]:
    """The number of jobs changes the answer, so it is kept as one of the parameters."""
    if whole(jobs) == 1:
        return {}
    if "jobs" not in as_settings(algorithm.defaults):
        raise InputError(f"{algorithm.name} runs on one core; only {registry.DEFAULT} takes jobs")
    return {"jobs": _as_int(jobs)}
