import pytest
from django.test import Client

from assessments.services import invitations
from fmea_site.accounts import links, services
from fmea_site.accounts.models import Identity, User
from tests.cast import PASSWORD
from tests.fmea_site.sso.provider import CLIENT_ID, STRANGERS_KEY


def way_back(provider, client, page):
    return provider.admit(client.post(page, {"sso": "1"}).context["url"])


def sign_on(provider, page="/sign-in/", client=None):
    client = client or Client()
    return client.get(way_back(provider, client, page), follow=True)


def name_in(response):
    answer = response.client.get("/api/v1/account/")
    return answer.json().get("username")


def join_path(cast, **options):
    return invitations.path_of(invitations.invite(cast.facilitator.access, **options))


def test_it_is_off_by_default(cast, client):
    assert 'name="sso"' not in client.get("/sign-in/").text
    assert "url" not in client.post("/sign-in/", {"sso": "1"}).context
    assert client.get("/sso/callback/?state=x&code=y").status_code == 400


def test_the_subject_opens_the_same_account_whatever_its_name_becomes(cast, provider):
    first = sign_on(provider, "/sign-in/?next=/account/")
    assert (name_in(first), first.request["PATH_INFO"]) == ("Engineer 1", "/account/")
    provider.claims["name"] = "Facilitator 1"
    assert name_in(sign_on(provider, "/sign-in/?next=https://elsewhere.invalid/")) == "Engineer 1"
    user = User.objects.named("Engineer 1")
    assert (user.is_superuser, user.has_usable_password()) == (False, False)


@pytest.mark.parametrize("verified", [True, False, "false"])
def test_neither_a_name_nor_an_address_opens_an_existing_account(cast, provider, verified):
    User.objects.filter(pk=cast.expert.user.pk).update(email="expert@example.com")
    provider.claims |= {"name": "expert  1", "email": "expert@example.com", "email_verified": verified}
    asked = sign_on(provider)
    assert ("exists already" in asked.text, name_in(asked)) == (True, None)
    assert (
        "exists already" in asked.client.post("/sso/name/", {"username": "Expert 2"}).context["form"].errors.as_text()
    )
    assert name_in(asked.client.post("/sso/name/", {"username": "Expert 9"}, follow=True)) == "Expert 9"
    assert Identity.objects.get().user.email == ("expert@example.com" if verified is True else "")


def test_a_name_that_is_only_in_the_user_info_is_used_if_it_is_the_same_subjects(cast, provider):
    provider.claims, provider.userinfo = {"sub": "subject-1"}, {"name": "Engineer 2"}
    assert name_in(sign_on(provider)) == "Engineer 2"
    provider.claims, provider.userinfo = {"sub": "subject-2"}, {"name": "Engineer 3", "sub": "subject-3"}
    assert "Choose a name" in sign_on(provider).text


@pytest.mark.parametrize(
    "wrong",
    [
        {"aud": "another-client"},
        {"aud": "another-client", "azp": CLIENT_ID},
        {"iss": "http://127.0.0.1:1"},
        {"nonce": "another"},
        {"exp": 1_700_000_000},
        {"sub": ""},
        "signature",
    ],
    ids=str,
)
def test_a_wrong_token_signs_nobody_in(cast, provider, wrong):
    if wrong == "signature":
        provider.key = STRANGERS_KEY
    else:
        provider.claims |= wrong
    refusal = sign_on(provider)
    assert (refusal.status_code, name_in(refusal), Identity.objects.count()) == (403, None, 0)


def test_the_way_back_works_once_and_only_in_the_browser_that_set_out(cast, provider, client):
    back, other = way_back(provider, client, "/sign-in/"), Client()
    way_back(provider, other, "/sign-in/")
    assert other.get(back).status_code == 400
    assert name_in(client.get(back, follow=True)) == "Engineer 1"
    assert client.get(back).status_code == 400


def test_an_identity_that_came_for_one_page_does_nothing_on_another(cast, provider, client):
    client.get(way_back(provider, client, "/sign-in/"))
    client.get(links.reset_path(cast.expert.user))
    assert not Identity.objects.exists()


def test_a_disabled_account_stays_shut(cast, provider):
    sign_on(provider)
    User.objects.filter(username="Engineer 1").update(is_active=False)
    for page in ("/sign-in/", join_path(cast)):
        refusal = sign_on(provider, page)
        assert (refusal.status_code, "disabled" in refusal.text, name_in(refusal)) == (403, True, None)


def test_where_new_accounts_are_off_only_a_link_makes_one(cast, provider, settings):
    settings.SINGLE_SIGN_ON["admits_anyone"] = False
    assert sign_on(provider).status_code == 403
    assert name_in(sign_on(provider, join_path(cast, role="viewer"))) == "Engineer 1"
    assert cast.project.members.get(user__username="Engineer 1").role == "viewer"
    assert name_in(sign_on(provider)) == "Engineer 1"


def test_a_link_that_is_revoked_on_the_way_makes_no_account(cast, provider, client):
    back = way_back(provider, client, join_path(cast))
    invitations.revoke(cast.facilitator.access, cast.project.invitations.get().pk)
    assert client.get(back, follow=True).status_code == 404
    assert User.objects.named("Engineer 1") is None


def test_an_owner_connects_their_account_and_nobody_elses(cast, provider):
    sign_on(provider, "/account/", cast.expert.browser)
    assert name_in(sign_on(provider)) == "Expert 1"
    assert cast.expert.user.events.filter(kind="identity_tied").exists()
    refusal = sign_on(provider, "/account/", cast.viewer.browser)
    assert (refusal.status_code, Identity.objects.get().user) == (409, cast.expert.user)


def test_the_first_account_comes_only_from_the_setup_link(db, provider):
    assert sign_on(provider).status_code == 403
    assert name_in(sign_on(provider, links.setup_path())) == "Engineer 1"
    assert User.objects.get().is_superuser


def test_with_passwords_off_none_is_taken_and_a_link_connects_an_old_account(cast, provider, settings, client):
    settings.PASSWORD_SIGN_IN = False
    reset, join = services.issue_reset_link(cast.expert.user, by=None), join_path(cast)
    for page, name in [("/sign-in/", "Expert 1"), (join, "Engineer 2"), (reset, "")]:
        assert 'type="password"' not in client.get(page).text
        refusal = client.post(page, {"username": name, "password": PASSWORD})
        assert (refusal.status_code, name_in(refusal)) == (403, None)
    change = {"current_password": PASSWORD, "password": "another-horse-8"}
    assert cast.viewer.api.post("/api/v1/account/password/", change).status_code == 403
    assert name_in(sign_on(provider, reset)) == "Expert 1"
    assert client.get(reset).status_code == 404
