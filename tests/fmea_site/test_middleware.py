import ipaddress

import pytest
from django.db import OperationalError
from django.test import Client, RequestFactory

from fmea_site.middleware import trust_proxies


def seen(**meta):
    request = trust_proxies(lambda request: request)(RequestFactory().get("/", **meta))
    return request.META["REMOTE_ADDR"], request.scheme


FORWARDED = {"HTTP_X_FORWARDED_FOR": "203.0.113.9, 198.51.100.4", "HTTP_X_FORWARDED_PROTO": "https"}


def test_forwarded_headers_count_only_from_a_configured_proxy(settings):
    assert seen(REMOTE_ADDR="192.0.2.1", **FORWARDED) == ("192.0.2.1", "http")
    settings.TRUSTED_PROXIES = [ipaddress.ip_network("192.0.2.0/24")]
    assert seen(REMOTE_ADDR="192.0.2.1", **FORWARDED) == ("198.51.100.4", "https")
    assert seen(REMOTE_ADDR="203.0.113.1", **FORWARDED) == ("203.0.113.1", "http")
    assert seen(REMOTE_ADDR="192.0.2.1", HTTP_X_FORWARDED_FOR="nonsense") == ("192.0.2.1", "http")


def test_a_proxy_is_known_on_a_server_that_listens_on_ipv6(settings):
    settings.TRUSTED_PROXIES = [ipaddress.ip_network("127.0.0.1")]
    assert seen(REMOTE_ADDR="::ffff:127.0.0.1", **FORWARDED) == ("198.51.100.4", "https")
    assert seen(REMOTE_ADDR="::ffff:192.0.2.1", **FORWARDED) == ("::ffff:192.0.2.1", "http")


def test_the_content_security_policy_allows_nothing_inline_or_foreign(db):
    policy = Client().get("/sign-in/")["Content-Security-Policy"]
    sources = {source for directive in policy.split("; ") for source in directive.split()[1:]}
    assert policy.startswith("default-src 'none'")
    assert sources == {"'none'", "'self'", "data:"}


def test_a_browsers_write_needs_the_csrf_token_on_pages_and_in_the_api(cast):
    browser = Client(enforce_csrf_checks=True)
    browser.cookies = cast.facilitator.browser.cookies
    assert browser.post(cast.url("move-round"), {"step": "reveal"}).status_code == 403
    assert browser.post(cast.url("api:reveal")).status_code == 403
    token = browser.get(cast.url("room")).cookies["csrftoken"].value
    assert browser.generic("POST", cast.url("api:reveal"), headers={"X-CSRFToken": token}).status_code == 200


def test_an_oversized_body_is_refused_unread_with_the_limit(cast):
    response = cast.facilitator.api.generic("POST", cast.url("api:ratings"), "{}", CONTENT_LENGTH=str(2**30))
    assert (response.status_code, "20 MB" in response.json()["detail"]) == (413, True)


@pytest.mark.parametrize(
    "body", ['{"name": "a\\u0000"}', '{"name": "\\ud800"}', '{"\\ud800": 1}', "[" * 100_000, "[]", "{"], ids=range(6)
)
def test_unusable_json_is_a_400(cast, body):
    assert cast.facilitator.api.post("/api/v1/projects/", body, content_type="application/json").status_code == 400


def test_a_nul_in_the_address_is_a_400(cast):
    assert cast.facilitator.call("get", "failure-modes/?search=%00").status_code == 400


def test_a_dead_database_is_a_503_that_asks_for_a_retry(cast, monkeypatch):
    def dead(*args, **kwargs):
        raise OperationalError("connection refused")

    monkeypatch.setattr("assessments.services.access._seats_of", dead)
    for response in (cast.facilitator.call("get", ""), cast.facilitator.page("room")):
        assert (response.status_code, response["Retry-After"]) == (503, "2")
