import copy
import gzip
import json
from pathlib import Path

import pytest
from django.apps import apps

from assessments.models import Member
from assessments.services import members
from documents.services import uploads
from documents.services.project_file import format, reading
from documents.services.project_file.rules import check_rules
from documents.services.project_file.values import Fault
from tests.documents.studies import Target, own_project, put_on_record, rate_unevenly, table_of, tell_a_whole_story

VERSION_1 = Path(__file__).parents[1] / "data" / "project_version_1.json"


@pytest.fixture
def document():
    return json.loads(VERSION_1.read_bytes())


def put(document, table, field, value, row=0):
    document[table]["rows"][row][document[table]["fields"].index(field)] = value
    return json.dumps(document)


def test_every_field_of_every_model_is_in_the_file_or_left_out_on_purpose():
    tables = {table.model: table.fields for table in (format.PROJECT, *format.TABLES)}
    for app in ("assessments", "scoring", "documents"):
        for model in set(apps.get_app_config(app).get_models()) - set(format.MODELS_LEFT_OUT):
            covered = {*tables[model], *format.LEFT_OUT.get(model, ())}
            fields = {field.name for field in model._meta.concrete_fields}
            assert fields - {"id", "project"} == covered - {"id"}, model


def test_export_import_and_export_again_loses_nothing(cast):
    Target(cast.outsider).upload(VERSION_1.read_bytes())  # so that no id here equals its id in the file
    tell_a_whole_story(cast)
    put_on_record(cast)
    source, target = own_project(cast.facilitator), Target(cast.facilitator)
    first = source.document()
    assert all(first[table.name]["rows"] for table in format.TABLES)
    target.upload(source.download("export.json", gzip="true"), "study.json.gz")
    second = target.document()
    created, *carried, imported = table_of(second, "history")
    assert (created["kind"], imported["topic"], carried) == ("project", "study.json", table_of(first, "history"))
    apart = {"history": None, "exported_at": None}
    assert second | apart == first | apart
    for number in (1, 2):
        assert target.rankings(round=number) == source.rankings(round=number)
    assert target.access.round.rating_count == source.access.round.rating_count


def test_a_version_1_file_opens_with_its_results(cast):
    target = Target(cast.outsider)
    target.upload(VERSION_1.read_bytes())
    scores = {row["name"]: row["score"] for row in target.rankings()["rpn"]}
    assert scores == {"Filter clogs": pytest.approx(3.3 * 6.5 * 2), "Shaft cracks": 8.5 * 1 * 2.5, "Total": None}
    assert target.rankings(round=1)["rpn"][0]["name"] == "Seal leaks"
    for route in ("plans/", "actions/", "history/", "movement/", "export.xlsx"):
        target.download(route)


def test_no_account_gets_a_seat_by_its_name_and_the_importer_stays_facilitator(cast):
    target = Target(cast.other_expert)
    members.add_member(target.access, username="Expert 1")
    assert "Expert 1 (2)" in target.upload(VERSION_1.read_bytes())["problems"][0]["message"]
    seats = members.present(target.project).exclude(user=None)
    assert [(each.name, each.role, each.ratings.exists()) for each in seats] == [
        ("Expert 1", "expert", False),
        ("Expert 2", "facilitator", True),
    ]
    assert Member.objects.get(project=target.id, name="Facilitator 1").user is None


def test_the_roster_keeps_its_order_when_the_importer_is_not_first_on_it(cast):
    rate_unevenly(cast)
    source, target = own_project(cast.facilitator), Target(cast.other_expert)
    target.upload(source.download("export.json"))
    assert target.rankings() == source.rankings()


def test_a_project_file_needs_an_empty_project_and_a_dry_run_leaves_it_empty(cast):
    assert "empty" in own_project(cast.facilitator).upload(VERSION_1.read_bytes(), expect=409)["detail"]
    target = Target(cast.facilitator)
    assert target.upload(VERSION_1.read_bytes(), dry_run="true")["summary"]["actions"]["added"] == 2
    assert (target.project.name, target.modes("ref")) == ("Fresh", [])


@pytest.mark.parametrize(
    ("table", "field", "value", "place"),
    [
        ("ratings", "severity", "11", "ratings.rows[0].severity"),
        ("ratings", "member", 999, "ratings.rows[0].member"),
        ("ratings", "updated_at", "2027-01-01", "ratings.rows[0].updated_at"),
        ("members", "severity_weight", "1.5", "members.rows[0].severity_weight"),
        ("members", "name", "expert  1", "members.rows[1].name"),
        ("members", "id", 2, "members.rows[1]"),
        ("failure_modes", "name", "a\0b", "failure_modes.rows[0].name"),
        ("failure_modes", "ref", "FM2", "failure_modes.rows[2].ref"),
        ("rounds", "phase", "blind", "rounds.rows[0].phase"),
        ("rounds", "scope", [999], "rounds.rows[0].scope[0]"),
        ("snapshots", "roster", [{"id": 999}], "snapshots.rows[0].roster[0]"),
        ("estimates", "low", "1", "estimates.rows[0].low"),
        ("plans", "inputs", {}, "plans.rows[0]"),
        ("history", "changes", [["a", float("nan"), 1]], "history.rows[0].changes"),
    ],
)
def test_a_fault_is_named_with_its_place(document, table, field, value, place):
    with pytest.raises(Fault) as refusal:
        check_rules(reading.read_project(put(document, table, field, value).encode()))
    assert refusal.value.place == place


def test_a_bad_file_is_refused_and_nothing_is_stored(cast, document, monkeypatch):
    target, whole = Target(cast.facilitator), VERSION_1.read_bytes()
    refusals = {
        json.dumps(document | {"version": 3}): "Upgrade",
        '{"name": "Something else"}': "not a project",
        whole[:2000]: "cut short at line",
        '{"a":' + "[" * 100_000: "nested too deeply",
        put(copy.deepcopy(document), "history", "actor", 999, row=-1): "history.rows[",
    }
    for content, cause in refusals.items():
        assert cause in target.upload(content, skip_invalid="true", expect=400)["detail"]
    monkeypatch.setattr(reading, "MAX_VALUES", 100)
    assert "limit of 100 values" in target.upload(whole, expect=400)["detail"]
    monkeypatch.setattr(uploads, "MAX_UNPACKED_BYTES", 100)
    assert "unpacks to more" in target.upload(gzip.compress(whole), expect=400)["detail"]
    assert (target.project.name, target.project.members.count()) == ("Fresh", 1)
