import pytest

from assessments import limits
from assessments.models import Rating
from assessments.services import members


def route(mode, query=""):
    return f"failure-modes/{mode.pk}/rating/{query}"


def beliefs(answer):
    return answer["severity"], answer["occurrence"], answer["detection"]


def test_a_rating_comes_back_in_canonical_notation(cast):
    body = {"severity": 7, "occurrence": "4 (60%); 3 (40%)", "detection": "6 to 8", "severity_reason": "Field data"}
    cast.expert.call("put", route(cast.leak), body, expect=200)
    answer = cast.expert.get(route(cast.leak))
    assert beliefs(answer) == ("7", "3:40% 4:60%", "6-8")
    assert (answer["severity_reason"], answer["done"], answer["entered_by"]) == ("Field data", True, None)


def test_patch_keeps_what_it_does_not_name_and_put_clears_it(cast):
    cast.expert.rate(cast.leak, 7, 2, 5)
    assert beliefs(cast.expert.call("patch", route(cast.leak), {"occurrence": "3"}).json()) == ("7", "3", "5")
    answer = cast.expert.call("put", route(cast.leak), {"occurrence": "4"}).json()
    assert (beliefs(answer), answer["done"]) == (("", "4", ""), False)


def test_a_client_may_send_back_what_it_was_given(cast):
    cast.expert.rate(cast.leak, 7, 2, 5)
    answer = cast.expert.call("put", route(cast.leak), cast.expert.get(route(cast.leak)) | {"severity": "8"})
    assert beliefs(answer.json()) == ("8", "2", "5")


def test_a_misspelt_field_is_refused_rather_than_clearing_the_rating(cast):
    cast.expert.rate(cast.leak, 7, 2, 5)
    assert list(cast.expert.call("put", route(cast.leak), {"severty": "8"}, expect=400).json()) == ["severty"]
    assert beliefs(cast.expert.get(route(cast.leak))) == ("7", "2", "5")


def test_no_opinion_counts_as_answered(cast):
    answer = cast.expert.call("put", route(cast.leak), {"severity": "7", "occurrence": "n/a", "detection": "?"}).json()
    assert (beliefs(answer), answer["no_opinion"], answer["done"]) == (("7", "", ""), ["occurrence", "detection"], True)


def test_bad_beliefs_are_named_by_field_and_nothing_is_saved(cast):
    revision = cast.project.revision
    body = {"severity": "11", "occurrence": "3", "detection": "3:70% 4:60%"}
    errors = cast.expert.call("put", route(cast.leak), body, expect=400).json()
    assert set(errors) == {"severity", "detection"}
    assert "11" in errors["severity"][0]
    assert "130%" in errors["detection"][0]
    assert not Rating.objects.exists()
    assert cast.project.revision == revision


def test_a_level_is_checked_against_the_projects_scale(cast):
    cast.configure(scale=5)
    cast.expert.call("patch", route(cast.leak), {"severity": "6"}, expect=400)
    cast.expert.call("patch", route(cast.leak), {"severity": "5"}, expect=200)


def test_a_facilitator_rates_only_when_on_the_roster(cast):
    cast.facilitator.call("patch", route(cast.leak), {"severity": "6"}, expect=403)
    cast.facilitator.call("patch", f"members/{cast.facilitator.member_id}/", {"rates": True}, expect=200)
    cast.facilitator.call("patch", route(cast.leak), {"severity": "6"}, expect=200)


def test_a_rating_entered_for_an_absent_member_is_recorded_as_such(cast):
    absent = members.add_member(cast.facilitator.access, name="Supplier")
    answer = cast.facilitator.call("patch", route(cast.leak, f"?member={absent.pk}"), {"severity": "6"}).json()
    assert (answer["expert"], answer["entered_by"]) == ("Supplier", "Facilitator 1")
    entry = cast.facilitator.get("history/", kind="rating")["results"][0]
    assert (entry["by"], entry["for_member"]) == ("Facilitator 1", "Supplier")


def test_an_expert_cannot_rate_or_read_for_another(cast):
    other = route(cast.leak, f"?member={cast.other_expert.member_id}")
    cast.expert.call("patch", other, {"severity": "6"}, expect=403)
    cast.expert.call("get", other, expect=403)


def test_a_delayed_save_does_not_land_in_the_next_round(cast):
    cast.next_round()
    cast.expert.call("patch", route(cast.leak, "?round=1"), {"severity": "6"}, expect=409)
    cast.expert.call("patch", route(cast.leak, "?round=2"), {"severity": "6"}, expect=200)


def test_an_archived_failure_mode_takes_no_rating(cast):
    cast.facilitator.call("delete", f"failure-modes/{cast.leak.pk}/", expect=204)
    cast.expert.call("patch", route(cast.leak), {"severity": "6"}, expect=409)


def test_the_limit_on_ratings_counts_beliefs_and_is_named(cast, monkeypatch):
    monkeypatch.setattr(limits, "RATINGS_PER_ROUND", 4)
    cast.expert.rate(cast.leak, 7, 2, 5)
    refusal = cast.expert.call("put", route(cast.crack), {"severity": "1", "detection": "1"}, expect=400)
    assert "at most 4 ratings" in refusal.text
    cast.expert.rate(cast.leak, 7, "?", 5)
    cast.expert.call("put", route(cast.crack), {"severity": "1", "detection": "1"}, expect=200)


def test_progress_counts_finished_failure_modes_that_are_still_on_the_worksheet(cast):
    cast.rate_all()
    cast.expert.rate(cast.leak, 7, "", 5)
    cast.facilitator.call("delete", f"failure-modes/{cast.clog.pk}/")
    progress = [(each["name"], each["done"], each["total"]) for each in cast.facilitator.get("progress/")["results"]]
    assert progress == [("Expert 1", 1, 2), ("Expert 2", 2, 2)]
    assert [each["name"] for each in cast.expert.get("progress/")["results"]] == ["Expert 1"]


def test_next_unrated_skips_what_is_done_and_wraps_around(cast):
    cast.expert.rate(cast.crack, 1, 1, 1)
    assert cast.expert.page("rate", after=cast.leak.pk).url == cast.url("rate-mode", cast.clog.pk)
    assert cast.expert.page("rate", after=cast.clog.pk).url == cast.url("rate-mode", cast.leak.pk)
    cast.rate_all()
    assert "All rated" in cast.expert.page("rate").text


def test_importance_is_rated_on_one_to_seven(cast):
    assert list(cast.expert.call("put", "importance/", {"severity": "8"}, expect=400).json()) == ["severity"]
    cast.expert.call("put", "importance/", {"severity": "7", "occurrence": "5", "detection": "4"}, expect=200)
    weights = cast.facilitator.settled("ranking/", method="d_topsis")["factor_weights"]
    assert weights == pytest.approx({"severity": 7 / 16, "occurrence": 5 / 16, "detection": 4 / 16})


class TestBulkUpload:
    def test_it_adds_changes_and_keeps_with_a_history_line_each(self, cast):
        cast.expert.rate(cast.leak, 7, 2, 5)
        cast.expert.rate(cast.crack, 9, 2, 4)
        entries = [
            {"failure_mode": cast.leak.pk, "severity": "8"},
            {"ref": "FM2", "severity": "9"},
            {"ref": "FM3", "severity": "3", "occurrence": "5", "detection": "2"},
        ]
        outcome = cast.expert.call("post", "ratings/", {"ratings": entries}, expect=200).json()
        assert outcome == {"added": 1, "changed": 1, "unchanged": 1}
        assert [row["score"] for row in cast.facilitator.settled("ranking/")["results"]] == [80, 72, 30]
        latest = cast.expert.get("history/", failure_mode=cast.leak.pk)["results"][0]
        assert latest["changes"] == [{"field": "severity", "old": "7", "new": "8"}]
        assert cast.facilitator.access.round.rating_count == 9

    def test_one_bad_entry_refuses_all_and_is_named(self, cast):
        entries = [{"ref": "FM1", "severity": "8"}, {"ref": "FM2", "detection": "0"}, {"ref": "FM9"}, {"ref": "FM1"}]
        errors = cast.expert.call("post", "ratings/", {"ratings": entries}, expect=400).json()
        assert set(errors) == {"ratings[1].detection", "ratings[2].ref", "ratings[3].ref"}
        assert not Rating.objects.exists()

    def test_only_a_facilitator_uploads_for_others(self, cast):
        body = {"ratings": [{"ref": "FM1", "severity": "8", "member": cast.other_expert.member_id}]}
        cast.expert.call("post", "ratings/", body, expect=403)
        cast.facilitator.call("post", "ratings/", body, expect=200)
        assert cast.other_expert.get(route(cast.leak))["entered_by"] == "Facilitator 1"
