"""The protocol's operations. An argument is a key of the request; the value is its ``result``."""

import warnings
from collections.abc import Callable
from typing import Any

from top_ref import checker, registry, solving
from top_ref.construct import diversity, permutation
from top_ref.external.protocol import FEATURES, PROTOCOL, Json
from top_ref.model.algorithm import Context
from top_ref.model.errors import InfeasibleError, InputError, RunWarning
from top_ref.model.instance import Instance
from top_ref.model.network import Network, Route
from top_ref.model.parameters import as_settings
from top_ref.model.solution import Setting, Solution
from top_ref.model.stream import WORDS, Stream
from top_ref.model.trace import as_record
from top_ref.scatter import combination
from top_ref.scatter.improvement import NEIGHBOURHOODS
from top_ref.scatter.neighbourhoods import NO_MOVE
from top_ref.scatter.parameters import ScatterParameters
from top_ref.scatter.plans import Plan
from top_ref.scatter.search import SearchState
from top_ref.scatter.tours import RouteCache
from top_ref.version import __version__

LONGEST_SHUFFLE = 1_000_000

TINY = 12
"""Up to so many points our own solver is the exact one, which ends long before a time limit."""


class Unsupported(Exception):
    """The request may be sound, but asks for something that this implementation lacks."""


def hello(protocol: str) -> Json:
    """Agree on the version of the protocol."""
    if protocol != PROTOCOL:
        raise Unsupported(f"this adapter speaks {PROTOCOL}")
    return {"name": f"top_ref {__version__}", "features": sorted(FEATURES)}


def solve(
    instance: Instance,
    algorithm: str | None = None,
    seed: int = 0,
    iterations: int | None = None,
    time_limit: float | None = None,
    parameters: dict[str, Setting] | None = None,
    initial: list[Route] | None = None,
    trace: bool = False,
) -> Json:
    """Run an algorithm, and list its events if asked."""
    if algorithm is None:
        is_quick = instance.size <= TINY and iterations is None and not (parameters or trace)
        algorithm = "exact" if is_quick else registry.DEFAULT
    row = _known("algorithm", algorithm, registry.ALGORITHMS)
    for name in parameters or {}:
        _known("parameter", name, as_settings(row.defaults))
    if lacking := [key for key in instance.constraints if key not in row.supports]:
        raise Unsupported(f"{algorithm} does not take {', '.join(lacking)}")
    events: list[Json] = []
    options: dict[str, Any] = {"seed": seed, "iterations": iterations, "parameters": parameters}
    options["initial"] = initial
    options["trace"] = (lambda *event: events.append(as_record(*event))) if trace else None
    try:
        if row.paper and time_limit is None:
            result = _result(solving.run_unbounded(instance, row, **options))
        else:
            with warnings.catch_warnings(action="ignore", category=RunWarning):
                result = _result(solving.solve(instance, row, time_limit=time_limit, **options))
    except InfeasibleError as error:
        result = _result(error.solution) | {"missing": [*error.missing], "infeasible": error.proved}
    return (result | {"trace": events}) if trace else result


def _result(solution: Solution) -> Json:
    routes = [list(route) for route in solution.routes]
    result = {"routes": routes, "score": solution.score, "iterations": solution.iterations}
    return result if solution.vehicles is None else result | {"vehicles": [*solution.vehicles]}


def stream(seed: int, draw: str, count: int, bound: int = 1, skip: int = 0) -> Json:
    """Make ``skip + count`` draws of one kind, and give the last ``count``."""
    source = Stream(seed)
    most = LONGEST_SHUFFLE if draw == "shuffle" else WORDS - 1
    if not 1 <= bound <= most:
        raise InputError(f"bound must be from 1 to {most}")

    def shuffle() -> list[int]:
        items = list(range(bound))
        source.shuffle(items)
        return items

    kinds = {"word": source.word, "uniform": source.uniform, "shuffle": shuffle}
    next_value = _known("draw", draw, kinds | {"below": lambda: source.below(bound)})
    for _ in range(skip):
        next_value()
    return {"values": [next_value() for _ in range(count)], "draws": source.draws}


def distances(instance: Instance) -> Json:
    """The travel time between every two points, without service."""
    points = range(instance.size)
    return {"travel": [[instance.travel(a, b) for b in points] for a in points]}


def network(instance: Instance, routes: list[Route]) -> Json:
    """The instance as algorithms see it, and the lengths of some routes of nodes."""
    view = Network(instance)
    _check_nodes(view, routes)
    return {
        "start": view.start,
        "end": view.end,
        "customers": list(view.customers),
        "vehicles": view.vehicles,
        "lengths": [view.length(route) for route in routes],
    }


def verify(
    instance: Instance,
    routes: list[Route],
    score: float | None = None,
    vehicles: list[int] | None = None,
) -> Json:
    """The checker's verdict on routes of points, and on a claimed score."""
    named = None if vehicles is None else tuple(vehicles)
    verdict = checker.verify(instance, Solution(tuple(map(tuple, routes)), score, vehicles=named))
    kinds = sorted({violation.kind for violation in verdict.violations})
    return {"feasible": verdict.feasible, "score": verdict.score, "violations": kinds}


def decode(instance: Instance, permutations: list[list[int]]) -> Json:
    """The routes that each permutation stands for."""
    decoded = (permutation.decode(instance, points) for points in permutations)
    return {"solutions": [[list(route) for route in solution.routes] for solution in decoded]}


def solution_distance(solutions: list[list[Route]]) -> Json:
    """The distance from each solution to each."""
    table = [[diversity.solution_distance(x, y) for y in solutions] for x in solutions]
    return {"distances": table}


def moves(instance: Instance, routes: list[Route], neighbourhood: str, count: int) -> Json:
    """Make one neighbourhood's best improving move, ``count`` times or until there is none."""
    kind = _known("neighbourhood", neighbourhood, {each.name: each for each in NEIGHBOURHOODS})
    plan = _plan(RouteCache(Network(instance)), routes)
    made: list[Json] = []
    while len(made) < count and (move := kind.best(plan)) is not NO_MOVE:
        plan = plan.with_routes(kind.make(plan, move))
        where = {"point": move.point, "route": move.route, "position": move.position}
        made.append({"gain": 0.0 - move.loss, "change": move.change, **where})
    return {"moves": made, "routes": plan.routes}


def combine(
    instance: Instance, parents: list[list[Route]], share: float, seed: int, count: int
) -> Json:
    """``count`` children of the same parents, from one stream, without repair."""
    if len(parents) < 2:
        raise InputError("a child needs at least two parents")
    search = SearchState(Network(instance), ScatterParameters(share=share), Context(Stream(seed)))
    plans = [_plan(search.space, routes) for routes in parents]
    children = [combination.exchange_segments(search, plans) for _ in range(count)]
    return {"solutions": children, "draws": search.stream.draws}


def repair(instance: Instance, routes: list[Route], trim: str, seed: int, count: int) -> Json:
    """``count`` repairs of the same routes, from one stream."""
    rule = _known("trim", trim, combination.TRIM_RULES)
    cache, source = RouteCache(Network(instance)), Stream(seed)
    _check_fleet(cache.network, routes)
    repaired = [combination.repair(cache, source, routes, rule).routes for _ in range(count)]
    return {"solutions": repaired, "draws": source.draws}


def _known(kind: str, name: str, table: dict[str, Any]) -> Any:
    if name not in table:
        raise Unsupported(f"unknown {kind} {name[:60]!r}")
    return table[name]


def _check_nodes(view: Network, routes: list[Route]) -> None:
    ends = (view.start, view.end)
    for route in routes:
        if len(route) < 2 or (route[0], route[-1]) != ends:
            raise InputError(f"a route must run from node {view.start} to node {view.end}")
        for node in route[1:-1]:
            if node in ends or not 0 <= node < view.size:
                raise InputError(f"node {node} cannot be visited")


def _check_fleet(view: Network, routes: list[Route]) -> None:
    _check_nodes(view, routes)
    if len(routes) != view.vehicles:
        raise InputError(f"there must be {view.vehicles} routes, one for each vehicle")


def _plan(cache: RouteCache, routes: list[Route]) -> Plan:
    _check_fleet(cache.network, routes)
    plan = Plan.from_routes(cache, routes)
    if not plan.is_feasible():
        raise InputError("the routes must be feasible")
    return plan


_BLOCKS = (stream, distances, network, verify, decode, solution_distance, moves, combine, repair)

OPERATIONS: dict[str, Callable[..., Json]] = {op.__name__: op for op in (hello, solve, *_BLOCKS)}
