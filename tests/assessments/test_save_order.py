"""The server orders saves by when they were typed."""

from datetime import timedelta
from itertools import permutations
from urllib.parse import urlencode

import pytest
from django.utils import timezone

from tests.planning import add_action


def send(person, method, route, body, seconds_ago):
    typed_at = timezone.now() - timedelta(seconds=seconds_ago)
    return person.call(method, f"{route}?{urlencode({'typed_at': typed_at.isoformat()})}", body)


@pytest.mark.parametrize("last", ["8", "3", "", "?"])
def test_whatever_the_order_of_arrival_the_last_one_typed_stands(cast, last):
    for arrivals in permutations([("3", 30), ("5", 20), (last, 10)]):
        route = f"failure-modes/{cast.add_mode('Leak').pk}/rating/"
        for belief, seconds_ago in arrivals:
            send(cast.expert, "patch", route, {"severity": belief}, seconds_ago)
        rating = cast.expert.get(route)
        assert (rating["severity"] or "?" * len(rating["no_opinion"])) == last, arrivals


def test_a_late_save_is_refused_with_what_is_stored_and_leaves_no_trace(cast):
    route = f"failure-modes/{cast.leak.pk}/rating/"
    send(cast.expert, "patch", route, {"severity": "8"}, 10)
    history = cast.expert.get("history/")
    refusal = send(cast.expert, "patch", route, {"severity": "3", "detection": "2"}, 20)
    assert (refusal.status_code, refusal.json()["current"]["severity"]) == (409, "8")
    assert (cast.expert.get("history/"), cast.expert.get(route)["detection"]) == (history, "")
    assert send(cast.expert, "patch", route, {"severity": "8.0"}, 20).status_code == 200
    assert send(cast.expert, "patch", route, {"occurrence": "4"}, 20).status_code == 200


def test_a_save_with_no_time_counts_as_typed_now_singly_or_in_bulk(cast):
    cast.expert.rate(cast.leak, 8, 1, 1)
    cast.expert.call("post", "ratings/", {"ratings": [{"ref": "FM2", "severity": "8"}]}, expect=200)
    for mode in (cast.leak, cast.crack):
        route = f"failure-modes/{mode.pk}/rating/"
        assert send(cast.expert, "patch", route, {"occurrence": "2"}, 0).status_code == 200
        assert send(cast.expert, "patch", route, {"severity": "3"}, 5).status_code == 409
        assert cast.expert.call("patch", route, {"severity": "4"}, expect=200).json()["severity"] == "4"


def test_a_time_in_the_future_blocks_nothing(cast):
    route = f"failure-modes/{cast.leak.pk}/rating/"
    send(cast.expert, "patch", route, {"severity": "8"}, -3600)
    assert send(cast.expert, "patch", route, {"severity": "3"}, 0).json()["severity"] == "3"


def test_an_edit_names_what_it_built_on_in_any_spelling(cast):
    route = f"failure-modes/{cast.leak.pk}/rating/"
    cast.expert.rate(cast.leak, "6-8", 1, 1, severity_reason="Two\r\nlines")
    cast.expert.call("patch", route, {"severity": "3:80%", "was": {"severity": "3"}}, expect=409)
    was = {"severity": "6 to 8", "severity_reason": "Two\nlines"}
    cast.expert.call("patch", route, {"severity": "6-8:80%", "was": was}, expect=200)


def test_importance_estimates_and_savings_are_ordered_too(cast):
    estimate = f"actions/{add_action(cast, 'Inspect').pk}/estimates/{cast.leak.pk}/"
    saving = f"failure-modes/{cast.leak.pk}/saving/"
    for person, later, earlier in [
        (cast.expert, ("patch", "importance/", {"severity": "7"}), ("patch", "importance/", {"severity": "2"})),
        (cast.expert, ("delete", estimate, None), ("put", estimate, {"low": 0, "high": 1})),
        (cast.facilitator, ("put", saving, {"saving": 5}), ("put", saving, {"saving": 9})),
    ]:
        assert send(person, *later, 10).status_code in (200, 204)
        assert send(person, *earlier, 20).status_code == 409
        assert send(person, *earlier, 5).status_code == 200


def test_a_page_of_one_person_cannot_write_as_another(cast):
    url = f"/api/v1/projects/{cast.project_id}/failure-modes/{cast.leak.pk}/rating/"
    for typist, status in ((cast.other_expert, 409), (cast.expert, 200)):
        assert cast.facilitator.get("ratings/")["count"] == 0
        headers = {"Quorum-User": str(typist.user.pk)}
        assert (
            cast.expert.browser.patch(url, {"severity": "3"}, "application/json", headers=headers).status_code == status
        )
