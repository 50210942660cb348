"""How far apart solutions are. Source: Alkhazaleh, Ayob, Othman and Ahmad (2013).

Every route here lists both its ends, which are never counted.
"""

from collections.abc import Sequence


def solution_distance(
    routes_a: Sequence[Sequence[int]], routes_b: Sequence[Sequence[int]]
) -> float:
    """The mean number of visits of two solutions, less the visits that their routes share.

    The order within a route plays no part. Ties in the matching go to the earlier route, so
    reordering the routes or swapping the arguments can change the answer.
    """
    visits_a = [set(route[1:-1]) for route in routes_a]
    visits_b = [set(route[1:-1]) for route in routes_b]
    shared = [[len(a & b) for b in visits_b] for a in visits_a]
    return (sum(map(len, visits_a)) + sum(map(len, visits_b))) / 2 - matched_visits(shared)


def matched_visits(shared: Sequence[Sequence[int]]) -> int:
    """Pair routes off greedily: take the largest count, strike its row and column, and repeat.

    Of equal counts, the one in the earliest row wins, and then the one in the earliest column.
    In the paper's Table 1 the counts are [[1, 1, 1], [3, 1, 1], [1, 2, 1]]. This takes 3, 2 and 1,
    so its two solutions of 13 visits are 7 apart.
    """
    largest_first = sorted(
        (-count, row, column)
        for row, counts in enumerate(shared)
        for column, count in enumerate(counts)
        if count
    )
    struck_rows: set[int] = set()
    struck_columns: set[int] = set()
    matched = 0
    for _, row, column in largest_first:
        if row not in struck_rows and column not in struck_columns:
            matched += shared[row][column]
            struck_rows.add(row)
            struck_columns.add(column)
    return matched


def diversities(population: Sequence[Sequence[Sequence[int]]]) -> list[float]:
    """Each solution's mean distance to the others; 0 for a solution that is alone.

    A pair is measured once, with the earlier solution as the rows.
    """
    totals = [0.0] * len(population)
    for i, earlier in enumerate(population):
        for j in range(i + 1, len(population)):
            distance = solution_distance(earlier, population[j])
            totals[i] += distance
            totals[j] += distance
    return [total / max(1, len(population) - 1) for total in totals]


def population_diversity(population: Sequence[Sequence[Sequence[int]]]) -> float:
    """The mean of the solutions' diversities, which is the mean distance of all pairs."""
    total = 0.0
    for diversity in diversities(population):
        total += diversity
    return total / max(1, len(population))
