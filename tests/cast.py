"""The people that most tests share, and one small project with invented failure modes."""

from copy import deepcopy
from functools import cached_property

from django.test import Client
from django.urls import reverse
from rest_framework.test import APIClient

from assessments.services import failure_modes, members, projects, ratings, rounds
from assessments.services.access import BELONG, project_access
from fmea_site.accounts.services import create_token, new_account, save_account
from fmea_site.celery import app
from scoring.tasks import sweep
from tests.replay import Rows, note_story, replayed

PASSWORD = "correct-horse-7"
_first = []


class Queue:
    def __init__(self):
        self.jobs = {}

    def put(self, job):
        self.jobs[job] = None

    def run(self):
        """Do what the sweep and the workers would."""
        sweep()
        jobs, self.jobs = self.jobs, {}
        for name, arguments in sorted(jobs, key=lambda job: job[0] != "scoring.update_ranking"):
            app.tasks[name].apply(arguments, throw=True)


class Person:
    def __init__(self, cast, name):
        self.cast, self.name = cast, name
        self.user = save_account(new_account(name, PASSWORD))

    @property
    def access(self):
        return project_access(self.user, self.cast.project_id, BELONG)

    @property
    def member_id(self):
        return self.access.member.pk

    @cached_property
    def token(self):
        return create_token(self.user, name="tests")[1]

    @cached_property
    def api(self):
        return APIClient(headers={"Authorization": f"Bearer {self.token}"})

    @cached_property
    def browser(self):
        client = Client()
        client.force_login(self.user, "fmea_site.accounts.sessions.Backend")
        return client

    def call(self, method, route, body=None, *, expect=None, **options):
        """A REST call under the project, such as `call("get", "ranking/")`."""
        response = getattr(self.api, method)(f"/api/v1/projects/{self.cast.project_id}/{route}", body, **options)
        assert expect in (None, response.status_code), (response.status_code, response.content)
        return response

    def get(self, route, **query):
        return self.call("get", route, query, expect=200).json()

    def settled(self, route, **query):
        """A result, once the tasks that it needs have run."""
        self.cast.queue.run()
        self.get(route, **query)
        self.cast.queue.run()
        answer = self.get(route, **query)
        assert not answer["stale"]
        return answer

    def page(self, name, /, *arguments, **query):
        return self.browser.get(self.cast.url(name, *arguments), query)

    def answers(self, mode_id):
        """By factor, what the rating page holds for a flat row."""
        return self.page("rate-cards", rows=mode_id).json()["cells"][str(mode_id)]["answers"]

    def post(self, name, /, *arguments, **data):
        return self.browser.post(self.cast.url(name, *arguments), data)

    def rate(self, mode, severity, occurrence, detection, **reasons):
        beliefs = {"severity": str(severity), "occurrence": str(occurrence), "detection": str(detection)}
        return ratings.save_rating(self.access, mode.pk, beliefs | reasons)


class Cast:
    """A facilitator who does not rate, two experts, a viewer and an outsider; three unrated failure modes."""

    def __init__(self, queue):
        self.queue = queue
        self.facilitator = Person(self, "Facilitator 1")
        self.project_id = projects.create_project(self.facilitator.user, name="Pump study").project.pk
        self.expert, self.other_expert = self.join("Expert 1"), self.join("Expert 2")
        self.viewer = self.join("Viewer 1", "viewer")
        self.outsider = Person(self, "Outsider 1")
        self.leak = self.add_mode("Seal leaks", item="Pump")
        self.crack = self.add_mode("Shaft cracks", item="Pump")
        self.clog = self.add_mode("Filter clogs", item="Inlet")

    @property
    def people(self):
        return self.facilitator, self.expert, self.other_expert, self.viewer, self.outsider

    @property
    def project(self):
        return self.facilitator.access.project

    def url(self, name, *arguments):
        return reverse(name, args=[self.project_id, *arguments])

    def join(self, name, role="expert"):
        person = Person(self, name)
        members.add_member(self.facilitator.access, username=name, role=role)
        return person

    def add_mode(self, name, **fields):
        return failure_modes.add_failure_mode(self.facilitator.access, name=name, **fields)

    def configure(self, **settings):
        projects.update_project(self.facilitator.access, **settings)

    @replayed
    def rate_all(self):
        """`rpn` scores: leak 7.5 × 4 × 5 = 150, crack 9 × 2 × 4 = 72, clog 3 × 5 × 2 = 30."""
        self.expert.rate(self.leak, 7, 2, 5)
        self.other_expert.rate(self.leak, 8, 6, 5)
        self.expert.rate(self.crack, 9, 2, "3-5")
        self.other_expert.rate(self.crack, 9, 2, 4)
        self.expert.rate(self.clog, 3, 5, 2)
        self.other_expert.rate(self.clog, 3, 5, 2)

    @replayed
    def reveal(self):
        rounds.reveal_round(self.facilitator.access)

    @replayed
    def close(self):
        if self.facilitator.access.round.blind:
            self.reveal()
        rounds.close_round(self.facilitator.access)

    def next_round(self, **options):
        self.close()
        rounds.start_round(self.facilitator.access, **options)


def new_cast(queue):
    """The first one's rows again. Call it inside the test's transaction."""
    if not _first:
        empty = Rows()
        _first.extend([Cast(Queue()), Rows(since=empty)])
    else:
        _first[1].restore()
    cast = deepcopy(_first[0])
    queue.jobs.update(cast.queue.jobs)
    cast.queue = queue
    note_story(cast)
    return cast
