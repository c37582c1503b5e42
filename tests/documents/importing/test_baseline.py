import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from assessments.services import actions, members
from assessments.services.baseline.columns import reads_as_rating
from assessments.services.sheet.edits import save_edits
from assessments.worksheets.own_forms.rows import RERATED
from fmea_site.commands import rank
from tests.documents.studies import Target, every_word_in, own_project
from tests.sheet import held
from tests.structure import add, rate_effect, rate_row

SHEET = """ID,Failure mode,Effect,Cause,S,O,D,AP,Supplier
H1,Hose bursts,Spill,Age,9,3,2,L,North
H2,Hose bursts,Spill,Chafing,9,5,4,H,
V1,Valve sticks,No flow,Rust,4,6,5,L,
V2,Valve jams,No flow,Dirt,7,2,2,L,
"""


@pytest.fixture
def project(cast):
    project = own_project(cast.facilitator)
    assert project.upload(SHEET, baseline="true")["experts"][0]["outcome"] == "baseline"
    project.ids = dict(project.modes("ref", "id"))
    return project


def rows(cast, **query):
    return {row["ref"]: row for row in cast.facilitator.settled("ranking/", **query)["results"]}


def test_it_stands_until_the_team_rates_and_is_then_shown_as_before(cast, project):
    lead, hose = cast.facilitator, project.ids["H1"]
    assert [each["name"] for each in lead.get("members/")["results"]] == [str(m) for m in cast.project.members.all()]
    assert (lead.get("members/")["count"], lead.get("ratings/")["count"]) == (4, 0)
    rate_row(cast.expert, hose, severity=5)
    lead.call("put", f"failure-modes/{hose}/decisions/detection/", {"belief": "8", "reason": "No test"}, expect=200)
    row = rows(cast)["H1"]
    assert (row["score"], row["on_baseline"], row["flags"]) == (5 * 3 * 8, ["occurrence"], ["baseline"])
    assert row["baseline"] == {"severity": 9, "occurrence": 3, "detection": 2, "rpn": 54}
    moved = {each["ref"]: each for each in lead.get("movement/", baseline="true")["results"]}["H1"]
    assert (moved["before"]["score"], moved["after"]["score"], lead.get("movement/")["count"]) == (54, 120, 0)
    assert "before 9" in lead.page("ranking").text and "From the starting point to" in lead.page("movement").text
    assert "no longer counts" in lead.page("cell", hose, "severity").text
    assert "stands until the team rates" in lead.page("cell", hose, "occurrence").text
    assert "Ratings of the imported worksheet stand" in every_word_in(project.download("export.xlsx"))

    project.upload("ID,Failure mode,O,D\nH1,Hose bursts,4,9", "pump v2.csv", baseline="true")
    assert (rows(cast)["H1"]["score"], lead.get("decisions/")["results"][0]["needs_review"]) == (160, False)
    cast.next_round()
    cast.queue.run()
    shown = [each["last"] for each in cast.expert.answers(hose).values()]
    assert [(each["mean"], sum(each["shares"])) for each in shown[:2]] == [(5, 100), (None, 0)]
    lead.call("delete", "baseline/", expect=204)
    lead.call("delete", "baseline/", expect=409)
    assert (rows(cast)["H1"]["score"], rows(cast, round=1)["H1"]["score"]) == (None, 160)


def test_the_page_defaults_to_it_and_the_api_to_a_member(cast):
    target = Target(cast.facilitator)
    assert target.upload(SHEET, dry_run="true")["experts"][0]["outcome"] == "new"
    long = "Failure mode,Expert,S,O,D\nLeak,Old,1,2,3\nLeak,Lab,4,5,6"
    for chosen, outcomes in (([], ["new", "new"]), (["Old=baseline"], ["baseline", "new"])):
        answer = target.upload(long, baseline="true", expert=chosen, dry_run="true")
        assert [each["outcome"] for each in answer["experts"]] == outcomes
    assert "Only one" in target.upload(long, expert=["Old=baseline", "Lab=baseline"], expect=400)["expert"][0]
    page = cast.facilitator.post("import", file=SimpleUploadedFile("pump.csv", SHEET.encode()), confirm="true")
    assert "Release it as it stands" in page.text and cast.project.members.count() == 4
    assert cast.facilitator.get("baseline/")["results"][0]["occurrence"] == "3"


def test_it_is_released_as_it_is_and_its_form_comes_back_as_one(cast):
    lead, target = cast.facilitator, Target(cast.facilitator, form="aiag4")
    target.upload(SHEET, baseline="true")
    lead.api.post(f"{target.url}rounds/current/reveal/")
    body = {"label": "A", "approvers": [target.access.member.pk]}
    release = lead.api.post(f"{target.url}releases/", body).json()["id"]
    form = target.download(f"releases/{release}/export.xlsx")
    assert "All ratings are those of the imported worksheet" in every_word_in(form)
    files = {name: target.download(name, aliases="true") for name in ("export.json", "export.csv")}
    for name, data in (files | {"form.xlsx": form}).items():
        fresh = Target(lead)
        fresh.upload(data, name, baseline="true")
        found = [(row["score"], len(row["on_baseline"])) for row in fresh.rankings()["rpn"]]
        assert found == [(180, 3), (120, 3), (54, 3), (28, 3)] and not fresh.project.members.filter(rates=True)


def test_it_survives_grouping_copies_and_exports(cast, project, tmp_path, capsys):
    lead, scores = cast.facilitator, {ref: row["score"] for ref, row in rows(cast).items()}
    [conflict] = lead.call("post", "group/", {}, expect=200).json()["conflicts"]
    said = [option["effects"][0]["ratings"][0] for option in conflict["options"]]
    assert [(each["expert"], each["severity"]) for each in said] == [("Starting point", "4"), ("Starting point", "7")]
    assert {ref: row["score"] for ref, row in rows(cast).items()} == scores
    copy = Target(lead, lead.call("post", "copy/", {"name": "Copy"}, expect=201).json()["id"])
    assert copy.rankings() == project.rankings()

    hose, noise = project.project.failure_modes.get(ref="H1"), add(cast, "effects", name="Noise")
    spill = hose.failure.effects.get().pk
    lead.call("patch", f"failures/{hose.failure_id}/", {"effects": [noise, spill]}, expect=200)
    rate_effect(cast.expert, noise, 6)
    assert rows(cast)["H1"]["governing_effect"]["id"] == spill
    assert lead.page("cell", hose.pk, "severity").url.endswith(f"effect={spill}")
    rate_effect(cast.expert, spill, 3)
    assert (rows(cast)["H1"]["severity"], rows(cast)["H1"]["baseline"]["severity"]) == (6, 9)
    expected = project.rankings()
    for format in ("csv", "xlsx", "json"):
        fresh, data = Target(lead), project.download(f"export.{format}")
        fresh.upload(data, f"export.{format}")
        assert fresh.rankings() == expected
    (tmp_path / "export.csv").write_bytes(project.download("export.csv"))
    assert rank.main([str(tmp_path / "export.csv"), "--format", "json"]) == 0
    ranked = json.loads(capsys.readouterr().out)["results"]
    assert [(row["score"], row["flags"]) for row in ranked] == [(row["score"], row["flags"]) for row in expected["rpn"]]


def test_it_is_nobodys_answer_to_a_changed_text_or_an_action(cast, project):
    lead, hose = cast.facilitator, project.ids["H1"]
    lead.call("patch", f"failure-modes/{hose}/", {"prevention": "Yearly change"}, expect=200)
    assert lead.get("checks/", check="changed_since_rated")["count"] == 1
    action = actions.add_action(lead.access, name="Change it", failure_modes=[hose])
    actions.edit_action(lead.access, action.pk, status="done", evidence="Report 7")
    cast.close()
    actions.rerate(lead.access)
    cast.queue.run()
    assert "Ratings from before the actions" in every_word_in(project.download("export.xlsx"))
    project.upload("ID,Failure mode,S,O,D\nH1,Hose bursts,9,1,2", baseline="true")
    assert lead.get("checks/", check="action_incomplete")["count"] == 1


def test_a_blind_editor_neither_sees_nor_loses_the_columns_that_give_it_away(cast, project):
    cast.configure(experts_edit=True)
    route = f"failure-modes/{project.ids['H1']}/"
    edited = cast.expert.call("patch", route, {"extra": {"Supplier": "South", "AP": "H"}}, expect=200).json()
    assert edited["extra"] == {"Supplier": "South"}
    own = Target(cast.expert)
    failure = project.project.failure_modes.get(ref="H1").failure_id
    steps = [{"do": "copy", "key": f"m{failure}", "new": "m~a", "parent": "root", "project": project.id}]
    assert "made" in save_edits(own.access, [{"id": "a", "steps": steps}])[0]
    assert own.modes("extra") == [([["Supplier", "South"]],)]
    steps = [{"do": "set", "key": f"r{project.ids['H1']}", "values": {"extra:AP": "M"}, "was": {}}]
    assert save_edits(cast.expert.access, [{"id": "b", "steps": steps}])[0]["refused"].endswith("are revealed.")
    cast.reveal()
    assert cast.expert.get(route)["extra"] == {"AP": "L", "Supplier": "South"}
    telling = ["RPN", "Action Priority", "New O", "S x O", RERATED, "Sev. after", "RPZ neu", "Detection (2)"]
    assert all(map(reads_as_rating, telling))
    assert not any(map(reads_as_rating, ["Supplier", "Detection method", "Detection action", "Actions taken"]))


def test_a_blind_expert_sees_neither_a_product_under_any_title_nor_an_actions_targets(cast):
    drawing = "Failure mode,S,O,D,Points,Batch,Action,New S,New O\nJam,9,3,2,54,12,Weld,9,1\nRust,4,6,5,120,7"
    own_project(cast.facilitator).upload(drawing, baseline="true", with_actions="true", tidy="true")
    [action] = cast.project.actions.all()

    def seen():
        page = cast.expert.page("action", action.pk).content.decode()
        history = json.dumps(cast.expert.get("history/"))
        targets = cast.expert.get(f"actions/{action.pk}/")["target_severity"], "Target severity" in page
        columns = list(cast.expert.get("failure-modes/", search="Jam")["results"][0]["extra"])
        return (
            *targets,
            "target_severity" in history,
            '"target_severity": "9"' in json.dumps(held(cast.expert, "actions")),
            columns,
        )

    assert seen() == (None, False, False, False, ["Batch"])
    cast.reveal()
    assert seen() == (9, True, True, True, ["Points", "Batch"])


def test_a_project_file_cannot_make_it_a_member(cast, project):
    members.update_member(cast.facilitator.access, cast.expert.member_id, name="Baseline")
    document = project.document()
    Target(cast.facilitator).upload(json.dumps(document), "project.json", dry_run="true")
    document["members"]["rows"][-1][document["members"]["fields"].index("alias")] = 9
    refusal = Target(cast.facilitator).upload(json.dumps(document), "project.json", expect=400)
    assert "The baseline is no member" in refusal["detail"]
