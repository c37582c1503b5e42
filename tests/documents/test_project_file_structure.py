import json

import pytest

from assessments.models import Project
from assessments.services import rounds
from documents.services.project_file import format, reading
from documents.services.project_file.rules import check_rules
from documents.services.project_file.values import Fault
from tests.depth import few_of
from tests.documents.studies import (
    Target,
    own_project,
    put_on_record,
    structure_of,
    table_of,
    tell_a_structured_story,
    tell_a_whole_story,
)
from tests.documents.test_project_file import VERSION_1, put
from tests.structure import add, effects_of, rate_effect


@pytest.fixture
def story(cast):
    """Two rounds, with a mark, proposals, an archived branch, and a row that was flat in the first."""
    lead, it = cast.facilitator, tell_a_structured_story(cast)
    Project.objects.filter(pk=cast.project_id).update(experts_edit=True, columns=["Line", "Station"])
    cast.reveal()
    cast.close()
    rounds.start_round(lead.access)
    add(cast, "failure-modes", failure=cast.leak.failure_id, cause="Dry running")
    lead.call("patch", f"effects/{it.noise}/", {"name": "Squeal"}, expect=200)
    cast.expert.call("post", "effect-proposals/", {"failure": it.binds, "name": "Secret idea"}, expect=201)
    cast.expert.call("post", "proposals/", {"failure": it.binds, "cause": "Secret cause"}, expect=201)
    lead.call("delete", f"failures/{it.cracks}/")
    return it


def test_a_structure_comes_back_whole(cast, story):
    Target(cast.outsider).upload(VERSION_1.read_bytes())  # so that no id here equals its id in the file
    source, target = own_project(cast.facilitator), Target(cast.facilitator)
    first = source.document()
    assert {"severity": "Noise"} in [row["rated_texts"] for row in table_of(first, "ratings")]
    assert target.upload(json.dumps(first))["summary"]["failure_modes"]["added"] == 8
    apart = {"history": None, "exported_at": None}
    assert target.document() | apart == first | apart
    assert structure_of(target) == structure_of(source)
    assert (target.project.experts_edit, target.project.columns) == (True, ["Line", "Station"])
    for each in (source, target):
        archived = each.project.failures.get(status="archived").pk
        assert each.person.api.post(f"{each.url}failures/{archived}/restore/").status_code == 200
    assert "Housing cracks" in [row["name"] for row in target.rankings()["rpn"]]
    for number in (1, 2):
        assert target.rankings(round=number) == source.rankings(round=number)


def test_a_file_that_ends_with_an_earlier_round_keeps_its_severities_for_the_next(cast, story):
    target = Target(cast.facilitator)
    target.upload(own_project(cast.facilitator).download("export.json", round=1))
    rounds.start_round(target.access)
    assert {row["severity"] for row in target.rankings()["rpn"] if row["name"] == "Seal leaks"} == {7.5}


def test_version_1_opens_as_flat_rows(cast):
    target = Target(cast.facilitator)
    target.upload(VERSION_1.read_bytes())
    rows = target.project.failure_modes.exclude(status="proposed")
    assert [(row.effect_cells, row.failure.effects.get().row) for row in rows] == [([], row) for row in rows]
    assert Target(cast.facilitator).upload(target.download("export.json"))["stored"]


def test_a_file_for_others_holds_no_proposal_and_nothing_of_a_blind_round(cast, story):
    def exported():
        files = [own_project(cast.viewer).document(round=1), own_project(cast.facilitator).document(round=1, aliases=1)]
        return [file | {"exported_at": None} for file in files]

    before = exported()
    assert "Secret" not in json.dumps(before) and "Secret idea" in json.dumps(
        own_project(cast.expert).document(round=1)
    )
    cast.other_expert.call("post", "effect-proposals/", {"failure": story.binds, "name": "Another"}, expect=201)
    rate_effect(cast.expert, effects_of(cast, cast.leak.pk)[0], 1)
    assert exported() == before
    assert Target(cast.outsider).upload(json.dumps(before[1]))["stored"]


def test_a_structure_that_contradicts_itself_is_refused_by_place(cast, story):
    whole, target = own_project(cast.facilitator).download("export.json"), Target(cast.facilitator)

    def at(table, **wanted):
        return next(
            (n, row) for n, row in enumerate(table_of(json.loads(whole), table)) if wanted.items() <= row.items()
        )

    (rust, cause), (caliper, element) = at("failure_modes", cause="Rust"), at("elements", name="Caliper")
    system, cells = at("elements", number="1")[0], cause["effect_cells"]
    faults = [
        ("elements", system, "parent", element["id"], f"elements.rows[{caliper}].parent: An element cannot be under"),
        ("elements", caliper, "parent", 999, "not the id"),
        ("elements", system, "status", "archived", "under an archived part"),
        ("functions", 0, "element", 999, "not the id"),
        ("failure_modes", rust, "effect_cells", cells[::-1], "stand-ins of its failure's effects"),
        ("failure_modes", rust, "effect_cells", [], "stand-ins of its failure's effects"),
        ("failure_modes", rust, "failure", None, "Only a proposal"),
        ("failure_modes", rust, "effect", "Something else", "repeats this text"),
        ("effects", at("effects", name="Squeal")[0], "stand_in", cause["id"], "stand-ins of effects"),
        ("effects", at("effects", name="Squeal")[0], "stand_in", cells[1], "Another effect"),
        ("effect_links", 0, "effect", at("effects", name="Secret idea")[1]["id"], "only proposed"),
        ("ratings", at("ratings", failure_mode=cause["id"])[0], "severity", "3", "holds none"),
        ("ratings", at("ratings", failure_mode=cells[0])[0], "detection", "3", "severity alone"),
        ("rounds", 1, "scope", cells[:1], "not the id"),
        ("snapshots", 0, "effects", [], "effects of its rows"),
    ]
    for table, row, field, value, message in faults:
        detail = target.upload(put(json.loads(whole), table, field, value, row), expect=400)["detail"]
        assert message in detail and detail.startswith(f"At {table}.rows["), detail
    deep = json.loads(whole)
    deep["elements"]["rows"] += [[100 + n, "Part", "", 99 + n if n else None, "active", None, 0] for n in range(21)]
    assert "at most 20 levels" in target.upload(json.dumps(deep), expect=400)["detail"]
    assert not target.project.elements.exists() and target.project.members.count() == 1


def test_no_field_takes_a_value_of_the_wrong_kind(cast):
    tell_a_whole_story(cast)
    put_on_record(cast)
    document = own_project(cast.facilitator).document()
    document["members"]["fields"] += ["merged_into", "prevails"]
    document["members"]["rows"] = [[*row, None, False] for row in document["members"]["rows"]]
    check_rules(reading.read_project(json.dumps(document).encode()))
    for table in format.TABLES:
        for field in few_of(table.fields):
            original = table_of(document, table.name)[0][field]
            for value in ({"a": 1}, "\ud800"):
                with pytest.raises(Fault):
                    check_rules(reading.read_project(put(document, table.name, field, value).encode()))
            put(document, table.name, field, original)
