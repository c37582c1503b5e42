import json

import pytest
from django.urls import reverse

from assessments.services import actions, comments, estimates, invitations, members, ratings, rounds
from tests.documents.studies import Target, own_project


def merge(cast, member, duplicate, expect=200, **body):
    return cast.facilitator.call(
        "post", f"members/{member}/merge/", {"duplicate": duplicate, **body}, expect=expect
    ).json()


def scores(cast, **query):
    return {row["name"]: row["score"] for row in cast.facilitator.settled("ranking/", **query)["results"]}


@pytest.fixture
def twice(cast):
    """Expert 1 came back as Expert 3. The seats differ on the leak, and only the second rated the crack."""
    again = cast.join("Expert 3")
    cast.expert.rate(cast.leak, 2, 3, "", severity_reason="Minor")
    again.rate(cast.leak, 8, 3, 5)
    again.rate(cast.crack, 4, 4, 4)
    cast.other_expert.rate(cast.leak, 6, 3, 5)
    return cast.expert.member_id, again.member_id


def test_clashes_are_listed_and_need_a_choice(cast, twice):
    before = own_project(cast.facilitator).ratings()
    clash = {"kind": "rating", "failure_mode": cast.leak.pk, "topic": "Severity"}
    assert merge(cast, *twice, dry_run=True)["clashes"] == [clash | {"member": "2 “Minor”", "duplicate": "8"}]
    assert "differ in 1 answer" in merge(cast, *twice, expect=400)["keep"][0]
    url = cast.url("merge-member", twice[0]) + f"?duplicate={twice[1]}"
    assert "Say whose answers stand" in cast.facilitator.browser.post(url).text
    assert own_project(cast.facilitator).ratings() == before


@pytest.mark.parametrize(
    ("keep", "severity", "reason", "dropped"), [("member", 2, "Minor", "8"), ("duplicate", 8, "", "2")]
)
def test_a_merged_person_counts_once(cast, twice, keep, severity, reason, dropped):
    assert scores(cast)["Seal leaks"] == pytest.approx(16 / 3 * 15)
    assert merge(cast, *twice, keep=keep)["dropped_account"] == "Expert 3"
    assert scores(cast) == {"Seal leaks": (severity + 6) / 2 * 15, "Shaft cracks": 64, "Filter clogs": None}
    rating = cast.expert.get(f"failure-modes/{cast.leak.pk}/rating/")
    assert (rating["detection"], rating["severity_reason"], rating["done"]) == ("5", reason, True)
    assert cast.facilitator.access.round.rating_count == 9
    lines = cast.facilitator.get("history/", member=twice[0])["results"]
    assert lines[0]["changes"][0] == {"field": "severity", "old": dropped, "new": str(severity)}
    assert lines[1]["changes"][0] == {"field": "merged seat", "old": "Expert 3", "new": "Expert 1"}


def test_a_removed_seat_can_be_merged_and_the_results_follow(cast, twice):
    members.remove_member(cast.facilitator.access, twice[1])
    assert scores(cast)["Shaft cracks"] is None
    merge(cast, *twice, keep="member")
    assert scores(cast)["Shaft cracks"] == 64


@pytest.mark.parametrize("while_closed", [True, False])
def test_closed_rounds_keep_their_results_and_the_next_counts_the_person_once(cast, twice, while_closed):
    cast.close() if while_closed else cast.next_round()
    project = own_project(cast.facilitator)
    before = project.rankings(round=1), cast.facilitator.get("ratings/", round=1)
    merge(cast, *twice, keep="duplicate")
    assert (project.rankings(round=1), cast.facilitator.get("ratings/", round=1)) == before
    copy = Target(cast.facilitator)
    copy.upload(project.download("export.json"))
    assert copy.rankings(round=1) == before[0]
    for each in (project, copy):
        if while_closed:
            rounds.start_round(each.access)
        assert [row["score"] for row in each.rankings()["rpn"]] == [105, 64, None]
        assert not each.access.round.ratings.filter(done=True).exists()


def test_everything_of_the_person_comes_along(cast):
    lead, expert = cast.facilitator, cast.expert
    seat, old = members.add_member(lead.access, name="Supplier").pk, expert.member_id
    action = actions.add_action(lead.access, name="New seal", owner="Expert 1")
    for mode in (cast.leak, cast.crack):
        estimates.save_estimate(expert.access, action.pk, mode.pk, low=0.1, high=0.2)
    estimates.save_estimate(lead.access, action.pk, cast.leak.pk, low=0.5, high=0.6, member_id=seat)
    ratings.save_importance(expert.access, {"severity": "7", "detection": "2"})
    ratings.save_importance(lead.access, {"severity": "1"}, member_id=seat)
    proposal = expert.call("post", "proposals/", {"name": "Impeller erodes"}, expect=201).json()["id"]
    cast.reveal()
    comments.add_comment(expert.access, cast.leak.pk, "severity", "It stops the line.")

    assert [each["kind"] for each in merge(cast, seat, old, keep="member")["clashes"]] == ["estimate", "importance"]
    assert expert.member_id == seat
    assert [(each["member"], each["low"]) for each in expert.get("estimates/")["results"]] == [(seat, 0.5), (seat, 0.1)]
    assert expert.get("importance/") == {"severity": "1", "occurrence": "", "detection": "2"}
    assert expert.get(f"failure-modes/{proposal}/")["name"] == "Impeller erodes"
    assert expert.get(f"failure-modes/{cast.leak.pk}/comments/")["results"][0]["author"] == "Supplier"
    assert [each["owner"] for each in expert.get("actions/", mine="true")["results"]] == ["Supplier"]


def test_a_merged_seat_never_comes_back(cast, twice):
    lead, dropped = cast.facilitator, members.find_member(cast.facilitator.access, twice[1]).user
    merge(cast, *twice, keep="member")
    assert "duplicate" in merge(cast, *twice, expect=400)
    cast.outsider.browser.force_login(dropped, "fmea_site.accounts.sessions.Backend")
    assert "was merged" in cast.outsider.browser.post(invitations.path_of(invitations.invite(lead.access))).text
    assert members.add_member(lead.access, username="Expert 3").pk not in twice


def test_a_merge_made_while_the_round_was_closed_counts_once_it_is_reopened(cast, twice):
    route = f"failure-modes/{cast.leak.pk}/rating/"
    theirs = cast.facilitator.get(route, member=twice[1])["severity"]
    assert cast.facilitator.get(route, member=twice[0])["severity"] != theirs
    cast.close()
    merge(cast, *twice, keep="duplicate")
    cast.facilitator.call("post", "rounds/current/reopen/", expect=200)
    assert cast.facilitator.get(route, member=twice[0])["severity"] == theirs


def test_a_seat_merges_with_neither_itself_nor_one_of_another_project(cast):
    for duplicate in (cast.expert.member_id, Target(cast.outsider).access.member.pk):
        assert "duplicate" in merge(cast, cast.expert.member_id, duplicate, expect=400)


def test_a_facilitator_who_merges_their_own_seat_away_leaves_a_facilitator(cast):
    url = cast.url("merge-member", cast.expert.member_id) + f"?duplicate={cast.facilitator.member_id}"
    assert cast.facilitator.browser.post(url).url == reverse("projects")
    assert (cast.expert.access.facilitates, cast.expert.access.rates) == (True, True)


def test_a_facilitator_who_holds_back_is_not_shown_the_clashing_ratings(cast, twice):
    lead = cast.facilitator
    assert "Minor" in lead.page("merge-member", twice[0], duplicate=twice[1]).text
    members.update_member(lead.access, lead.member_id, rates=True)
    assert "Minor" not in lead.page("merge-member", twice[0], duplicate=twice[1]).text


def test_a_clash_that_the_page_did_not_show_is_not_decided_unseen(cast, twice):
    lead, url = cast.facilitator, cast.url("merge-member", twice[0]) + f"?duplicate={twice[1]}"
    shown = lead.browser.get(url).context["form"]["compared"].value()
    cast.expert.rate(cast.crack, 9, 4, 4)
    again = lead.browser.post(url, {"compared": shown, "keep": "duplicate"})
    assert "nothing is merged yet" in again.text
    assert members.present(lead.access.project).filter(pk=twice[1]).exists()
    shown = again.context["form"]["compared"].value()
    assert lead.browser.post(url, {"compared": shown, "keep": "duplicate"}).status_code == 302


def test_the_account_that_was_merged_away_is_told_where_its_seat_went(cast):
    merge(cast, cast.expert.member_id, cast.other_expert.member_id)
    refused = cast.other_expert.browser.get(cast.url("team"))
    assert refused.status_code == 403
    assert f"“{cast.expert.user.username}”" in refused.text


def test_a_project_file_with_merges_in_a_circle_is_refused(cast, twice):
    merge(cast, *twice, keep="member")
    document = own_project(cast.facilitator).document()
    row = document["members"]["rows"][-1]
    row[document["members"]["fields"].index("merged_into")] = row[0]
    assert "members.rows[4].merged_into" in Target(cast.outsider).upload(json.dumps(document), expect=400)["detail"]
