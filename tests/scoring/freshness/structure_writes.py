"""The writes to the structure. All but the ratings and decisions also happen while the round is closed."""

from contextlib import contextmanager

from tests.scoring.freshness.invariants import effects_by_failure, opinions_of
from tests.scoring.freshness.writes import BELIEFS, OPINIONS, Writes, write

KINDS = ("element", "function", "failure", "effect")


def for_each_kind(route):
    return ", ".join(route.format(kind) for kind in KINDS)


class StructureWrites(Writes):
    @contextmanager
    def losing_nothing(self):
        if self.random.random() < 0.15:
            self.close()
        before = opinions_of(self.project)
        yield
        assert before - opinions_of(self.project) == set()

    def parts(self, kind, status="active"):
        return list(getattr(self.project, f"{kind}s").filter(status=status).values_list("id", flat=True))

    def part(self, kind):
        return self.random.choice(self.parts(kind) or [self.call("post", f"{kind}s/", {"name": self.text()})["id"]])

    def some_effects(self):
        effects = self.parts("effect")
        return self.random.sample(effects, min(self.random.randint(0, 3), len(effects)))

    def text(self):
        return f"Text {self.random.randint(1, 99)}"

    def effects_of(self, mode):
        return effects_by_failure(self.project)[self.project.failure_modes.get(pk=mode).failure_id]

    def ratable_effect(self):
        return self.random.choice(self.effects_of(self.ratable_mode())).pk

    @write("PUT effect-rating, PATCH effect-rating")
    def rate_effect(self):
        route = f"effects/{self.ratable_effect()}/rating/?member={self.rater()}"
        self.call("put", route, {"severity": self.random.choice(OPINIONS), "reason": self.text()})
        self.call("patch", route, self.random.choice([{}, {}, {"severity": self.random.choice(BELIEFS)}]))

    @write("PUT effect-decision, DELETE effect-decision")
    def decide_effect(self):
        route = f"effects/{self.ratable_effect()}/decision/"
        self.call("put", route, {"belief": self.random.choice(OPINIONS), "reason": "Agreed"})
        if self.random.random() < 0.5:
            self.pause()
            self.call("delete", route)

    @write(for_each_kind("POST {}s") + ", POST failure-modes")
    def add_branch(self):
        with self.losing_nothing():
            element = self.call("post", "elements/", {"name": self.text(), "parent": self.part("element")})["id"]
            function = self.call("post", "functions/", {"name": self.text(), "element": element})["id"]
            self.call("post", "effects/", {"name": self.text()})
            failure = {"name": self.text(), "function": function, "effects": self.some_effects()}
            self.call("post", "failure-modes/", {"failure": self.call("post", "failures/", failure)["id"]})

    @write("POST failure-modes")
    def add_cause(self):
        with self.losing_nothing():
            self.call("post", "failure-modes/", {"failure": self.part("failure"), "cause": self.text()})

    @write(for_each_kind("PATCH {}"))
    def edit_part(self):
        kind = self.random.choice(KINDS)
        with self.losing_nothing():
            values = {"name": self.text()}
            if (above := {"function": "element", "failure": "function"}.get(kind)) and self.random.random() < 0.5:
                values[above] = self.part(above)
            self.call("patch", f"{kind}s/{self.part(kind)}/", values)

    @write("PATCH failure")
    def link_effects(self):
        with self.losing_nothing():
            self.there_and_perhaps_back(f"failures/{self.part('failure')}/", {"effects": self.some_effects()})

    @write(for_each_kind("DELETE {}") + ", " + for_each_kind("POST restore-{}"))
    def archive_part(self):
        kind = self.random.choice([*KINDS, "effect"])
        with self.losing_nothing():
            self.call("delete", f"{kind}s/{self.part(kind)}/")
        self.pause()
        if self.random.random() < 0.4:
            self.rate_effect()
            self.pause()
        with self.losing_nothing():
            for archived in self.parts(kind, "archived"):
                if self.random.random() < 0.8:
                    self.call("post", f"{kind}s/{archived}/restore/")

    @write("PATCH failure-mode")
    def edit_row_texts(self):
        """The row leaves its siblings, and its effects keep what was said about them."""
        mode, field = self.mode(), self.random.choice(["item", "function", "name", "effect", "effect", "cause"])

        def severities():
            said = [each for each in opinions_of(self.project) if each[1] == "severity"]
            return {each[2:] for effect in self.effects_of(mode) for each in said if each[0] == effect.pk}

        with self.losing_nothing():
            before, old = severities(), self.call("get", f"failure-modes/{mode}/")[field]
            self.call("patch", f"failure-modes/{mode}/", {field: f"{old} {self.text()}".strip()})
            assert severities() == before

    @write("PATCH failure-mode")
    def move_to_failure(self):
        with self.losing_nothing():
            self.call("patch", f"failure-modes/{self.mode()}/", {"failure": self.part("failure")})

    @write("POST effect-proposals, POST accept-effect, POST decline-effect, POST proposals")
    def propose_for_failure(self):
        with self.losing_nothing():
            failure, name = self.part("failure"), self.random.choice([self.text(), "Noise"])
            if self.random.random() < 0.5:
                route = f"effects/{self.call('post', 'effect-proposals/', {'failure': failure, 'name': name})['id']}/"
            else:
                route = f"failure-modes/{self.call('post', 'proposals/', {'failure': failure, 'cause': name})['id']}/"
            self.call("post", f"{route}decline/")
        self.pause()
        if self.random.random() < 0.4:
            self.random.choice([self.edit_part, self.link_effects, self.archive_part])()
        with self.losing_nothing():
            self.call("post", f"{route}accept/")
