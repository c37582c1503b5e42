import numpy as np
import pytest

from scoring.engine.planning import Problem, best_actions, left_serious, pool_estimates, solve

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


def test_silence_is_left_out_unless_it_is_to_count_as_zero():
    estimates = {(0, 0): [(0.9, 0.9)], (0, 1): [(0.8, 0.8)] * 3}
    skipping = Problem([100], [10], [1, 1], estimates)
    counting = Problem([100], [10], [1, 1], estimates, silence="zero", experts=3)
    assert [best_actions(each)[0] for each in (skipping, counting)] == [0, 1]
    assert solve(counting, "budget", 1).risk_removed == pytest.approx(80)
    pooled = pool_estimates([(0.9, 0.9)], "zero", 3)
    assert (pooled.mean, pooled.count) == (pytest.approx(0.3), 1)
    with pytest.raises(ValueError, match="needs the number of experts"):
        Problem([100], [10], [1, 1], estimates, silence="zero")


def test_a_serious_failure_mode_is_left_unless_its_action_is_likelier_than_not():
    estimates = {(0, 0): [(0.01, 0.01)], (1, 0): [(0.4, 0.6)], (2, 0): [(0.5, 0.6)]}
    problem = Problem([1] * 4, [1] * 4, [1], estimates)
    assert left_serious(problem, solve(problem, "budget"), range(4)) == [0, 1, 3]
