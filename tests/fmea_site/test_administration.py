"""Links that end with their maker, and what the administrator can do across projects."""

from importlib import import_module

import pytest
from django.apps import apps
from django.test import Client

from assessments.models import Invitation
from assessments.services import invitations, members, projects
from fmea_site.accounts import services
from fmea_site.accounts.models import AccountEvent, User
from tests.cast import PASSWORD, Person

LINKS, PROJECTS = "/administration/links/", "/administration/projects/"


def new_administrator(cast, name):
    person = Person(cast, name)
    person.user = services.ensure_account(name, admin=True)
    return person


@pytest.fixture
def admin(cast):
    return new_administrator(cast, "Administrator 1")


def link_by(person):
    return invitations.path_of(invitations.invite(person.access))


def works(path):
    return Client().get(path).status_code == 200


def set_enabled(admin, person, enabled):
    admin.browser.post("/administration/", {"enable" if enabled else "disable": person.user.pk})


@pytest.mark.parametrize("fate", ["disabled", "removed", "demoted"])
def test_links_end_for_good_with_their_makers_account_or_seat(cast, admin, fate):
    lead, maker, seat = cast.facilitator.access, cast.expert, cast.expert.member_id
    members.update_member(lead, seat, role="facilitator")
    ended, kept = link_by(maker), link_by(cast.facilitator)
    if fate == "disabled":
        set_enabled(admin, maker, False)
        set_enabled(admin, maker, True)
    elif fate == "removed":
        members.remove_member(lead, seat)
        members.add_member(lead, username=maker.name, role="facilitator")
    else:
        members.update_member(lead, seat, role="expert")
        members.update_member(lead, seat, role="facilitator")
    assert Client().post(ended, {"username": "Guest 1", "password": PASSWORD}).status_code == 404
    assert cast.outsider.api.post("/api/v1/join/", {"url": ended}).status_code == 400
    assert (User.objects.named("Guest 1"), works(kept)) == (None, True)


def test_a_link_from_before_makers_were_kept_ends_with_its_maker_too(cast):
    members.update_member(cast.facilitator.access, cast.expert.member_id, role="facilitator")
    ended, kept = link_by(cast.expert), link_by(cast.facilitator)
    Invitation.objects.update(made_by=None)
    User.objects.filter(pk=cast.expert.user.pk).update(is_active=False)
    import_module("assessments.migrations.0015_makers_of_old_links").find_makers(apps, None)
    assert (works(ended), works(kept)) == (False, True)


def test_set_password_links_end_with_the_administrator_who_issued_them(cast, admin):
    leaver = new_administrator(cast, "Administrator 2")
    ended = services.issue_reset_link(cast.expert.user, by=leaver.user)
    kept = services.issue_reset_link(cast.viewer.user, by=admin.user)
    set_enabled(admin, leaver, False)
    assert (works(ended), works(kept)) == (False, True)


def test_the_administrator_sees_and_revokes_each_open_link_but_cannot_use_it(cast, admin):
    join, reset = link_by(cast.facilitator), services.issue_reset_link(cast.expert.user, by=None)
    Client().post(services.issue_reset_link(cast.viewer.user, by=None), {"password": "another-horse-8"})
    listed = admin.browser.get(LINKS).text
    assert [text in listed for text in ("Pump study", "Expert 1", "Viewer 1", join)] == [True, True, False, False]
    admin.browser.post(LINKS, {"invitation": Invitation.objects.get().pk})
    admin.browser.post(LINKS, {"account": cast.expert.user.pk})
    assert (works(join), works(reset), "Revoke<" in admin.browser.get(LINKS).text) == (False, False, False)
    acts = AccountEvent.objects.filter(actor=admin.user).values_list("kind", flat=True)
    assert list(acts) == ["reset_revoked", "join_link_revoked"]
    assert works(services.issue_reset_link(cast.expert.user, by=admin.user))


def test_creating_projects_can_be_limited_to_chosen_accounts(cast, admin):
    def attempts(person):
        made = person.api.post("/api/v1/projects/", {"name": "New"}).status_code
        return made, person.browser.get("/projects/new/").status_code, "New project" in person.browser.get("/").text

    assert attempts(cast.viewer) == (201, 200, True)
    admin.browser.post("/administration/", {"creators": "chosen"})
    assert (attempts(cast.viewer), attempts(admin)) == ((403, 403, False), (201, 200, True))
    cast.facilitator.call("post", "copy/", {"name": "Copy"}, expect=403)
    admin.browser.post("/administration/", {"allow": cast.viewer.user.pk})
    assert attempts(cast.viewer) == (201, 200, True)
    admin.browser.post("/administration/", {"forbid": cast.viewer.user.pk})
    assert attempts(cast.viewer) == (403, 403, False)
    admin.browser.post("/administration/", {"creators": "everyone"})
    assert attempts(cast.viewer) == (201, 200, True)


@pytest.mark.parametrize(("heir", "archived"), [("expert", False), ("outsider", True)])
def test_a_project_without_a_facilitator_is_given_to_another_on_the_record(cast, admin, heir, archived):
    heir = getattr(cast, heir)
    projects.set_archived(cast.facilitator.access, archived)

    def give(name):
        return admin.browser.post(PROJECTS, {"project": cast.project_id, "username": name}, follow=True).text

    assert "has a facilitator" in give(heir.name)
    set_enabled(admin, cast.facilitator, False)
    assert "no enabled account named “Facilitator 1”" in give("Facilitator 1")
    assert "is now the facilitator" in give(heir.name)
    assert (heir.access.facilitates, heir.access.rates) == (True, heir is cast.expert)
    assert "was made facilitator by the administrator" in heir.page("history").text
    assert {"field": "appointed by", "old": None, "new": admin.name} in heir.get("history/")["results"][0]["changes"]
    logged = heir.user.events.get(kind="project_given")
    assert (logged.actor, "Pump study" in logged.detail) == (admin.user, True)
    assert admin.page("worksheet").status_code == 404
