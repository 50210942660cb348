"""Run an algorithm on an instance, and check its answer."""

import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from math import isfinite

from top_ref import registry
from top_ref.checker import verify
from top_ref.exact.bounds import upper_bound
from top_ref.model.algorithm import Algorithm, Context
from top_ref.model.errors import InputError, import_extra
from top_ref.model.instance import Instance
from top_ref.model.network import Network, Route
from top_ref.model.parameters import as_settings, with_settings
from top_ref.model.solution import Setting, Solution, plain_number
from top_ref.model.stopping import Stop
from top_ref.model.stream import Stream
from top_ref.model.trace import Observer, ignore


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
    trace: Observer | None = None,
    cancelled: Callable[[], bool] | None = None,
    clock: Callable[[], float] = time.monotonic,
) -> Solution:
    """Solve an instance. The answer has passed the checker.

    ``time_limit`` is in seconds on ``clock``, counted from this call; pass ``time.process_time``
    for CPU seconds. The run also ends, with the best so far, once ``cancelled()`` is true. Either
    way, the same call with ``iterations`` set to the answer's ``iterations`` replays it.
    ``jobs`` above 1 runs so many searches of the default solver at once, and keeps the best.
    """
    stop = _stop(iterations, time_limit, clock, cancelled)
    chosen = registry.find(algorithm) if isinstance(algorithm, str) else algorithm
    if chosen.extra is not None:
        import_extra(*chosen.extra)
    settings = with_settings(chosen.defaults, {**(parameters or {}), **_jobs(chosen, jobs)})
    stream = Stream(seed)
    network = Network(instance)
    context = Context(
        stream=stream,
        stop=stop,
        trace=ignore if trace is None else lambda event: trace(event, stream.draws),
        initial=None if initial is None else _initial_routes(network, chosen, initial),
        upper_bound=upper_bound(network),
    )
    outcome = chosen.run(network, settings, context)
    bound = min(context.upper_bound, outcome.upper_bound)
    answer = _checked(network, outcome.routes, bound)
    if context.initial and network.score(context.initial) > network.score(outcome.routes):
        answer = _checked(network, context.initial, bound)
    return replace(
        answer,
        instance=instance.name,
        algorithm=chosen.name,
        algorithm_version=chosen.version,
        parameters=as_settings(settings),
        seed=seed,
        iterations=outcome.iterations,
    )


def _stop(
    iterations: int | None,
    time_limit: float | None,
    clock: Callable[[], float],
    cancelled: Callable[[], bool] | None,
) -> Stop:
    if iterations is not None and (type(iterations) is not int or iterations < 0):
        raise InputError(f"iterations must be a whole number, 0 or more, not {iterations!r}")
    if time_limit is None:
        return Stop(iterations, None, clock, cancelled)
    if not (isinstance(time_limit, int | float) and isfinite(time_limit) and time_limit >= 0):
        raise InputError(f"the time limit must be 0 or more seconds, not {time_limit!r}")
    return Stop(iterations, clock() + time_limit, clock, cancelled)


def _jobs(algorithm: Algorithm, jobs: int) -> dict[str, Setting]:
    """The number of jobs changes the answer, so it is kept as one of the parameters."""
    if type(jobs) is int and jobs == 1:
        return {}
    if "jobs" not in as_settings(algorithm.defaults):
        raise InputError(f"{algorithm.name} runs on one core; only {registry.DEFAULT} takes jobs")
    return {"jobs": jobs}


def _initial_routes(
    network: Network, algorithm: Algorithm, initial: Solution | Iterable[Iterable[int]]
) -> list[Route]:
    if not algorithm.takes_initial:
        able = ", ".join(row.name for row in registry.ALGORITHMS.values() if row.takes_initial)
        raise InputError(f"{algorithm.name} cannot start from a given solution; these can: {able}")
    routes = initial.routes if isinstance(initial, Solution) else [list(r) for r in initial]
    verdict = verify(network.instance, routes)
    if not verdict.feasible:
        reasons = [violation.message for violation in verdict.violations[:5]] + [*verdict.hints]
        raise InputError(f"the initial solution is not feasible: {'; '.join(reasons)}")
    return network.as_nodes(routes)


def _checked(network: Network, routes: list[Route], bound: float) -> Solution:
    """Put an algorithm's routes through the checker, and say whether they meet the bound.

    Solvers add floats and the checker does not. With huge coordinates a route can fit for the one
    and be over by a rounding error for the other; it then loses its lowest-scoring point.
    """
    routes = [list(route) for route in routes if len(route) > 2]
    while not (verdict := verify(network.instance, network.as_points(routes))).feasible:
        fault = verdict.violations[0]
        if fault.route is None or fault.excess is None or fault.excess > _excusable(network):
            raise AssertionError(f"a bug in top_ref: an algorithm's answer fails: {fault.message}")
        route = routes[fault.route]
        route.remove(min(route[1:-1], key=network.scores.__getitem__))
        routes = [route for route in routes if len(route) > 2 and _nearly_fits(network, route)]
    bound += network.instance.base_score
    optimal = bound - verdict.score <= min(1e-12 * bound, 0.25)  # what adding floats can lose
    return Solution(
        routes=network.as_points(routes),
        score=verdict.score,
        lengths=tuple(network.length(route) for route in routes),
        upper_bound=verdict.score if optimal else plain_number(bound),
        optimal=optimal,
    )


def _excusable(network: Network) -> float:
    """The most by which float arithmetic alone can put a route over the budget."""
    return network.limit - network.instance.tmax + 4 * network.rounding


def _nearly_fits(network: Network, route: Route) -> bool:
    """False only if dropping a point made the route longer, as a non-metric matrix can."""
    return network.length(route) <= network.limit + 2 * network.rounding
