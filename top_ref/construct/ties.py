"""The one way in which these heuristics compare keys: values within 1e-9 of the best are tied.

Both functions keep the order of the items, so ``smallest(...)[0]`` gives a tie to the earliest.
"""

from collections.abc import Sequence
from typing import TypeVar

T = TypeVar("T")

TIE = 1e-9
"""Without it, rounding would choose between the equal distances of a grid."""


def smallest(items: Sequence[T], keys: Sequence[float]) -> list[T]:
    """The items whose key is at most ``min(keys) + TIE``."""
    threshold = min(keys) + TIE
    return [item for item, key in zip(items, keys, strict=True) if key <= threshold]


def largest(items: Sequence[T], keys: Sequence[float]) -> list[T]:
    """The items whose key is at least ``max(keys) - TIE``."""
    threshold = max(keys) - TIE
    return [item for item, key in zip(items, keys, strict=True) if key >= threshold]


def ranking(keys: Sequence[float], count: int) -> list[int]:
    """The indices of the ``count`` largest keys: take the earliest of the largest, and repeat."""
    count = min(count, len(keys))
    if count == 0:
        return []
    threshold = sorted(keys)[-count] - TIE  # no key below this can be among the largest
    left = [index for index, key in enumerate(keys) if key >= threshold]
    ranked = []
    for _ in range(count):
        ranked.append(largest(left, [keys[index] for index in left])[0])
        left.remove(ranked[-1])
    return ranked
