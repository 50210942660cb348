"""Judge a solution by the rules of docs/rules.md, and list every violation."""

import math
import operator
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise

from top_ref.checker.lengths import Length, route_length, travel
from top_ref.model.errors import InputError
from top_ref.model.instance import SMALLEST_EXPONENT, TOLERANCE, Instance
from top_ref.model.solution import Solution, plain_number

Routes = Sequence[Sequence[int]]


@dataclass(frozen=True)
class Violation:
    """One broken rule.

    ``kind`` is ``unknown_point``, ``wrong_start``, ``wrong_end``, ``repeated_point``,
    ``too_many_routes``, ``over_budget``, ``wrong_score`` or ``wrong_length``. ``route`` is an
    index into the routes, from 0; messages count routes from 1, as the printed answer does.
    """

    kind: str
    message: str
    route: int | None = None
    point: int | None = None
    excess: float | None = None


@dataclass(frozen=True)
class Verdict:
    """What the checker found. ``feasible`` means no violation at all, false claims included.

    A length or slack is ``None`` for a route with an unknown point. ``hints`` name likely causes.
    """

    feasible: bool
    score: float
    lengths: tuple[float | None, ...]
    slacks: tuple[float | None, ...]
    violations: tuple[Violation, ...]
    hints: tuple[str, ...] = ()


def verify(
    instance: Instance,
    solution: Solution | Iterable[Iterable[int]],
    *,
    tolerance: float | Decimal = TOLERANCE,
) -> Verdict:
    """Check a solution, or bare routes. A route may exceed the budget by ``tolerance``."""
    if not isinstance(solution, Solution):
        solution = Solution(_as_routes(solution))
    budget = Fraction(instance.written("tmax")) + _as_fraction(tolerance)
    verdict = _judge(instance, replace(solution, routes=_as_routes(solution.routes)), budget)
    return replace(verdict, hints=tuple(_hints(instance, solution.routes, verdict, budget)))


def _judge(instance: Instance, solution: Solution, budget: Fraction) -> Verdict:
    routes, tmax = solution.routes, Fraction(instance.written("tmax"))
    lengths = [_measure(instance, route) for route in routes]
    score = _score(instance, routes)
    violations = (
        *_unknown_points(instance, routes),
        *_wrong_ends(instance, routes),
        *_repeated_points(instance, routes),
        *_too_many_routes(instance, routes),
        *_over_budget(lengths, tmax, budget),
        *_wrong_score(solution, score),
        *_wrong_lengths(instance, solution, lengths),
    )
    return Verdict(
        feasible=not violations,
        score=score,
        lengths=tuple(None if length is None else float(length) for length in lengths),
        slacks=tuple(None if length is None else 0.0 - length.minus(tmax) for length in lengths),
        violations=violations,
    )


def _visits(instance: Instance, route: Sequence[int]) -> list[int]:
    return [point for point in route if point != instance.start and point != instance.end]


def _measure(instance: Instance, route: Sequence[int]) -> Length | None:
    if not all(0 <= point < instance.size for point in route):
        return None
    return route_length(instance, route) if _visits(instance, route) else Length(Fraction(0))


def _score(instance: Instance, routes: Routes) -> float:
    """Each visited point once, added as decimals: 0.1 and 0.2 make 0.3."""
    visited = {point for route in routes for point in _visits(instance, route)}
    scores = [instance.scores[point] for point in sorted(visited) if 0 <= point < instance.size]
    return plain_number(float(sum(Fraction(repr(s)) for s in (instance.base_score, *scores))))


def _unknown_points(instance: Instance, routes: Routes) -> Iterator[Violation]:
    for k, route in enumerate(routes):
        for point in route:
            if not 0 <= point < instance.size:
                message = f"route {k + 1} has point {point}; points are 0 to {instance.size - 1}"
                yield Violation("unknown_point", message, k, point)


def _wrong_ends(instance: Instance, routes: Routes) -> Iterator[Violation]:
    for k, route in enumerate(routes):
        if route and route[0] != instance.start:
            message = f"route {k + 1} begins at {route[0]}, not at the start, {instance.start}"
            yield Violation("wrong_start", message, k, route[0])
        if route and instance.end is not None and route[-1] != instance.end:
            message = f"route {k + 1} finishes at {route[-1]}, not at the end, {instance.end}"
            yield Violation("wrong_end", message, k, route[-1])


def _repeated_points(instance: Instance, routes: Routes) -> Iterator[Violation]:
    first_route: dict[int, int] = {}
    for k, route in enumerate(routes):
        for point in route[1:] if instance.end is None else route[1:-1]:
            if point in (instance.start, instance.end):
                which = "start" if point == instance.start else "end"
                message = f"route {k + 1} passes through the {which}, {point}, on its way"
                yield Violation("repeated_point", message, k, point)
        for point in _visits(instance, route):
            if point in first_route:
                message = (
                    f"point {point} is visited twice: in route {first_route[point] + 1} "
                    f"and again in route {k + 1}"
                )
                yield Violation("repeated_point", message, k, point)
            first_route.setdefault(point, k)


def _too_many_routes(instance: Instance, routes: Routes) -> Iterator[Violation]:
    used = sum(1 for route in routes if _visits(instance, route))
    if used > instance.vehicles:
        message = f"{used} routes are used, but the fleet is {instance.vehicles}"
        yield Violation("too_many_routes", message)


def _over_budget(
    lengths: Sequence[Length | None], tmax: Fraction, budget: Fraction
) -> Iterator[Violation]:
    for k, length in enumerate(lengths):
        if length is not None and length.exceeds(budget):
            excess = length.minus(tmax)
            shown = f"{excess:.3f}" if excess >= 0.01 else f"{excess:.2g}"
            message = (
                f"route {k + 1} is {shown} over the budget: "
                f"its length is {float(length):.10g} and tmax is {float(tmax):.10g}"
            )
            yield Violation("over_budget", message, k, excess=excess)


def _wrong_score(solution: Solution, score: float) -> Iterator[Violation]:
    """A whole score must be met exactly; a fractional one, to what adding floats can lose."""
    claimed = solution.score
    if claimed is not None and not abs(claimed - score) <= min(1e-12 * score, 0.25):
        message = f"the claimed score is {plain_number(claimed)}, but the routes collect {score}"
        yield Violation("wrong_score", message)


def _wrong_lengths(
    instance: Instance, solution: Solution, lengths: Sequence[Length | None]
) -> Iterator[Violation]:
    if solution.lengths is None:
        return
    if len(solution.lengths) != len(lengths):
        message = f"{len(solution.lengths)} lengths are claimed for {len(lengths)} routes"
        yield Violation("wrong_length", message)
        return
    for k, (claimed, length) in enumerate(zip(solution.lengths, lengths, strict=True)):
        if length is None or _agrees(claimed, float(length)):
            continue
        # An unused vehicle may claim the direct trip, and any route its length in floats.
        route = solution.routes[k]
        service = [instance.service[point] for point in _visits(instance, route)]
        if not _agrees(claimed, math.fsum(_legs(instance, route) + service)):
            message = f"route {k + 1} is claimed to be {claimed} long, but is {float(length):.10g}"
            yield Violation("wrong_length", message, k)


def _agrees(claimed: float, length: float) -> bool:
    """Whether a claim is the length, in full or rounded to two or more decimals."""
    if math.isclose(claimed, length, rel_tol=1e-9, abs_tol=1e-9):
        return True
    return any(claimed == round(length, decimals) for decimals in range(2, 10))


def _legs(instance: Instance, route: Sequence[int]) -> list[float]:
    return [travel(instance, a, b) for a, b in pairwise(route)]


def _hints(instance: Instance, routes: Routes, verdict: Verdict, budget: Fraction) -> Iterator[str]:
    kinds = [violation.kind for violation in verdict.violations]
    if "wrong_start" in kinds:
        lowered = Solution(tuple(tuple(point - 1 for point in route) for route in routes))
        left = [violation.kind for violation in _judge(instance, lowered, budget).violations]
        if not any(kind in left for kind in ("unknown_point", "wrong_start", "wrong_end")):
            outcome = "the ends are right" if left else "the solution is feasible"
            yield f"the points look numbered from 1, not from 0: with 1 subtracted, {outcome}"
    over = [routes[v.route or 0] for v in verdict.violations if v.kind == "over_budget"]
    if over and (rounding := _rounding_that_passes(instance, over)):
        yield f"it would fit the budget with {rounding}; here lengths are never rounded"


def _rounding_that_passes(instance: Instance, routes: Routes) -> str | None:
    """The mildest of the customary roundings under which all these routes would fit."""
    limit = instance.tmax + TOLERANCE
    legs = [_legs(instance, route) for route in routes]
    service = [math.fsum(instance.service[p] for p in _visits(instance, r)) for r in routes]
    trips = list(zip(legs, service, strict=True))
    for decimals in (6, 4, 3, 2, 1, 0):
        places = {0: "a whole number", 1: "1 decimal"}.get(decimals, f"{decimals} decimals")
        if all(round(math.fsum(way) + stay, decimals) <= limit for way, stay in trips):
            return f"each route's length rounded to {places}"
        if all(sum(round(leg, decimals) for leg in way) + stay <= limit for way, stay in trips):
            return f"each leg rounded to {places}"
    return None


def _as_routes(routes: Iterable[Iterable[int]]) -> tuple[tuple[int, ...], ...]:
    try:
        return tuple(tuple(operator.index(point) for point in route) for route in routes)
    except TypeError:
        raise InputError("routes must be lists of whole point numbers") from None


def _as_fraction(tolerance: float | Decimal) -> Fraction:
    number = Decimal(str(tolerance)) if isinstance(tolerance, int | float | Decimal) else None
    if number is None or not number.is_finite() or not 0 <= number <= 10**15:
        raise InputError(f"the tolerance must be a number from 0 to 1e+15, not {tolerance}")
    if number and number.adjusted() < SMALLEST_EXPONENT:
        raise InputError(f"the tolerance must be 0 or at least 1e{SMALLEST_EXPONENT}")
    return Fraction(number) if number else Fraction(0)
