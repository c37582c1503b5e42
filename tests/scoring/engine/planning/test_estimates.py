import numpy as np
import pytest

from scoring.engine.planning import Problem, best_actions, pool_estimates

LIKELIER = [(0.5, 0.7), (0.4, 0.7), (0.55, 0.8)]


def test_the_worked_example_of_lolli_et_al():
    pooled = pool_estimates(LIKELIER)
    steps = [(0.4, 0.5, 1.11), (0.5, 0.55, 2.78), (0.55, 0.7, 4.11), (0.7, 0.8, 1.33)]
    assert np.array(pooled.steps) == pytest.approx(np.array(steps), abs=0.005)
    assert pooled.mean == pytest.approx(0.6083, abs=5e-5)
    estimates = {(0, 0): [(0.35, 0.55), (0.3, 0.6), (0.4, 0.6)], (0, 1): LIKELIER}
    assert best_actions(Problem([100], [10], [1, 5], estimates)).tolist() == [1]


def test_points_count_as_much_as_intervals_and_zero_counts_too():
    pooled = pool_estimates([(0, 0), (0, 0), (0.25, 0.5), (0.75, 1)])
    assert pooled.points == [(0, 0.5)]
    assert pooled.steps == [(0.25, 0.5, 1), (0.75, 1, 1)]
    assert pooled.mean == 0.3125


@pytest.mark.parametrize("intervals", [[], [(0.6, 0.5)], [(-0.1, 0.5)], [(0.5, 1.1)], [(np.nan, 1)]])
def test_an_impossible_estimate_is_refused(intervals):
    with pytest.raises(ValueError, match="estimate"):
        pool_estimates(intervals)
