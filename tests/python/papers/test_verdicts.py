"""The verdict rule, on figures that can be worked out by hand."""

import pytest

from sgroute.papers import claims
from sgroute.papers.claims import ALIKE, FAR_LOWER, HIGHER, NEAR_ALL, about, compare, judge, share
from sgroute.papers.samples import Samples


def test_the_interval_is_students():
    claim = judge("", about(10), [9, 10, 11])
    half = 4.303 / 3**0.5  # t for two degrees of freedom, from tables; the deviation is 1
    assert (claim.measured, claim.seeds) == (10, 3)
    assert claim.interval == pytest.approx((10 - half, 10 + half), abs=0.001)


@pytest.mark.parametrize(
    ("values", "lead", "verdict"),
    [
        ([124, 126], None, "reproduced"),
        ([125, 127], None, "not reproduced"),
        ([74, 75], None, "not reproduced"),
        ([99, 101], [5, 5.1], "reproduced"),
        ([199, 201], [5, 5.1], "same direction"),
        ([99, 101], [-5, -5.1], "not reproduced"),
        ([99, 101], [1, 9], "not reproduced"),  # 5 +- 51
        ([99, 101], [0, 0], "not reproduced"),
        ([99, 101], [5, None], "not reproduced"),
        ([None, None], None, "not reproduced"),
        ([], [], "not run"),
    ],
)
def test_a_number_of_100(values, lead, verdict):
    assert judge("", about(100), values, lead=lead).verdict == verdict


@pytest.mark.parametrize(
    ("target", "values", "verdict"),
    [
        (share(95), [89, 90], "not reproduced"),
        (share(95), [90, 91], "reproduced"),
        (NEAR_ALL, [97, 98], "not reproduced"),
        (NEAR_ALL, [99, 100], "reproduced"),
    ],
)
def test_shares_are_judged_in_points_and_end_at_100(target, values, verdict):
    claim = judge("", target, values, "%")
    assert claim.verdict == verdict
    assert claim.interval[1] <= 100


@pytest.mark.parametrize(
    ("target", "factor", "verdict"),
    [
        (FAR_LOWER, 0.4, "reproduced"),
        (FAR_LOWER, 0.9, "same direction"),
        (FAR_LOWER, 1.1, "not reproduced"),
        (HIGHER, 1.1, "reproduced"),
        (HIGHER, 1, "not reproduced"),
        (about(10), 3, "same direction"),
        (about(1.06), 0.95, "not reproduced"),
        (about(0.44), 0.9, "same direction"),
        (ALIKE, 0.9, "reproduced"),
        (ALIKE, 1.3, "not reproduced"),
    ],
)
def test_ratios_are_paired_by_seed(target, factor, verdict):
    others = [1, 100, 10_000]
    claim = compare("", target, [factor * other for other in others], others)
    assert (claim.measured, claim.verdict) == (pytest.approx(factor), verdict)


def test_a_ratio_is_that_of_the_means_even_if_a_seed_has_a_zero():
    claim = compare("", HIGHER, [4, 6, 8, 9], [0, 3, 3, None])
    assert (claim.measured, claim.seeds) == (pytest.approx(18 / 6), 3)


def test_a_figure_that_was_not_run_differs_from_one_that_was_undefined():
    samples = Samples([{("a",): 1, ("b",): None}, {("a",): 2, ("b",): None}])
    undefined, absent = (compare("", HIGHER, samples["a",], samples[key,]) for key in "bc")
    assert (undefined.verdict, undefined.measured) == (claims.NOT_REPRODUCED, None)
    assert (absent.verdict, absent.measured) == (claims.NOT_RUN, None)


def test_a_figure_that_is_not_finite_is_undefined():
    assert Samples([{("a",): float("nan")}, {("a",): float("inf")}])["a",] == [None, None]
