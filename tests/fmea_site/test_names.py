"""Which names are the same, and renaming an account."""

import pytest
from django.core.exceptions import PermissionDenied
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from assessments.models import Member, Rating
from assessments.services import members, projects
from fmea_site.accounts import names, services
from fmea_site.accounts.models import AccountEvent, User, twin_key
from tests.cast import PASSWORD, Person


def signs_in_as(name):
    client = Client()
    client.post("/sign-in/", {"username": name, "password": PASSWORD})
    return client.get("/api/v1/account/").json().get("username")


def rename(person, name):
    return person.api.patch("/api/v1/account/", {"username": name})


def seat_names(cast):
    return [member["name"] for member in cast.facilitator.get("members/")["results"]]


@pytest.mark.parametrize(
    ("name", "spellings"),
    {
        "Expert O'1": ["Expert O’1", "expert o‘1", "Expert Oʼ1", "Expert O`1", "Expert O´1", "Ｅxpert O＇1"],
        "Expert A–1": ["Expert A-1", "Expert A‑1", "Expert A—1", "Expert A−1"],
        'Expert "Ü"': ["Expert „ü“", "\ufeffEx\u00adpert \u200b “U\u200d\u0308”\u200e"],
        "Expert İı": ["expert ii", "EXPERT II"],
    }.items(),
)
def test_a_name_signs_in_however_its_signs_are_typed(cast, name, spellings):
    Person(cast, name)
    assert [signs_in_as(spelling) for spelling in spellings] == [name] * len(spellings)
    assert {rename(cast.expert, spelling).status_code for spelling in spellings} == {400}


def test_members_and_owners_are_found_by_any_spelling(cast):
    person = Person(cast, "Expert O'1")
    cast.facilitator.call("post", "members/", {"username": "Expert O’1"}, expect=201)
    cast.facilitator.call("post", "members/", {"name": "Expert O’1"}, expect=400)
    cast.facilitator.call("post", "actions/", {"name": "New seal", "owner": "Expert O’1"}, expect=201)
    assert person.get("actions/")["results"][0]["mine"]


class TestTwins:
    """Two accounts, with a seat each, from when an apostrophe's shape told names apart."""

    @pytest.fixture
    def twins(self, cast):
        older, newer = cast.join("Expert O'1"), cast.join("Expert 9")
        User.objects.filter(pk=newer.user.pk).update(username="Expert O’1", username_key=twin_key("Expert O’1"))
        Member.objects.filter(user=newer.user).update(name="Expert O’1")
        return older, newer

    def test_each_keeps_its_way_in_when_saved_again(self, twins):
        services.ensure_account("Expert O’1", admin=True)
        assert [signs_in_as("expert o'1"), signs_in_as("expert o’1")] == ["Expert O'1", "Expert O’1"]

    def test_neither_can_take_the_others_spelling(self, twins):
        assert [rename(twins[0], "expert o’1").status_code, rename(twins[1], "expert o'1").status_code] == [400, 400]

    def test_the_one_that_is_left_gets_every_spelling(self, twins):
        rename(twins[0], "Expert 8")
        assert signs_in_as("Expert O'1") == "Expert O’1"

    def test_their_seats_stay_apart(self, cast, twins):
        lead = cast.facilitator
        lead.call("patch", f"members/{twins[0].member_id}/", {"severity_weight": 0.5}, expect=200)
        lead.call("post", "actions/", {"name": "New seal", "owner": "Expert O'1"}, expect=201)
        assert [twin.get("actions/")["results"][0]["mine"] for twin in twins] == [True, False]
        twins[0].rate(cast.leak, 2, 2, 2)
        twins[1].rate(cast.leak, 9, 9, 9)
        cast.queue.run()
        for format, query in (("csv", ""), ("json", "?dry_run=true")):
            file = SimpleUploadedFile(f"study.{format}", lead.call("get", f"export.{format}").getvalue())
            if format == "json":
                cast.project_id = projects.create_project(lead.user, name="Empty").project.pk
            lead.call("post", f"import/{query}", {"file": file}, format="multipart", expect=200)
        assert [Rating.objects.get(member__user=twin.user).severity for twin in twins] == ["2", "9"]


class TestRenaming:
    def test_the_new_name_signs_in_and_the_log_has_both(self, cast):
        assert cast.expert.browser.post("/account/", {"username": " Expert  7"}).status_code == 302
        assert [signs_in_as("Expert 7"), signs_in_as("Expert 1")] == ["Expert 7", None]
        assert "Renamed from “Expert 1” to “Expert 7”" in cast.expert.browser.get("/account/").text

    @pytest.mark.parametrize("name", ["EXPERT 2", "\u200b", "<b>", "ﷺ" * 100], ids=range(4))
    def test_a_refused_name_changes_nothing(self, cast, name):
        assert list(rename(cast.expert, name).json()) == ["username"]
        page = cast.expert.browser.post("/account/", {"username": name})
        assert page.context["name_form"].errors and "Account of Expert 1" in page.text
        assert not AccountEvent.objects.filter(kind="renamed").exists()

    def test_the_administrator_renames_anyone_and_the_records_say_so(self, cast):
        services.ensure_account(cast.outsider.name, admin=True)
        api, route = cast.outsider.api, f"/api/v1/accounts/{cast.expert.user.pk}/"
        assert api.patch(route, {"username": "Expert 2", "enabled": False}).status_code == 400
        assert api.patch(route, {"username": "Expert 7"}).json()["enabled"]
        entry = api.get("/api/v1/accounts/log/").json()["results"][0]
        assert (entry["by"], entry["old_name"], entry["new_name"]) == ("Outsider 1", "Expert 1", "Expert 7")
        line = cast.facilitator.get("history/")["results"][0]
        assert line["changes"] == [{"field": "name", "old": "Expert 1", "new": "Expert 7"}]
        assert "administrator" in line["topic"]

    def test_nobody_else_does(self, cast):
        with pytest.raises(PermissionDenied):
            names.rename_account(cast.expert.user, "Expert 7", by=cast.facilitator.user)

    def test_only_seats_that_carried_the_name_follow_and_never_onto_anothers(self, cast):
        members.update_member(cast.facilitator.access, cast.viewer.member_id, name="Customer")
        members.add_member(cast.facilitator.access, name="Expert 7")
        rename(cast.viewer, "Viewer 7")
        rename(cast.other_expert, "EXPERT 2")
        rename(cast.expert, "Expert 7")
        assert seat_names(cast)[1:] == ["Expert 7 (2)", "EXPERT 2", "Customer", "Expert 7"]
        projects.set_archived(cast.facilitator.access, True)
        rename(cast.expert, "Expert 8")
        assert seat_names(cast)[1] == "Expert 8"

    def test_an_anonymous_project_shows_the_others_nothing_of_it(self, cast):
        cast.configure(anonymous=True)
        for owner in ("Expert 1", "Expert 1 and the supplier"):
            cast.facilitator.call("post", "actions/", {"name": owner[-1], "owner": owner}, expect=201)
        cast.rate_all()
        cast.reveal()
        routes = ("history/", "actions/", "ratings/")
        before = [cast.other_expert.get(route) for route in routes]
        assert rename(cast.expert, "Expert 7").status_code == 200
        assert [cast.other_expert.get(route) for route in routes] == before
        assert cast.facilitator.get("actions/")["results"][0]["owner"] == "Expert 7"
