"""Build a tour from above: join too many points, and drop the strings that pay least."""

from collections.abc import Sequence
from heapq import nlargest, nsmallest
from itertools import accumulate, combinations, pairwise
from math import fsum, inf

from top_ref.ruin_recreate.layout import Layout
from top_ref.ruin_recreate.moves.local_search import local_search
from top_ref.ruin_recreate.routes import LinkedRoutes
from top_ref.ruin_recreate.search import Search

LARGEST_REGION, FEWEST_JOINED, MOST_JOINED = 4.0, 0.9, 1.5
"""As multiples of the best tour's visits: the most points in a region, and those joined."""

NOISE, EDGES_A_POINT, EDGES_AN_END = 0.3, 7, 4
"""Edges are stretched at random by up to this share, so that paths differ. A point may be joined
to so many of its nearest at first, and to so many when fragments remain."""

STRING_SIZES, SHORT_STRING_SIZES, LONG_LEGS = (1, 3, 8, 20, 50), (1, 2), 20
"""A string between two of so many longest legs may be a whole cluster, and is tried at any size."""

DROPPED_A_ROUND, LARGE_EXCESS, SMALL_EXCESS = 0.27, 0.04, 0.015
"""A round drops this share of a large excess, or else all of it. A small excess may stay."""

REFILLS, BARGAIN = 2, 0.8
"""So many times, the points that pay this share of the price are added and the worst dropped."""

POINTS_A_STEP = 15
"""Handling so many points takes about as long as an annealing step."""


def founder(data: Layout, search: Search, best: list[int]) -> tuple[list[int], float]:
    """Visits near the budget, and the score that the last drop lost for a unit of length.

    The visits of the best tour so far tell how many points a tour can take.
    """
    visits = greedy_path(data, search, _chosen_points(data, search, best))
    solution = LinkedRoutes(data, [visits])
    local_search(solution, search.paced(visits, POINTS_A_STEP))
    price = _drop_strings(search, solution, STRING_SIZES) or solution.score / data.budgets[0] / 3
    for _ in range(REFILLS):
        add_points(search, solution, BARGAIN * price)
        price = _drop_strings(search, solution, SHORT_STRING_SIZES) or price * BARGAIN * BARGAIN
    return solution.visits(0), price


def add_points(search: Search, solution: LinkedRoutes, price: float) -> None:
    """Insert the nearby points that pay at a price of length, and shorten the route at them."""
    data, added = solution.data, []
    nearby = {point for visit in solution.visits(0) for point in data.nearest[visit]}
    for point in search.paced(solution.unvisited(sorted(nearby)), 2 * POINTS_A_STEP):
        detour, position = solution.cheapest_insertion(point, inf, ())
        if price * detour < data.weights[point]:
            solution.insert(point, position)
            added.append(point)
    local_search(solution, added)


def _chosen_points(data: Layout, search: Search, best: list[int]) -> list[int]:
    """The richest and least lonely points of a region round a way through random waypoints."""
    stream, points, distance = search.stream, list(range(data.customers)), data.undirected
    count = int(len(best) * (1 + (LARGEST_REGION - 1) * stream.uniform()))
    if count < len(points):
        choices = best if stream.below(2) else points
        way = [data.starts[0], stream.choice(choices), stream.choice(choices), data.ends[0]]
        if data.length(0, way[1:-1]) > data.budgets[0]:
            del way[1]
        search.count_steps(data.customers // (5 * POINTS_A_STEP))
        rows = {node: data.to_all(node) for node in way}
        detours = (
            [x + y - direct for x, y in zip(rows[a], rows[b], strict=True)]
            for a, b in pairwise(way)
            for direct in [distance[a][b]]
        )
        points = sorted(points, key=list(map(min, *detours)).__getitem__)[:count]
    keys = {}
    for point in search.paced(points, 2 * POINTS_A_STEP):
        spacing = fsum(map(distance[point].__getitem__, data.nearest[point][:4])) + data.noise
        keys[point] = data.weights[point] / spacing * (0.5 + stream.uniform())
    count = int((FEWEST_JOINED + (MOST_JOINED - FEWEST_JOINED) * stream.uniform()) * len(best))
    return list(dict.fromkeys(sorted(keys, key=keys.__getitem__)[-count:] + data.must_visit))


def greedy_path(data: Layout, search: Search, points: list[int]) -> list[int]:
    """Greedy matching: join the ends of two fragments by the shortest edge, again and again."""
    distance, uniform = data.undirected, search.stream.uniform
    start, end = data.starts[0], data.ends[0]
    links: dict[int, list[int]] = {node: [] for node in (*points, start, end)}
    other_end = {node: node for node in links}

    def join(edges: list[tuple[int, int]], noise: float) -> None:
        for a, b in sorted(edges, key=lambda e: distance[e[0]][e[1]] * (1 + noise * uniform())):
            if a in other_end and b in other_end and other_end[a] != b:
                x, y = other_end.pop(a), other_end.pop(b)
                other_end[x], other_end[y] = y, x
                links[a].append(b)
                links[b].append(a)

    join([(start, end)], 0)  # The path is built as a cycle with this edge in it.
    for depot in (start, end):
        closest = nsmallest(EDGES_AN_END, points, key=distance[depot].__getitem__)
        join([(depot, point) for point in closest], NOISE)
    near = {a: data.nearest[a][:EDGES_A_POINT] for a in search.paced(points, POINTS_A_STEP)}
    pairs = [(a, b) for a in near for b in near[a] if b in near and (a < b or a not in near[b])]
    join(pairs, NOISE)
    while len(ends := list(other_end)) > 2:
        index, every = data.index(ends), search.paced(range(len(ends)), EDGES_AN_END)
        join([(ends[i], ends[j]) for i in every for j in index.nearest(i, EDGES_AN_END)], 0)
    for a, b in other_end.items():
        links[a].append(b)
    path = [end, start]
    while len(path) < len(links):
        a, b = links[path[-1]]
        path.append(b if a == path[-2] else a)
    return path[2:]


def _drop_strings(search: Search, solution: LinkedRoutes, sizes: Sequence[int]) -> float:
    """Drop the strings with least score for their length, in rounds, until the route nearly fits.

    Return that ratio for the last one, or 0 if none was dropped.
    """
    data, budget, price, gaps = solution.data, solution.data.budgets[0], 0.0, list[int]()
    while (excess := solution.lengths[0] - budget) > SMALL_EXCESS * budget:
        path = [data.starts[0], *solution.visits(0), data.ends[0]]
        search.count_steps(len(path) * len(sizes) // (30 * POINTS_A_STEP))
        wanted = DROPPED_A_ROUND * excess if excess > LARGE_EXCESS * budget else excess
        taken = bytearray(len(path))
        for _, i, j, score, saving in _worst_strings(search, solution, path, sizes, excess):
            if not any(taken[i:j]):
                taken[i:j], price = [True] * (j - i), min(score, solution.score) / saving
                solution.cut(path[i + 1], j - i - 1)
                gaps += (path[i], path[j])
                if (wanted := wanted - saving) <= 0:
                    break
    local_search(solution, gaps)
    return price


def _worst_strings(
    search: Search, solution: LinkedRoutes, path: list[int], sizes: Sequence[int], excess: float
) -> list[tuple[float, int, int, float, float]]:
    """A sample of the strings between two positions, by rising score for the excess they save."""
    legs, spans = [solution.legs[node] for node in path[:-1]], [(0, len(path) - 1)]
    for size in sizes:
        stride = 1 + size // 2
        firsts = range(search.stream.below(stride), len(legs) - size, stride)
        spans += [(i, i + size + 1) for i in firsts]
    longest = nlargest(LONG_LEGS * (sizes is STRING_SIZES), range(len(legs)), key=legs.__getitem__)
    spans += [(i, j + 1) for i, j in combinations(sorted(longest), 2)]
    distance, arrival = solution.data.out_of, [0.0, *accumulate(legs)]
    collected = [0.0, *accumulate(map(solution.data.weights.__getitem__, path))]
    return sorted(
        (score / (saving if saving < excess else excess), i, j, score, saving)
        for i, j in spans
        if (saving := arrival[j] - arrival[i] - distance[path[i]][path[j]]) > 0
        for score in [collected[j] - collected[i + 1]]
    )
