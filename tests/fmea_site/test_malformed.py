"""What cannot be read is refused with its cause. tests/operations/test_bodies.py has what needs the real server."""

import pytest
from django.test import Client

from fmea_site.accounts.services import ensure_account
from fmea_site.malformed import FORM
from tests.permissions.routes import MATRIX, ROUTES
from tests.permissions.world import World, client_of

MULTIPART = "multipart/form-data; boundary=B"


def part(content, disposition=b'name="name"', end=b"\r\n--B--\r\n"):
    return b"--B\r\nContent-Disposition: form-data; " + disposition + b"\r\n\r\n" + content + end


def test_an_id_too_large_for_the_database_names_nothing(cast):
    world, lead = World(cast), cast.facilitator
    ensure_account(lead.name, admin=True)
    for route in ROUTES:
        for name in set(route.parameters) & world.ids().keys() - {"factor"}:
            for method in MATRIX[route.name]:
                url = world.url(route, lead, world.ids() | {name: 2**63})
                assert client_of(lead, route).generic(method, url).status_code == 404, (method, url)
    for number in ("9" * 5000, "9" * 20, "²"):
        assert lead.browser.post("/administration/", {"reset": number}).status_code == 404


@pytest.mark.parametrize(
    ("content_type", "body", "cause"),
    [
        (FORM, b"name=a%00", "“name” holds a NUL"),
        (FORM, b"name=%DCberdruck", "“name” is not UTF-8"),
        (FORM, b"name=%ED%A0%80", "“name” is not UTF-8"),
        (FORM, b"name=\xdcberdruck", "not UTF-8"),
        (f"{FORM}; charset=latin-1", b"name=a", "charset"),
        (f"{MULTIPART}; charset=hex", part(b"a"), "charset"),
        (f"{MULTIPART}; charset=utf-7", part(b"+2AA-"), "charset"),
        (MULTIPART, part(b"\xdcberdruck"), "“name” is not UTF-8"),
        (MULTIPART, part(b"Pum", end=b""), "cut short"),
        ("multipart/form-data", part(b"a"), "boundary"),
        (MULTIPART, part(b"a", b'name="name"; filename="a"\r\nContent-Transfer-Encoding: base64'), "cannot be read"),
    ],
    ids=range(11),
)
def test_a_form_that_cannot_be_read_is_not_saved(cast, content_type, body, cause):
    response = cast.outsider.browser.generic("POST", "/projects/new/", body, content_type)
    assert (response.status_code, cause in response.text, cast.outsider.user.seats.count()) == (400, True, 0)


def test_a_replacement_sign_that_was_typed_is_kept(cast):
    cast.facilitator.browser.generic("POST", cast.url("copy"), "name=a%EF%BF%BD", FORM)
    assert cast.facilitator.user.seats.last().project.name == "a\ufffd"


@pytest.mark.parametrize("charset", ["hex", "rot13", "zlib", "undefined", "idna", "unicode_escape", "utf-16"])
def test_json_in_an_unusable_charset_is_refused(cast, charset):
    content_type = f"application/json; charset={charset}"
    assert cast.expert.api.generic("POST", "/api/v1/projects/", '{"name": "a"}', content_type).status_code == 400


def test_a_bodys_charset_is_not_applied_to_the_address(cast):
    url, body = cast.url("api:rating", cast.leak.pk), '{"severity": "7"}'.encode("utf-16")
    for query, status in (("?round=10", 409), ("", 200)):
        response = cast.expert.api.generic("PATCH", url + query, body, "application/json; charset=utf-16")
        assert response.status_code == status


@pytest.mark.parametrize(
    ("route", "body", "place"),
    [
        ("members/", r'{"name": "a", "role": "\ud800"}', '{"role":["This holds U+D800'),
        ("ratings/", r'{"ratings": [{}, {"ref": "\u0000"}]}', '{"ratings":{"1":{"ref":["This holds U+0000'),
    ],
)
def test_text_that_cannot_be_stored_is_refused_by_its_place(cast, route, body, place):
    assert cast.facilitator.call("post", route, body, content_type="application/json", expect=400).text.startswith(
        place
    )


def test_a_whole_surrogate_pair_is_text(cast):
    body = r'{"name": "\ud83d\udd27 \\u0000"}'
    added = cast.facilitator.call("post", "failure-modes/", body, content_type="application/json", expect=201)
    assert added.json()["name"] == "🔧 \\u0000"


@pytest.mark.parametrize(("length", "status"), [("9" * 5000, 413), ("-1", 400), ("²", 400)], ids=range(3))
def test_an_odd_content_length_is_refused(cast, length, status):
    assert cast.expert.api.generic("POST", "/api/v1/projects/", "{}", CONTENT_LENGTH=length).status_code == status


def test_a_put_clears_only_when_it_has_a_body(cast):
    cast.expert.rate(cast.leak, 7, 2, 5)
    route = f"failure-modes/{cast.leak.pk}/rating/"
    for each in (route, "importance/"):
        assert "no body" in cast.expert.call("put", each, expect=400).text
    assert cast.expert.get(route)["severity"] == "7"
    assert cast.expert.call("put", route, "{}", content_type="application/json", expect=200).json()["severity"] == ""


def test_a_nul_in_a_cookie_or_bad_bytes_in_the_address_are_refused(cast):
    assert Client().get("/", headers={"Cookie": r'sessionid="\000abcdefgh"'}).status_code == 400
    assert "not UTF-8" in cast.expert.call("get", "failure-modes/?search=%DCberdruck", expect=400).text


def test_what_is_no_finite_number_is_refused(cast):
    world = World(cast)
    for person, method, route, body in [
        (cast.facilitator, "post", "plans/", '{"model": "budget", "limit": %s}'),
        (cast.facilitator, "post", "actions/", '{"name": "a", "cost": %s}'),
        (cast.expert, "put", f"actions/{world.action}/estimates/{world.mode}/", '{"low": 0, "high": %s}'),
    ]:
        for number in ("NaN", '"NaN"', '"inf"', "1e999", "9" * 400):
            person.call(method, route, body % number, content_type="application/json", expect=400)
