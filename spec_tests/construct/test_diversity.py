import pytest

from top_ref.construct.diversity import (
    diversities,
    matched_visits,
    population_diversity,
    solution_distance,
)


def test_the_papers_example_gives_7():
    """Two solutions of 13 visits whose routes share [[1,1,1],[3,1,1],[1,2,1]] points."""
    x = [[0, 1, 2, 3, 13, 99], [0, 4, 5, 6, 7, 8, 99], [0, 9, 10, 11, 12, 99]]
    y = [[0, 1, 4, 5, 6, 9, 99], [0, 2, 7, 10, 11, 99], [0, 3, 8, 12, 14, 99]]
    assert matched_visits([[1, 1, 1], [3, 1, 1], [1, 2, 1]]) == 6
    assert solution_distance(x, y) == 7


def test_equal_counts_go_to_the_first_in_row_order():
    assert matched_visits([[2, 2], [2, 0]]) == 2
    assert matched_visits([[2, 0], [2, 2]]) == 4


def test_the_order_of_routes_and_visits_is_ignored():
    assert solution_distance([[0, 1, 2, 9], [0, 3, 9]], [[0, 3, 9], [0, 9], [0, 2, 1, 9]]) == 0


def test_solutions_of_different_sizes():
    assert solution_distance([], [[0, 1, 2, 3, 9]]) == 1.5


def test_diversity_is_the_mean_distance_to_the_others():
    population = [[[0, 1, 9]], [[0, 1, 9]], [[0, 2, 9]]]
    assert diversities(population) == [0.5, 0.5, 1]
    assert population_diversity(population) == pytest.approx(2 / 3)
    assert population_diversity(population[:1]) == population_diversity([]) == 0
