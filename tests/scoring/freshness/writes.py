"""Every kind of write, made over REST. To add one, write a method and name its routes in `@write`.

A write first arranges what it needs, such as an open round, and calls `self.pause()` between its own steps.
"""

from django.core.files.uploadedfile import SimpleUploadedFile

from assessments.beliefs import FACTORS
from assessments.models import Comment, Project
from assessments.models.project import METHOD_KEYS
from scoring.services.planning import solving
from tests.matrices import matrix_of
from tests.scoring.freshness.from_nothing import FromNothing, plan_inputs

OPINIONS = ["2", "10", "7", "1", "6-8", "3:40% 4:60%", "7:60%", "7:80% other:20%"]
BELIEFS = [*OPINIONS, "?", ""]

# By method name, the routes that it must be seen to use, as "METHOD url-name".
WRITES = {}

# The write routes that no result can depend on, and why.
IRRELEVANT = {
    "They concern accounts, not projects.": "POST tokens, DELETE token, POST password, POST accounts, "
    "PATCH account, PATCH one-account, POST reset-link",
    "They make or delete another project, and leave this one as it is.": "POST projects, POST copy, "
    "POST delete-project",
    "It changes what a member is asked, and every rating counts as before.": "PUT assignment",
    "They keep a record, and change nothing that is scored.": "POST releases, POST approve-release, "
    "POST reject-release, PUT waiver, DELETE waiver",
}


def write(routes):
    def register(method):
        WRITES[method.__name__] = set(routes.split(", "))
        return method

    return register


class Writes:
    """Needs `cast`, `random`, `call`, `pause`, `record_of`, `frozen`, `on_record` and `plans`."""

    @property
    def project(self):
        return Project.objects.select_related("current_round").get(pk=self.cast.project_id)

    def modes(self, status="active"):
        return list(self.project.failure_modes.filter(status=status).order_by("id").values_list("id", flat=True))

    def mode(self):
        return self.random.choice(self.modes() or [self.add_row()])

    def rater(self):
        raters = self.project.members.filter(rates=True, removed_at=None).values_list("id", flat=True)
        return self.random.choice(list(raters) or [self.add_member()])

    def other_member(self):
        others = self.project.members.filter(removed_at=None).exclude(user=self.cast.facilitator.user)
        return self.random.choice(list(others.values_list("id", flat=True)) or [self.add_member()])

    def action(self):
        return self.random.choice(list(self.project.actions.values_list("id", flat=True)) or [self.add_action()])

    def ratable_mode(self):
        self.have_open_round()
        scope = self.project.current_round.scope
        return self.random.choice([mode for mode in self.modes() if not scope or mode in scope] or [self.add_row()])

    def beliefs(self, among=BELIEFS):
        return {factor: self.random.choice(among) for factor in FACTORS}

    def has_adopted_plan(self):
        return self.project.current_round.plans.exclude(adopted_at=None).exists()

    def have_open_round(self):
        if self.project.current_round.closed:
            self.start_round() if self.has_adopted_plan() else self.reopen()

    # Ratings and decisions

    @write("PUT rating, PATCH rating")
    def rate(self, mode=None):
        route = f"failure-modes/{mode or self.ratable_mode()}/rating/?member={self.rater()}"
        self.call("put", route, self.beliefs(OPINIONS))
        self.call("patch", route, {self.random.choice(FACTORS): self.random.choice(BELIEFS)})

    @write("POST ratings")
    def rate_in_bulk(self):
        cells = {(self.ratable_mode(), self.rater()) for _ in range(3)}
        same = {"severity": self.random.choice(BELIEFS)}  # two of the rows may share an effect
        entries = [{"failure_mode": mode, "member": seat, **self.beliefs(), **same} for mode, seat in sorted(cells)]
        self.call("post", "ratings/", {"ratings": entries})

    @write("POST import, POST undo-import")
    def import_worksheet(self):
        expert = self.random.choice([self.project.members.get(pk=self.rater()).name, "Expert 9", "Team decision"])
        self.upload(expert)

    @write("POST import, DELETE baseline")
    def import_baseline(self):
        self.upload("Before", expert="Before=baseline")
        stored = self.project.current_round.ratings.filter(member__role="baseline").exclude(occurrence="")
        if self.random.random() < 0.25 and stored.exists():
            self.pause()
            self.call("delete", "baseline/")

    def upload(self, name_in_file, **options):
        mode = self.project.failure_modes.get(pk=self.ratable_mode())
        lines = ["ID,Failure mode,Expert,Severity,Occurrence,Detection"]
        for ref, name in [(mode.ref, mode.name), ("N1", "Imported")][: self.random.randint(1, 2)]:
            lines.append(",".join([ref, name, name_in_file, *self.beliefs(OPINIONS).values()]))
        file = SimpleUploadedFile("pump.csv", "\n".join(lines).encode())
        options |= {"file": file, "skip_invalid": "true", "group": self.random.choice(["true", "false"])}
        self.call("post", "import/", options, format="multipart")
        if self.random.random() < 0.3:
            self.pause()
            self.call("post", "import/undo/")

    @write("PUT decision, DELETE decision")
    def decide(self):
        route = f"failure-modes/{self.ratable_mode()}/decisions/{self.random.choice(FACTORS)}/"
        effect = self.call("put", route, {"belief": self.random.choice(OPINIONS), "reason": "Agreed"})["effect"]
        if self.random.random() < 0.5:
            self.pause()
            self.call("delete", f"effects/{effect}/decision/" if effect else route)

    @write("PUT importance, PATCH importance")
    def weigh_factors(self):
        self.have_open_round()
        method = self.random.choice(["put", "patch"])
        self.call(method, f"importance/?member={self.rater()}", self.beliefs(["1", "7", "3-5", ""]))

    @write("POST comments, PATCH comment, DELETE comment, PUT focus")
    def discuss(self):
        mode = self.ratable_mode()
        self.call("put", "focus/", {"failure_mode": mode})
        self.call("post", f"failure-modes/{mode}/comments/", {"factor": "severity", "text": "Low?"})
        route = f"failure-modes/{mode}/comments/{Comment.objects.latest('id').pk}/"
        self.call("patch", route, {"text": "High?"})
        self.call("delete", route)

    # The team and the settings

    @write("POST members")
    def add_member(self):
        return self.call("post", "members/", {"name": f"Absent {self.project.members.count()}"})["id"]

    @write("PATCH member")
    def change_weight(self):
        route, field = f"members/{self.rater()}/", f"{self.random.choice(FACTORS)}_weight"
        self.there_and_perhaps_back(route, {field: self.random.choice([0, 0, 0.5, 1])})

    @write("PATCH member")
    def change_role(self):
        role, rates = self.random.choice([("viewer", False), ("expert", False), ("expert", True)])
        self.there_and_perhaps_back(f"members/{self.other_member()}/", {"role": role, "rates": rates})

    @write("DELETE member, POST members")
    def remove_member(self):
        member = self.project.members.get(pk=self.other_member())
        self.call("delete", f"members/{member.pk}/")
        if self.random.random() < 0.7:
            self.pause()
            self.call("post", "members/", {"username": member.user.username} if member.user else {"name": member.name})

    @write("POST merge-member")
    def merge_seats(self):
        member, duplicate = self.add_member(), self.add_member()
        route = f"failure-modes/{self.ratable_mode()}/rating/?member="
        for seat in (member, duplicate):
            self.call("put", f"{route}{seat}", self.beliefs())
        if self.random.random() < 0.4:
            self.close()
        self.pause()
        keep = self.random.choice(["member", "duplicate"])
        self.call("post", f"members/{member}/merge/", {"duplicate": duplicate, "keep": keep})

    @write("POST group, POST settle-group")
    def group(self):
        name = f"Repeat {self.random.random()}"
        for cause in "abc":
            row = self.call("post", "failure-modes/", {"name": name, "effect": name, "cause": cause})["id"]
            if not self.cast.facilitator.access.round.closed and self.random.random() < 0.5:
                self.call("put", f"failure-modes/{row}/rating/?member={self.add_member()}", self.beliefs())
        self.pause()
        for conflict in self.call("post", "group/", {})["conflicts"][:1]:
            ids = [option["id"] for option in conflict["options"]]
            stands = {"stands": self.random.choice(ids)} if conflict["kind"] == "effect" else {}
            self.pause()
            settlement = {"kind": conflict["kind"], "ids": ids, "action": "join", **stands}
            self.call("post", "group/settle/", {"settlements": [settlement]})

    @write("POST invitations, DELETE invitation, POST join")
    def join(self):
        link = self.call("post", "invitations/", {})
        self.call("post", "/api/v1/join/", {"url": link["url"]}, by=self.cast.outsider)
        self.call("delete", f"invitations/{link['id']}/")

    @write("PATCH project")
    def change_setting(self):
        choices = {
            "conflict_level": [None, 2, 9],
            "method": METHOD_KEYS,
            "doubt": ["frame", "own"],
            "acceptability": [[], matrix_of(10), matrix_of(10, unacceptable=50)],
            "top_n": [1, 2, 5],
            "anonymous": [True, False],
            "currency": ["EUR", "USD"],
        }
        field = self.random.choice(list(choices))
        self.there_and_perhaps_back("", {field: self.random.choice(choices[field])})

    def there_and_perhaps_back(self, route, values):
        old = self.call("get", route)
        self.call("patch", route, values)
        if self.random.random() < 0.7:
            self.pause()
            self.call("patch", route, {field: old[field] for field in values})

    @write("POST archive, POST restore")
    def archive_project(self):
        self.call("post", "archive/")
        self.pause()
        self.call("post", "restore/")

    # The worksheet

    @write("POST failure-modes")
    def add_row(self):
        return self.call("post", "failure-modes/", {"name": "Added", "saving": 100})["id"]

    @write("PATCH failure-mode, POST move-failure-mode")
    def edit_and_move_row(self):
        route = f"failure-modes/{self.mode()}/"
        self.call("patch", route, {"name": f"Name {self.random.randint(1, 9)}"})
        self.call("post", f"{route}move/", {"place": self.random.randint(1, 4)})

    @write("DELETE failure-mode, POST restore-failure-mode")
    def archive_row(self):
        mode = self.ratable_mode() if self.random.random() < 0.8 else self.mode()
        round = self.project.current_round
        if not round.closed and mode in (round.scope or [mode]):
            self.rate(mode)
        self.call("delete", f"failure-modes/{mode}/")
        self.pause()
        for archived in self.modes("archived"):
            if self.random.random() < 0.8:
                self.call("post", f"failure-modes/{archived}/restore/")

    @write("POST proposals, POST accept-failure-mode, POST decline-failure-mode")
    def propose(self):
        route = f"failure-modes/{self.call('post', 'proposals/', {'name': 'Proposed'})['id']}/"
        self.call("post", f"{route}decline/")
        self.pause()
        self.call("post", f"{route}accept/")

    # Rounds

    @write("POST reveal, POST close")
    def close(self):
        if self.project.current_round.blind:
            self.call("post", "rounds/current/reveal/")
        if not (round := self.project.current_round).closed:
            self.frozen[round.number] = FromNothing(self.cast.project_id)
            self.call("post", "rounds/current/close/")
            self.on_record[round.number] = self.record_of(round.number)

    @write("POST reopen")
    def reopen(self):
        self.close()
        if not self.has_adopted_plan():
            self.pause()
            del self.frozen[self.call("post", "rounds/current/reopen/")["number"]]

    @write("POST rounds, POST discard")
    def start_round(self):
        self.close()
        self.pause()
        self.call("post", "rounds/", {"failure_modes": [self.mode()] if self.random.random() < 0.3 else []})
        if self.random.random() < 0.3:
            self.pause()
            self.call("post", "rounds/current/discard/")
            self.call("post", "rounds/")

    @write("POST rerate, PATCH action")
    def rerate(self):
        self.call("patch", f"actions/{self.add_action()}/", {"status": "done"})
        self.close()
        self.call("post", "actions/rerate/")

    # Plans, and what they are made from

    @write("POST actions")
    def add_action(self):
        return self.call("post", "actions/", {"name": "Fix", "cost": 10, "failure_modes": [self.mode()]})["id"]

    @write("PATCH action, DELETE action")
    def change_action(self):
        route = f"actions/{self.action()}/"
        self.there_and_perhaps_back(route, self.random.choice([{"cost": 20}, {"status": "dropped"}, {"owner": "Lab"}]))
        if self.random.random() < 0.3:
            self.call("delete", route)

    @write("PUT estimate, DELETE estimate")
    def estimate(self):
        route = f"actions/{self.action()}/estimates/{self.mode()}/?member={self.rater()}"
        self.call("put", route, {"low": self.random.choice([0.1, 0.5]), "high": 0.9})
        if self.random.random() < 0.5:
            self.pause()
            self.call("delete", route)

    @write("PUT saving, POST savings")
    def set_saving(self):
        mode, saving = self.mode(), {"saving": self.random.choice([None, 100, 900])}
        if self.random.random() < 0.5:
            self.call("put", f"failure-modes/{mode}/saving/", saving)
        else:
            self.call("post", "savings/", {"savings": [{"failure_mode": mode, **saving}]})

    @write("POST plans, POST adopt-plan, DELETE plan")
    def plan(self):
        mode, action = self.mode(), self.add_action()
        self.call("put", f"failure-modes/{mode}/saving/", {"saving": 900})
        self.call("put", f"actions/{action}/estimates/{mode}/?member={self.rater()}", {"low": 0.5, "high": 0.9})
        plan = self.call("post", "plans/", {"model": "budget", "objective": "profit", "limit": 1000})["id"]
        solving.solve_plan(plan)
        self.plans[plan] = plan_inputs(self.cast.project_id, self.expected(self.project.current_round))
        if (fate := self.random.random()) < 0.2:
            self.call("post", f"plans/{plan}/adopt/")
        elif fate < 0.4:
            self.call("delete", f"plans/{plan}/")
            del self.plans[plan]

    def expected(self, round):
        return self.frozen[round.number] if round.closed else FromNothing(self.cast.project_id)
