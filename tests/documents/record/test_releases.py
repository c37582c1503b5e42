"""Making, approving and comparing releases, and that nothing changes one afterwards."""

import base64
import json
import zlib
from hashlib import sha256

import pytest

from assessments.services import actions, members, reopening
from documents.models import Release
from documents.services.forms.files import form_bytes
from documents.services.releases.making import next_label
from fmea_site.accounts.names import rename_account
from scoring import engine
from scoring.engine import priority
from tests.documents.record.study import act, approved, change, findings, form_lines, process_study, release
from tests.documents.studies import Target, every_word_in, own_project, table_of
from tests.permissions.world import readable_text
from tests.structure import rate_effect, rate_row


def file_of(person, made):
    return own_project(person).download(f"releases/{made['id']}/export.xlsx")


def statuses(cast):
    return [(each["label"], each["status"]) for each in cast.viewer.get("releases/")["results"]]


@pytest.fixture
def revealed(cast):
    cast.rate_all()
    cast.reveal()


def test_it_is_pending_until_every_approver_has_approved_as_themselves(cast, revealed):
    made = release(cast, approvers=[cast.expert, cast.viewer], summary="First issue")
    route = f"releases/{made['id']}/approve/"
    pending = file_of(cast.viewer, made)
    assert made["sha256"] == sha256(pending).hexdigest()
    assert "It is not valid" in every_word_in(pending)
    for person in (cast.facilitator, cast.other_expert):
        person.call("post", route, expect=403)
    for _twice in range(2):
        assert cast.expert.call("post", route, expect=200).json()["status"] == "pending"
    done = cast.viewer.call("post", route, expect=200).json()
    assert (done["status"], done["content_sha256"]) == ("approved", made["content_sha256"])
    final = file_of(cast.expert, made)
    assert done["sha256"] == sha256(final).hexdigest()
    words = every_word_in(final)
    assert f"Approved on {done['approved_at'][:16].replace('T', ' ')} UTC by Expert 1, Viewer 1." in words
    assert ("First issue" in words, "not valid" in words, "Draft" in words) == (True, False, False)
    cast.viewer.call("post", f"releases/{made['id']}/reject/", {"reason": "Too late"}, expect=409)


def test_the_last_approval_writes_the_form_before_it_locks_the_project(cast, revealed, monkeypatch):
    made, revisions = release(cast), []

    def write(*parts):
        revisions.append(cast.project.revision)  # which taking the lock raises
        return form_bytes(*parts)

    monkeypatch.setattr("documents.services.releases.approving.form_bytes", write)
    before = cast.project.revision
    cast.facilitator.call("post", f"releases/{made['id']}/approve/", expect=200)
    assert (revisions, Release.objects.get().status) == ([before], "approved")


def test_a_later_approval_supersedes_what_came_before_and_a_rejection_does_not(cast, revealed):
    first = approved(cast)
    data = file_of(cast.viewer, first)
    refused = release(cast, "B", [cast.expert])
    cast.expert.call("post", f"releases/{refused['id']}/reject/", {"reason": ""}, expect=400)
    assert cast.expert.call("post", f"releases/{refused['id']}/reject/", {"reason": "No O"}).json()["reason"] == "No O"
    cast.expert.call("post", f"releases/{refused['id']}/approve/", expect=409)
    overtaken = release(cast, "b", [cast.expert])
    assert statuses(cast) == [("A", "approved"), ("B", "rejected"), ("b", "pending")]
    approved(cast, "C")
    cast.expert.call("post", f"releases/{overtaken['id']}/approve/", expect=409)
    assert statuses(cast) == [("A", "superseded"), ("B", "rejected"), ("b", "superseded"), ("C", "approved")]
    assert file_of(cast.viewer, first) == data
    assert "Revision C is valid" in cast.viewer.page("releases").text


def test_what_cannot_be_released_is_refused_with_its_cause(cast):
    lead = cast.facilitator
    assert "still blind" in release(cast, expect=409)["detail"]
    cast.reveal()
    absent = members.add_member(lead.access, name="Absent 1").pk
    for approvers, cause in (([], "at least one"), ([absent], "no account"), ([987654], "no member")):
        assert cause in lead.call("post", "releases/", {"label": "A", "approvers": approvers}).json()["approvers"][0]
    release(cast)
    assert "already" in release(cast, " a", expect=400)["label"][0]
    assert statuses(cast) == [("A", "pending")]


def test_a_release_holds_the_latest_ratings_although_the_ranking_is_behind(cast, revealed):
    cast.queue.run()
    for person in (cast.expert, cast.other_expert):
        person.rate(cast.clog, 10, 9, 8)
    assert cast.facilitator.get("ranking/")["stale"]
    line = form_lines(cast, f"releases/{release(cast)['id']}/export.xlsx")[-1]
    assert [line[title] for title in ("Severity (S)", "Occurrence (O)", "Detection (D)", "RPN")] == [10, 9, 8, 720]


def test_the_page_releases_only_what_was_looked_at(cast, revealed):
    lead = cast.facilitator
    fields = {"label": "A", "summary": "Typed with care", "approvers": lead.member_id}
    state = lead.page("new-release").context["form"].initial["state"]
    cast.expert.rate(cast.clog, 10, 9, 8)
    again = lead.post("new-release", state=state, **fields)
    assert ("has changed since you looked" in again.text, "Typed with care" in again.text) == (True, True)
    assert lead.post("new-release", state=again.context["form"]["state"].value(), **fields).status_code == 302
    assert statuses(cast) == [("A", "pending")]


def test_nothing_changes_a_release_afterwards(cast, monkeypatch):
    it, lead = process_study(cast), cast.facilitator
    waiver = f"checks/{findings(lead, 'severe_without_class')[0]['id']}/waiver/"
    lead.call("put", waiver, {"reason": "On the drawing"}, expect=200)
    made = release(cast, approvers=[cast.expert])
    cast.expert.call("post", f"releases/{made['id']}/approve/", expect=200)

    def state():
        page = readable_text(cast.viewer.page("release-form", made["id"]))
        download = cast.viewer.call("get", f"releases/{made['id']}/export.xlsx")
        shown = page[page.index("<article") : page.index("</article>")]
        return cast.viewer.get(f"releases/{made['id']}/"), download.getvalue(), download["Content-Disposition"], shown

    before = state()
    assert [each["reason"] for each in before[0]["findings"] if each["waived"]] == ["On the drawing"]
    lead.call("delete", waiver, expect=204)
    rate_effect(cast.expert, it.no_braking, 2)
    rate_row(cast.other_expert, it.rust, occurrence=10)
    for route in (
        f"elements/{it.element}/",
        f"functions/{it.function}/",
        f"failures/{it.binds}/",
        f"effects/{it.noise}/",
    ):
        change(cast, route, name="Other")
    change(cast, f"failure-modes/{it.rust}/", cause="Other", ref="Z9")
    change(cast, f"actions/{it.gauge}/", name="Other", status="planned")
    for route in (f"actions/{it.coat}/", f"failure-modes/{it.dirt}/", f"elements/{it.system}/"):
        lead.call("delete", route, expect=204)
    levels = {"severity": ["Other"] * 10}
    change(cast, "", name="Other", form="aiag4", method="mvrpn", anonymous=True, header={"company": ""}, levels=levels)
    rename_account(cast.expert.user, "Someone else", by=cast.expert.user)
    members.remove_member(lead.access, cast.expert.member_id)
    cast.next_round()
    reopening.discard_round(lead.access)
    reopening.reopen_round(lead.access)
    monkeypatch.setattr(engine, "ROW_VERSION", engine.ROW_VERSION + 1)
    monkeypatch.setattr("documents.services.record.content.PRIORITIES", priority.PRIORITIES[::-1])
    cast.queue.run()
    assert "approved release" in lead.call("post", "delete/", {"name": "Other"}, expect=409).json()["detail"]
    lead.call("post", "archive/", expect=200)
    assert state() == before


def test_changes_are_listed_field_by_field_against_today_or_another_release(cast):
    it, lead = process_study(cast), cast.facilitator
    first = approved(cast)
    route = f"releases/{first['id']}/changes/"
    assert lead.get(route)["words"] == "Nothing has changed."
    for person in (cast.expert, cast.other_expert):
        rate_row(person, it.fatigue, occurrence=1)
    change(cast, f"failure-modes/{it.fatigue}/", ref="F-1", prevention="Shot peening", extra={"Zone": "B"})
    lead.call("delete", f"failure-modes/{cast.clog.pk}/", expect=204)
    new = cast.add_mode("Hose bursts")
    change(cast, "", header={"company": "Other Ltd"})
    today = lead.get(route)
    assert [[row["failure_mode"] for row in today[kind]] for kind in ("added", "removed", "changed")] == [
        [new.pk],
        [cast.clog.pk],
        [it.fatigue],
    ]
    assert [(each["field"], each["old"], each["new"]) for each in today["changed"][0]["changes"]] == [
        ("ref", "FM5", "F-1"),
        ("prevention", None, "Shot peening"),
        ("occurrence", 6, 1),
        ("rpn", 324, 54),
        ("action_priority", "H", "L"),
        ("extra:Zone", None, "B"),
    ]
    assert today["changed"][0]["changes"][2]["words"] == "Occurrence fell from 6 to 1."
    assert (
        today["words"] == "1 row is new. 1 row is gone. 1 row has changed. 1 is no longer H. "
        "Changed on no row: Parts without a row, Title block: Company."
    )
    second = approved(cast, "B")
    history = {line["Issue number"]: line["History or change authorisation"] for line in form_lines(cast)}
    assert {ref: label for ref, label in history.items() if label} == {"F-1": "B", new.ref: "B"}
    cast.next_round()
    cast.expert.call("get", route, expect=403)
    assert cast.expert.get(route, to=second["id"]) == today | {"to": second["id"]}


def test_in_an_anonymous_project_a_release_names_its_approvers_and_nobody_else(cast):
    process_study(cast)
    cast.configure(anonymous=True)
    made = release(cast, approvers=[cast.viewer])
    cast.viewer.call("post", f"releases/{made['id']}/approve/", expect=200)
    seen = [readable_text(cast.other_expert.page(name, made["id"])) for name in ("release", "release-form")]
    seen += [
        every_word_in(file_of(cast.other_expert, made)),
        json.dumps(cast.other_expert.get(f"releases/{made['id']}/")),
    ]
    for text in seen:
        assert "Viewer 1" in text
        assert [
            word
            for word in ("Expert 1", "Expert A", "Facilitator 1", "Heard on the rig", "7-9")
            if word in text.replace(made["sha256"], "")
        ] == []
    assert "Viewer 1" not in own_project(cast.facilitator).download("export.json", aliases=True).decode()


def test_releases_survive_the_project_file_and_their_approvals_show_as_imported(cast):
    it, lead = process_study(cast), cast.facilitator
    first, waiting = approved(cast), release(cast, "B")
    change(cast, f"failure-modes/{it.rust}/", ref="Moved")
    copy = Target(lead)
    copy.upload(own_project(lead).download("export.json"), "project.json")
    valid, pending = lead.api.get(f"{copy.url}releases/").json()["results"]
    assert (valid["sha256"], valid["status"], valid["imported"]) == (first["sha256"], "approved", True)
    assert [(each["imported"], each["mine"]) for each in valid["approvals"]] == [(True, False)]
    assert copy.download(f"releases/{pending['id']}/export.xlsx") == file_of(lead, waiting)
    assert lead.api.post(f"{copy.url}releases/{pending['id']}/approve/").status_code == 403
    assert lead.api.get(f"{copy.url}releases/{valid['id']}/changes/").json()["words"] == "1 row has changed."
    for page in ("", "form/"):
        assert (
            "according to an imported file"
            in lead.browser.get(f"/projects/{copy.id}/releases/{valid['id']}/{page}").text
        )
    assert lead.api.post(f"{copy.url}delete/", {"name": "Pump study"}).status_code == 204


def test_a_release_that_was_tampered_with_is_refused_by_place(cast, revealed):
    approved(cast)
    document = own_project(cast.facilitator).document()
    [stored] = table_of(document, "releases")
    text = zlib.decompress(base64.b64decode(stored["content"]))

    def content(data, signed=True):
        digest = {"content_sha256": sha256(data).hexdigest()} if signed else {}
        return {"content": base64.b64encode(zlib.compress(data)).decode()} | digest

    target = Target(cast.facilitator)
    for edit, place in [
        ({"file": "AAAA"}, "sha256"),
        ({"file": "not Base64"}, "file"),
        (content(text.replace(b"Seal leaks", b"Seal holds"), signed=False), "content_sha256"),
        (content(text.replace(b'"severity":8', b'"severity":"8"')), "content.rows[0].effects[0].severity"),
        (content(b"[]"), "content"),
        ({"content": "AAAA"}, "content"),
        ({"status": "pending"}, "status"),
        ({"row_ids": []}, "row_ids"),
    ]:
        document["releases"]["rows"] = [list((stored | edit).values())]
        assert f"At releases.rows[0].{place}:" in target.upload(json.dumps(document), "p.json", expect=400)["detail"]


def test_a_deleted_action_stays_in_the_record_if_it_was_ever_done_or_released(cast, revealed):
    lead, mine = cast.facilitator, own_project(cast.facilitator)
    held = act(cast, "Released", [cast.crack.pk])
    release(cast)
    done, trial = act(cast, "New seal", [cast.leak.pk], status="done"), act(cast, "A slip", [cast.leak.pk])
    cast.close()
    actions.rerate(lead.access)
    for person in (cast.expert, cast.other_expert):
        person.rate(cast.leak, 8, 1, 5)
    cast.close()
    for action in (held, done, trial):
        lead.call("delete", f"actions/{action}/", expect=204)
        lead.call("get", f"actions/{action}/", expect=404)
    assert lead.get("actions/")["count"] == 0
    workbook = mine.download("export.xlsx", round=2)
    assert ("New seal" in every_word_in(workbook), "A slip" in every_word_in(workbook)) == (True, False)
    lines = form_lines(cast, form="aiag_vda_design")
    assert [(line["Prevention action"], line["Status"], line["new Occurrence (O)"]) for line in lines] == [
        ("New seal", "Completed", 1),
        ("Released", "Not implemented", None),
        (None, "Open", None),
    ]
    copy = Target(lead)
    copy.upload(mine.download("export.json"), "project.json")
    assert ("New seal" in every_word_in(copy.download("form.xlsx")), copy.project.actions.count()) == (True, 0)
    assert mine.upload(workbook, "back.xlsx", dry_run=True, expect=400)["summary"]["actions"]["added"] == 0


def test_the_home_page_lists_what_waits_in_all_projects(cast):
    cast.expert.rate(cast.leak, 7, 2, 5)
    act(cast, "Later", [], owner="Expert 1", due="2099-01-01")
    act(cast, "Someone else's", [], owner="Expert 2")
    act(cast, "Finished", [], owner="Expert 1", status="done")
    cast.reveal()
    made = release(cast, approvers=[cast.expert])
    other = Target(cast.expert)
    actions.add_action(other.access, name="Sooner", owner="expert 1", due="2001-01-01")
    work = cast.expert.api.get("/api/v1/my-work/").json()
    assert [(each["project"], each["name"], each["overdue"]) for each in work["actions"]] == [
        (other.id, "Sooner", True),
        (cast.project_id, "Later", False),
    ]
    assert ([each["count"] for each in work["ratings"]], [each["release"] for each in work["approvals"]]) == (
        [2],
        [made["id"]],
    )
    page = cast.expert.browser.get("/").text
    assert all(words in page for words in ("Approve revision A", "2 causes and effects to go", "Sooner", "Later"))
    assert "Waiting for you" not in cast.viewer.browser.get("/").text


@pytest.mark.parametrize(
    "last, label", [("A", "B"), ("Rev. c", "Rev. d"), ("1.9", "1.10"), ("R09", "R10"), ("Final", "")]
)
def test_the_next_label_is_suggested(last, label):
    assert next_label(Release(label=last)) == label


def test_the_empty_fields_of_the_title_block_are_named_before_a_release(cast):
    cast.reveal()
    change(cast, "", header={"company": "Invented Ltd"})
    for name in ("checks", "new-release"):
        assert "Empty in the title block:</strong> FMEA number, Responsibility." in cast.facilitator.page(name).text
    change(cast, "", header={"company": "Invented Ltd", "fmea_number": "7", "responsibility": "Quality"})
    assert "Empty in the title block" not in cast.facilitator.page("new-release").text
