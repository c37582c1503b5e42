import doctest
import re

import pytest

from scoring.engine import rank
from tests.scoring.engine.cases import ROOT

ONE = {"Leak": {"A": (7, 3, 2)}}


def test_the_examples_in_the_manual_run_as_shown():
    blocks = re.findall(r"```pycon\n(.*?)```", (ROOT / "docs/python-api.md").read_text(encoding="utf-8"), re.DOTALL)
    examples = doctest.DocTestParser().get_doctest("\n".join(blocks), {}, "python-api.md", None, 0)
    failed, attempted = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples)
    assert failed == 0
    assert attempted > 10


def test_nothing_to_rank_gives_an_empty_list_and_no_ratings_give_no_score():
    assert rank({}) == []
    (row,) = rank({"Leak": {}}, "d_topsis")
    assert (row.rank, row.score, row.severity, row.action_priority, row.rpn_interval) == (None,) * 5
    assert row.flags == ["unrated"]


def test_importance_ratings_steer_topsis():
    ratings = {"Severe": {"A": (9, 2, 2)}, "Frequent": {"A": (2, 9, 2)}}
    assert rank(ratings, "d_topsis", importance={"A": (7, 1, 1)})[0].name == "Severe"
    assert rank(ratings, "d_topsis", importance={"A": (1, 7, 1)})[0].name == "Frequent"


@pytest.mark.parametrize(
    ("ratings", "options", "message"),
    [
        ([(7, 3, 2)], {}, "ratings: give a dict"),
        ({"Leak": (7, 3, 2)}, {}, "Failure mode 'Leak': give a dict with one entry per expert"),
        ({"Leak": {"A": (7, 3)}}, {}, "Failure mode 'Leak', expert 'A': give three ratings"),
        ({"Leak": {"A": "732"}}, {}, "Failure mode 'Leak', expert 'A': give three ratings"),
        ({"Leak": {"A": (7, 11, 2)}}, {}, "Failure mode 'Leak', expert 'A', occurrence: .*11"),
        ({"Leak": {"A": (7, 3, float("nan"))}}, {}, "expert 'A', detection: "),
        ({"Leak": {"A": (True, 3, 2)}}, {}, "expert 'A', severity: a rating is a number, text or None"),
        (ONE, {"scale": 5}, "expert 'A', severity: "),
        (ONE, {"method": "best"}, "no method 'best'"),
        (ONE, {"weights": {"B": 1}}, "weights: the ratings have no expert 'B'"),
        (ONE, {"weights": {"A": 2}}, "weights, expert 'A': give a number from 0 to 1"),
        (ONE, {"decisions": {"Crack": (1, 1, 1)}}, "decisions: the ratings have no failure mode 'Crack'"),
        (ONE, {"decisions": {"Leak": (0, 1, 1)}}, "Failure mode 'Leak', team decision, severity: "),
        (ONE, {"importance": {"A": (8, 1, 1)}}, "Importance, expert 'A', severity: "),
    ],
)
def test_bad_input_is_refused_naming_the_place(ratings, options, message):
    with pytest.raises(ValueError, match=message):
        rank(ratings, **options)
