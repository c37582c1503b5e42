"""A project with something in every table, so that each route has something to show, or to leak."""

import io
import re
import zipfile
from contextlib import contextmanager

from django.db import transaction
from django.test import Client
from django.urls import reverse
from rest_framework.test import APIClient

from assessments.services import invitations
from fmea_site.accounts import links
from fmea_site.accounts.services import create_token
from tests.replay import replayed
from tests.structure import add, rate_effect, rate_row


@contextmanager
def undone():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


class World:
    """`text` wraps every free text that goes in. The other expert's things are what the ids point at."""

    def __init__(self, cast, phase="revealed", text=str):
        self.cast, self.text, self.added = cast, text, 0
        self.fill(text)
        self.move_to(phase)

    @replayed
    def fill(self, text):
        cast, lead = self.cast, self.cast.facilitator
        self.member = cast.other_expert.member_id
        cast.configure(name=text("Pump study"), description=text("Invented"), currency=text("EUR")[:8])
        self.add_parts()
        lead.call("put", f"members/{self.member}/assignment/", {"elements": [self.parts["element_id"]]}, expect=200)
        self.mode = self.add_mode()
        self.action = self.add_action()
        self.add_release()
        self.invitation = invitations.invite(lead.access)
        lead.call("put", "focus/", {"failure_mode": self.mode}, expect=200)
        cast.rate_all()
        self.opine(cast.expert, "7")
        self.opine(cast.other_expert, "2-4")

    @replayed
    def move_to(self, phase):
        cast = self.cast
        if phase == "blind again":
            self.conclude("5")
            cast.next_round()
        elif phase != "blind":
            cast.reveal()
            for expert in (cast.expert, cast.other_expert):
                self.comment(expert)
        self.conclude("6")
        if phase == "closed":
            cast.close()
        self.settle()

    def add_mode(self):
        fields = ("item", "function", "name", "effect", "cause", "prevention", "detection_controls")
        body = {field: self.text(field) for field in fields} | {
            "saving": 900,
            "extra": {self.text("Zone"): self.text("B")},
        }
        self.added += 1
        body["ref"] = self.text(f"R{self.added}")
        return self.cast.facilitator.call("post", "failure-modes/", body, expect=201).json()["id"]

    def add_parts(self):
        """A row with two effects, of which the others' ratings decide the worst."""
        cast, text = self.cast, self.text
        element = add(cast, "elements", name=text("Caliper"), number=text("10")[:100])
        function = add(cast, "functions", element=element, name=text("Clamp"), requirement=text("5 kN"))
        self.effects = [add(cast, "effects", name=text(name)) for name in ("Noise", "Loss of braking")]
        failure = add(cast, "failures", function=function, name=text("Binds"), effects=self.effects)
        self.cause = add(cast, "failure-modes", failure=failure, cause=text("Rust"), remarks=text("Seen twice"))
        self.parts = {"element_id": element, "function_id": function, "failure_id": failure}

    def add_action(self):
        body = {"name": self.text("New seal"), "description": self.text("Soon"), "cost": 100, "due": "2001-01-01"}
        body |= {"owner": self.cast.other_expert.name, "failure_modes": [self.mode]}
        return self.cast.facilitator.call("post", "actions/", body, expect=201).json()["id"]

    def add_release(self):
        """It waits for approval. It is made before anyone rates, so that a world which stays blind has one too."""
        cast, text, lead = self.cast, self.text, self.cast.facilitator
        lead.call("patch", "", {"header": {"company": text("Invented Ltd"), text("Line"): text("2")}}, expect=200)
        lead.call("patch", f"actions/{self.action}/", {"evidence": text("Report 7"), "kind": "detection"}, expect=200)
        cast.project.rounds.update(phase="revealed")
        body = {"label": text("A")[:40], "summary": text("First"), "approvers": [lead.member_id, cast.expert.member_id]}
        self.release = lead.call("post", "releases/", body, expect=201).json()["id"]
        cast.project.rounds.update(phase="blind")
        self.finding = lead.get("checks/", check="action_incomplete")["results"][0]["id"]

    def opine(self, expert, belief):
        """Everything that an expert can say on their own."""
        beliefs = dict.fromkeys(("severity", "occurrence", "detection"), belief)
        reason = {"severity_reason": self.text(f"Because of {belief}")}
        expert.call("put", f"failure-modes/{self.mode}/rating/", beliefs | reason, expect=200)
        for effect, severity in zip(self.effects, ("4", "10" if belief[0] == "5" else belief), strict=True):
            rate_effect(expert, effect, severity, reason=reason["severity_reason"])
        rate_row(expert, self.cause, occurrence=belief, detection=belief)
        proposal = {"failure": self.parts["failure_id"], "name": self.text(f"Proposal {belief}")}
        expert.call("post", "effect-proposals/", proposal, expect=201)
        expert.call("put", "importance/", beliefs, expect=200)
        chance = {"low": int(belief[0]) / 10, "high": 0.9}
        expert.call("put", f"actions/{self.action}/estimates/{self.mode}/", chance, expect=200)
        expert.call("post", "proposals/", {"name": self.text(f"Proposal {belief}")}, expect=201)

    def comment(self, person):
        body = {"factor": "severity", "text": self.text("Look at this")}
        return person.call("post", f"failure-modes/{self.mode}/comments/", body, expect=201).json()["id"]

    def conclude(self, belief):
        """Everything that a facilitator derives from the ratings."""
        lead, body = self.cast.facilitator, {"belief": belief, "reason": self.text(f"Agreed on {belief}")}
        lead.call("put", f"failure-modes/{self.mode}/decisions/severity/", body, expect=200)
        lead.call("put", f"effects/{self.effects[0]}/decision/", body, expect=200)
        self.own_comment = self.comment(lead)
        self.plan = lead.call("post", "plans/", {"model": "budget", "limit": 500}, expect=201).json()["id"]

    def settle(self):
        lead = self.cast.facilitator
        self.cast.queue.run()
        for number in range(1, lead.access.round.number + 1):
            for route in ("stability/", "agreement/", f"failure-modes/{self.mode}/explanation/"):
                lead.call("get", route, {"round": number})
        self.cast.queue.run()

    def ids(self):
        return {
            "project_id": self.cast.project_id,
            "mode_id": self.mode,
            **self.parts,
            "effect_id": self.effects[1],
            "factor": "severity",
            "member_id": self.member,
            "invitation_id": self.invitation.pk,
            "action_id": self.action,
            "comment_id": self.own_comment,
            "plan_id": self.plan,
            "release_id": self.release,
            "finding_id": self.finding,
            "user_id": self.cast.other_expert.user.pk,
        }

    def url(self, route, person=None, ids=None):
        ids = dict(ids or self.ids())
        if route.name == "api:effect-decision" and ids["effect_id"] == self.effects[1]:
            ids["effect_id"] = self.effects[0]  # the other stays undecided, so that ratings choose the worst
        if "token_id" in route.parameters:
            ids["token_id"] = create_token((person or self.cast.viewer).user, name="Spare")[0].pk
        if "secret" in route.parameters:
            paths = {"join": invitations.path_of(self.invitation), "setup": links.setup_path()}
            paths["confirm-address"] = reverse("confirm-address", args=["unknown"])
            return paths.get(route.name) or links.reset_path(self.cast.other_expert.user)
        return reverse(route.name, kwargs={name: ids[name] for name in route.parameters})


def client_of(person, route):
    if person is None:
        return APIClient() if route.is_api else Client()
    return person.api if route.is_api else person.browser


def readable_text(response):
    """All that a response holds, unzipped, less what differs from one request to the next by design."""
    content = b"".join(response.streaming_content) if response.streaming else response.content
    if zipfile.is_zipfile(io.BytesIO(content)):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            content = b"".join(archive.read(name) for name in archive.namelist())
        content = re.sub(rb"<dcterms:.*?</dcterms:\w+>", b"", content)
    headers = [response.get(name) for name in ("Location", "ETag", "Content-Disposition")]
    text = f"{response.status_code} {headers} {content.decode()}"
    return re.sub(r'name="csrfmiddlewaretoken" value="\w+"', "", text)
