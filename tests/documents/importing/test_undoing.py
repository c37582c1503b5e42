import pytest
from django.core.management.color import no_style
from django.db import connection

from assessments.models import FailureMode
from assessments.services import invitations, projects
from documents.models import LastImport
from documents.services.undoing.journal import retire_imported_ids
from scoring.services import recompute
from tests.documents.studies import Target, own_project, put_on_record, tell_a_structured_story, tell_a_whole_story

FIRST = """ID,Item,Failure mode,Effect,Cause,Expert,S,O,D,Supplier,Recommended action
H1,Pump,Hose bursts,Spill,Age,Lab,9,3,2,North,Change it yearly
H2,Pump,Hose bursts,spill,Chafing,Lab,9,5,4,,Fit a sleeve
H2,Pump,Hose bursts,spill,Chafing,Team decision,,6,,,
V1,Inlet,Valve sticks,No flow,Rust,Expert 1,4,6,5,,
"""
SECOND = """ID,Item,Failure mode,Effect,Cause,Expert,S,O,D,Supplier,Recommended action,Responsible
H1,Pump,Hose bursts,Spill,Old age,Lab,9,7,2,South,Change it yearly,Service
H2,Pump,Hose bursts,spill,Chafing,Team decision,,2,,,,
V1,Outlet,Valve sticks,Less flow,Rust,Before,5,5,5,,Change it yearly,
V2,Outlet,Valve leaks,Drip,Wear,Field,2,2,2,,,
"""


def state_of(target):
    connection.check_constraints()
    document = {key: each for key, each in target.document().items() if key not in ("history", "exported_at")}
    recompute.update_ranking(target.access.round.pk)
    ranking = target.person.api.get(f"{target.url}ranking/").json()
    assert not ranking["stale"]
    return document, ranking["results"]


def undo(target, expect=204, **body):
    response = target.person.api.post(f"{target.url}import/undo/", body)
    assert response.status_code == expect, response.content
    return response.json()["detail"] if response.content else None


def imports_and_undoes(target, *arguments, **options):
    before = state_of(target)
    assert target.upload(*arguments, **options)["undo"]["possible"]
    assert state_of(target) != before
    undo(target)
    assert state_of(target) == before


def test_first_imports_and_those_that_edit_and_group_are_undone_exactly(cast):
    fresh = Target(cast.facilitator)
    imports_and_undoes(fresh, "Failure mode,S,O,AP\nLeak,3,2,H", scale=5, factors=2, baseline="true")
    lines = fresh.project.events.values_list("kind", "verb", "topic", "actor__name")
    assert list(lines)[:-1] == [("import", verb, "pump.csv", "Facilitator 1") for verb in ("removed", "added")]
    assert "undone already" in undo(fresh, 409)

    tell_a_structured_story(cast)
    project = own_project(cast.facilitator)
    project.upload(FIRST, with_actions="true")
    imports_and_undoes(project, SECOND, with_actions="true", group="true", expert="Before=baseline")
    imports_and_undoes(project, "Action,Cost,Failure modes\nFit a sleeve,12.50,V1\nFlush,80,H1")


def test_a_project_file_is_undone_and_the_importer_keeps_their_seat(cast):
    tell_a_whole_story(cast)
    put_on_record(cast)
    # The importer's seat in the file is not the first on the roster, so they get a new one.
    imports_and_undoes(Target(cast.other_expert), own_project(cast.facilitator).download("export.json"), "project.json")


def test_looking_inviting_and_joining_do_not_count(cast):
    lead, project = cast.facilitator, own_project(cast.facilitator)
    revision = project.upload(FIRST)["undo"]["revision"]
    projects.set_focus(lead.access, cast.project.failure_modes.get(ref="H1").pk)
    invitations.invite(lead.access, member=cast.project.members.get(name="Lab").pk)
    invitations.accept(invitations.invite(lead.access), cast.outsider.user)
    assert "Undo the import" in lead.page("history").text and "Undo the import" not in cast.expert.page("history").text
    assert "imported since" in undo(project, 409, revision=revision - 1)
    lead.post("undo-import", revision=revision)
    connection.check_constraints()
    raters = dict(cast.project.members.filter(rates=True).values_list("name", "alias"))
    assert (list(raters), sorted(raters.values())) == (["Expert 1", "Expert 2", "Outsider 1"], [1, 2, 3])
    assert cast.project.focus is None and "undid the import" in lead.page("history").text


def claim_a_seat(cast):
    link = invitations.invite(cast.facilitator.access, member=cast.project.members.get(name="Lab").pk)
    invitations.accept(link, cast.outsider.user)


@pytest.mark.parametrize(
    ("build", "reason"),
    [
        (lambda cast: cast.expert.rate(cast.leak, 1, 2, 3), "(ratings)"),
        (lambda cast: cast.reveal(), "(rounds)"),
        (claim_a_seat, "taken a seat"),
        (lambda cast: LastImport.objects.update(schema="of an earlier release"), "upgraded"),
    ],
)
def test_it_is_too_late_once_someone_builds_on_it(cast, build, reason):
    project = own_project(cast.facilitator)
    project.upload(FIRST)
    build(cast)
    answer = cast.facilitator.get("import/undo/")
    assert not answer["possible"] and reason in answer["reason"] and undo(project, 409) == answer["reason"]
    assert cast.project.failure_modes.count() == 6


def test_a_late_save_for_an_undone_row_lands_nowhere_even_after_a_restore(cast):
    project = own_project(cast.facilitator)
    project.upload(FIRST)
    undone = dict(project.modes("ref", "id"))["H1"]
    undo(project)
    with connection.cursor() as cursor:  # as a restore leaves the counters
        if connection.vendor == "sqlite":
            cursor.execute("DELETE FROM sqlite_sequence")
        for statement in connection.ops.sequence_reset_sql(no_style(), [FailureMode]):
            cursor.execute(statement)
    retire_imported_ids()
    cast.add_mode("Added afterwards")
    cast.expert.call("patch", f"failure-modes/{undone}/rating/", {"severity": "3"}, expect=404)
    cast.facilitator.call("post", "delete/", {"name": "Pump study"}, expect=204)
    assert not LastImport.objects.exists()
