import pytest

from assessments.levels import wording
from assessments.levels.plain import PLAIN
from assessments.models import Action, ActionLink, Event, Project


def test_the_creator_facilitates_a_blind_first_round(cast):
    project = cast.outsider.api.post("/api/v1/projects/", {"name": "Valves", "method": "mvrpn", "scale": 5}).json()
    assert (project["role"], project["round"], project["phase"], project["scale"]) == ("facilitator", 1, "blind", 5)
    assert [each["name"] for each in cast.outsider.api.get("/api/v1/projects/?ordering=-name").json()["results"]] == [
        "Valves"
    ]


@pytest.mark.parametrize(
    ("body", "field"),
    [
        ({"name": ""}, "name"),
        ({"name": "X", "scale": 11}, "scale"),
        ({"name": "X", "method": "best"}, "method"),
        ({"name": "X", "scale": 5, "conflict_level": 6}, "conflict_level"),
        ({"name": "X", "levels": {"severity": ["Only one"]}}, "levels"),
    ],
)
def test_bad_settings_are_named(cast, body, field):
    response = cast.outsider.api.post("/api/v1/projects/", body)
    assert (response.status_code, list(response.json())) == (400, [field])


def test_the_scale_is_fixed_once_there_are_ratings(cast):
    cast.expert.rate(cast.leak, 2, 2, 2)
    assert "scale" in cast.facilitator.call("patch", "", {"scale": 5}, expect=400).json()


def test_a_short_scale_keeps_both_ends_of_the_standard_wording():
    for scale in range(3, 11):
        lines = wording(Project(scale=scale))["severity"]
        assert (len(set(lines)), lines[0], lines[-1]) == (scale, PLAIN["severity"][0], PLAIN["severity"][-1])


def test_the_projects_own_wording_reaches_the_rating_page(cast):
    form = {field.name: field.value() for field in cast.facilitator.page("levels").context["form"]}
    cast.facilitator.post("levels", **form | {"occurrence_3": "One per shift"})
    assert "One per shift" in cast.expert.page("rate-mode", cast.leak.pk).text
    assert cast.viewer.get("history/")["results"][0]["changes"][0]["field"] == "occurrence 3"
    cast.facilitator.post("levels", standard="")
    assert "1 in 15,000" in cast.expert.page("rate-mode", cast.leak.pk).text


def test_an_archived_project_can_be_read_but_not_changed_until_restored(cast):
    cast.facilitator.call("post", "archive/", expect=200)
    cast.expert.call("patch", f"failure-modes/{cast.leak.pk}/rating/", {"severity": "5"}, expect=409)
    cast.facilitator.call("post", "failure-modes/", {"name": "Rust"}, expect=409)
    assert cast.expert.get("failure-modes/")["count"] == 3
    assert "Pump study" not in cast.expert.browser.get("/").text
    assert "Pump study" in cast.expert.browser.get("/?archived").text
    cast.facilitator.call("post", "restore/", expect=200)
    cast.expert.call("patch", f"failure-modes/{cast.leak.pk}/rating/", {"severity": "5"}, expect=200)


def test_a_copy_has_the_worksheet_team_and_actions_but_no_opinions(cast):
    cast.rate_all()
    cast.configure(method="cfrpn")
    action = Action.objects.create(project=cast.project, name="New seal", cost=5, status="done")
    ActionLink.objects.create(action=action, failure_mode=cast.crack)
    cast.facilitator.call("post", f"failure-modes/{cast.clog.pk}/move/", {"place": 1})
    cast.next_round()

    copy = cast.facilitator.call("post", "copy/", {"name": "Next pump"}, expect=201).json()
    cast.project_id = copy["id"]
    assert (copy["method"], copy["round"]) == ("cfrpn", 1)
    assert [mode["ref"] for mode in cast.expert.get("failure-modes/")["results"]] == ["FM3", "FM1", "FM2"]
    assert cast.facilitator.get("ratings/")["count"] == 0
    copied = cast.project.actions.get()
    assert (copied.status, [(mode.ref, mode.project_id) for mode in copied.failure_modes.all()]) == (
        "proposed",
        [("FM2", copy["id"])],
    )


def test_the_room_is_led_by_id_or_by_name_and_experts_are_told(cast):
    before = cast.expert.page("pulse").json()
    cast.facilitator.post("focus", find="filter")
    assert cast.expert.page("pulse").json() != before
    assert cast.expert.get("")["focus"] == cast.clog.pk
    assert cast.expert.page("rate").url == cast.url("rate-mode", cast.clog.pk)
    cast.facilitator.call("put", "focus/", {"failure_mode": None}, expect=200)
    assert cast.expert.get("")["focus"] is None


class TestHistory:
    def test_it_says_who_changed_what_from_what_to_what(self, cast):
        cast.expert.rate(cast.leak, 7, 2, 5)
        cast.expert.rate(cast.leak, 7, "2-3", 5)
        entry = cast.facilitator.get("history/")["results"][0]
        assert (entry["by"], entry["kind"], entry["ref"], entry["round"]) == ("Expert 1", "rating", "FM1", 1)
        assert entry["changes"] == [{"field": "occurrence", "old": "2", "new": "2-3"}]
        assert "<del>2</del> → <ins>2-3</ins>" in cast.facilitator.page("mode-history", cast.leak.pk).text

    def test_it_is_filtered(self, cast):
        cast.rate_all()

        def count(**query):
            return cast.facilitator.get("history/", **query)["count"]

        assert count(kind="rating") == 6
        assert count(kind="rating", member=cast.expert.member_id) == 3
        assert count(failure_mode=cast.leak.pk) == 3
        assert count(round=2) == count(until="2000-01-01") == 0
        assert cast.facilitator.page("history", kind="rating").context["page"].paginator.count == 6

    def test_it_is_append_only(self, cast):
        event = Event.objects.first()
        for tamper in (event.save, event.delete, Event.objects.all().delete, lambda: Event.objects.update(topic="x")):
            with pytest.raises(TypeError, match="append-only"):
                tamper()
