"""The portable random stream. docs/rules.md specifies every draw."""

from collections.abc import MutableSequence, Sequence
from random import Random
from typing import TypeVar

from top_ref.model.errors import InputError

T = TypeVar("T")

WORDS = 1 << 32


class Stream:
    """MT19937, seeded as C++ ``std::mt19937(seed)``. ``draws`` counts the words used so far."""

    __slots__ = ("_bits", "draws", "seed")

    def __init__(self, seed: int) -> None:
        if type(seed) is not int or not 0 <= seed < WORDS:
            raise InputError(f"the seed must be a whole number from 0 to {WORDS - 1}, not {seed!r}")
        state = [seed]
        for i in range(1, 624):
            state.append((1812433253 * (state[-1] ^ (state[-1] >> 30)) + i) % WORDS)
        generator = Random(0)
        generator.setstate((3, (*state, 624), None))
        self._bits = generator.getrandbits
        self.seed, self.draws = seed, 0

    def word(self) -> int:
        """The generator's next 32-bit output."""
        self.draws += 1
        return self._bits(32)

    def uniform(self) -> float:
        """One word divided by 2**32: a number in [0, 1)."""
        self.draws += 1
        return self._bits(32) / 4294967296.0

    def below(self, bound: int) -> int:
        """An integer in [0, bound), without bias. It draws a word even when ``bound`` is 1.

        Words from the last, incomplete multiple of ``bound`` are thrown away.
        """
        usable = WORDS - WORDS % bound
        word = self.word()
        while word >= usable:
            word = self.word()
        return word % bound

    def choice(self, items: Sequence[T]) -> T:
        """``items[below(len(items))]``."""
        return items[self.below(len(items))]

    def shuffle(self, items: MutableSequence[T]) -> None:
        """Fisher and Yates: for i from the last index down to 1, swap i with ``below(i + 1)``."""
        for i in range(len(items) - 1, 0, -1):
            j = self.below(i + 1)
            items[i], items[j] = items[j], items[i]
