"""The rules for schedules, written a third time and as plainly as can be, and random instances.

Nothing here is shared with the checker or a solver: even the distances are worked out afresh.
"""

import math
import random
from fractions import Fraction

from top_ref import Instance

SLACK = 1e-9


def distance(instance, a, b):
    if b is None or a == b:
        return 0.0
    if instance.matrix is not None:
        return instance.matrix[a][b]
    dx, dy = (Fraction(str(v[a])) - Fraction(str(v[b])) for v in (instance.x, instance.y))
    if instance.metric == "truncated_1":
        return math.isqrt(int(100 * (dx * dx + dy * dy))) / 10
    assert instance.metric in ("euclidean", "euc_2d")
    straight = math.hypot(dx, dy)
    if instance.metric == "euc_2d":
        return math.floor(straight + 0.5)
    return straight * 60 / instance.speed if instance.speed else straight


def vehicles(instance):
    """The start, end, departure and budget of each vehicle."""
    if instance.fleet is None:
        return [(instance.start, instance.end, 0, instance.tmax)] * instance.vehicles
    return [(v.start, v.end, v.depart, v.tmax) for v in instance.fleet]


def ordinary_points(instance):
    depots = {point for vehicle in vehicles(instance) for point in vehicle[:2]}
    return [point for point in range(instance.size) if point not in depots]


def leaves_at(instance, k, point, arrival):
    """When vehicle k has served a point, or None if it cannot."""
    allowed = instance.allowed[point] if instance.allowed else None
    windows = instance.windows[point] if instance.windows else None
    windows = [(0, math.inf)] if windows is None else windows
    starts = [max(arrival, a) for a, b in windows if arrival <= b + SLACK]
    if not starts or (allowed is not None and k not in allowed):
        return None
    return min(starts) + instance.service[point]


def route_works(instance, k, visits):
    here, end, time, tmax = vehicles(instance)[k]
    back = time + tmax
    for point in visits:
        time = leaves_at(instance, k, point, time + distance(instance, here, point))
        if time is None:
            return False
        here = point
    return not visits or time + distance(instance, here, end) <= back + SLACK


def routes_by_set(instance, k):
    """One working order for each set of points that vehicle k can visit.

    Of two orders with the same points and the same last one, the one that is done sooner is kept.
    """
    start, end, depart, tmax = vehicles(instance)[k]
    points, every = ordinary_points(instance), range(instance.size)
    way = {(a, b): distance(instance, a, b) for a in every for b in (*every, None)}
    found, level = {frozenset(): []}, {(frozenset(), start): (depart, [])}
    while level:
        longer = {}
        for (seen, here), (time, order) in level.items():
            for point in (point for point in points if point not in seen):
                done = leaves_at(instance, k, point, time + way[here, point])
                key = (seen | {point}, point)
                if done is None or done > depart + tmax + SLACK:
                    continue
                if key not in longer or done < longer[key][0]:
                    longer[key] = (done, [*order, point])
                if done + way[point, end] <= depart + tmax + SLACK:
                    found[key[0]] = [*order, point]
        level = longer
    return found


def best_plan(instance):
    """The optimum and each vehicle's visits, or None if the required visits cannot all be made."""
    plans = {frozenset(): []}
    for k in range(instance.vehicles):
        routes = routes_by_set(instance, k).items()
        plans = {
            seen | more: [*plan, order]
            for seen, plan in plans.items()
            for more, order in routes
            if seen.isdisjoint(more)
        }
    scores = {
        seen: math.fsum(instance.scores[point] for point in seen) + instance.base_score
        for seen in plans
        if seen >= set(instance.required)
    }
    best = max(scores, key=scores.get, default=None)
    return None if best is None else (scores[best], plans[best])


def optimum(instance):
    """The best score, or None if the required visits cannot all be made."""
    best = best_plan(instance)
    return None if best is None else best[0]


def random_schedule(seed, size=8, constraints=None):
    """An instance with some of the four constraints, and any kind of travel and end."""
    draw = random.Random(seed)
    names = ["windows", "required", "allowed", "fleet"]
    constraints = constraints or draw.sample(names, draw.randint(1, 4))
    count = draw.randint(1, 3)
    given = {
        "scores": [draw.choice([0, 1, 2, 3, 5, 8, 13, 2.5]) for _ in range(size)],
        "service": [draw.choice([0, 0, 1, 2.5]) for _ in range(size)],
        "vehicles": count,
        "tmax": draw.randint(12, 36),
        "end": draw.choice([-1, 0, None]),
        **_random_travel(draw, size),
    }
    if "fleet" in constraints:
        given["fleet"] = [_random_vehicle(draw, size) for _ in range(count)]
    points = ordinary_points(Instance(**given))
    if "windows" in constraints:
        given["windows"] = {p: _random_windows(draw) for p in points if draw.random() < 0.75}
    if "required" in constraints:
        given["required"] = draw.sample(points, min(len(points), draw.randint(1, 3)))
    if "allowed" in constraints:
        some = [point for point in points if draw.random() < 0.5] or points[:1]
        given["allowed"] = {p: draw.sample(range(count), draw.randint(1, count)) for p in some}
    return Instance(**given, name=f"schedule-{seed}")


def _random_travel(draw, size):
    kind = draw.choice(["euclidean", "euclidean", "euc_2d", "truncated_1", "matrix", "speed"])
    if kind == "matrix":
        times = [0, 1, 2, 3, 4, 5, 7, 9, 12, 20, None]
        return {"matrix": [[draw.choice(times) for _ in range(size)] for _ in range(size)]}
    points = [(draw.randint(0, 12), draw.randint(0, 12)) for _ in range(size)]
    return {"points": points} | ({"speed": 80} if kind == "speed" else {"metric": kind})


def _random_vehicle(draw, size):
    vehicle = {
        "start": draw.choice([0, 1]),
        "end": draw.choice([0, 1, size - 1, None]),
        "depart": draw.choice([0, 3, 10.5]),
        "tmax": draw.randint(8, 30),
    }
    return {key: value for key, value in vehicle.items() if draw.random() < 0.7}


def _random_windows(draw):
    opens = [draw.randint(0, 30) for _ in range(draw.choice([1, 1, 2, 3]))]
    return [(time, time + draw.choice([0, 2, 5, 12])) for time in opens]
