"""Nothing that an expert, a viewer or the room is shown ties an alias to a person."""

import pytest
from django.utils import timezone

from assessments.models import Estimate, Event, Rating
from assessments.services import comments, members
from assessments.services.names import Names
from tests.depth import few_of
from tests.documents.studies import own_project, table_of
from tests.permissions.test_leaks import differences, everything_seen_by, targets_of
from tests.permissions.world import World, readable_text

pytestmark = pytest.mark.standalone


@pytest.fixture
def stop_the_clock(monkeypatch):
    def stop():
        now = timezone.now()
        monkeypatch.setattr(timezone, "now", lambda: now)

    return stop


def test_no_answer_depends_on_who_entered_an_opinion(cast, stop_the_clock):
    world = World(cast)
    cast.configure(anonymous=True)
    world.settle()
    stop_the_clock()
    lead, other, targets = cast.facilitator, cast.other_expert.member_id, few_of(targets_of(world))

    def seen():
        return everything_seen_by([cast.expert], targets) | {"wall": readable_text(lead.page("projector"))}

    before = seen()
    for model in (Rating, Estimate):
        model.objects.filter(member=other).update(entered_by=lead.member_id)
    # The base manager gets round the history's guard.
    lines = Event._base_manager.filter(subject=other, kind__in=["rating", "estimate", "importance"])
    assert lines.update(actor=lead.member_id)
    assert not (moved := differences(before, seen())), "\n".join(moved)
    for person in (lead, cast.other_expert):
        assert person.get("ratings/", member=other)["results"][0]["entered_by"].startswith("Facilitator")


@pytest.mark.parametrize("format", ["json", "xlsx", "csv"])
@pytest.mark.parametrize("phase", ["revealed", "blind again"])
def test_a_file_with_aliases_is_the_same_whoever_exports_it(cast, phase, format, stop_the_clock):
    world = World(cast, phase)
    cast.configure(anonymous=True)
    world.opine(cast.other_expert, "3")
    members.update_member(cast.facilitator.access, cast.expert.member_id, rates=False)
    world.settle()
    stop_the_clock()
    files = [
        readable_text(person.call("get", f"export.{format}", {"round": 1, "aliases": "true"}, expect=200))
        for person in (cast.viewer, cast.facilitator, cast.other_expert)
    ]
    assert files[0] == files[1] == files[2]
    assert "Proposal" not in files[0]


def test_a_late_joiner_may_get_any_letter(cast):
    cast.configure(anonymous=True)
    cast.reveal()
    lead = cast.facilitator
    late = [members.add_member(lead.access, name=f"Late {number}").alias for number in range(12)]
    assert late != list(range(3, 15))
    own_project(lead).upload("Failure mode,Expert,S,O,D,Weight S\nLeak,New 1,1,1,1,1\nLeak,Expert 1,2,2,2,0.5\n")
    assert sorted(cast.project.members.exclude(alias=None).values_list("alias", flat=True)) == list(range(1, 16))


def test_the_team_list_gives_no_alias_to_someone_who_stopped_rating(cast):
    cast.configure(anonymous=True)
    members.update_member(cast.facilitator.access, cast.other_expert.member_id, role="viewer")
    assert [each["name"] for each in cast.expert.get("members/")["results"][1:]] == ["Facilitator", "Viewer", "Viewer"]


@pytest.mark.parametrize("while_blind", [True, False])
def test_a_comment_known_to_be_a_facilitators_never_carries_their_alias(cast, while_blind):
    lead, viewer = cast.facilitator, cast.viewer
    cast.configure(anonymous=True)
    steps = [cast.reveal, lambda: members.update_member(lead.access, lead.member_id, rates=True)]
    steps.pop(while_blind)()
    comments.add_comment(lead.access, cast.leak.pk, "severity", "Mind the new seal.")
    steps.pop()()
    comments.add_comment(lead.access, cast.leak.pk, "severity", "I rated it high.")

    expected = ["Facilitator", Names(viewer.access).of(lead.member_id)]
    assert [each["author"] for each in viewer.get(f"failure-modes/{cast.leak.pk}/comments/")["results"]] == expected
    assert [each["by"] for each in viewer.get("history/", kind="comment")["results"]] == expected[::-1]
    document = own_project(viewer).document()
    names = {row["id"]: row["name"] for row in table_of(document, "members")}
    assert [names[row["author"]] for row in table_of(document, "comments")] == expected
    assert [names[row["subject"]] for row in table_of(document, "history") if row["kind"] == "comment"] == expected
