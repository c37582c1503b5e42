from datetime import timedelta
from urllib.parse import urlsplit

import pytest
from django.test import Client
from django.utils import timezone

from assessments import limits
from assessments.models import Invitation
from assessments.services import members
from assessments.services.names import alias_letters
from assessments.views import team
from fmea_site.accounts import throttle
from fmea_site.accounts.models import User
from tests.cast import PASSWORD


def link(cast, **body):
    return urlsplit(cast.facilitator.call("post", "invitations/", body, expect=201).json()["url"]).path


def join(path, name):
    browser = Client()
    return browser, browser.post(path, {"username": name, "password": PASSWORD})


def top_score(cast):
    return cast.facilitator.settled("ranking/")["results"][0]["score"]


def test_an_unknown_account_is_named_at_the_field(cast):
    assert list(cast.facilitator.call("post", "members/", {"username": "nobody"}, expect=400).json()) == ["username"]
    assert list(cast.facilitator.call("post", "members/", {"username": "expert 1"}, expect=400).json()) == ["username"]
    assert "There is no account" in cast.facilitator.post("team", name="nobody", role="expert").text


def test_weights_change_the_ranking(cast):
    cast.rate_all()
    weights = {"severity_weight": 0, "occurrence_weight": 1 / 3}
    cast.facilitator.call("patch", f"members/{cast.other_expert.member_id}/", weights, expect=200)
    assert top_score(cast) == pytest.approx(7 * 3 * 5)
    cast.facilitator.call("patch", f"members/{cast.expert.member_id}/", {"severity_weight": 1.1}, expect=400)


def test_a_removed_member_loses_access_keeps_their_history_and_can_return(cast):
    cast.rate_all()
    cast.facilitator.call("delete", f"members/{cast.other_expert.member_id}/", expect=204)
    cast.other_expert.call("get", "", expect=404)
    assert top_score(cast) == 72
    assert "Expert 2" in {entry["by"] for entry in cast.facilitator.get("history/", kind="rating")["results"]}
    cast.facilitator.call("post", "members/", {"username": "Expert 2"}, expect=201)
    assert top_score(cast) == 150


def test_a_viewer_never_rates(cast):
    route = f"members/{cast.expert.member_id}/"
    assert cast.facilitator.call("patch", route, {"role": "viewer"}).json()["rates"] is False
    assert "rates" in cast.facilitator.call("patch", route, {"rates": True}, expect=400).json()


def test_the_last_facilitator_can_neither_leave_nor_step_down(cast):
    route = f"members/{cast.facilitator.member_id}/"
    members.add_member(cast.facilitator.access, name="Absent", role="facilitator")
    cast.facilitator.call("delete", route, expect=409)
    cast.facilitator.call("patch", route, {"role": "expert"}, expect=409)
    cast.join("Facilitator 2", "facilitator")
    cast.facilitator.call("delete", route, expect=204)


def test_an_expert_may_leave_but_not_remove_others(cast):
    cast.expert.call("delete", f"members/{cast.viewer.member_id}/", expect=403)
    cast.expert.call("delete", f"members/{cast.expert.member_id}/", expect=204)


@pytest.mark.parametrize(("number", "letters"), [(1, "A"), (26, "Z"), (27, "AA"), (100, "CV")])
def test_aliases_run_past_z(number, letters):
    assert alias_letters(number) == letters


class TestJoining:
    def test_a_newcomer_goes_from_the_link_to_the_first_failure_mode(self, cast):
        browser, response = join(link(cast), "Expert 3")
        assert browser.get(response.url, follow=True).request["PATH_INFO"] == cast.url("rate-mode", cast.leak.pk)
        assert cast.facilitator.get("history/", kind="member")["results"][0]["by"] == "Expert 3"

    def test_a_taken_name_gives_no_way_into_that_account(self, cast):
        browser, response = join(link(cast), "EXPERT  1")
        assert "This name is taken" in response.text
        assert "_auth_user_id" not in browser.session

    @pytest.mark.parametrize("personal", [False, True])
    def test_a_second_tap_on_join_signs_the_same_person_in(self, cast, personal):
        seat = members.add_member(cast.facilitator.access, name="Supplier")
        path = link(cast, member=seat.pk) if personal else link(cast)
        join(path, "Expert 3")
        browser, response = join(path, "Expert 3")
        assert (response.status_code, response.url) == (302, cast.url("project"))
        assert browser.session["_auth_user_id"] == str(User.objects.named("Expert 3").pk)
        assert members.present(cast.project).count() == 6 - personal

        stranger = Client()
        refusal = stranger.post(path, {"username": "Expert 3", "password": "another-horse-8"})
        assert ("expired" if personal else "This name is taken") in refusal.text
        assert "_auth_user_id" not in stranger.session

    def test_a_second_tap_that_races_with_the_first_gets_in_too(self, cast, monkeypatch):
        path = link(cast)

        def first_tap_lands(**data):
            monkeypatch.undo()
            join(path, "Expert 3")
            return team.new_account(**data)

        monkeypatch.setattr(team, "new_account", first_tap_lands)
        browser, response = join(path, "Expert 3")
        assert response.status_code == 302 and "_auth_user_id" in browser.session

    def test_a_second_tap_with_the_new_session_gets_in_but_joining_needs_the_forms_token(self, cast):
        path, browser = link(cast), Client(enforce_csrf_checks=True)
        data = {"username": "Expert 3", "password": PASSWORD}
        assert browser.post(path, data).status_code == 403
        data["csrfmiddlewaretoken"] = str(browser.get(path).context["csrf_token"])
        assert [browser.post(path, data).status_code for _tap in range(2)] == [302, 302]

    def test_a_personal_link_may_be_sent_twice_over_rest_but_only_by_its_user(self, cast):
        body = {"url": link(cast, member=members.add_member(cast.facilitator.access, name="Supplier").pk)}
        people = cast.outsider, cast.outsider, cast.expert
        assert [person.api.post("/api/v1/join/", body).status_code for person in people] == [200, 200, 400]

    @pytest.mark.parametrize("by_link", [True, False])
    def test_taking_a_seat_over_keeps_the_persons_importance_and_proposals(self, cast, by_link):
        lead, expert = cast.facilitator, cast.expert
        seat = members.add_member(lead.access, name="Supplier")
        lead.call("put", f"importance/?member={seat.pk}", {"severity": "1", "detection": "3"}, expect=200)
        expert.call("put", "importance/", {"severity": "7", "occurrence": "2"}, expect=200)
        proposal = expert.call("post", "proposals/", {"name": "Impeller erodes"}, expect=201).json()["id"]
        if by_link:
            expert.browser.post(link(cast, member=seat.pk))
        else:
            lead.call("patch", f"members/{seat.pk}/", {"username": "Expert 1"}, expect=200)
        assert expert.member_id == seat.pk
        assert expert.get("importance/") == {"severity": "7", "occurrence": "2", "detection": "3"}
        assert expert.get(f"failure-modes/{proposal}/")["name"] == "Impeller erodes"

    def test_a_full_project_leaves_no_half_made_account(self, cast, monkeypatch):
        path = link(cast)
        monkeypatch.setattr(limits, "MEMBERS", 4)
        assert "at most 4 members" in join(path, "Expert 3")[1].text
        assert User.objects.named("Expert 3") is None

    def test_an_expired_revoked_or_altered_link_is_refused(self, cast):
        expired, revoked, valid = link(cast), link(cast), link(cast)
        first, second, _ = Invitation.objects.order_by("id")
        Invitation.objects.filter(pk=first.pk).update(expires_at=timezone.now() - timedelta(seconds=1))
        cast.facilitator.call("delete", f"invitations/{second.pk}/", expect=204)
        statuses = [Client().get(path).status_code for path in (expired, revoked, valid[:-2] + "é/", valid)]
        assert statuses == [404, 404, 404, 200]

    def test_guessing_is_throttled_while_the_right_link_works_from_the_same_address(self, cast):
        statuses = [Client().get("/join/wrong/").status_code for _ in range(throttle.WRONG_LINKS.limit + 1)]
        assert (statuses[0], statuses[-1]) == (404, 429)
        assert join(link(cast), "Expert 3")[1].status_code == 302

    def test_new_accounts_from_one_address_are_limited(self, cast, monkeypatch):
        monkeypatch.setattr(throttle, "NEW_ACCOUNTS", throttle.Throttle("join", 2))
        path = link(cast)
        assert [join(path, f"Expert {number}")[1].status_code for number in (3, 4, 5)] == [302, 302, 429]

    def test_an_account_joins_over_rest_in_the_links_role(self, cast):
        answer = cast.outsider.api.post("/api/v1/join/", {"url": link(cast, role="viewer")})
        assert answer.json()["role"] == "viewer"

    def test_someone_removed_cannot_return_by_the_old_link(self, cast):
        path = link(cast)
        members.remove_member(cast.facilitator.access, cast.expert.member_id)
        assert cast.expert.browser.post(path).status_code == 409

    def test_a_personal_link_hands_over_the_seat_with_its_ratings_once(self, cast):
        seat = members.add_member(cast.facilitator.access, name="Supplier")
        cast.facilitator.call("patch", f"failure-modes/{cast.leak.pk}/rating/?member={seat.pk}", {"severity": "6-8"})
        path = link(cast, member=seat.pk)
        browser, _ = join(path, "Expert 3")
        assert '"belief": "6-8"' in browser.get(cast.url("rate-mode", cast.leak.pk)).text
        assert Client().get(path).status_code == 404

    def test_a_member_without_ratings_trades_their_seat_and_one_with_ratings_cannot(self, cast):
        seat = members.add_member(cast.facilitator.access, name="Supplier")
        path = link(cast, member=seat.pk)
        cast.expert.rate(cast.leak, 1, 1, 1)
        assert cast.expert.browser.post(path).status_code == 409
        assert cast.other_expert.browser.post(path).status_code == 302
        assert cast.other_expert.member_id == seat.pk

    def test_a_facilitator_cannot_take_over_an_account(self, cast):
        seat = cast.expert.member_id
        cast.facilitator.call("post", "invitations/", {"member": seat}, expect=400)
        cast.facilitator.call("patch", f"members/{seat}/", {"username": "Outsider 1"}, expect=400)
        assert cast.facilitator.api.post(f"/api/v1/accounts/{cast.expert.user.pk}/reset-link/").status_code == 403
        assert cast.facilitator.browser.post("/administration/", {"reset": cast.expert.user.pk}).status_code == 403
