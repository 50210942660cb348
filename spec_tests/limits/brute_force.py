"""The optimum under limits by trying everything, and random instances that have limits.

Nothing here is shared with the checker or a solver.
"""

import math
import random
from fractions import Fraction

from spec_tests.schedules.brute_force import random_schedule, routes_by_set
from top_ref import Instance


def keeps(limit, points, most):
    return most is None or sum(Fraction(limit.demands[p]) for p in points) <= Fraction(most)


def can_carry(instance, k, points):
    return all(
        keeps(limit, points, each[k] if isinstance(each := limit.per_route, tuple) else each)
        for limit in instance.limits
    )


def within_totals(instance, points):
    return all(keeps(limit, points, limit.total) for limit in instance.limits)


def best_plan(instance):
    """The optimum and each vehicle's visits, or None if the required visits cannot all be made."""
    plans = {frozenset(): []}
    for k in range(instance.vehicles):
        routes = [
            pair for pair in routes_by_set(instance, k).items() if can_carry(instance, k, pair[0])
        ]
        plans = {
            seen | more: [*plan, order]
            for seen, plan in plans.items()
            for more, order in routes
            if seen.isdisjoint(more)
        }
    scores = {
        seen: math.fsum(instance.scores[point] for point in seen) + instance.base_score
        for seen in plans
        if seen >= set(instance.required) and within_totals(instance, seen)
    }
    best = max(scores, key=scores.get, default=None)
    return None if best is None else (scores[best], plans[best])


def optimum(instance):
    """The best score, or None if the required visits cannot all be made."""
    best = best_plan(instance)
    return None if best is None else best[0]


def random_limited(seed, size=8):
    """An instance with one to three limits. Every second one is also a schedule."""
    draw = random.Random(f"limits {seed}")
    instance = random_schedule(seed, size) if seed % 2 else _random_plain(draw, size)
    limits = [_random_limit(draw, instance, f"load {i}") for i in range(draw.choice([1, 1, 2, 3]))]
    return instance.replace(limits=limits, name=f"limits-{seed}")


def _random_plain(draw, size):
    return Instance(
        points=[(draw.randint(0, 12), draw.randint(0, 12)) for _ in range(size)],
        scores=[draw.randint(1, 20) for _ in range(size)],
        vehicles=draw.randint(1, 3),
        tmax=draw.randint(18, 36),
        end=draw.choice([-1, 0, None]),
    )


def _random_limit(draw, instance, name):
    """A count, whole weights, or tenths, whose floats do not add exactly."""
    highest, divisor = draw.choice([(1, 1), (9, 1), (4, 10)])

    def most(visits):
        return draw.randint(highest // 2, 1 + visits * highest // 2) / divisor

    limit = {"name": name, "demands": [draw.randint(0, highest) / divisor for _ in instance.scores]}
    kind = draw.choice(["route", "route", "vehicle", "total", "both"])
    if kind in ("route", "both"):
        limit["per_route"] = most(4)
    if kind == "vehicle":
        limit["per_route"] = [most(4) for _ in range(instance.vehicles)]
    if kind in ("total", "both"):
        limit["total"] = most(instance.size - 2)
    return limit
