"""The papers' statistical tests: Wilcoxon, Friedman, and the post-hoc tests against a control.

Every p is two-sided. SciPy supplies the rank-sum test, and the distributions for Friedman's.
"""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Mapping, Sequence
from math import erfc, inf, sqrt
from typing import NamedTuple

from top_ref.model.errors import import_extra

ALPHA = 0.05

MOST_EXACT_PAIRS = 50
MOST_EXACT_RUNS = 8
"""The usual sizes up to which the signed-rank and the rank-sum test are exact."""


def wilcoxon(differences: Sequence[float]) -> float:
    """The p of the signed-rank test on paired differences. Zeros are dropped; all zeros give 1.

    Up to ``MOST_EXACT_PAIRS`` it is exact, ties included. Beyond, it is the normal approximation,
    corrected for ties and not for continuity. SciPy's choice among these depends on its version.
    """
    nonzero = [difference for difference in differences if difference]
    sizes = sorted(map(abs, nonzero))
    # Ties share the mean of their ranks, so twice a rank is a whole number.
    doubled = [bisect_left(sizes, abs(d)) + bisect_right(sizes, abs(d)) + 1 for d in nonzero]
    positive = sum(rank for rank, d in zip(doubled, nonzero, strict=True) if d > 0)
    smaller = min(positive, sum(doubled) - positive)
    if len(doubled) <= MOST_EXACT_PAIRS:
        return min(1.0, 2 * _subsets_up_to(doubled, smaller) / (1 << len(doubled)))
    z = (sum(doubled) / 2 - smaller) / (sqrt(sum(rank * rank for rank in doubled)) / 2)
    return erfc(z / sqrt(2))


def _subsets_up_to(ranks: Sequence[int], most: int) -> int:
    """How many subsets of the ranks have a sum of ``most`` or less."""
    ways = [1] + [0] * most
    for rank in ranks:
        for total in range(most, rank - 1, -1):
            ways[total] += ways[total - rank]
    return sum(ways)


def rank_sum(a: Sequence[float], b: Sequence[float]) -> tuple[float, int]:
    """Wilcoxon's test on independent runs: p, and 1, 0 or -1 as ``a`` ranks higher or lower.

    It is exact if a side has at most ``MOST_EXACT_RUNS`` and none tie. Otherwise it is the normal
    approximation, corrected for ties and for continuity.
    """
    stats = import_extra("scipy.stats", "study")
    if len({*a, *b}) == 1:
        return 1.0, 0
    exact = min(len(a), len(b)) <= MOST_EXACT_RUNS and len({*a, *b}) == len(a) + len(b)
    method = "exact" if exact else "asymptotic"
    test = stats.mannwhitneyu(a, b, alternative="two-sided", use_continuity=True, method=method)
    lead = float(test.statistic) - len(a) * len(b) / 2
    return float(test.pvalue), (lead > 0) - (lead < 0)


def mean_ranks(blocks: Sequence[Sequence[float]]) -> list[float]:
    """Each column's mean rank over the rows. The highest score ranks 1; ties share their ranks."""

    def rank(score: float, block: Sequence[float]) -> float:
        return sum(other > score for other in block) + (block.count(score) + 1) / 2

    columns = range(len(blocks[0]))
    return [sum(rank(block[j], block) for block in blocks) / len(blocks) for j in columns]


class Omnibus(NamedTuple):
    """A test of whether the algorithms differ at all."""

    name: str
    statistic: float
    p: float


def friedman(ranks: Sequence[float], n: int, tied: float = 0.0) -> list[Omnibus]:
    """Friedman's test and Iman and Davenport's, from the mean ranks over n instances, n >= 2.

    The papers make no correction for ties. ``tied``, from ``tie_share``, adds a row that does.
    """
    stats, k = import_extra("scipy.stats", "study"), len(ranks)
    chi = 12 * n / (k * (k + 1)) * sum((rank - (k + 1) / 2) ** 2 for rank in ranks)
    slack = n * (k - 1) - chi
    f = (n - 1) * chi / slack if slack > 1e-9 else inf  # every instance gives the same order
    tests = [
        Omnibus("Friedman", chi, float(stats.chi2.sf(chi, k - 1))),
        Omnibus("Iman-Davenport", f, float(stats.f.sf(f, k - 1, (k - 1) * (n - 1)))),
    ]
    if 0 < tied < 1:
        chi /= 1 - tied
        tests.append(Omnibus("Friedman, corrected for ties", chi, float(stats.chi2.sf(chi, k - 1))))
    return tests


def tie_share(blocks: Sequence[Sequence[float]]) -> float:
    """The share of the ranks' variance that ties take away."""
    k = len(blocks[0])
    lost = sum(count**3 - count for block in blocks for count in Counter(block).values())
    return lost / (len(blocks) * (k**3 - k))


class Contrast(NamedTuple):
    """One algorithm against the control. ``z`` is positive if it ranks worse."""

    algorithm: str
    rank: float
    z: float
    p: float
    holm: float
    hochberg: float


def post_hoc(ranks: Mapping[str, float], n: int, control: str) -> list[Contrast]:
    """Compare each mean rank with the control's, in the order given.

    Over n instances and k algorithms, z is their difference over ``sqrt(k * (k + 1) / (6 * n))``.
    """
    error = sqrt(len(ranks) * (len(ranks) + 1) / (6 * n))
    others = {name: rank for name, rank in ranks.items() if name != control}
    z = [(rank - ranks[control]) / error for rank in others.values()]
    p = [erfc(abs(value) / sqrt(2)) for value in z]
    return list(map(Contrast, others, others.values(), z, p, holm(p), hochberg(p)))


def holm(p: Sequence[float]) -> list[float]:
    """Holm's step-down adjustment: a running maximum, from the smallest p up."""
    scaled = _scaled(p)
    return [min(1.0, max(value for other, value in scaled if other <= own)) for own in p]


def hochberg(p: Sequence[float]) -> list[float]:
    """Hochberg's step-up adjustment: a running minimum, from the largest p down."""
    scaled = _scaled(p)
    return [min(value for other, value in scaled if other >= own) for own in p]


def _scaled(p: Sequence[float]) -> list[tuple[float, float]]:
    """Each p in rising order, with that p times the number of hypotheses not yet passed."""
    return [(value, (len(p) - place) * value) for place, value in enumerate(sorted(p))]
