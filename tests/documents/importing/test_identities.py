"""Every export comes back as the same people, or is refused with the reason."""

import csv
import io
from hashlib import sha256

import pytest

from assessments.models import Member
from assessments.services import discussion, invitations, members, projects, ratings
from assessments.services.merging.seats import merge_members
from tests.documents.studies import Target, own_project, workbook
from tests.replay import replayed

both_formats = pytest.mark.parametrize("format", ["xlsx", "csv"])


@pytest.fixture
def absent(cast):
    return rate_with_an_absent_member(cast)


@replayed
def rate_with_an_absent_member(cast):
    cast.rate_all()
    member = members.add_member(cast.facilitator.access, name="Absent 1")
    beliefs = {"severity": "10", "occurrence": "9", "detection": "8"}
    ratings.save_rating(cast.facilitator.access, cast.leak.pk, beliefs, member_id=member.pk)
    return member.pk


@pytest.fixture
def project(cast, absent):
    return own_project(cast.facilitator)


def saved(book):
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def without_codes(project, **query):
    """The CSV file as the first release wrote it."""
    rows, file = (
        list(csv.reader(io.StringIO(project.download("export.csv", **query).decode("utf-8-sig")))),
        io.StringIO(),
    )
    assert rows[0][-1] == "Expert code"
    csv.writer(file).writerows(row[:-1] for row in rows)
    return file.getvalue()


def rename(project, member, name):
    members.update_member(project.access, member, name=name)


def swap_names(project, a, b):
    first, second = (members.find_member(project.access, each).name for each in (a, b))
    for member, name in ((a, "Swapping"), (b, first), (a, second)):
        rename(project, member, name)


def assert_changes_nothing(project, data):
    before = project.ratings(), members.present(project.project).count()
    project.upload(data)
    assert (project.ratings(), members.present(project.project).count()) == before


@both_formats
@pytest.mark.parametrize("aliases", ["false", "true"])
def test_after_renames_swaps_a_take_over_and_new_aliases(cast, project, absent, format, aliases):
    data = project.download(f"export.{format}", aliases=aliases)
    rename(project, absent, "Supplier")
    swap_names(project, cast.expert.member_id, cast.other_expert.member_id)
    invitations.accept(invitations.invite(project.access, member=absent), cast.outsider.user)
    members.add_member(project.access, name="Absent 1")
    cast.reveal()
    assert_changes_nothing(project, data)


def test_a_file_without_codes_follows_a_rename_but_not_a_swap(cast, project, absent):
    data, one, two = without_codes(project), cast.expert.member_id, cast.other_expert.member_id
    rename(project, absent, "Supplier")
    assert_changes_nothing(project, data)
    swap_names(project, one, two)
    assert "More than one member has been called “Expert 1”" in project.upload(data, expect=400)["detail"]
    answer = project.upload(data, expert=[f"Expert 1={one}", f"Expert 2={two}"])
    assert answer["summary"]["ratings"] == {"added": 0, "updated": 0, "unchanged": 7}


def test_aliases_without_codes_are_refused_except_by_a_fresh_project(cast, project):
    data, fresh = without_codes(project, aliases="true"), Target(cast.outsider, rates=True)
    assert "is an alias" in project.upload(data, expect=400)["detail"]
    fresh.upload(data)
    assert len(fresh.ratings()) == 7
    assert_changes_nothing(fresh, data)


def test_an_alias_is_not_taken_for_the_member_who_has_that_name(cast, project, absent):
    for alias, member in enumerate((absent, cast.expert.member_id, cast.other_expert.member_id), 1):
        Member.objects.filter(pk=member).update(alias=alias)
    for member, letter in ((absent, "C"), (cast.expert.member_id, "B"), (cast.other_expert.member_id, "A")):
        rename(project, member, f"Expert {letter}")
    assert "is an alias" in project.upload(without_codes(project, aliases="true"), expect=400)["detail"]
    assert_changes_nothing(project, without_codes(project))
    assert_changes_nothing(project, project.download("export.csv", aliases="true"))


def test_a_worksheet_imported_again_follows_a_rename(cast):
    project, data = Target(cast.facilitator), "Failure mode,S,O,D\nLeak,9,3,3\n"
    project.upload(data, "pump.csv")
    rename(project, project.project.members.get(name="pump").pk, "Old study")
    assert "is now called Old study" in str(project.upload(data, "pump.csv")["problems"])
    assert project.ratings() == [("FM1", "Old study", "9", "3", "3")]


@pytest.mark.parametrize("coded", [True, False])
def test_a_removed_member_gets_no_second_seat(cast, project, absent, coded):
    data = project.download("export.xlsx") if coded else without_codes(project)
    rename(project, absent, "Supplier")
    for member in (absent, cast.expert.member_id):
        members.remove_member(project.access, member)
    assert "Expert 1, who was removed" in project.upload(data, expect=400)["detail"]
    assert "Supplier was removed" in str(project.upload(data, expert=["Expert 1=none"])["problems"])
    assert list(members.present(project.project).filter(user=None).values_list("id", "name")) == [(absent, "Supplier")]
    assert project.project.members.count() == 5


@pytest.mark.parametrize("coded", [True, False])
def test_after_a_merge(cast, project, absent, coded):
    data = project.download("export.xlsx") if coded else without_codes(project)
    sheet = project.download("rating-sheet.xlsx", member=absent)
    merge_members(project.access, cast.expert.member_id, absent, "duplicate")
    assert "are both the member Expert 1" in project.upload(data, expect=400)["detail"]
    assert_changes_nothing(project, sheet)


def test_a_stand_in_does_not_come_back_beside_the_person_who_has_joined_since(cast, project, absent):
    data = project.download("export.xlsx")
    cast.join("Absent 1")
    members.remove_member(project.access, absent)
    assert "may be Absent 1 (2) now" in project.upload(data, expect=400)["detail"]


def test_a_copy_knows_the_people_by_their_codes_but_not_by_their_aliases(cast, project, absent):
    data, aliased = project.download("export.xlsx"), project.download("export.xlsx", aliases="true")
    rename(project, absent, "Supplier")
    swap_names(project, cast.expert.member_id, cast.other_expert.member_id)
    copy = Target(cast.facilitator, projects.copy_project(project.access, name="Copy").project.pk)
    assert "is an alias" in copy.upload(aliased, expect=400)["detail"]
    copy.upload(data)
    assert copy.ratings() == project.ratings()


def test_a_project_made_from_the_json_knows_former_names(cast, project, absent):
    data, copy = project.download("export.xlsx"), Target(cast.facilitator)
    rename(project, absent, "Supplier")
    copy.upload(project.download("export.json"))
    assert_changes_nothing(copy, data)


def test_a_rating_sheet_of_the_first_release_is_known_by_its_code(cast, project, absent):
    book, stored = workbook(project.download("rating-sheet.xlsx", member=absent)), project.project
    code = sha256(repr((stored.pk, stored.created_at.isoformat(), absent, "absent 1")).encode()).hexdigest()[:12]
    book["Ratings"]["A4"] = f"Quorum FMEA rating sheet · Round: 1 · Scale: 10 · Code: {code}"
    swap_names(project, absent, cast.expert.member_id)
    assert_changes_nothing(project, saved(book))


class TestInALaterRound:
    def done(self, project):
        return project.access.round.ratings.filter(done=True).count()

    @both_formats
    @pytest.mark.parametrize("round", [1, 2])
    def test_an_export_marks_nobody_as_done(self, cast, project, format, round):
        cast.next_round()
        assert_changes_nothing(project, project.download(f"export.{format}", round=round))
        assert self.done(project) == 0

    def test_an_old_export_undoes_no_rating_decision_or_weight(self, cast, project, absent):
        discussion.decide(project.access, cast.clog.pk, "severity", belief="4", reason="Field data")
        data = project.download("export.xlsx")
        cast.next_round()
        cast.expert.rate(cast.leak, 1, 1, 1)
        discussion.withdraw_decision(project.access, cast.clog.pk, "severity")
        members.update_member(project.access, absent, rates=False, severity_weight=0)
        before = project.rankings()
        assert "from an earlier round" in project.upload(data, expect=400)["detail"]
        project.upload(data, skip_invalid="true")
        assert (project.rankings(), self.done(project)) == (before, 1)

    def test_a_rating_sheet_confirms_only_in_its_own_round(self, cast, project):
        book = workbook(project.download("rating-sheet.xlsx", member=cast.expert.member_id))
        book["Ratings"]["D6"] = "2"
        cast.next_round()
        project.upload(saved(book))
        assert (project.ratings()[0], self.done(project)) == (("FM1", "Expert 1", "2", "2", "5"), 1)
        cast.expert.rate(cast.leak, 1, 1, 1)
        assert "from an earlier round" in project.upload(saved(book), expect=400)["detail"]
        project.upload(project.download("rating-sheet.xlsx", member=cast.expert.member_id))
        assert self.done(project) == 3
