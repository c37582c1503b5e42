"""A person with a browser, and a small study that remembers what the server has acknowledged."""

import re
import time

import requests

from tests.operations.processes import PATIENCE_SECONDS, wait_until

PASSWORD = "correct-horse-7"
BEHIND = "The ranking is behind"


class Visitor:
    def __init__(self, url, token=None):
        self.url = url
        self.session = requests.Session()
        self.session.trust_env = False  # no proxy stands between us and our own server
        if token:
            self.session.headers["Authorization"] = f"Bearer {token}"

    @classmethod
    def first_of(cls, server):
        """Makes the first account through the link that the server printed."""
        visitor = cls(server.url)
        visitor.submit(re.search(r"/setup/\S+", server.output)[0], username="Facilitator 1", password=PASSWORD)
        return visitor

    def send(self, method, path, **options):
        headers = {"X-CSRFToken": self.session.cookies.get("csrftoken", "")}
        return self.session.request(method, self.url + path, headers=headers, timeout=PATIENCE_SECONDS, **options)

    def get(self, path):
        return self.send("GET", path)

    def page(self, path):
        response = self.send("GET", path, allow_redirects=False)
        assert response.status_code == 200, (path, response.status_code)
        return response.text

    def submit(self, path, **fields):
        self.page(path)
        response = self.send("POST", path, data=fields, allow_redirects=False)
        assert response.status_code == 302, response.text

    def api(self, method, route, body=None):
        response = self.send(method, f"/api/v1/{route}", json=body)
        assert response.ok, (response.status_code, response.text)
        return response.json()


class Study:
    """One rater, who gives only severities with O = 2 and D = 3, so each score must be six times the last one saved."""

    def __init__(self, installation, visitor, modes=3):
        self.installation, self.visitor = installation, visitor
        self.id = visitor.api("POST", "projects/", {"name": "Pump study", "rates": True})["id"]
        self.route = f"projects/{self.id}"
        self.modes = [
            visitor.api("POST", f"{self.route}/failure-modes/", {"name": f"Fault {number}"})["id"]
            for number in range(modes)
        ]
        self.acknowledged = {}
        self.rate_all(1)
        visitor.api("POST", f"{self.route}/rounds/current/reveal/")

    def try_to_rate(self, mode, severity, visitor=None, **reasons):
        body = {"severity": str(severity), "occurrence": "2", "detection": "3", **reasons}
        path = f"/api/v1/{self.route}/failure-modes/{mode}/rating/"
        response = (visitor or self.visitor).send("PATCH", path, json=body)
        if response.ok:
            self.acknowledged[mode] = severity
        return response

    def rate_all(self, severity, visitor=None):
        """Returns the seconds that each save took."""
        seconds = []
        for mode in self.modes:
            started = time.monotonic()
            assert self.try_to_rate(mode, severity, visitor).status_code == 200
            seconds.append(time.monotonic() - started)
        return seconds

    def revisions(self):
        """The stored ranking's and the project's, from the database: a request would itself queue the task."""
        return self.installation.query(
            "SELECT coalesce(result.revision, -1), project.revision FROM assessments_project project"
            " LEFT JOIN scoring_result result ON result.round_id = project.current_round_id AND kind = 'ranking'"
            f" WHERE project.id = {self.id}"
        )[0]

    def is_behind(self):
        stored, wanted = self.revisions()
        return stored < wanted

    def dashboard(self):
        return self.visitor.page(f"/{self.route}/ranking/")

    def expect_the_page_to_say_behind(self):
        assert self.visitor.api("GET", f"{self.route}/ranking/")["stale"]
        wait_until(lambda: BEHIND in self.dashboard(), "the page says that the ranking is behind")

    def expect_to_catch_up(self):
        wait_until(lambda: not self.is_behind(), "the ranking has caught up unaided")
        ranking = self.visitor.api("GET", f"{self.route}/ranking/")
        assert not ranking["stale"]
        scores = {row["failure_mode"]: row["score"] for row in ranking["results"]}
        assert scores == {mode: severity * 6 for mode, severity in self.acknowledged.items()}
        assert BEHIND not in self.dashboard()
