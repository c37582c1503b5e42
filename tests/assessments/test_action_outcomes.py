"""An action's kind, targets and outcome, and the title block."""

from django.utils import timezone

from tests.structure import add


def test_its_owner_reports_what_was_done_and_the_date_follows_the_status(cast):
    route = f"actions/{add(cast, 'actions', name='New seal', owner='Viewer 1', kind='prevention')}/"
    cast.viewer.call("patch", route, {"target_occurrence": 2}, expect=403)
    done = cast.viewer.call("patch", route, {"status": "done", "evidence": "Report 3"}, expect=200).json()
    assert (done["evidence"], done["completed_on"]) == ("Report 3", str(timezone.localdate()))
    cast.viewer.call("patch", route, {"completed_on": "2999-01-01"}, expect=400)
    assert cast.facilitator.call("patch", route, done | {"status": "in_progress"}).json()["completed_on"] is None
    cast.viewer.call("patch", route, {"completed_on": "2026-01-05"}, expect=400)
    assert (
        cast.viewer.call("patch", route, {"status": "done", "completed_on": "2026-01-05"}).json()["completed_on"]
        == "2026-01-05"
    )


def test_a_target_stays_on_the_projects_scales(cast):
    lead = cast.facilitator
    cast.configure(scale=5, factors=2)
    for field in ({"target_severity": 6}, {"target_detection": 1}, {"target_occurrence": 0}):
        assert list(lead.call("post", "actions/", {"name": "a", **field}, expect=400).json()) == list(field)
    add(cast, "actions", name="a", target_severity=5)
    assert "target ratings" in lead.call("patch", "", {"scale": 3}, expect=400).json()["scale"][0]


def test_marking_it_done_on_a_page_asks_what_was_done(cast):
    action = add(cast, "actions", name="New seal", owner="Expert 1")
    asked = cast.expert.post("action-status", action, status="done", next=cast.url("my-actions"))["Location"]
    assert "What was done" in cast.expert.browser.get(asked).text
    assert cast.other_expert.browser.get(asked).status_code == 403
    answer = cast.expert.post("action-outcome", action, evidence="Report 3", next=cast.url("my-actions"))
    stored = cast.expert.get(f"actions/{action}/")
    assert (answer["Location"], stored["evidence"]) == (cast.url("my-actions"), "Report 3")
    assert stored["completed_on"] == str(timezone.localdate())


def test_a_change_of_the_title_block_touches_only_the_fields_that_it_names(cast):
    def patched(header, expect=200):
        return cast.facilitator.call("patch", "", {"header": header}, expect=expect).json()["header"]

    patched({"Company": "Invented Ltd", "fmea_number": "7", "Line": "2"})
    assert patched({"customer": "Other Ltd", "Line": ""}) == {
        "company": "Invented Ltd",
        "fmea_number": "7",
        "customer": "Other Ltd",
    }
    assert "at most 40" in patched({f"Field {number}": "x" for number in range(40)}, 400)[0]
    assert cast.facilitator.get("history/")["results"][0]["changes"] == [
        {"field": "Line", "old": "2", "new": None},
        {"field": "Customer", "old": None, "new": "Other Ltd"},
    ]
    assert list(cast.facilitator.call("post", "copy/", {"name": "Next"}).json()["header"]) == ["company", "customer"]
