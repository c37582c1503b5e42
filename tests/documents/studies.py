"""Invented projects and small helpers for the import and export tests."""

import io
import json
import zipfile
from datetime import date
from decimal import Decimal
from unittest.mock import patch

import openpyxl
from django.core.files.uploadedfile import SimpleUploadedFile
from openpyxl.worksheet.merge import MergedCellRange

from assessments.models.failure_mode import DETAIL_FIELDS, TEXT_FIELDS
from assessments.models.project import METHOD_KEYS
from assessments.services import actions, comments, discussion, estimates, failure_modes, members, projects, ratings
from assessments.services.access import BELONG, project_access
from scoring.services.planning import plans
from tests.replay import replayed
from tests.structure import add, brake, rate_effect, rate_row


class Target:
    """A project of `person`'s, reached through the API; a fresh one unless an id is given."""

    def __init__(self, person, project_id=None, **settings):
        self.person = person
        self.id = project_id or projects.create_project(person.user, name="Fresh", **settings).project.pk
        self.url = f"/api/v1/projects/{self.id}/"

    @property
    def access(self):
        return project_access(self.person.user, self.id, BELONG)

    @property
    def project(self):
        return self.access.project

    def upload(self, content, name="pump.csv", *, expect=200, query="", **options):
        file = SimpleUploadedFile(name, content.encode() if isinstance(content, str) else content)
        response = self.person.api.post(f"{self.url}import/{query}", {"file": file, **options}, format="multipart")
        assert response.status_code == expect, response.content
        return response.json()

    def download(self, route, **query):
        response = self.person.api.get(self.url + route, query)
        assert response.status_code == 200, response.content
        return response.getvalue()

    def document(self, **query):
        return json.loads(self.download("export.json", **query))

    def modes(self, *fields):
        return list(self.project.failure_modes.values_list(*fields))

    def ratings(self):
        rows = self.access.round.ratings.order_by("failure_mode__position", "member")
        return list(rows.values_list("failure_mode__ref", "member__name", "severity", "occurrence", "detection"))

    def rankings(self, **query):
        self.person.cast.queue.run()
        found = {}
        for method in METHOD_KEYS:
            answer = self.person.api.get(f"{self.url}ranking/", {"method": method, **query}).json()
            assert not answer["stale"]
            found[method] = [without_ids(row) for row in answer["results"]]
        return found


def without_ids(value):
    if isinstance(value, dict):
        return {key: None if key in ("id", "failure_mode") else without_ids(each) for key, each in value.items()}
    return list(map(without_ids, value)) if isinstance(value, list) else value


def own_project(person):
    return Target(person, person.cast.project_id)


def workbook(data):
    # Most of openpyxl's reading goes to copying a merged cell's borders to the cells that it covers.
    with patch.object(MergedCellRange, "format", lambda merged: None):
        return openpyxl.load_workbook(io.BytesIO(data))


def rows_of(sheet):
    return [list(row) for row in sheet.iter_rows(values_only=True)]


def every_word_in(data):
    """Also what no cell shows: a workbook's properties, footers and chart caches."""
    if not data.startswith(b"PK"):
        return data.decode()
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return "".join(archive.read(name).decode() for name in archive.namelist())


def table_of(document, name):
    return [dict(zip(document[name]["fields"], row, strict=True)) for row in document[name]["rows"]]


@replayed
def rate_unevenly(cast):
    """Weights, importance, conflict level, a decision and the roster's order each change some method's scores."""
    lead = cast.facilitator
    absent = members.add_member(lead.access, name="Absent 1", occurrence_weight=Decimal("0.25"))
    cast.configure(method="cfrpn", conflict_level=3, currency="CHF")
    cast.expert.rate(cast.crack, "9", "2:1/3 3:2/3", "3-5", severity_reason="Seen on the test rig")
    cast.other_expert.rate(cast.crack, "7:60%", "6", "4:50% 5:30% other:20%")
    ratings.save_rating(
        lead.access, cast.crack.pk, {"severity": "4", "occurrence": "8-9", "detection": "?"}, member_id=absent.pk
    )
    # The first failure mode is rated by the second expert alone, so its rows do not give the roster's order.
    cast.other_expert.rate(cast.leak, 8, 6, 5)
    cast.expert.rate(cast.clog, 3, 5, 2)
    cast.other_expert.rate(cast.clog, "3:40% 4:60%", 7, 2)
    cast.add_mode("Total", saving=Decimal("1200.50"), extra=[["Rank", "A"], ["Line", "2"]])
    ratings.save_importance(cast.expert.access, {"severity": "7", "occurrence": "2", "detection": "3-4"})
    discussion.decide(lead.access, cast.clog.pk, "occurrence", belief="6-7", reason="Field data")
    return absent


@replayed
def tell_a_whole_story(cast):
    """Something of everything: two rounds, a proposal, a removed member, actions, estimates and an adopted plan."""
    lead = cast.facilitator
    absent = rate_unevenly(cast)
    cast.configure(description="An invented study.", top_n=2, levels={"severity": [f"Level {n}" for n in range(10)]})
    failure_modes.edit_failure_mode(lead.access, cast.crack.pk, cause="Fatigue", saving=Decimal(9000))
    failure_modes.propose_failure_mode(cast.other_expert.access, name="Impeller erodes")
    failure_modes.move_failure_mode(lead.access, cast.clog.pk, 1)
    cast.reveal()
    comments.add_comment(cast.expert.access, cast.crack.pk, "severity", "It stops the line.")
    details = {"cost": Decimal(500), "owner": "Expert 1", "due": date(2027, 3, 31), "description": "Both ends."}
    peen = actions.add_action(lead.access, name="Shot-peen the shaft", failure_modes=[cast.crack.pk], **details)
    linked = [cast.leak.pk, cast.clog.pk]
    actions.add_action(lead.access, name="Flush weekly", cost=Decimal(80), owner="Maintenance", failure_modes=linked)
    estimates.save_estimate(cast.expert.access, peen.pk, cast.crack.pk, low=0.6, high=0.9)
    estimates.save_estimate(lead.access, peen.pk, cast.crack.pk, low=0.5, high=0.5, member_id=absent.pk)
    cast.queue.run()
    plan = plans.ask_for_plan(lead.access, model="budget", limit=1000)
    cast.queue.run()
    cast.queue.run()
    plans.adopt_plan(lead.access, plan.pk)
    actions.edit_action(lead.access, peen.pk, status="done")
    cast.close()
    members.remove_member(lead.access, absent.pk)
    failure_modes.take_step(lead.access, cast.leak.pk, "archive")
    actions.rerate(lead.access)
    cast.expert.rate(cast.crack, 9, 1, 2)
    cast.other_expert.rate(cast.crack, 8, 1, 3)
    projects.set_focus(lead.access, cast.crack.pk)


@replayed
def tell_a_structured_story(cast):
    """`brake` under a tree, rated so that experts differ on the worst effect, beside the cast's flat rows."""
    lead, it = cast.facilitator, brake(cast)
    it.system = add(cast, "elements", name="Brake\nsystem", number="1")
    lead.call("patch", f"elements/{it.element}/", {"parent": it.system}, expect=200)
    lead.call("patch", f"functions/{it.function}/", {"requirement": "=12 kN"}, expect=200)
    lead.call("patch", f"effects/{it.no_braking}/", {"where": "end_user"}, expect=200)
    details = {"cause_element": "Seal", "cause_type": "material", "cause_function": "Keep water out"}
    details |= {"special_characteristic": "CC", "filter_code": "007", "remarks": "=See test 4"}
    lead.call("patch", f"failure-modes/{it.rust}/", details, expect=200)
    cast.rate_all()
    for person, noise, no_braking, level in ((cast.expert, "8", "7-9", 3), (cast.other_expert, "2", "9:60% 10:40%", 5)):
        rate_effect(person, it.noise, noise, reason="Heard on the rig")
        rate_effect(person, it.no_braking, no_braking)
        for more, row in enumerate((it.rust, it.dirt, it.fatigue)):
            rate_row(person, row, occurrence=level + more, detection=f"{level}-{level + more + 1}")
    lead.call("put", f"effects/{it.noise}/decision/", {"belief": "4", "reason": "Only a squeal"}, expect=200)
    return it


def structure_of(target):
    """Without ids: what is shared has the same number."""
    numbers, found = {}, []
    for row in target.project.failure_modes.filter(status="active"):
        function = row.failure.function
        path, element = [], function and function.element
        while element:
            path.append((numbers.setdefault(element, len(numbers)), element.number, element.name))
            element = element.parent
        effects = [link.effect for link in row.failure.links.all() if link.effect.status == "active"]
        parts = [(numbers.setdefault(each, len(numbers)), str(each)) for each in (function, row.failure, *effects)]
        texts = [getattr(row, field) for field in (*TEXT_FIELDS, *DETAIL_FIELDS)]
        found.append((texts, path, parts, function and function.requirement, [each.where for each in effects]))
    return found


@replayed
def put_on_record(cast):
    """A title block, a waiver, an approved release, a deleted action that stays. An expert has a part."""
    lead = cast.facilitator
    share = {"factors": ["detection"], "elements": [cast.project.elements.get(name="Pump").pk]}
    lead.call("put", f"members/{cast.expert.member_id}/assignment/", share, expect=200)
    cast.reveal()
    lead.call("patch", "", {"header": {"company": "Invented Ltd"}}, expect=200)
    lead.call("put", f"checks/{lead.get('checks/')['results'][0]['id']}/waiver/", {"reason": "Known"}, expect=200)
    release = add(cast, "releases", label="A", approvers=[lead.member_id])
    lead.call("post", f"releases/{release}/approve/", expect=200)
    lead.call("delete", f"actions/{cast.project.actions.last().pk}/", expect=204)
