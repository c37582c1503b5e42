from datetime import UTC, datetime

import pytest
from django.utils import timezone

from assessments.models import Event

WEST, EAST = "America/Los_Angeles", "Pacific/Kiritimati"
EVENING = datetime(2024, 3, 6, 5, tzinfo=UTC)  # 21:00 on 5 March in Los Angeles


def test_overdue_follows_the_cookie_on_pages_and_only_the_header_over_rest(cast, monkeypatch):
    lead = cast.facilitator
    lead.call("post", "actions/", {"name": "New seal", "due": "2024-03-05"}, expect=201)
    browser = lead.browser
    monkeypatch.setattr(timezone, "now", lambda: EVENING)

    def overdue(**headers):
        return browser.get(cast.url("api:actions"), headers=headers).json()["results"][0]["overdue"]

    browser.cookies["time_zone"] = WEST
    assert "New seal" not in lead.page("actions", overdue="on").text
    assert [overdue(), overdue(time_zone=WEST), overdue()] == [True, False, True]
    browser.cookies["time_zone"] = "Nowhere/Town"
    assert "New seal" in lead.page("actions", overdue="on").text


@pytest.mark.parametrize(("zone", "day", "other"), [(WEST, "05", "06"), ("Etc/GMT+8", "05", "06"), (EAST, "06", "05")])
def test_the_history_is_filtered_by_the_day_that_it_shows(cast, zone, day, other):
    access = cast.facilitator.access
    Event.objects.create(
        project=access.project, round=access.round, actor=access.member, kind="project", verb="changed", at=EVENING
    )
    cast.facilitator.browser.cookies["time_zone"] = zone
    shown, missed = (cast.facilitator.page("history", since=f"2024-03-{d}", until=f"2024-03-{d}") for d in (day, other))
    assert (len(shown.context["entries"]), len(missed.context["entries"])) == (1, 0)
    assert f">{int(day)} Mar 2024" in shown.text
    assert len(cast.facilitator.page("history", since="0001-01-01", until="9999-12-31").context["entries"]) > 1


@pytest.mark.parametrize("zone", ["Nowhere/Town", "Europe", "../UTC", "leapseconds", "A" * 5000, "é"], ids=range(6))
def test_a_header_that_names_no_zone_is_refused(cast, zone):
    assert "Time-Zone" in cast.expert.call("get", "", headers={"Time-Zone": zone}, expect=400).json()["detail"]


def test_a_token_that_lasts_to_the_end_of_the_calendar_can_be_shown_anywhere(cast):
    api, route = cast.expert.api, "/api/v1/account/tokens/"
    assert api.post(route, {"name": "a", "expires_at": "9999-12-31T23:59:59Z"}).status_code == 201
    assert api.get(route, headers={"Time-Zone": EAST}).json()["results"][0]["expires_at"] == "9999-12-31T23:59:59Z"
    cast.expert.browser.cookies["time_zone"] = EAST
    assert "31 Dec 9999" in cast.expert.browser.get("/account/").text
    too_late = api.post(route, {"name": "b", "expires_at": "9999-12-31T23:59:59"}, headers={"Time-Zone": WEST})
    assert (too_late.status_code, list(too_late.json())) == (400, ["expires_at"])
