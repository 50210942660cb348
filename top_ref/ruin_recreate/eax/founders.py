"""Build a tour from above: join too many points, and drop the strings that pay least."""

from collections.abc import Iterator, Sequence
from functools import partial
from heapq import nlargest
from itertools import accumulate, combinations, pairwise
from math import fsum, inf
from typing import NamedTuple

from top_ref.ruin_recreate.eax.matching import POINTS_A_STEP, greedy_path, two_opt
from top_ref.ruin_recreate.eax.tour import ABSENT, Tour, length_of, positions, score_of
from top_ref.ruin_recreate.plain.problem import ProblemData
from top_ref.ruin_recreate.search import Search

LARGEST_REGION = 4.0
"""A region holds from 1 to this many times the points that the best tour visits."""

FEWEST_JOINED, MOST_JOINED = 0.9, 1.5
"""Of a region's points the richest and least lonely are joined, so many times those visits."""

STRING_SIZES, SHORT_STRING_SIZES = (1, 3, 8, 20, 50), (1, 2)
LONG_LEGS = 20
"""A string between two of so many longest legs may be a whole cluster, and is tried at any size."""

DROPPED_A_ROUND, LARGE_EXCESS, SMALL_EXCESS = 0.27, 0.04, 0.015
"""A round drops this share of a large excess, or else all of it. A small excess may stay. Both
are shares of the budget."""

REFILLS, BARGAIN = 2, 0.8
"""So many times, the points that pay this share of the price are added and the worst dropped."""

VISITED_NEIGHBOURS = 3


class _String(NamedTuple):
    """Consecutive visits, by the positions on either side, and what dropping them would change."""

    before: int
    after: int
    score: float
    saving: float


class Founders:
    """Makes tours near the budget that differ in their region and in their edges."""

    def __init__(self, data: ProblemData, search: Search) -> None:
        self.data, self.search = data, search
        self._merit = [0.0] * data.customers
        self.prices: list[float] = []
        """For each tour made, the score that its last drop lost for a unit of length."""

    def make(self, best: list[int]) -> Tour:
        """A new tour. The visits of the best one so far tell how many points a tour can take."""
        data, search = self.data, self.search
        path = greedy_path(data, search, self._choose_points(best))
        two_opt(data, search, path, path)
        price, gaps = self._drop_strings(path, STRING_SIZES)
        price = price or score_of(data, path) / data.limit / 3
        for _ in range(REFILLS):
            two_opt(data, search, path, gaps)
            two_opt(data, search, path, add_points(data, search, path, BARGAIN * price))
            paid, gaps = self._drop_strings(path, SHORT_STRING_SIZES)
            price = paid or price * BARGAIN * BARGAIN
        two_opt(data, search, path, gaps)
        self.prices.append(price)
        return Tour.through(data, path)

    def _choose_points(self, best: list[int]) -> list[int]:
        """The more rewarding points of a region round a random way from the start to the end."""
        data, uniform = self.data, self.search.stream.uniform
        points = list(range(data.customers))
        count = int(len(best) * (1 + (LARGEST_REGION - 1) * uniform()))
        if count < len(points):
            points.sort(key=self._detours(best).__getitem__)
            del points[count:]
        for point in self.search.paced(points, 3 * POINTS_A_STEP):
            if not self._merit[point]:
                self.search.count_steps(point % 2)  # Its neighbours are found on first use.
                spacing = fsum(data.undirected[point][other] for other in data.nearest[point][:4])
                self._merit[point] = data.weights[point] / (spacing + data.noise)
        points.sort(key=lambda point: -self._merit[point] * (0.5 + uniform()))
        share = FEWEST_JOINED + (MOST_JOINED - FEWEST_JOINED) * uniform()
        return points[: int(share * len(best))]

    def _detours(self, best: list[int]) -> list[float]:
        """How far each point is off a way through two waypoints, often points of the best tour."""
        data, stream = self.data, self.search.stream
        choices = best if stream.below(2) and best else range(data.customers)
        way = [data.starts[0], stream.choice(choices), stream.choice(choices), data.ends[0]]
        if length_of(data, way) > data.limit:
            del way[1]
        self.search.count_steps(data.customers // (5 * POINTS_A_STEP))
        rows = [data.distances_to_all(node) for node in way]
        detours = (
            [x + y - direct for x, y in zip(from_a, from_b, strict=True)]
            for (from_a, from_b), (a, b) in zip(pairwise(rows), pairwise(way), strict=True)
            for direct in [data.undirected[a][b]]
        )
        return list(map(min, *detours))

    def _drop_strings(self, path: list[int], sizes: Sequence[int]) -> tuple[float, list[int]]:
        """Drop the strings with least score for their length, in rounds, until it nearly fits.

        Return that ratio for the last one, or 0 if none was dropped, and the nodes at the gaps.
        """
        data, distance, price = self.data, self.data.undirected, 0.0
        gaps: list[int] = []
        legs = [distance[a][b] for a, b in pairwise(path)]
        while (excess := fsum(legs) - data.limit) > SMALL_EXCESS * data.limit and len(path) > 2:
            self.search.count_steps(len(path) * len(sizes) // (30 * POINTS_A_STEP))
            wanted = DROPPED_A_ROUND * excess if excess > LARGE_EXCESS * data.limit else excess
            taken, spans = bytearray(len(path)), []
            for string in self._worst_strings(path, legs, sizes, excess):
                i, j = string.before, string.after
                if not any(taken[i:j]):
                    taken[i:j] = [True] * (j - i)
                    spans.append((i, j))
                    price = string.score / string.saving
                    if (wanted := wanted - string.saving) <= 0:
                        break
            for i, j in sorted(spans, reverse=True) or [(0, len(path) - 1)]:
                gaps += (path[i], path[j])
                legs[i:j] = [distance[path[i]][path[j]]]
                del path[i + 1 : j]
        return price, gaps

    def _worst_strings(
        self, path: list[int], legs: list[float], sizes: Sequence[int], excess: float
    ) -> Iterator[_String]:
        """A sample of strings, by rising score for the part of the excess that each would save."""
        befores: list[int] = []
        afters: list[int] = []
        for size in sizes:
            stride = 1 + size // 2
            first = self.search.stream.below(stride)
            befores += range(first, len(legs) - size, stride)
            afters += range(first + size + 1, len(path), stride)
        if sizes is STRING_SIZES:
            longest = nlargest(LONG_LEGS, range(len(legs)), key=legs.__getitem__)
            for i, j in combinations(sorted(longest), 2):
                befores.append(i)
                afters.append(j + 1)
        distance, arrival = self.data.undirected, [0.0, *accumulate(legs)]
        collected = [0.0, *accumulate(map(self.data.scores.__getitem__, path))]
        spans = partial(zip, befores, afters, strict=True)
        savings = [arrival[j] - arrival[i] - distance[path[i]][path[j]] for i, j in spans()]
        scores = [collected[j] - collected[i + 1] for i, j in spans()]
        ratios = [
            score / (saving if saving < excess else excess) if saving > 0 else inf
            for score, saving in zip(scores, savings, strict=True)
        ]
        for k in sorted(range(len(ratios)), key=ratios.__getitem__):
            if savings[k] > 0:
                yield _String(befores[k], afters[k], scores[k], savings[k])


def add_points(data: ProblemData, search: Search, path: list[int], price: float) -> list[int]:
    """Put into each leg the nearby point that gains most at a price of length. Return them."""
    distance, position = data.undirected, positions(path, len(data.nodes))
    nearby = {point for node in path[1:-1] for point in data.nearest[node]}
    offers: dict[int, tuple[float, int]] = {}
    for point in search.paced(
        sorted(p for p in nearby if position[p] == ABSENT), 2 * POINTS_A_STEP
    ):
        from_point, wanted, options = distance[point], VISITED_NEIGHBOURS, []
        for node in data.nearest[point]:
            if (i := position[node]) != ABSENT:
                link, from_node = from_point[node], distance[node]
                a, b = path[i - 1], path[i + 1]
                options.append((link + from_point[a] - from_node[a], i - 1))
                options.append((link + from_point[b] - from_node[b], i))
                if not (wanted := wanted - 1):
                    break
        if options:
            detour, leg = min(options)
            if (gain := data.scores[point] - price * detour) > offers.get(leg, (0.0,))[0]:
                offers[leg] = gain, point
    for leg in sorted(offers, reverse=True):
        path.insert(leg + 1, offers[leg][1])
    return [point for _, point in offers.values()]
