from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from assessments.beliefs import parse_belief
from assessments.beliefs.belief import Belief, Share
from scoring.engine import Panel, score_rows
from tests.scoring.engine.cases import fused

VALID = {
    "scale": 5,
    "beliefs": [parse_belief("3")],
    "codes": np.zeros((1, 3, 1)),
    "weights": np.ones((3, 1)),
    "decisions": np.full((1, 3), -1),
}


@pytest.mark.parametrize("rating", [6.5, "6-7", Fraction(13, 2), Decimal("6.5"), np.float32(6.5), parse_belief("6.5")])
def test_a_rating_may_be_a_number_text_or_a_belief(rating):
    assert fused("rpn", rating)[0] == 6.5


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"scale": 11}, "from 3 to 10, not 11"),
        ({"codes": np.zeros((1, 2, 1))}, "codes needs the shape"),
        ({"codes": np.ones((1, 3, 1))}, "codes must be -1 or index"),
        ({"decisions": np.full((1, 3), -2)}, "decisions must be -1 or index"),
        ({"decisions": np.zeros((2, 3))}, "decisions needs the shape"),
        ({"weights": np.ones((3, 2))}, "weights needs the shape"),
        ({"weights": [[1], [np.nan], [1]]}, "Expert 1, occurrence: a weight runs from 0 to 1"),
        ({"conflict_level": 6}, "conflict level is a level from 1 to 5"),
        ({"beliefs": [parse_belief("4-6")]}, "levels 4 to 6, but the scale is 1 to 5"),
        ({"beliefs": [Belief((Share(1, 1, Fraction(3, 2)),))]}, "at most 100%"),
    ],
)
def test_a_malformed_panel_is_refused_with_the_cause(change, message):
    with pytest.raises(ValueError, match=message):
        Panel(**VALID | change)


def test_beliefs_that_no_code_uses_are_not_looked_at():
    panel = Panel(**VALID | {"beliefs": [parse_belief("3"), parse_belief("9")]})
    assert score_rows(panel)["score"][0, 0] == 27
