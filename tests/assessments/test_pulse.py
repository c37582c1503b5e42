"""What spares a roomful of phones their queries must never tell or allow more than the long way does."""

import pytest
from django.test import Client

from assessments.services import members, projects
from assessments.views import pulse


@pytest.fixture
def always_looks(monkeypatch):
    monkeypatch.setattr(pulse, "LOOKS_PER_SECOND", 10**9)


def ask(client, cast, seen):
    return client.get(cast.url("pulse"), headers={"Quorum-Seen": seen})


def test_a_page_that_is_up_to_date_gets_an_empty_answer_until_the_room_moves(cast, always_looks):
    stamp, browser = cast.project.stamp, cast.expert.browser
    cast.other_expert.rate(cast.leak, 1, 2, 3)
    assert ask(browser, cast, stamp).status_code == 204
    projects.set_focus(cast.facilitator.access, cast.leak.pk)
    assert ask(browser, cast, stamp).json() == {"stamp": stamp, "focus": cast.leak.pk, "revision": stamp}
    assert ask(browser, cast, f"{stamp} {cast.leak.pk}").status_code == 204
    cast.reveal()
    assert ask(browser, cast, f"{stamp} {cast.leak.pk}").status_code == 200


def test_without_the_stamp_it_is_the_usual_refusal(cast, always_looks):
    for seen in (" ", "0" * 16, "ü"):
        assert (ask(Client(), cast, seen).status_code, ask(cast.outsider.browser, cast, seen).status_code) == (302, 404)


def test_many_phones_share_one_query(cast, monkeypatch, django_assert_num_queries):
    monkeypatch.setattr(pulse, "LOOKS_PER_SECOND", 0)
    pulse._marks.forget(cast.project_id)
    stamp, client = cast.project.stamp, cast.expert.browser
    with django_assert_num_queries(1):
        assert {ask(client, cast, stamp).status_code for _phone in range(5)} == {204}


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
