import math
from itertools import product

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from top_ref.reporting import significance
from top_ref.reproduction.experiment import published

stats = pytest.importorskip("scipy.stats")


def test_the_2020_papers_ranks_give_its_p_values():
    ranks = {r["algorithm"]: float(r["mean_rank"]) for r in published("scatter_2020_friedman")}
    hiss, ma10, *rest = significance.post_hoc(ranks, 157, "PSOiA")
    assert hiss.algorithm == "HISS-SD"
    assert hiss.p == hiss.holm == hiss.hochberg == pytest.approx(0.1817, abs=1e-4)
    assert (ma10.p, ma10.holm, ma10.hochberg) == pytest.approx((0.0046, 0.0093, 0.0093), abs=1e-4)
    assert all(contrast.holm < 0.001 for contrast in rest)


def test_holm_never_falls_and_hochberg_never_rises():
    # In rising order the products are 4 * 0.01, 3 * 0.03, 2 * 0.04 and 1 * 0.7.
    p = [0.04, 0.01, 0.7, 0.03]
    assert significance.holm(p) == pytest.approx([0.09, 0.04, 0.7, 0.09])
    assert significance.hochberg(p) == pytest.approx([0.08, 0.04, 0.7, 0.08])
    assert significance.holm([0.6, 0.6]) == [1, 1]
    assert significance.hochberg([0.6, 0.6]) == [0.6, 0.6]


def test_friedman_on_a_case_worked_out_step_by_step():
    # The rank sums are 5, 8 and 11, so chi = 12 * 18 / (4 * 3 * 4) and F = 3 * 4.5 / (8 - 4.5).
    ranks = significance.mean_ranks([[9, 5, 1], [9, 5, 1], [5, 9, 1], [9, 1, 5]])
    assert ranks == [1.25, 2, 2.75]
    chi, f = significance.friedman(ranks, 4)
    assert (chi.statistic, chi.p) == pytest.approx((4.5, math.exp(-4.5 / 2)))
    assert (f.statistic, f.p) == pytest.approx((27 / 7, (1 + 9 / 7) ** -3))


@given(st.lists(st.lists(st.integers(0, 3), min_size=4, max_size=4), min_size=2, max_size=9))
def test_friedman_with_ties_agrees_with_scipy(blocks):
    tied = significance.tie_share(blocks)
    assume(0 < tied < 1)
    ours = significance.friedman(significance.mean_ranks(blocks), len(blocks), tied)[-1]
    theirs = stats.friedmanchisquare(*zip(*blocks, strict=True))
    assert ours.statistic == pytest.approx(theirs.statistic, abs=1e-9)


def test_full_agreement_and_no_difference_at_all():
    assert [test.p for test in significance.friedman([1.5, 1.5], 9, tied=1)] == [1, 1]
    assert significance.friedman([1, 2], 9)[1].p == 0
    assert significance.wilcoxon([0, 0]) == 1
    assert significance.rank_sum([3, 3], [3, 3]) == (1, 0)


def test_the_wilcoxon_tests_count_arrangements():
    assert significance.wilcoxon([1, 2, 0, 3, 4, 5, 6]) == pytest.approx(2 / 2**6)
    assert significance.rank_sum([1, 2, 3], [4, 5, 6]) == (pytest.approx(2 / 20), -1)


@given(st.lists(st.integers(-3, 3).filter(bool), min_size=1, max_size=8))
def test_the_signed_rank_test_is_exact_with_ties(differences):
    ranks = stats.rankdata(list(map(abs, differences))).tolist()

    def lead(signs):
        return abs(sum(math.copysign(rank, sign) for rank, sign in zip(ranks, signs, strict=True)))

    extreme = [lead(signs) >= lead(differences) for signs in product((1, -1), repeat=len(ranks))]
    assert significance.wilcoxon(differences) == pytest.approx(sum(extreme) / len(extreme))


def test_a_large_signed_rank_test_is_the_normal_approximation():
    differences = [n % 7 - 2.5 for n in range(157)]
    expected = stats.wilcoxon(differences, method="approx", correction=False).pvalue
    assert significance.wilcoxon(differences) == pytest.approx(expected)
