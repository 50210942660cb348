from collections import Counter

import pytest

from top_ref import InputError
from top_ref.model.stream import Stream


def test_it_is_the_mt19937_of_the_cpp_standard():
    stream = Stream(5489)
    words = [stream.word() for _ in range(10_000)]
    assert (words[0], words[-1], stream.draws) == (3499211612, 4123659995, 10_000)


def test_every_draw_is_made_of_words():
    words, stream = Stream(1), Stream(1)
    assert stream.uniform() == words.word() / 2**32
    assert stream.below(10) == words.word() % 10
    assert stream.choice("abc") == "abc"[words.word() % 3]
    assert (stream.below(1), stream.draws) == (0, 4)


def test_a_bounded_draw_throws_biased_words_away():
    bound, words, stream = 2**31 + 1, Stream(2), Stream(2)
    usable = [word for word in (words.word() for _ in range(100)) if word < bound]
    assert [stream.below(bound) for _ in usable] == usable
    assert stream.draws > len(usable)


def test_all_shuffles_are_about_equally_likely():
    stream, counts = Stream(3), Counter()
    for _ in range(6_000):
        stream.shuffle(items := [1, 2, 3])
        counts[tuple(items)] += 1
    assert len(counts) == 6
    assert all(900 < count < 1_100 for count in counts.values())


@pytest.mark.parametrize("seed", [-1, 2**32, 1.0, "1", True, None])
def test_a_bad_seed_is_refused(seed):
    with pytest.raises(InputError, match="seed"):
        Stream(seed)
