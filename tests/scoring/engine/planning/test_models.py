from dataclasses import astuple, replace

import numpy as np
import pytest

from scoring.engine.planning import Problem, profit_range, solve, trade_off, work_down_ranking
from tests.scoring.engine.planning.brute_force import QUESTIONS, random_case


def problem(risk, saving, cost, chances, **pins):
    return Problem(risk, saving, cost, {link: [(chance, chance)] for link, chance in chances.items()}, **pins)


# The top failure mode's action takes the whole budget of 100; the two below it remove more for the same money.
TRAP = problem([100, 80, 70], [500, 400, 20], [100, 50, 50], {(0, 0): 0.9, (1, 1): 0.8, (2, 2): 0.8})


def test_the_budget_model_beats_working_down_the_ranking():
    best, habit = solve(TRAP, "budget", 100), work_down_ranking(TRAP, 100)
    assert (best.actions, best.action_of, best.cost, best.risk_removed) == ([1, 2], {1: 1, 2: 2}, 100, 120)
    assert (habit.status, habit.actions, habit.risk_removed) == ("baseline", [0], 90)


def test_working_down_the_ranking_skips_what_is_too_dear_and_gets_credit_for_side_effects():
    habit = work_down_ranking(problem([100, 80], [0, 0], [100, 50], {(0, 0): 0.9, (0, 1): 0.5, (1, 1): 0.8}), 60)
    assert (habit.action_of, habit.risk_removed) == ({0: 1, 1: 1}, 114)


def test_a_failure_mode_without_an_action_takes_part_in_p1_only():
    unhelped = problem([10, 10], [5, 5], [1], {(0, 0): 0.5, (1, 0): 0})
    assert solve(unhelped, "p1", 20).action_of == {0: 0, 1: -1}
    assert [solve(unhelped, model).modes for model in ("p2", "p3", "budget")] == [[0]] * 3


@pytest.mark.parametrize(("model", "objective"), QUESTIONS)
def test_no_action_is_bought_for_nothing_unless_it_is_pinned(model, objective):
    free = problem([10, 0], [50, 0], [0, 0, 0, 7], {(0, 0): 0.9, (0, 1): 0.5, (1, 2): 0.9})
    assert solve(free, model, 9 if model == "p3" else 100, objective).actions == [0]
    pinned = solve(replace(free, pinned=frozenset({3})), model, None, objective)
    assert (pinned.actions, pinned.cost) == ([0, 3], 7)


@pytest.mark.parametrize(("model", "objective"), QUESTIONS)
def test_nothing_to_choose_from_gives_an_empty_plan(model, objective):
    empty = problem([], [], [], {})
    solution = solve(empty, model, 0, objective)
    assert (solution.status, solution.value, solution.actions) == ("optimal", 0, [])
    assert [point.value for point in trade_off(empty, model, objective)] == [0]


def test_an_infeasible_limit_says_what_can_be_reached():
    pinned = replace(TRAP, pinned=frozenset({0}))
    solutions = [
        solve(TRAP, "p3", 211),
        solve(pinned, "budget", 99.99),
        work_down_ranking(pinned, 1),
        solve(pinned, "p2", 1),
    ]
    assert {solution.status for solution in solutions} == {"infeasible"}
    assert [solution.reachable_limit for solution in solutions] == [210, 100, 100, 90]


def test_cents_add_up_exactly():
    assert solve(problem([1, 1], [0, 0], [0.1, 0.2], {(0, 0): 1, (1, 1): 1}), "budget", 0.3).actions == [0, 1]


@pytest.mark.parametrize(("model", "objective"), QUESTIONS)
def test_out_of_time_gives_a_plan_that_fits_and_an_honest_gap(model, objective):
    stopped = 0
    for seed in range(25):
        case = random_case(seed, "small")
        used = sorted(used for used, _ in case.outcomes(model, objective))
        limit = used[len(used) // 2]
        quick, best = (solve(case.problem(), model, float(limit), objective, seconds) for seconds in (0, 8))
        used, _ = case.judge(quick, model, objective)
        assert used >= limit if model == "p3" else used <= limit
        assert best.value - quick.value <= quick.gap * max(abs(best.value), abs(quick.value)) + 1e-9 or quick.gap == 1
        stopped += quick.status == "time_limit"
    assert stopped


def test_a_missing_number_is_named_when_the_model_needs_it_and_never_taken_as_zero():
    no_saving = replace(TRAP, saving=[500, np.nan, 20])
    with pytest.raises(ValueError, match="saving of failure mode 1"):
        solve(no_saving, "budget", 100, "profit")
    with pytest.raises(ValueError, match="cost of action 2"):
        solve(replace(TRAP, cost=[1, 1, np.nan]), "p3")
    solution = solve(no_saving, "budget", 100)
    assert solution.risk_removed == 120
    assert np.isnan([solution.expected_saving, *astuple(profit_range(no_saving, solution))]).all()


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: solve(TRAP, "p4"), "no model 'p4'"),
        (lambda: solve(TRAP, "budget", 1, "fame"), "no objective 'fame'"),
        (lambda: solve(TRAP, "p1", -1), "0 or more"),
        (lambda: solve(TRAP, "p1", np.nan), "0 or more"),
        (lambda: replace(TRAP, cost=[1, -1, 1]), r"cost\[1\]"),
        (lambda: replace(TRAP, pinned={1}, excluded={1}), "both pinned and ruled out"),
        (lambda: replace(TRAP, pinned={3}), "no action 3"),
        (lambda: replace(TRAP, estimates={(3, 0): [(0, 1)]}), "Failure mode 3, action 0"),
    ],
)
def test_bad_input_is_refused_with_the_cause(attempt, message):
    with pytest.raises(ValueError, match=message):
        attempt()


def test_the_profit_range_follows_the_exact_outcomes():
    # Profit is -100 (4%), -80 (16%), 300 (16%) or 320 (64%).
    solution = solve(TRAP, "budget", 100)
    found = profit_range(TRAP, solution)
    assert astuple(found) == pytest.approx((-80, 320, 236, 0.2), abs=0.01)
    assert found == profit_range(TRAP, solution) != profit_range(TRAP, solution, seed=1)


def test_the_solver_prints_nothing(capfd):
    solve(TRAP, "budget", 100)
    assert capfd.readouterr() == ("", "")
