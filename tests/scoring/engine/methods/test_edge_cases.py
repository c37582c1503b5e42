from fractions import Fraction

import numpy as np
import pytest

from assessments.beliefs import parse_belief
from assessments.beliefs.belief import Belief, Share
from scoring.engine import METHODS, Panel, factor_weights, flag_names, rank_rows, score_rows
from tests.scoring.engine.cases import certain_rows, fused

PRODUCT_METHODS = [method for method in METHODS if method != "d_topsis"]


def mostly(level, rest):
    """Nearly all on one level, with the given shares on others."""
    shares = {level: 1 - sum(rest.values()), **rest}
    return Belief(tuple(Share(each, each, shares[each]) for each in sorted(shares)))


@pytest.mark.parametrize("method", PRODUCT_METHODS)
def test_one_certain_expert_gives_the_ordinary_rpn(method):
    assert rank_rows(certain_rows((7, 3, 2), (10, 10, 10), (1, 1, 1)), method).score == pytest.approx([42, 1000, 1])


def test_total_conflict_falls_back_on_an_average_and_says_so():
    assert fused("mvrpn", 7, 8) == (7.5, ["total_conflict"])
    assert fused("mvrpn_spread", 7, 8) == (pytest.approx(7.5), [])
    assert fused("mvrpn_spread", 2, 9) == (5.5, ["total_conflict"])
    assert fused("cfrpn", 7, 7, 10) == (pytest.approx(0.7 * 8 + 0.3 * 6), ["total_conflict"])


@pytest.mark.parametrize("method", ["mvrpn", "mvrpn_spread", "cfrpn"])
def test_zadehs_paradox_is_flagged(method):
    assert fused(method, "2:99% 9:1%", "3:99% 9:1%")[1] == ["minority_outcome", "far_from_majority"]


def test_exactly_one_level_outside_the_experts_means_is_not_flagged():
    assert fused("mvrpn", "3:50% 5:50%", "2:50% 5:50%") == (5, [])


@pytest.mark.parametrize("method", ["mvrpn", "mvrpn_spread", "cfrpn"])
def test_a_hundred_experts_with_tiny_shared_masses_do_not_underflow(method):
    shared = {5: Fraction(1, 10**6), 6: Fraction(1, 10**6)}
    value, flags = fused(method, *[mostly(2, shared)] * 99, mostly(9, shared))
    # Under cfrpn the last step compares 2..6 with 5..9, so e = 0.3.
    assert value == pytest.approx(0.7 * 5.5 + 0.3 * 6 if method == "cfrpn" else 5.5)
    assert "total_conflict" not in flags


@pytest.mark.parametrize("method", METHODS)
def test_a_decision_replaces_the_experts(method):
    assert fused(method, 2, 9, decisions=[(None, "4-6", None)]) == (pytest.approx(5), [])


@pytest.mark.parametrize("method", PRODUCT_METHODS)
def test_decisions_alone_are_enough_for_a_score(method):
    rows = score_rows(Panel.build([[]], decisions=[(7, 3, 2)]))
    assert rank_rows(rows, method).score == pytest.approx([42])


def test_am_rpn_gives_the_less_certain_expert_more_say():
    assert fused("am_rpn", 2, "6-10")[0] > fused("rpn", 2, "6-10")[0]


def test_am_rpn_fills_a_skipped_factor_with_the_unweighted_average():
    assert fused("am_rpn", 2, 8, None, weights=[1, 0.1, 1]) == (pytest.approx(5), ["partial", "far_from_majority"])


def test_cfrpn_depends_on_the_roster_order_and_the_conflict_level():
    assert fused("cfrpn", 2, 2, 8)[0] != pytest.approx(fused("cfrpn", 8, 2, 2)[0])
    assert fused("cfrpn", "3:80% other:20%", "3:50% other:50%", conflict_level=10)[0] == pytest.approx(3.7)
    assert fused("cfrpn", "1:50% other:50%", scale=5)[0] == pytest.approx(2)


def test_d_topsis_folds_only_the_ten_heaviest_experts():
    assert fused("d_topsis", *[4] * 10, 9, weights=[1] * 10 + [0.5]) == (4, ["truncated"])
    assert fused("d_topsis", *[4] * 9, 9) == (6.5, ["far_from_majority"])


def test_topsis_gives_a_half_when_no_failure_mode_stands_out():
    assert rank_rows(certain_rows((7, 3, 2)), "d_topsis").score.tolist() == [0.5]
    equal_but_for_rounding = certain_rows(*[(rating, 3, 2) for rating in ("3:40% 4:60%", "2:20% 4:80%", "3:70% 5:30%")])
    assert rank_rows(equal_but_for_rounding, "d_topsis").score.tolist() == [0.5] * 3


def test_an_unrated_failure_mode_does_not_move_topsis_scores():
    rated = [(7, 3, 2), (2, 5, 5), (4, 4, 4)]
    alone, beside = (rank_rows(certain_rows(*modes), "d_topsis") for modes in (rated, [*rated, (10, 10, None)]))
    assert beside.score[:3].tolist() == alone.score.tolist()


def test_factor_weights_are_equal_unless_all_three_are_rated():
    seven, one = parse_belief("7", 7), parse_belief("1", 7)
    equal = pytest.approx([1 / 3] * 3)
    assert factor_weights([], np.ones((3, 0))) == equal
    assert factor_weights([(seven, one, None)], np.ones((3, 1))) == equal
    assert factor_weights([(seven, one, one)], [[1], [1], [0]]) == equal
    assert factor_weights([(seven, one, None), (None, None, one)], np.ones((3, 2))) == pytest.approx(
        [7 / 9, 1 / 9, 1 / 9]
    )


def test_any_mass_on_severity_9_or_10_is_flagged_whatever_the_score():
    def flagged(severities, **options):
        rows = score_rows(Panel.build([[(severity, 1, None) for severity in severities]], **options))
        return {"high_severity" in flag_names(bits) for bits in rows["flags"][0]}

    assert flagged(["1:99% 9:1%", 1]) == {True}
    assert flagged([9], decisions=[(3, None, None)]) == {True}
    assert flagged([3], decisions=[(9, None, None)]) == {True}
    assert flagged(["8:50%", 8]) == {False}
    assert (flagged([9], scale=9), flagged([8], scale=9)) == ({True}, {False})
    assert flagged([9, 3], weights=[0, 1]) == {False}
