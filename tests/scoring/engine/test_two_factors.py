"""Analyses without detection."""

import math

import numpy as np
import pytest
from pytest import approx

from scoring.engine import (
    METHODS,
    Panel,
    discuss_next,
    explain,
    rank,
    rank_rows,
    ranks_without_each,
    score_rows,
    stability,
)
from tests.matrices import matrix_of
from tests.scoring.engine import reference
from tests.scoring.engine.cases import random_case


def without_detection(seed):
    case = random_case(seed)
    case.ratings = [[(s, o, None) for s, o, _d in triples] for triples in case.ratings]
    case.decisions = [[s, o, None] for s, o, _d in case.decisions]
    return case


@pytest.mark.parametrize("method", ["rpn", "mvrpn", "mvrpn_spread", "cfrpn", "d_topsis"])
def test_each_method_fuses_severity_and_occurrence_as_it_does_among_three(method):
    for seed in range(25):
        three = rank_rows(score_rows(random_case(seed).panel()), method)
        two = rank_rows(score_rows(without_detection(seed).panel(factors=2)), method)
        np.testing.assert_allclose(two.values[:, :2], three.values[:, :2])
        assert np.isnan(two.values[:, 2]).all()
        assert (two.rank > 0).tolist() == (~np.isnan(two.values[:, :2]).any(axis=1)).tolist()
        if method != "d_topsis":
            np.testing.assert_allclose(two.score, two.values[:, 0] * two.values[:, 1])


def test_am_rpn_weighs_by_the_doubt_in_two_ratings_alone():
    certain = reference.entropy({frozenset({1}): 1})
    first, second = 2 * certain, 2 + certain
    [row] = rank({"Row": {"Expert 1": (8, 2), "Expert 2": ("3-6", 4)}}, "am_rpn", factors=2)
    assert (row.score, row.flags) == (approx((first * 16 + second * 18) / (first + second)), [])


def test_topsis_measures_distance_in_two_dimensions_with_two_weights():
    ratings = {"A": {"E": (3, 4)}, "B": {"E": (4, 3)}}
    assert [row.score for row in rank(ratings, "d_topsis", factors=2)] == approx([0.5, 0.5])
    weighted = rank(ratings, "d_topsis", factors=2, importance={"E": (6, 2)})
    assert [(row.name, row.score) for row in weighted] == [("B", approx(0.75)), ("A", approx(0.25))]


def test_there_is_no_detection_and_no_action_priority_but_there_is_an_interval():
    [row] = rank({"Row": {"Expert 1": (9, 2), "Expert 2": (9, 5, None)}}, factors=2)
    assert (row.score, row.detection, row.action_priority, row.rpn_interval) == (31.5, None, None, (18, 45))
    assert row.record == {"severity": 9, "occurrence": 4, "detection": None, "rpn": 36}


def test_the_analyses_and_the_steps_work_on_two_factors():
    panel = Panel.build([[(5, 2), (5, 4)], [(4, 4), (4, 4)]], scale=5, factors=2)
    rows = score_rows(panel)
    assert stability(rows, 1).chance_top.tolist() == approx([0.5, 0.5])
    for method in METHODS:
        assert ranks_without_each(panel, method)[0].tolist() == [1, 2]
        explained = explain(panel.select([0]), method, experts=["A", "B"], rows=rows, index=0)
        assert explained.score == approx(rank_rows(rows, method).score[0])
        assert "etection" not in repr(explained.steps + explained.record_steps)


def test_the_matrix_stands_in_for_action_priority():
    matrix = matrix_of(5)
    ratings = {"Each sees it": {"A": (5, 3), "B": (3, 5), "C": (1, 1), "D": (5, 3)}, "Mild": {"A": (2, 2), "B": (2, 3)}}
    first, second = rank(ratings, scale=5, factors=2, acceptability=matrix)
    assert (first.acceptability, first.action_priority, second.acceptability) == ("tolerable", None, "tolerable")
    assert "priority_understated" in first.flags and second.flags == []
    rows = score_rows(Panel.build([[(2, 2), (2, 3)]], scale=5, factors=2, acceptability=matrix))
    found = discuss_next(rows, 1, 5, matrix)
    assert (found.priority_if_low[0], found.priority_if_high[0], found.matters[0]) == ("L", "M", True)
    assert math.isnan(score_rows(Panel.build([[(2, 2)]], factors=2))["chance_high"][0])


def test_with_three_factors_the_class_stands_beside_action_priority():
    [row] = rank({"Row": {"A": (9, 2, 1)}}, acceptability=matrix_of(10))
    assert (row.action_priority, row.acceptability) == ("L", "unacceptable")


@pytest.mark.parametrize(
    ("rating", "options", "says"),
    [
        ((1, 2, 3), {"factors": 2}, "expert 'A': with two factors there is no detection"),
        ((1, 2), {}, "give three ratings"),
        ((1, 2, 3), {"factors": 4}, "factors is 2 or 3"),
        ((1, 2, 3), {"doubt": "mine"}, "doubt is 'frame' or 'own'"),
        ((1, 2, 3), {"acceptability": matrix_of(5)}, "needs 10 lists of 10"),
        ((1, 2, 3), {"scale": 3, "acceptability": [["fine"] * 3] * 3}, r"acceptability\[0\]\[0\] is 'fine'"),
    ],
)
def test_bad_input_is_named(rating, options, says):
    with pytest.raises(ValueError, match=says):
        rank({"Row": {"A": rating}}, **options)
