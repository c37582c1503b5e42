"""A program that talks to a running server, with the tokens and sessions of a kept installation.

A request is `{who, method, path, body?, file?}`. An exchange is a request with its `status` and `answer`.
"""

import csv
import gzip
import io
import json
import re

import openpyxl
import requests

from tests.operations.processes import PATIENCE_SECONDS, wait_until

API = "/api/v1/"


class Caller:
    def __init__(self, url, secrets, release):
        self.url, self.secrets, self.release = url, secrets, release
        self.http = requests.Session()
        self.http.trust_env = False  # no proxy stands between us and our own server

    def send(self, who, method, path, body=None, file=None):
        self.http.cookies.clear()
        options = {"json": body}
        if file:
            options = {"data": body, "files": {"file": (file.rpartition("/")[2], self.release.read(file))}}
        if who and path.startswith(API):
            options["headers"] = {"Authorization": f"Bearer {self.secrets['tokens'][who]}"}
        elif who:
            options["cookies"] = self.secrets["sessions"][who]
        return self.http.request(method, self.url + path, timeout=PATIENCE_SECONDS, **options)

    def ask(self, request):
        response = self.send(
            request["who"], request["method"], request["path"], request.get("body"), request.get("file")
        )
        return request | {"status": response.status_code, "answer": self._answer(request["path"], response)}

    def settle(self, exchange):
        """Ask again until the background tasks have done their part."""

        def again():
            return not _is_pending(latest := self.ask(exchange)) and latest

        return wait_until(again, f"{exchange['path']} is up to date") if _is_pending(exchange) else exchange

    def read_all(self, questions):
        """Asks everything once before it waits, so that the tasks run meanwhile."""
        return [self.settle(exchange) for exchange in list(map(self.ask, questions))]

    def _answer(self, path, response):
        kind, content = response.headers.get("Content-Type", "").partition(";")[0], response.content
        if response.history and "/sign-in/" in response.url:
            return "sent to sign in"
        if not path.startswith(API) or kind == "text/html" or not content:
            return kind
        if kind == "text/csv":
            return {"sheets": {"csv": list(csv.reader(io.StringIO(content.decode("utf-8-sig"), newline="")))}}
        if kind.endswith("spreadsheetml.sheet"):
            return {"sheets": _sheets(content)}
        content = gzip.decompress(content) if kind == "application/gzip" else content
        return json.loads(content.decode().replace(self.url, "http://server"))


def links_in(html):
    return [link.replace("&amp;", "&") for link in re.findall(r'<a\b[^>]*?\bhref="([/?][^"#]*)', html)]


def _is_pending(exchange):
    answer = exchange["answer"]
    if exchange["method"] != "GET" or not isinstance(answer, dict) or answer.get("failed"):
        return False
    return bool(answer.get("stale")) or answer.get("status") == "pending" or answer.get("curve", ()) is None


def _sheets(content):
    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True)
    return {sheet.title: [list(map(_cell, row)) for row in sheet.values] for sheet in book}


def _cell(value):
    return value.isoformat() if hasattr(value, "isoformat") else value
