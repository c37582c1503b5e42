"""Chunked and broken requests, sent to a real server."""

import socket
from contextlib import suppress

import pytest

from tests.operations.installation import Installation
from tests.operations.processes import PATIENCE_SECONDS
from tests.operations.visitors import Study, Visitor

pytestmark = pytest.mark.standalone

JSON, CHUNKED = "Content-Type: application/json", "Transfer-Encoding: chunked"
MULTIPART = "Content-Type: multipart/form-data; boundary=B"
FORM = "Content-Type: application/x-www-form-urlencoded"


class Wire:
    def __init__(self, installation):
        self.server = installation.serve()
        self.visitor = Visitor.first_of(self.server)
        self.study = Study(installation, self.visitor)
        self.rating = f"{self.study.route}/failure-modes/{self.study.modes[0]}/rating/"

    def send(self, method, path, headers, body, *, hang_up=False):
        """The answer's status."""
        cookies = self.visitor.session.cookies
        lines = [f"{method} {path} HTTP/1.1", "Host: 127.0.0.1", f"X-CSRFToken: {cookies['csrftoken']}", *headers]
        lines.append("Cookie: " + "; ".join(f"{name}={value}" for name, value in cookies.items()))
        with socket.create_connection(("127.0.0.1", self.server.port), PATIENCE_SECONDS) as connection:
            with suppress(ConnectionError):  # the server need not hear out what it refuses
                connection.sendall("\r\n".join([*lines, "", ""]).encode() + body)
            if hang_up:
                connection.shutdown(socket.SHUT_WR)
            return int(connection.recv(12)[9:])

    def names(self):
        return [row["name"] for row in self.visitor.api("GET", f"{self.study.route}/failure-modes/")["results"]]


@pytest.fixture(scope="module")
def wire(migrated, tmp_path_factory):
    installation = migrated(Installation(tmp_path_factory.mktemp("bodies")))
    try:
        yield Wire(installation)
        assert "Traceback" not in installation.logs
    finally:
        installation.close()


def chunks(body, size=7, end=b"0\r\n\r\n"):
    pieces = [body[start : start + size] for start in range(0, len(body), size)]
    return b"".join(b"%x\r\n%s\r\n" % (len(piece), piece) for piece in pieces) + end


def upload(name, end=b"\r\n--B--\r\n", parameters=b'filename="a.csv"'):
    head = b'--B\r\nContent-Disposition: form-data; name="file"; ' + parameters + b"\r\n\r\n"
    return head + b"ID,Failure mode,Severity,Occurrence,Detection\n%s,%s,1,2,3\n" % (name, name) + end


def test_chunked_json_forms_and_uploads_are_read(wire):
    route = wire.study.route
    assert wire.send("PUT", f"/api/v1/{wire.rating}", [JSON, CHUNKED], chunks(b'{"severity": "9"}')) == 200
    assert wire.visitor.api("GET", wire.rating)["severity"] == "9"
    assert wire.send("POST", f"/{route}/settings/copy/", [FORM, CHUNKED], chunks("name=Überdruck".encode())) == 302
    assert wire.visitor.api("GET", "projects/")["results"][0]["name"] == "Überdruck"
    assert wire.send("POST", f"/api/v1/{route}/import/", [MULTIPART, CHUNKED], chunks(upload(b"Leak"))) == 200
    assert wire.names()[-1] == "Leak"
    assert wire.send("POST", f"/api/v1/{route}/restore/", [CHUNKED], chunks(b"")) == 200


@pytest.mark.parametrize("method", ["PUT", "PATCH"])
def test_a_body_that_breaks_off_changes_no_rating(wire, method):
    wire.study.rate_all(4)
    for headers, body in [
        ([JSON, CHUNKED], b""),
        ([JSON, CHUNKED], b"not a size\r\n"),
        ([JSON, CHUNKED], chunks(b'{"severity": "9', end=b"")),
        ([JSON, "Content-Length: 50"], b""),
        ([JSON, "Content-Length: 50"], b"{}"),
    ]:
        assert wire.send(method, f"/api/v1/{wire.rating}", headers, body, hang_up=True) == 400, body
    assert wire.visitor.api("GET", wire.rating)["severity"] == "4"


def test_a_form_or_upload_that_breaks_off_adds_nothing(wire):
    before, route = wire.names(), wire.study.route
    for path, headers, body in [
        (f"/{route}/settings/copy/", [FORM, "Content-Length: 50"], b"name=Half"),
        (f"/{route}/settings/archive/", [FORM, CHUNKED], b""),
        (f"/api/v1/{route}/import/", [MULTIPART, CHUNKED], chunks(upload(b"Half", end=b""), end=b"")),
    ]:
        assert wire.send("POST", path, headers, body, hang_up=True) == 400, path
    assert wire.names() == before


def test_a_chunked_body_has_the_same_limit(wire):
    body = chunks(b" " * (21 * 2**20 + 1), 2**20)
    assert wire.send("PUT", f"/api/v1/{wire.rating}", [JSON, CHUNKED], body) == 413


@pytest.mark.parametrize("parameter", ["a*=nonsense''%41", "charset*=utf-8''%00", "a*=undefined''%41", "a*=1; a*0=2"])
def test_a_content_type_that_cannot_be_read_is_refused(wire, parameter):
    assert wire.send("PATCH", f"/api/v1/{wire.rating}", [f"{JSON}; {parameter}", "Content-Length: 2"], b"{}") == 400


@pytest.mark.parametrize(
    "parameters",
    [b"filename*=nonsense''%41", b"filename*=utf-7''%2B2AA-.csv", b"filename*=utf-8''%00", b"a*=1; a*0=2"],
)
def test_an_odd_file_name_does_not_fail_the_server(wire, parameters):
    body = chunks(upload(b"Odd", parameters=parameters))
    assert wire.send("POST", f"/api/v1/{wire.study.route}/import/?dry_run=1", [MULTIPART, CHUNKED], body) in (200, 400)
