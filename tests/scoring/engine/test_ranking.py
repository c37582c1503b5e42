import random

import numpy as np
import pytest

from scoring.engine import METHODS, Panel, factor_weights, rank_rows, ranks_without_each, score_rows
from scoring.engine.ranking import ranks_of
from tests.scoring.engine.cases import certain_rows, random_belief, random_case


def test_ties_share_a_rank_and_are_listed_by_severity_then_in_worksheet_order():
    rows = certain_rows((2, None, 2), (2, 6, 2), (1, 1, 1), (6, 2, 2), (2, 2, 6), (9, 9, 9), (10, None, 1))
    ranking = rank_rows(rows, "rpn")
    assert ranking.rank.tolist() == [0, 2, 5, 2, 2, 1, 0]
    assert ranking.order.tolist() == [5, 3, 1, 4, 2, 0, 6]


def test_nine_significant_digits_decide_a_tie():
    assert ranks_of(np.array([100.0000001, 99.99999999, 100.000001, 0, 0])).tolist() == [2, 2, 1, 4, 4]
    assert ranks_of(np.array([0.0123456789, 0.0123456788])).tolist() == [1, 2]
    assert ranks_of(np.nextafter(12.34567895, [0, 99])).tolist() == [1, 1]


@pytest.mark.parametrize("method", METHODS)
def test_equal_rows_all_rank_first(method):
    rows = score_rows(Panel.build([[("6-8", 3, "2:60%"), (7, 4, 2)]] * 5))
    assert rank_rows(rows, method).rank.tolist() == [1] * 5


def test_a_method_that_was_not_scored_or_does_not_exist_is_refused():
    rows = score_rows(Panel.build([[(1, 2, 3)]]), ["mvrpn"])
    with pytest.raises(ValueError, match="without the method 'd_topsis'"):
        rank_rows(rows, "d_topsis")
    with pytest.raises(ValueError, match=r"no method 'best'\. Choose from rpn, "):
        rank_rows(rows, "best")


@pytest.mark.parametrize("weights", [(0, 0, 0), (1, 1), (1, -1, 1), (1, np.nan, 1)])
def test_bad_factor_weights_are_refused(weights):
    with pytest.raises(ValueError, match="Factor weights"):
        rank_rows(certain_rows((1, 2, 3)), "d_topsis", weights)


@pytest.mark.parametrize("method", METHODS)
def test_leaving_an_expert_out_equals_a_panel_that_never_had_them(method):
    for seed in range(4):
        case, rng = random_case(seed, modes=12, experts=3), random.Random(seed)
        importance = [[random_belief(rng, 1, 7) for _ in range(3)] for _ in range(3)]
        for expert, ranks in enumerate(ranks_without_each(case.panel(), method, importance)):
            others = [other for other in range(3) if other != expert]
            panel = case.with_experts(others).panel()
            weights = factor_weights([importance[other] for other in others], panel.weights)
            assert ranks.tolist() == rank_rows(score_rows(panel, [method]), method, weights).rank.tolist()


def test_leaving_out_the_only_expert_leaves_nothing_ranked():
    assert ranks_without_each(Panel.build([[(1, 2, 3)]]), "rpn").tolist() == [[0]]
