"""The optimum by trying everything. It shares no code with any solver.

Floats discard what is clearly too long; the checker judges the rest that is at all close.
"""

from fractions import Fraction
from itertools import pairwise, permutations

from top_ref import verify


def brute_force(instance):
    """The best score, with the base score."""
    points = [p for p in range(instance.size) if p not in (instance.start, instance.end)]
    routes = set()
    for size in range(1, len(points) + 1):
        for order in permutations(points, size):
            if frozenset(order) not in routes and fits(instance, order):
                routes.add(frozenset(order))
    covered = {frozenset()}
    for _ in range(min(instance.vehicles, len(points))):
        covered |= {done | route for done in covered for route in routes if not done & route}
    best = max(sum(Fraction(repr(instance.scores[p])) for p in visits) for visits in covered)
    return float(best + Fraction(repr(instance.base_score)))


def fits(instance, order):
    route = [instance.start, *order, *([] if instance.end is None else [instance.end])]
    length = sum(instance.travel(a, b) for a, b in pairwise(route))
    length += sum(instance.service[point] for point in order)
    if abs(length - instance.tmax) > 1e-4 * (1 + instance.tmax):
        return length < instance.tmax
    return verify(instance, [route]).feasible
