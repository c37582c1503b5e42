import ssl
from contextlib import closing
from datetime import timedelta

import pytest
import trustme
from aiosmtpd.smtp import AuthResult
from django.test import Client
from django.utils import timezone

from assessments.services import invitations, members
from documents.services.letters import queue_weekly_notes
from fmea_site import integrations, tasks
from fmea_site.accounts.models import Letter, User
from tests.cast import PASSWORD
from tests.fmea_site.mail.server import MailServer, link_in

ORIGIN = "http://testserver"


@pytest.fixture
def use(settings, monkeypatch):
    def configure(url):
        monkeypatch.setenv("EMAIL_URL", url)
        settings.MAIL_SERVER, settings.ORIGIN = integrations.mail_server(ORIGIN), ORIGIN

    return configure


@pytest.fixture(scope="module")
def running():
    with closing(MailServer().start()) as server:
        yield server


@pytest.fixture
def smtp(running, use):
    running.received, running.refusals = [], {}
    use(f"smtp://127.0.0.1:{running.port}")
    return running


def delivered(server):
    """What the task sends now."""
    tasks.send_mail.apply(throw=True)
    received, server.received = server.received, []
    return received


def give_addresses(cast):
    for person in cast.people:
        User.objects.filter(pk=person.user.pk).update(email=f"{person.name.replace(' ', '').lower()}@example.com")


def invite(cast, addresses):
    return cast.facilitator.post("team", **{"mail-addresses": addresses, "mail-hours": 24, "mail-role": "expert"})


def release(cast, *approvers):
    body = {"label": "A", "approvers": [each.member_id for each in approvers]}
    return cast.facilitator.call("post", "releases/", body, expect=201).json()["id"]


def test_without_a_mail_server_nothing_is_offered_or_queued(cast, client):
    give_addresses(cast)
    cast.reveal()
    release(cast, cast.expert)
    assert "mail-addresses" not in cast.facilitator.page("team").text
    assert client.post("/sign-in/forgotten/", {"who": "Expert 1"}).status_code == 302
    assert not Letter.objects.exists()


def test_an_invitation_goes_to_each_address_alone_and_its_link_admits(cast, smtp, client):
    cast.configure(name="Pümp <b>&\u2028Bcc: x@example.com", anonymous=True)
    assert invite(cast, 'a@example.com; "Engineer, B" <b@example.com>\nA@example.com').status_code == 302
    first, second = delivered(smtp)
    assert (first["To"].lower(), second["To"]) == ("a@example.com", "b@example.com")
    assert (first["Subject"], first["Bcc"]) == ("Join “Pümp <b>& Bcc: x@example.com”", None)
    assert (first.get_content_type(), "Facilitator 1" in str(first)) == ("text/plain", False)
    client.post(link_in(second), {"username": "Expert 3", "password": PASSWORD, "email": "b@example.com"})
    assert cast.project.members.get(name="Expert 3").user.email == ""
    assert [each["Subject"] for each in delivered(smtp)] == ["Confirm your address"]


def test_one_bad_address_is_named_and_nothing_is_sent(cast, smtp):
    assert "“b@example” is not an e-mail address" in invite(cast, "a@example.com, b@example").text
    assert (Letter.objects.count(), cast.project.invitations.count()) == (0, 0)


def test_a_letter_that_has_lost_its_point_is_dropped(cast, smtp):
    give_addresses(cast)
    invite(cast, "a@example.com")
    invitations.revoke(cast.facilitator.access, cast.project.invitations.get().pk)
    cast.reveal()
    release(cast, cast.expert)
    members.remove_member(cast.facilitator.access, cast.expert.member_id)
    assert Letter.objects.count() == 2
    assert (delivered(smtp), Letter.objects.count()) == ([], 0)


def test_an_address_counts_once_its_owner_has_confirmed_it(cast, smtp, client):
    browser = cast.expert.browser
    browser.post("/account/", {"email": "new@example.com"})
    client.post("/sign-in/forgotten/", {"who": "new@example.com"})
    [letter] = delivered(smtp)
    assert cast.viewer.browser.post(link_in(letter)).status_code == 404
    assert browser.get(link_in(letter)).status_code == 200
    assert not User.objects.exclude(email="").exists()
    browser.post(link_in(letter))
    assert User.objects.get(email="new@example.com") == cast.expert.user
    browser.post("/account/", {"email": ""})
    assert browser.post(link_in(letter)).status_code == 404


def test_a_forgotten_password_is_mailed_once_and_tells_a_stranger_nothing(cast, smtp, client):
    give_addresses(cast)
    User.objects.filter(pk=cast.viewer.user.pk).update(password="!")  # as after single sign-on
    User.objects.filter(pk=cast.outsider.user.pk).update(is_active=False)
    for who in ("EXPERT1@example.com", "expert 1", "Nobody", "Viewer 1", "Outsider 1"):
        assert (
            "a link is on its way" in client.post("/sign-in/forgotten/", {"who": who}, HTTP_HOST="other.invalid").text
        )
    [letter] = delivered(smtp)
    assert (letter["To"], link_in(letter).startswith(f"{ORIGIN}/reset/")) == ("expert1@example.com", True)
    client.post(link_in(letter), {"password": "another-horse-8"})
    assert User.objects.get(pk=cast.expert.user.pk).check_password("another-horse-8")
    assert Client().get(link_in(letter)).status_code == 404


def test_approvers_are_asked_with_no_rating_and_no_name(cast, smtp):
    give_addresses(cast)
    cast.rate_all()
    cast.reveal()
    number = release(cast, cast.facilitator, cast.expert)
    [letter] = delivered(smtp)
    assert letter["To"] == "expert1@example.com"
    assert letter.get_content().splitlines() == [
        "You are asked to approve revision A of the FMEA “Pump study”. Read and answer it here:",
        "",
        ORIGIN + cast.url("release", number),
    ]


def test_the_weekly_note_comes_once_a_week_with_ones_own_actions_unless_switched_off(cast, smtp, monkeypatch):
    give_addresses(cast)
    actions = [("Late", -2, "Expert 1"), ("Soon", 3, "Expert 1"), ("Far", 30, "Expert 1"), ("Theirs", -1, "Expert 2")]
    for name, days, owner in actions:
        body = {"name": name, "cost": 1, "owner": owner, "due": str(timezone.localdate() + timedelta(days))}
        cast.facilitator.call("post", "actions/", body, expect=201)
    cast.other_expert.browser.post("/account/", {"email": "expert2@example.com"})
    queue_weekly_notes()
    queue_weekly_notes()
    [note] = delivered(smtp)
    assert (note["To"], note["Subject"]) == ("expert1@example.com", "Your actions: 1 overdue, 1 due within a week")
    assert [name for name, *_rest in actions if name in note.get_content()] == ["Late", "Soon"]
    next_week = timezone.now() + timedelta(days=7)
    monkeypatch.setattr(timezone, "now", lambda: next_week)
    queue_weekly_notes()
    Letter.objects.update(due_at=next_week, created_at=next_week)
    assert [each["Subject"] for each in delivered(smtp)] == ["Your actions: 2 overdue, 0 due within a week"]


def test_a_dead_server_delays_mail_and_loses_none(cast, use):
    with closing(MailServer()) as server:
        use(f"smtp://127.0.0.1:{server.port}")
        assert invite(cast, "a@example.com").status_code == 302
        assert delivered(server) == delivered(server.start()) == []
        Letter.objects.update(due_at=timezone.now())
        assert (len(delivered(server)), Letter.objects.count()) == (1, 0)


def test_a_refused_address_holds_up_no_other(cast, smtp):
    smtp.refusals = {"gone@example.com": "550 No such user", "full@example.com": "452 Try later"}
    invite(cast, "gone@example.com, full@example.com, a@example.com")
    assert [each["To"] for each in delivered(smtp)] == ["a@example.com"]
    assert Letter.objects.get().address == "full@example.com"
    Letter.objects.update(due_at=timezone.now(), created_at=timezone.now() - timedelta(days=4))
    assert (delivered(smtp), Letter.objects.count()) == ([], 0)


@pytest.mark.filterwarnings("ignore:Session.login_data")
def test_the_password_goes_only_to_a_server_whose_certificate_is_trusted(cast, use, settings, tmp_path):
    authority, context, logins = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH), []
    authority.issue_cert("127.0.0.1").configure_cert(context)

    def check(server, session, envelope, mechanism, given):
        logins.append(given.password)
        return AuthResult(success=True)

    with closing(MailServer(tls_context=context, authenticator=check).start()) as server:
        use(f"smtp+tls://fmea:p%40ss@127.0.0.1:{server.port}")
        invite(cast, "a@example.com")
        assert (delivered(server), logins) == ([], [])
        settings.CA_FILE = str(tmp_path / "authority.pem")
        authority.cert_pem.write_to_path(settings.CA_FILE)
        Letter.objects.update(due_at=timezone.now())
        assert (len(delivered(server)), logins) == (1, [b"p@ss"])
