"""The subset generation methods: Alkhazaleh et al. (2013), and (2020), section 3.4.

Each gives one round's subsets, as indices into a reference set of at least two members.
"""

from itertools import combinations

from top_ref.scatter.reference_set import ReferenceSet
from top_ref.scatter.search import SearchState

SMALLEST_SUBSET, LARGEST_SUBSET = 2, 4
"""The sizes of a random subset in the 2013 paper."""

PAIR_KINDS = ((2, 0), (0, 2), (1, 1))
"""Algorithm 5's three cases: how many parents come from the quality tier and the diverse tier."""


def random_subset(search: SearchState, reference: ReferenceSet) -> list[list[int]]:
    """One subset of 2, 3 or 4 members. Draws: the size, then each member among those left."""
    left = list(range(len(reference.members)))
    size = min(search.stream.choice(range(SMALLEST_SUBSET, LARGEST_SUBSET + 1)), len(left))
    return [[left.pop(search.stream.below(len(left))) for _ in range(size)]]


def all_pairs(search: SearchState, reference: ReferenceSet) -> list[list[int]]:
    """Every pair, in lexicographic order."""
    return [list(pair) for pair in combinations(range(len(reference.members)), 2)]


def greedy_select_parents(search: SearchState, reference: ReferenceSet) -> list[list[int]]:
    """Algorithm 5: pairs within a tier or across the two, using each member at most once.

    Draws: a shuffle of each tier, quality first; then a kind for each pair, again and again
    until it is one that the members left allow.
    """
    quality = list(range(len(reference.quality)))
    diverse = list(range(len(quality), len(reference.members)))
    search.stream.shuffle(quality)
    search.stream.shuffle(diverse)
    pairs = []
    while len(quality) + len(diverse) >= 2:
        of_quality, of_diverse = search.stream.choice(PAIR_KINDS)
        if of_quality <= len(quality) and of_diverse <= len(diverse):
            tiers = [quality] * of_quality + [diverse] * of_diverse
            pairs.append([tier.pop() for tier in tiers])
    return pairs
