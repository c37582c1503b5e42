"""Plans over REST. The numbers follow from the table in tests/planning.py."""

import pytest
from pytest import approx

from assessments.services import actions, estimates
from tests.planning import add_action, ask, estimate, ids, prepare, solved


@pytest.fixture
def cast(cast):
    return prepare(cast)


def edit(cast, action, **fields):
    actions.edit_action(cast.facilitator.access, action.pk, **fields)


def set_saving(cast, mode, saving):
    estimates.set_savings(cast.facilitator.access, {mode.pk: saving})


def missing(plan):
    return [(each["what"], each["failure_mode"], each["action"]) for each in plan["missing"]]


def test_each_model_answers_its_question(cast):
    leak, crack, clog, seal, inspect, flush = cast.leak, cast.crack, cast.clog, cast.seal, cast.inspect, cast.flush
    for question, value, modes, chosen in [
        ({"model": "p1", "limit": 102}, 2400, [crack, clog], [inspect, flush]),
        ({"model": "p2", "limit": 156}, 1800, [leak, crack], [seal, inspect]),
        ({"model": "p3"}, 1160, [leak, crack, clog], [seal, inspect, flush]),
        ({"model": "budget", "limit": 700}, 147, [leak, clog], [seal, flush]),
        ({"model": "budget", "limit": 700, "objective": "profit"}, 1360, [leak, crack, clog], [inspect, flush]),
        ({"model": "budget", "limit": 0}, 0, [], []),
    ]:
        plan = solved(cast, **question)
        assert (plan["status"], plan["value"], plan["missing"]) == ("optimal", approx(value), []), question
        assert (plan["failure_modes"], plan["actions"]) == (ids(*modes), ids(*chosen)), question


def test_a_budget_plan_comes_with_its_totals_its_curve_and_the_habit_that_it_beats(cast):
    plan = solved(cast, limit=500)
    assert [plan[name] for name in ("cost", "risk_before", "risk_removed", "risk_after")] == approx(
        [500, 252, 138, 114]
    )
    assert plan["baseline"] == {
        "actions": [cast.seal.pk],
        "cost": 500,
        "risk_removed": approx(120),
        "expected_saving": approx(800),
    }
    # A loss needs both of the inspection's even chances to fail; all three succeed 22.5% of the time.
    assert plan["profit"] == {
        "low": -100,
        "high": 2900,
        "mean": approx(1360),
        "chance_of_loss": approx(0.25, abs=0.015),
    }
    assert [(point["limit"], point["value"]) for point in plan["curve"][::11]] == [(0, 0), (1000, approx(183))]
    assert [(each["ref"], each["chance"]) for each in plan["untouched"]] == [("FM2", 0.5), ("FM1", 0.5)]


def test_a_serious_failure_mode_without_an_action_is_named(cast):
    cast.expert.rate(cast.crack, 5, 2, 4)
    (untouched,) = solved(cast, limit=700)["untouched"]
    assert (untouched["ref"], untouched["severity"], untouched["high_severity"]) == ("FM2", 7, True)


def test_actions_can_be_pinned_and_ruled_out(cast):
    assert solved(cast, limit=500, pinned=[cast.seal.pk])["actions"] == ids(cast.seal)
    plan = solved(cast, limit=300, excluded=[cast.inspect.pk])
    assert (plan["actions"], plan["excluded"], plan["missing"]) == (ids(cast.flush), ids(cast.inspect), [])


def test_an_infeasible_limit_comes_with_one_that_can_be_met(cast):
    for question, reachable in [({"model": "p3", "limit": 200}, 183), ({"limit": 100, "pinned": [cast.seal.pk]}, 500)]:
        plan = solved(cast, **question)
        assert (plan["status"], plan["value"], plan["cost"], plan["actions"]) == ("infeasible", None, None, [])
        assert plan["reachable_limit"] == approx(reachable)
        assert solved(cast, **question | {"limit": plan["reachable_limit"]})["status"] == "optimal"
        cast.facilitator.call("post", f"plans/{plan['id']}/adopt/", expect=409)


def test_a_bad_question_names_its_field(cast):
    edit(cast, cast.flush, status="dropped")
    for field, question in [
        ("model", {"model": "p4"}),
        ("limit", {"limit": -1}),
        ("limit", {"limit": "nan"}),
        ("objective", {"objective": "fame"}),
        ("pinned", {"pinned": [cast.flush.pk]}),
        ("excluded", {"excluded": [cast.flush.pk + 1000]}),
        ("excluded", {"pinned": [cast.seal.pk], "excluded": [cast.seal.pk]}),
    ]:
        assert list(cast.facilitator.call("post", "plans/", {"model": "p3"} | question, expect=400).json()) == [field]


def test_a_missing_cost_is_named_where_it_is_needed_and_is_no_obstacle_elsewhere(cast):
    edit(cast, cast.inspect, cost=None)
    for model in ("budget", "p3"):
        plan = solved(cast, model)
        assert (plan["actions"], missing(plan)) == (ids(cast.seal, cast.flush), [("cost", None, cast.inspect.pk)])
    plan = solved(cast, "p2")
    assert (plan["value"], plan["missing"], plan["cost"], plan["profit"]) == (approx(2160), [], None, None)


def test_a_missing_saving_is_named_where_it_is_needed_and_is_no_obstacle_elsewhere(cast):
    set_saving(cast, cast.leak, None)
    for question in [{"model": "p1"}, {"model": "p2"}, {"model": "p3"}, {"objective": "profit"}]:
        plan = solved(cast, **question)
        assert (plan["failure_modes"], missing(plan)) == (ids(cast.crack, cast.clog), [("saving", cast.leak.pk, None)])
    plan = solved(cast)
    assert (plan["value"], plan["missing"], plan["expected_saving"], plan["profit"]) == (approx(183), [], None, None)


def test_missing_estimates_and_ratings_are_named(cast):
    rust, dent = cast.add_mode("Casing rusts", saving=900), cast.add_mode("Guard dents", saving=1)
    edit(cast, cast.seal, failure_modes=[cast.crack.pk])
    idle = add_action(cast, "Paint", cost=1)
    estimate(cast.expert, cast.flush, rust, 1, 1)
    lacking = [("estimate", cast.crack.pk, cast.seal.pk), ("estimate", None, idle.pk), ("action", dent.pk, None)]
    assert missing(solved(cast)) == [("rating", rust.pk, None), *lacking]
    assert missing(solved(cast, "p1")) == [("rating", rust.pk, None), ("rating", dent.pk, None)]
    for question in ({"model": "p3"}, {"objective": "profit"}):
        plan = solved(cast, **question)
        assert (missing(plan), plan["risk_removed"]) == (lacking, None)
        assert rust.pk in plan["failure_modes"]


def test_with_nothing_usable_the_refusal_says_what_to_fill_in(cast):
    for action in (cast.seal, cast.inspect, cast.flush):
        edit(cast, action, cost=None)
    refusal = cast.facilitator.call("post", "plans/", {"model": "budget", "limit": 9}, expect=400).json()
    assert "The cost of “Inspect weekly” is missing." in refusal["missing"]
    assert cast.facilitator.get("plans/")["count"] == 0


def test_done_and_dropped_actions_are_not_chosen_and_p1_needs_none(cast):
    edit(cast, cast.seal, status="done")
    edit(cast, cast.flush, status="dropped")
    plan = solved(cast)
    assert (plan["actions"], plan["not_rerated"]) == (ids(cast.inspect), ["Fit a better seal"])
    edit(cast, cast.inspect, status="dropped")
    plan = solved(cast, "p1")
    assert (plan["value"], plan["actions"], plan["missing"], plan["cost"], plan["risk_after"]) == (
        3400,
        [],
        [],
        None,
        None,
    )


def test_topsis_projects_plan_with_the_rpn_and_closed_rounds_with_the_savings_of_today(cast):
    cast.configure(method="d_topsis")
    cast.close()
    set_saving(cast, cast.clog, 5000)
    plan = solved(cast, "p1", limit=30)
    assert (plan["method"], plan["risk_before"], plan["value"]) == ("rpn", 252, 5000)


def test_a_plan_is_marked_by_each_change_of_its_inputs_and_by_nothing_else(cast):
    cast.reveal()
    route = f"plans/{solved(cast, limit=500)['id']}/"
    cast.facilitator.call("post", f"{route}adopt/", expect=200)
    edit(cast, cast.inspect, name="Look", owner="Stores", status="in_progress")
    cast.facilitator.call("post", f"failure-modes/{cast.clog.pk}/move/", {"place": 1}, expect=200)
    cast.next_round()
    cast.reveal()
    assert cast.viewer.settled(route)["inputs_changed"] is False

    expected = set()
    for name, change in {
        "risks": lambda: cast.expert.rate(cast.clog, 4, 5, 2),
        "savings": lambda: set_saving(cast, cast.clog, 401),
        "costs": lambda: edit(cast, cast.seal, cost=499),
        "estimates": lambda: estimate(cast.expert, cast.seal, cast.leak, 0.5, 0.9),
        "actions": lambda: actions.delete_action(cast.facilitator.access, cast.flush.pk),
        "failure_modes": lambda: cast.add_mode("Casing rusts"),
    }.items():
        change()
        expected.add(name)
        plan = cast.viewer.settled(route)
        assert (plan["inputs_changed"], set(plan["changes"]), plan["value"]) == (True, expected, approx(138))
    assert "Flush the filter" in cast.facilitator.call("post", f"{route}adopt/", expect=409).json()["detail"]


def test_adopting_plans_the_proposed_actions_and_replaces_the_plan_in_force(cast):
    cast.reveal()
    edit(cast, cast.flush, status="in_progress")
    first, second = solved(cast, limit=500)["id"], solved(cast, limit=700)["id"]
    cast.expert.call("post", f"plans/{first}/adopt/", expect=403)
    assert cast.facilitator.call("post", f"plans/{first}/adopt/", expect=200).json()["adopted"]
    assert [(each["status"], each["failure_modes"]) for each in cast.viewer.get("actions/")["results"]] == [
        ("proposed", []),
        ("planned", ids(cast.leak, cast.crack)),
        ("in_progress", ids(cast.clog)),
    ]
    cast.facilitator.call("post", f"plans/{second}/adopt/", expect=200)
    assert [plan["id"] for plan in cast.viewer.get("plans/", adopted=True)["results"]] == [second]
    cast.facilitator.call("delete", f"plans/{first}/", expect=409)


def test_plans_are_listed_filtered_sorted_and_deleted(cast):
    small, large, pending = solved(cast, limit=200)["id"], solved(cast, limit=900)["id"], ask(cast, "p3")["id"]

    def listed(**query):
        return [plan["id"] for plan in cast.facilitator.get("plans/", **query)["results"]]

    assert listed() == [pending, large, small]
    assert listed(ordering="-value") == [large, small, pending]
    assert listed(status="pending") == listed(model="p3") == [pending]
    cast.facilitator.call("delete", f"plans/{pending}/", expect=204)
    cast.queue.run()
    assert listed(round=1, adopted=False) == [large, small]
