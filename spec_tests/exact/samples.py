"""Seeded instances that are large enough to need branching, and a plain solver for them."""

from math import inf
from random import Random

from top_ref import Instance

KINDS = ("plane", "clusters", "matrix", "rounded", "fine scores")


def sample(kind, size, seed):
    """Point 0 is the start. The budget allows each of 1 to 4 vehicles a few visits."""
    random = Random(seed)
    scores = [random.choice([1, 2, 3, 5, 8, 13, 21, 22, 0]) for _ in range(size)]
    points = [(random.uniform(0, 10), random.uniform(0, 10)) for _ in range(size)]
    travel = {"points": points, "tmax": random.uniform(9, 20)}
    if kind == "clusters":
        centres = [random.choice(points[:4]) for _ in range(size)]
        travel["points"] = [(x + random.random(), y + random.random()) for x, y in centres]
    if kind == "matrix":
        rows = [[random.choice([0, 2, 3, 4, 5, 7, 9, 30]) for _ in points] for _ in points]
        travel = {"matrix": rows, "tmax": random.randint(4, 11)}
    if kind == "rounded":
        travel["metric"] = "euc_2d"
    if kind == "fine scores":
        scores = [random.random() for _ in range(size)]
    return Instance(
        scores=scores,
        service=[random.choice([0, 0.5, 1]) for _ in range(size)] if seed % 2 else None,
        vehicles=random.choice([1, 2, 2, 3, 3, 4]),
        end=random.choice([-1, 0, None]),
        **travel,
    )


def by_subsets(instance):
    """The optimum of a ``sample``, by the shortest path through every set that fits."""
    points = [p for p in range(1, instance.size) if p != instance.end]
    limit = instance.tmax + 1e-9
    legs = [[instance.travel(a, b) for b in range(instance.size)] for a in range(instance.size)]
    paths, routes = {(0, 0): 0.0}, set()
    while paths:
        longer = {}
        for (seen, last), time in paths.items():
            if time + (0 if instance.end is None else legs[last][instance.end]) <= limit:
                routes.add(seen)
            for p in points:
                arrival = time + legs[last][p] + instance.service[p]
                if not seen >> p & 1 and arrival <= limit:
                    longer[seen | 1 << p, p] = min(arrival, longer.get((seen | 1 << p, p), inf))
        paths = longer
    covered = newest = {0}
    for _ in range(instance.vehicles):
        newest = {done | route for done in newest for route in routes if not done & route} - covered
        covered = covered | newest
    return max(sum(instance.scores[p] for p in points if seen >> p & 1) for seen in covered)


def odd_cycles(seed, **constraints):
    """Ten customers, and routes that take two who are neighbours in a sparse random graph.

    Halves of the routes round an odd cycle visit everyone on it, so the relaxation is fractional.
    """
    random, group = Random(seed), [None, 0, 0, 0, 1, 1, 1, 2, 2, 2, 3]
    near = {(a, b) for a in range(11) for b in range(a) if random.random() < 0.04}
    matrix = [
        [
            1 if 0 in (a, b) or group[a] == group[b] or {(a, b), (b, a)} & near else 9
            for b in range(11)
        ]
        for a in range(11)
    ]
    scores = [0, *(random.randint(6, 11) for _ in range(10))]
    given = {"vehicles": 3 + seed % 2, **constraints}
    return Instance(matrix=matrix, scores=scores, tmax=3, end=0, **given)
