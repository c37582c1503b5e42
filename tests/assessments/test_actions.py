from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from assessments import limits
from assessments.models import Action, Event
from assessments.services import actions, failure_modes, members, projects
from assessments.services.access import FACILITATE
from assessments.services.action_owners import owner_label
from assessments.services.changes import changing
from assessments.services.names import Names
from assessments.worksheets import SheetAction
from tests.planning import add_action, estimate, ids


def names_in(answer):
    return [action["name"] for action in answer["results"]]


def import_rows(cast, *entries):
    with changing(cast.facilitator.access, FACILITATE) as change:
        return actions.import_actions(change, entries)


def test_an_action_is_added_changed_and_deleted_with_a_history(cast):
    body = {"name": "New seal", "cost": 120.5, "due": "2031-02-03", "owner": "Stores", "failure_modes": [cast.leak.pk]}
    made = cast.facilitator.call("post", "actions/", body, expect=201).json()
    assert made.items() >= (body | {"status": "proposed"}).items()

    route = f"actions/{made['id']}/"
    edit = made | {"cost": None, "failure_modes": [cast.crack.pk]}
    assert cast.facilitator.call("patch", route, edit, expect=200).json() == edit == cast.viewer.get(route)
    cast.facilitator.call("delete", route, expect=204)
    cast.facilitator.call("get", route, expect=404)
    removed, changed, _added = Event.objects.filter(kind="action")
    assert (removed.verb, removed.topic) == ("removed", "New seal")
    assert changed.changes == [
        ["cost", "120.5", None],
        ["linked to", None, ["FM2"]],
        ["no longer linked to", None, ["FM1"]],
    ]


def test_bad_input_names_its_field_and_saves_nothing(cast):
    elsewhere = failure_modes.add_failure_mode(projects.create_project(cast.outsider.user, name="Other"), name="Theirs")
    bad = {"name": " ", "cost": -1, "due": "soon", "status": "later", "failure_modes": [cast.leak.pk, elsewhere.pk]}
    for field, value in bad.items():
        assert list(cast.facilitator.call("post", "actions/", {"name": "A", field: value}, expect=400).json()) == [
            field
        ]
    assert not Action.objects.exists()


def test_the_limit_holds_for_adding_and_for_importing(cast, monkeypatch):
    monkeypatch.setattr(limits, "ACTIONS", 1)
    add_action(cast, "First")
    assert "at most 1 actions" in str(cast.facilitator.call("post", "actions/", {"name": "Second"}, expect=400).json())
    with pytest.raises(ValidationError, match="at most 1 actions"):
        import_rows(cast, (SheetAction(2, "Second"), []))
    assert import_rows(cast, (SheetAction(2, "First", cost=Decimal(5)), [])) == 1


def test_an_owner_may_change_the_status_and_nothing_else(cast):
    route = f"actions/{add_action(cast, 'Oil it', owner='expert  1').pk}/"
    assert cast.expert.call("patch", route, {"status": "done"}, expect=200).json()["done_at"]
    assert cast.expert.call("patch", route, {"status": "planned"}, expect=200).json()["done_at"] is None
    for body in ({"cost": 1}, {"status": "done", "failure_modes": []}):
        cast.expert.call("patch", route, body, expect=403)
    cast.other_expert.call("patch", route, {"status": "done"}, expect=403)
    cast.expert.call("delete", route, expect=403)


def test_an_action_follows_its_owner_through_a_late_join_and_a_new_name(cast):
    add_action(cast, "Early", owner="Expert 3")
    late = cast.join("Expert 3")
    add_action(cast, "Tied", owner="Expert 1")
    members.update_member(cast.facilitator.access, cast.expert.member_id, name="Maintenance lead")
    assert names_in(late.get("actions/", mine=True)) == ["Early"]
    assert names_in(cast.expert.get("actions/", mine=True)) == ["Tied"]


def test_lists_filter_and_sort_with_unknown_values_last(cast):
    yesterday = timezone.localdate() - timedelta(days=1)
    add_action(cast, "Late", due=yesterday, cost=5, failure_modes=[cast.leak.pk])
    add_action(cast, "Finished", due=yesterday, status="done")
    add_action(cast, "Today", due=timezone.localdate(), cost=0, owner="Stores")
    for query, expected in [
        ({"overdue": True}, ["Late"]),
        ({"status": "done"}, ["Finished"]),
        ({"failure_mode": cast.leak.pk}, ["Late"]),
        ({"search": "STORES"}, ["Today"]),
        ({"due_before": timezone.localdate()}, ["Late", "Finished"]),
        ({"ordering": "cost"}, ["Today", "Late", "Finished"]),
        ({"ordering": "-cost"}, ["Late", "Today", "Finished"]),
        ({"ordering": "-status", "page_size": 1}, ["Finished"]),
    ]:
        assert names_in(cast.viewer.get("actions/", **query)) == expected, query


def test_an_anonymous_project_hides_who_owns_what_from_every_angle(cast):
    cast.configure(anonymous=True)
    for name, owner in [("a", "Expert 2"), ("b", "Facilitator 1"), ("c", "Expert 2 with Stores"), ("d", "Expert B")]:
        action = add_action(cast, name, owner=owner)
    add_action(cast, "own", owner="Expert 1")
    add_action(cast, "stores", owner="Stores")

    owners = [each["owner"] for each in cast.expert.get("actions/")["results"]]
    assert owners == ["A team member"] * 4 + ["Expert 1", "Stores"]
    assert names_in(cast.expert.get("actions/", ordering="owner"))[:4] == ["a", "b", "c", "d"]
    for query in ({"owner": "Expert 2"}, {"search": "facilitator"}, {"search": "2"}):
        assert cast.expert.get("actions/", **query)["count"] == 0
        assert cast.facilitator.get("actions/", **query)["count"] > 0
    for page in (cast.expert.page("actions"), cast.viewer.page("action", action.pk)):
        assert not any(name in page.text for name in ("Expert 2", "Expert B", "Facilitator 1"))
    assert cast.expert.get("history/", kind="action")["count"] == 0
    room = Names(cast.facilitator.access, for_room=True)
    assert owner_label(Action.objects.get(name="b"), room) == "A team member"


def test_an_import_updates_by_name_and_a_blank_wipes_nothing(cast):
    old = add_action(cast, "New seal", cost=10, owner="Stores", status="planned", failure_modes=[cast.leak.pk])
    rows = [
        (SheetAction(2, "new  SEAL", due=date(2031, 1, 1)), [cast.crack.pk]),
        (SheetAction(3, "Flush", cost=Decimal("0.005"), owner="Expert 1", status="done"), [cast.clog.pk]),
        (SheetAction(4, "Flush", cost=Decimal(9)), [cast.leak.pk, cast.clog.pk]),
    ]
    assert (import_rows(cast, *rows), import_rows(cast, *rows)) == (2, 0)
    seal, flush = Action.objects.all()
    assert (seal, seal.name, seal.cost, seal.owner, seal.status) == (old, "New seal", 10, "Stores", "planned")
    assert (seal.due, ids(*seal.failure_modes.all())) == (date(2031, 1, 1), ids(cast.leak, cast.crack))
    assert (flush.cost, flush.owner_member_id) == (Decimal("0.01"), cast.expert.member_id)
    assert flush.done_at
    assert ids(*flush.failure_modes.all()) == ids(cast.leak, cast.clog)


def test_an_import_names_the_row_that_it_cannot_save(cast):
    with pytest.raises(ValidationError, match=r"row 7.*owner"):
        import_rows(cast, (SheetAction(6, "Fine"), []), (SheetAction(7, "Long", owner="x" * 201), []))
    assert not Action.objects.exists()


def test_done_actions_lead_to_a_round_for_just_their_failure_modes(cast):
    cast.rate_all()
    done = add_action(cast, "New seal", status="done", failure_modes=[cast.leak.pk])
    still_open = add_action(cast, "Flush", failure_modes=[cast.clog.pk])
    estimate(cast.expert, done, cast.crack, 0.2, 0.4)
    estimate(cast.expert, done, cast.clog, 0, 0)
    assert "Close round 1" in cast.facilitator.call("post", "actions/rerate/", {}, expect=409).json()["detail"]
    assert "First reveal and close round 1" in cast.facilitator.page("actions").text

    cast.close()
    cast.facilitator.call("post", "actions/rerate/", {"actions": [still_open.pk]}, expect=400)
    assert cast.facilitator.post("rerate").url == cast.url("room")
    round = cast.project.current_round
    assert (round.number, round.scope, round.after_actions) == (2, ids(cast.leak, cast.crack), True)
    assert cast.viewer.get(f"actions/{done.pk}/")["rerated_in"] == 2

    cast.expert.rate(cast.leak, 7, 1, 5)
    cast.other_expert.rate(cast.leak, 8, 1, 5)
    cast.close()
    cast.queue.run()
    rows = {row["ref"]: row for row in cast.viewer.page("ranking").context["rows"]}
    assert (rows["FM1"]["before"]["score"], rows["FM1"]["score"]) == (150, 37.5)
    assert not rows["FM3"].get("before")
    cast.facilitator.call("post", "actions/rerate/", {}, expect=409)


def test_the_form_keeps_what_someone_else_changed_meanwhile(cast):
    cast.facilitator.post("new-action", name="Oil it", cost="10", status="planned", failure_modes=[cast.leak.pk])
    action = Action.objects.get()
    actions.edit_action(cast.facilitator.access, action.pk, status="done")
    opened = {"name": "Oil it", "cost": "10.00", "status": "planned"}
    typed = opened | {"cost": "25"} | {f"initial-{field}": value for field, value in opened.items()}
    assert cast.facilitator.post("edit-action", action.pk, failure_modes=[cast.clog.pk], **typed).status_code == 302
    action.refresh_from_db()
    assert (action.cost, action.status, list(action.failure_modes.all())) == (25, "done", [cast.clog])


def test_my_actions_shows_the_overdue_and_the_due_and_takes_a_status(cast):
    late = add_action(cast, "Late", owner="Expert 1", due=date(2020, 1, 1))
    add_action(cast, "Later", owner="Expert 1", due=date(2999, 1, 1))
    add_action(cast, "Theirs", owner="Expert 2", due=date(2020, 1, 1))

    def groups():
        shown = cast.expert.page("my-actions").context["groups"]
        return {str(heading): [row["action"].name for row in rows] for heading, rows in shown}

    assert groups() == {"Overdue": ["Late"], "Due": ["Later"]}
    assert cast.expert.post("action-status", late.pk, status="nearly").status_code == 400
    cast.expert.post("action-status", late.pk, status="done")
    assert groups() == {"Due": ["Later"], "Done or dropped": ["Late"]}


def test_more_actions_take_no_more_queries(cast):
    def counts():
        reads = [lambda route=route: cast.facilitator.get(route) for route in ("actions/", "estimates/", "chances/")]
        reads += [lambda name=name: cast.expert.page(name) for name in ("actions", "my-actions", "estimate", "chances")]
        found = []
        for read in reads:
            read()
            with CaptureQueriesContext(connection) as queries:
                read()
            found.append(len(queries))
        return found

    def add(mode):
        estimate(cast.expert, add_action(cast, mode.name, owner="Expert 1", failure_modes=[mode.pk]), mode, 0.1, 0.2)

    cast.reveal()
    add(cast.leak)
    few = counts()
    add(cast.crack)
    add(cast.clog)
    assert counts() == few
