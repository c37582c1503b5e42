import random
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import pytest

from scoring.engine.planning import best_actions, solve, trade_off
from tests.depth import few_of
from tests.scoring.engine.planning.brute_force import QUESTIONS, random_case


def allowed(outcomes, model, limit):
    return [(used, value) for used, value in outcomes if (used >= limit if model == "p3" else used <= limit)]


def check(seed, money, model, objective):
    case = random_case(seed, money)
    outcomes = case.outcomes(model, objective)
    met_exactly = random.Random(seed).choice(sorted(used for used, _ in outcomes))
    just_missed = met_exactly + Fraction(1 if model == "p3" else -1, 100)
    for limit in (met_exactly, max(just_missed, 0)):
        solution = solve(case.problem(), model, float(limit), objective)
        feasible = allowed(outcomes, model, limit)
        if not feasible:
            nearest = (max if model == "p3" else min)(used for used, _ in outcomes)
            assert (solution.status, solution.reachable_limit) == ("infeasible", pytest.approx(float(nearest)))
            continue
        optimum = max(value for _, value in feasible)
        used, value = case.judge(solution, model, objective)
        assert (solution.status, solution.gap) == ("optimal", 0)
        assert allowed([(used, value)], model, limit), (seed, limit)
        assert value == optimum, (seed, limit)
        assert solution.value == pytest.approx(float(optimum), abs=1e-4)
        assert set(solution.actions) == (set(solution.action_of.values()) - {-1}) | case.pinned
        assert not case.excluded & set(solution.actions)
        if (model, objective, money) == ("budget", "risk", "small"):
            assert used == min(cost for cost, value in feasible if value == optimum)


@pytest.mark.parametrize("money", ["small", "billions", "mixed"])
@pytest.mark.parametrize(("model", "objective"), QUESTIONS)
def test_each_model_finds_the_very_optimum_that_brute_force_finds(model, objective, money):
    for seed in few_of(range(20), 2):
        check(seed, money, model, objective)


def test_the_best_action_is_the_likeliest_then_the_cheaper_then_the_earlier():
    for seed in range(100):
        case = random_case(seed, "small")
        assert best_actions(case.problem()).tolist() == [case.best(mode) for mode in range(len(case.risk))]


@pytest.mark.parametrize(("model", "objective"), QUESTIONS)
def test_a_curve_is_optimal_at_each_point_and_spans_all_that_the_limit_can_change(model, objective):
    for seed in few_of(range(8), 2):
        case = random_case(seed, "small")
        outcomes = case.outcomes(model, objective)
        curve = trade_off(case.problem(), model, objective, points=5)
        assert 1 <= len(curve) <= 5
        for point in curve:
            feasible = allowed(outcomes, model, point.limit + (-1e-9 if model == "p3" else 1e-9))
            assert point.exact
            assert point.value == pytest.approx(float(max(value for _, value in feasible)))
        loosest, tightest = (curve[0], curve[-1]) if model == "p3" else (curve[-1], curve[0])
        assert loosest.value == pytest.approx(float(max(value for _, value in outcomes)))
        assert tightest.limit == pytest.approx(float((max if model == "p3" else min)(used for used, _ in outcomes)))


def test_solves_in_several_threads_do_not_disturb_each_other():
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda seed: check(seed, "small", *QUESTIONS[seed % 5]), range(100, 130)))
