"""The task, and what it stores."""

import copy

import pytest
from django.core.exceptions import ValidationError
from pytest import approx

from assessments.services import members
from scoring import tasks
from scoring.engine import effects, planning
from scoring.models import Plan
from scoring.services.planning import solving
from tests.planning import ask, estimate, prepare, solved


@pytest.fixture
def cast(cast):
    return prepare(cast)


def broken(*arguments, **options):
    raise RuntimeError("broken on purpose")


def test_a_plan_has_every_earlier_rating_and_no_later_estimate(cast):
    cast.queue.run()
    cast.expert.rate(cast.clog, 9, 5, 2)
    plan_id = ask(cast, limit=200)["id"]
    estimate(cast.other_expert, cast.flush, cast.clog, 0.1, 0.1)
    solving.solve_plan(plan_id)
    assert Plan.objects.get().value == approx(0.9 * 6 * 5 * 2)


def test_a_plan_that_is_solved_late_keeps_to_its_own_round(cast):
    plan_id = ask(cast, limit=200)["id"]
    cast.next_round()
    cast.expert.rate(cast.clog, 9, 5, 2)
    solving.solve_plan(plan_id)
    assert cast.viewer.get(f"plans/{plan_id}/")["value"] == approx(27)


def test_a_lost_message_is_made_up_for_by_reading_and_by_the_sweep(cast):
    plan_id = ask(cast)["id"]
    route = f"plans/{plan_id}/"
    for task in (tasks.solve_plan, tasks.draw_curve):
        for reminder in (lambda: cast.facilitator.get(route), lambda: cast.facilitator.get("plans/"), tasks.sweep):
            cast.queue.jobs.clear()
            reminder()
            assert (task.name, (plan_id,)) in cast.queue.jobs
        assert cast.facilitator.get(route)["curve"] is None
        task.apply((plan_id,), throw=True)
        assert cast.facilitator.get(route)["status"] == "optimal"
    cast.queue.jobs.clear()
    tasks.sweep()
    assert not cast.queue.jobs


def test_a_second_delivery_changes_nothing_even_when_the_two_overlap(cast, monkeypatch):
    plan_id, solve = ask(cast, limit=500)["id"], planning.solve

    def overtaken(*arguments):
        monkeypatch.setattr(planning, "solve", solve)
        solving.solve_plan(plan_id)
        broken()

    monkeypatch.setattr(planning, "solve", overtaken)
    solving.solve_plan(plan_id)
    cast.expert.rate(cast.clog, 9, 9, 9)
    solving.solve_plan(plan_id)
    assert Plan.objects.values_list("status", "value").get() == ("optimal", approx(138))


@pytest.mark.parametrize(("module", "name"), [(planning, "solve"), (effects, "score_rows")])
def test_a_failure_shows_as_failed(cast, monkeypatch, module, name):
    monkeypatch.setattr(module, name, broken)
    plan = solved(cast)
    assert (plan["status"], plan["value"], plan["actions"]) == ("failed", None, [])
    assert "could not be worked out" in cast.facilitator.page("plan", plan["id"]).text


def test_a_failed_curve_leaves_the_plan_standing(cast, monkeypatch):
    monkeypatch.setattr(planning, "trade_off", broken)
    plan = solved(cast)
    assert (plan["status"], plan["curve"]) == ("optimal", [])


def test_ratings_that_turn_out_not_to_count_fail_the_plan_by_name(cast):
    for person in (cast.expert, cast.other_expert):
        members.update_member(cast.facilitator.access, person.member_id, rates=False)
    plan = solved(cast, "p1")
    assert (plan["status"], {each["what"] for each in plan["missing"]}) == ("failed", {"rating"})


def test_running_out_of_time_gives_the_best_plan_so_far_with_its_gap(cast, monkeypatch):
    monkeypatch.setattr(solving, "SOLVE_SECONDS", 0)
    plan = solved(cast, limit=700)
    assert (plan["status"], plan["value"], plan["gap"]) == ("time_limit", approx(147), approx(1 - 147 / 183))
    assert "within 20% of the best" in cast.facilitator.page("plan", plan["id"]).text


def test_a_stored_plan_moves_to_other_ids(cast):
    plan = Plan.objects.get(pk=solved(cast, limit=500)["id"])
    modes = {cast.leak.pk: 1, cast.crack.pk: 2, cast.clog.pk: 3}
    with pytest.raises(ValidationError, match="unknown failure mode"):
        plan.remap({cast.leak.pk: 1}, {})
    plan.remap(modes, {cast.seal.pk: 7, cast.flush.pk: 9})
    assert [[each["id"] for each in plan.inputs[name]] for name in ("modes", "actions")] == [[1, 2, 3], [7, None, 9]]


def test_damage_anywhere_in_a_stored_plan_is_found_and_placed(cast):
    plan = Plan.objects.get(pk=solved(cast, limit=500)["id"])
    plan.full_clean()

    def places(value):
        keys = value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ()
        for key in keys:
            yield value, key
            yield from places(value[key])

    for field in ("inputs", "solution", "curve"):
        for holder, key in list(places(getattr(plan, field))):
            good = holder[key]
            for holder[key] in (float("nan"), {"x": 1}, "\0"):
                with pytest.raises(ValidationError, match=f"damaged at {field}"):
                    plan.clean()
            holder[key] = good
    astray = copy.deepcopy(plan)
    astray.solution["actions"] = [3]
    with pytest.raises(ValidationError, match=r"solution\.actions\[0\]"):
        astray.clean()
