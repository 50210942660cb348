from hypothesis import given
from hypothesis import strategies as st

from top_ref.construct.ties import largest, ranking, smallest


def test_keys_are_tied_with_the_best_and_not_with_their_neighbours():
    keys = [1 + 1.6e-9, 1 + 0.8e-9, 1.0]
    assert smallest("abc", keys) == ["b", "c"]
    assert largest("abc", keys) == ["a", "b"]


def test_a_ranking_gives_ties_to_the_earliest():
    assert ranking([1.0, 3.0, 3.0 + 1e-10, 2.0], 3) == [1, 2, 3]
    assert ranking([1.0], 5) == [0]
    assert ranking([], 5) == []


@given(st.lists(st.integers(0, 9).map(lambda step: 1 + step * 4e-10)), st.integers(0, 6))
def test_a_ranking_agrees_with_the_plain_version(keys, count):
    left, plain = list(range(len(keys))), []
    while left and len(plain) < count:
        plain.append(largest(left, [keys[index] for index in left])[0])
        left.remove(plain[-1])
    assert ranking(keys, count) == plain
