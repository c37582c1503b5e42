from itertools import product

import numpy as np
import pytest

from scoring.engine import rank_rows, rpn_distribution, stability
from tests.scoring.engine.cases import certain_rows

DOUBTFUL = [("4-6", "2:30% 8:70%", 2), ("5-7", 5, "1-3"), (7, 3, "2-4"), (2, 2, "1:98% 10:2%")]


def test_certain_ratings_keep_their_rank_in_every_draw():
    rows = certain_rows((2, 6, 2), (1, 1, 1), (6, 2, 2), (9, 9, 9), (2, None, 2))
    found = stability(rows, 2)
    assert found.rank_low.tolist() == found.rank_high.tolist() == rank_rows(rows, "rpn").rank.tolist()
    assert found.chance_top == pytest.approx([1, 0, 1, 1, np.nan], nan_ok=True)


def test_the_draws_approach_the_exact_chances():
    rows = certain_rows(*DOUBTFUL)
    exact = np.zeros((len(rows), len(rows)))
    for outcome in product(*(zip(*rpn_distribution(record), strict=True) for record in rows)):
        values, chances = np.array(outcome).T
        exact[np.arange(len(rows)), (values > values[:, None]).sum(axis=1)] += chances.prod()
    below = exact.cumsum(axis=1)
    found = stability(rows, 2, draws=100_000)
    assert found.chance_top == pytest.approx(below[:, 1], abs=0.005)
    assert found.rank_low.tolist() == ((below < 0.05).sum(axis=1) + 1).tolist()
    assert found.rank_high.tolist() == ((below < 0.95).sum(axis=1) + 1).tolist()


def test_the_seed_decides_the_draws():
    first, again, other = (stability(certain_rows(*DOUBTFUL), 1, seed=seed).chance_top.tolist() for seed in (0, 0, 1))
    assert first == again != other


def test_a_worksheet_with_nothing_rated_has_no_stability():
    assert stability(certain_rows(), 10).rank_low.tolist() == []
    assert stability(certain_rows((1, None, 1)), 10).rank_high.tolist() == [0]
