from datetime import timedelta

import pytest
from axes.models import AccessAttempt
from django.contrib.sessions.models import Session
from django.test import Client
from django.utils import timezone
from rest_framework.test import APIClient

from fmea_site.accounts import links, services, throttle
from fmea_site.accounts.models import ApiToken, User
from tests.cast import PASSWORD


def sign_in(name, password=PASSWORD, **meta):
    return Client().post("/sign-in/", {"username": name, "password": password}, **meta).status_code


def bearer(secret):
    return APIClient(headers={"Authorization": f"Bearer {secret}"})


@pytest.fixture
def administrator(cast):
    services.ensure_account(cast.outsider.name, admin=True)
    return cast.outsider


class TestSigningIn:
    def test_a_name_is_matched_as_a_person_would(self, cast):
        assert sign_in("expert  1") == 302

    def test_wrong_passwords_lock_that_name_at_that_address_only(self, cast, settings):
        statuses = [sign_in(name, "wrong") for name in ["Expert 1", "EXPERT 1"] * (settings.AXES_FAILURE_LIMIT // 2)]
        assert (statuses[0], statuses[-1], sign_in("Expert 1")) == (200, 429, 429)
        assert sign_in("Expert 2") == 302
        assert sign_in("Expert 1", REMOTE_ADDR="192.0.2.7") == 302

    def test_trying_many_names_from_one_address_is_limited(self, cast, monkeypatch):
        monkeypatch.setattr(throttle, "FAILED_SIGN_INS", throttle.Throttle("sign-in", 3))
        assert [sign_in(f"Guess {number}") for number in range(4)] == [200, 200, 200, 429]

    def test_a_forged_forwarded_header_does_not_lift_the_lock(self, cast, settings):
        for number in range(settings.AXES_FAILURE_LIMIT):
            sign_in("Expert 1", "wrong", HTTP_X_FORWARDED_FOR=f"192.0.2.{number}")
        assert sign_in("Expert 1", HTTP_X_FORWARDED_FOR="192.0.2.99") == 429

    def test_it_never_sends_the_user_on_to_another_site(self, cast):
        body = {"username": "Expert 1", "password": PASSWORD, "next": "https://elsewhere.example/"}
        assert Client().post("/sign-in/", body).url == "/"
        assert cast.facilitator.post("focus", next="//elsewhere.example/").url == cast.url("room")


def test_the_setup_link_makes_one_administrator(db):
    path, body = links.setup_path(), {"username": "Administrator 1", "password": PASSWORD}
    assert Client().post("/setup/guess/", body).status_code == 404
    assert "too short" in Client().post(path, body | {"password": "x"}).text
    assert Client().post(path, body).status_code == 302
    assert Client().post(path, body | {"username": "Second"}).status_code == 404
    assert list(User.objects.values_list("username", "is_superuser")) == [("Administrator 1", True)]


def test_a_reset_link_works_once_ends_old_sign_ins_and_is_logged(cast, administrator):
    old_session = cast.expert.browser
    link = administrator.browser.post("/administration/", {"reset": cast.expert.user.pk}).context["link"]
    browser = Client()
    assert browser.post(link, {"password": "another-horse-8"}).status_code == 302
    assert Client().get(link).status_code == 404
    assert old_session.get("/").status_code == 302
    assert "Set-password link issued" in browser.get("/account/").text
    issued = administrator.api.get("/api/v1/accounts/log/").json()["results"][-2:]
    assert {"kind": "reset_issued", "account": "Expert 1", "by": "Outsider 1"}.items() <= issued[-1].items()


def test_changing_the_password_takes_the_current_one(cast):
    body = {"current_password": "wrong", "password": "another-horse-8"}
    assert "not your current password" in cast.expert.browser.post("/account/", body).text
    assert cast.expert.api.post("/api/v1/account/password/", body).status_code == 400
    assert cast.expert.browser.post("/account/", body | {"current_password": PASSWORD}).status_code == 302
    assert cast.expert.browser.get("/").status_code == 200
    assert sign_in("Expert 1", "another-horse-8") == 302


def test_a_disabled_account_has_no_way_in(cast, administrator):
    api, browser = cast.expert.api, cast.expert.browser
    administrator.api.patch(f"/api/v1/accounts/{cast.expert.user.pk}/", {"enabled": False})
    assert (api.get("/api/v1/projects/").status_code, browser.get("/").status_code, sign_in("Expert 1")) == (
        401,
        302,
        200,
    )


def test_an_administrator_is_an_outsider_to_others_projects(cast, administrator):
    administrator.call("get", "", expect=404)


class TestTokens:
    def test_a_token_is_shown_once_and_stored_hashed(self, cast):
        secret = cast.expert.browser.post("/account/", {"name": "Reports", "days": 30}).context["new_secret"]
        assert bearer(secret).get("/api/v1/account/").json()["username"] == "Expert 1"
        assert secret[3:-4] not in cast.expert.browser.get("/account/").text + str(list(ApiToken.objects.values()))
        assert "new_secret" not in cast.expert.browser.post("/account/", {"name": "Reports", "days": 30}).context

    def test_a_revoked_or_expired_token_gets_401(self, cast):
        revoked, revoked_secret = services.create_token(cast.expert.user, name="a")
        expired, expired_secret = services.create_token(cast.expert.user, name="b")
        assert cast.viewer.api.delete(f"/api/v1/account/tokens/{revoked.pk}/").status_code == 404
        assert cast.expert.api.delete(f"/api/v1/account/tokens/{revoked.pk}/").status_code == 204
        ApiToken.objects.filter(pk=expired.pk).update(expires_at=timezone.now())
        for secret in (revoked_secret, expired_secret, "", "é"):
            assert bearer(secret).get("/api/v1/projects/").status_code == 401

    def test_a_read_only_token_cannot_write_or_make_a_stronger_one(self, cast):
        client = bearer(services.create_token(cast.expert.user, name="a", read_only=True)[1])
        assert client.get("/api/v1/projects/").status_code == 200
        assert client.post("/api/v1/projects/", {"name": "X"}).status_code == 403
        assert client.post("/api/v1/account/tokens/", {"name": "X"}).status_code == 403

    def test_a_token_cannot_make_one_that_outlives_it(self, cast):
        token, secret = services.create_token(cast.expert.user, name="a", expires_at=timezone.now() + timedelta(1))
        made = bearer(secret).post("/api/v1/account/tokens/", {"name": "b"}).json()
        assert ApiToken.objects.get(pk=made["id"]).expires_at == token.expires_at


def test_an_expired_session_is_signed_out(cast):
    assert cast.expert.page("worksheet").status_code == 200
    Session.objects.update(expire_date=timezone.now() - timedelta(seconds=1))
    assert cast.expert.page("worksheet").status_code == 302


def test_nothing_typed_in_a_failed_attempt_is_stored_or_logged(cast, caplog):
    secret = "mistyped-horse"
    for _again in range(2):
        cast.expert.browser.post(f"/account/?x={secret}", {"current_password": secret, "password": "another-horse-8"})
        Client().post(f"/sign-in/?next=/join/{secret}/", {"username": secret, "password": "x", "next": secret})
    stored = list(AccessAttempt.objects.values())
    assert [row["failures_since_start"] for row in stored] == [2, 2]
    assert secret not in str(stored) + caplog.text


def test_an_unknown_name_locks_like_a_real_one_and_a_new_password_unlocks(cast, settings):
    for name in ("Expert 1", "Nobody"):
        assert [sign_in(name, "wrong") for _try in range(settings.AXES_FAILURE_LIMIT)][-2:] == [200, 429]
    services.set_password(cast.expert.user, PASSWORD)
    assert sign_in("Expert 1") == 302
