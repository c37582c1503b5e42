"""What spares a roomful of phones their queries must never tell or allow more than the long way does."""

import pytest
from django.test import Client

from assessments.models import Project
from assessments.services import marks, members, projects
from assessments.views import pulse


@pytest.fixture
def always_looks(monkeypatch):
    monkeypatch.setattr(marks, "HOLDS_SECONDS", 0)


@pytest.fixture
def seldom_looks(monkeypatch):
    monkeypatch.setattr(marks, "HOLDS_SECONDS", 600)
    monkeypatch.setattr(pulse, "_marks", marks.Marks())


def ask(client, cast, seen):
    return client.get(cast.url("pulse"), headers={"Quorum-Seen": seen})


def test_a_page_that_is_up_to_date_gets_an_empty_answer_until_the_room_moves(cast, always_looks):
    stamp, browser = cast.project.stamp, cast.expert.browser
    cast.other_expert.rate(cast.leak, 1, 2, 3)
    assert ask(browser, cast, stamp).status_code == 204
    projects.set_focus(cast.facilitator.access, cast.leak.pk)
    assert ask(browser, cast, stamp).json() == {"stamp": stamp, "focus": cast.leak.pk}
    assert ask(browser, cast, f"{stamp} {cast.leak.pk}").status_code == 204
    cast.reveal()
    assert ask(browser, cast, f"{stamp} {cast.leak.pk}").status_code == 200


def test_without_the_stamp_it_is_the_usual_refusal(cast, always_looks):
    for seen in (" ", "0" * 16, "ü"):
        assert (ask(Client(), cast, seen).status_code, ask(cast.outsider.browser, cast, seen).status_code) == (302, 404)


def test_one_query_serves_the_phones_of_every_project(cast, seldom_looks, django_assert_num_queries):
    other = projects.create_project(cast.facilitator.access.member.user, name="Another")
    stamps = {each.pk: each.stamp for each in Project.objects.filter(pk__in=[cast.project_id, other.project.pk])}

    def answers():
        asked = (Client().get(f"/projects/{pk}/pulse/", headers={"Quorum-Seen": seen}) for pk, seen in stamps.items())
        return [each.status_code for each in asked]

    assert answers() == [204, 204]
    projects.update_project(other, name="Renamed")
    with django_assert_num_queries(1):
        pulse._marks.look(cast.project_id)
    assert pulse._marks.recent(other.project.pk).stamp != stamps.pop(other.project.pk)
    with django_assert_num_queries(0):
        assert answers() == [204]


def test_the_gateway_answers_only_a_poll_that_has_all_of_the_latest_look(cast, seldom_looks, monkeypatch):
    def is_quiet(seen, method="GET"):
        return pulse.is_quiet({"REQUEST_METHOD": method, "PATH_INFO": cast.url("pulse"), "HTTP_QUORUM_SEEN": seen})

    stamp = cast.project.stamp
    assert not is_quiet(stamp)
    ask(cast.expert.browser, cast, stamp)
    assert is_quiet(stamp)
    assert not any([is_quiet(f"{stamp} {cast.leak.pk}"), is_quiet("0" * 16), is_quiet(" "), is_quiet(stamp, "POST")])
    monkeypatch.setattr(marks, "HOLDS_SECONDS", 0)
    assert not is_quiet(stamp)


def test_an_old_shared_look_sends_no_phone_back(cast, seldom_looks):
    stamp = cast.project.stamp
    ask(cast.expert.browser, cast, stamp)
    projects.set_focus(cast.facilitator.access, cast.leak.pk)
    assert ask(cast.expert.browser, cast, f"{stamp} {cast.leak.pk}").status_code == 204


def test_a_remembered_seat_gives_no_right_that_has_ended_and_withholds_none_that_has_begun(cast):
    lead, member = cast.facilitator, cast.expert.member_id

    def save():
        return cast.expert.call("patch", f"failure-modes/{cast.leak.pk}/rating/", {"severity": "7"}).status_code

    assert save() == 200
    members.update_member(lead.access, member, role="viewer")
    assert save() == 403
    members.update_member(lead.access, member, role="expert")
    assert save() == 200
    members.remove_member(lead.access, member)
    assert save() == 404
    members.add_member(lead.access, username=cast.expert.name)
    assert save() == 200
    cast.close()
    assert save() == 409
