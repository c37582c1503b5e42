import numpy as np
import pytest

from scoring.engine import Panel, action_priority, discuss_next, rank_rows, score_rows
from scoring.engine.ranking import ranks_of
from tests.scoring.engine.cases import random_case


def test_cells_that_change_the_outcome_come_before_larger_swings_that_do_not():
    panel = Panel.build(
        [
            [(10, 10, 5), (10, 10, 10)],  # first whatever happens
            [(3, 3, 9), (3, 3, 9)],
            [(3, 3, 8), (3, 3, 10)],  # in or out of the top two
            [(9, 1, 5), (9, 1, 5)],
            [(7, 1, 2), (7, 2, 2)],  # L either way
            [(8, 4, 2), (9, 4, 2)],  # M or H
            [(1, None, 1), (8, None, 1)],
            [(1, 1, 1), (1, 1, 9)],
        ],
        decisions=[None] * 7 + [(None, None, 2)],
    )
    found = discuss_next(score_rows(panel), 2, 10)
    assert list(zip(found.mode, found.factor, strict=True)) == [(5, 0), (2, 2), (0, 2), (4, 1), (6, 0)]
    assert found.crosses_top.tolist() == [False, True, False, False, False]
    assert found.changes_priority.tolist() == [True, False, False, False, False]


@pytest.mark.parametrize("seed", range(12))
def test_each_entry_equals_ranking_the_worksheet_again(seed):
    case = random_case(seed, modes=12, experts=3)
    rows = score_rows(case.panel())
    ranking, found = rank_rows(rows, "rpn"), discuss_next(rows, 3, case.scale)
    assert len(found) == ((rows["conflict"][:, 0] > 0) & ~rows["decided"]).sum() > 0
    for entry, (mode, factor) in enumerate(zip(found.mode, found.factor, strict=True)):
        for side, field in (("low", "lowest_mean"), ("high", "highest_mean")):
            values = ranking.values.copy()
            values[mode, factor] = rows[field][mode, factor]
            scores = values.prod(axis=1)
            priority = action_priority(*values[mode]) if case.scale == 10 else ""
            assert getattr(found, f"rank_if_{side}")[entry] == ranks_of(scores)[mode]
            assert getattr(found, f"priority_if_{side}")[entry] == priority
            np.testing.assert_allclose(getattr(found, f"score_if_{side}")[entry], scores[mode])


def test_an_empty_worksheet_has_nothing_to_discuss():
    assert len(discuss_next(score_rows(Panel.build([])), 10, 10)) == 0
