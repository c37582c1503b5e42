from collections.abc import Collection
from typing import Any, NoReturn

from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from assessments.models.failure_mode import FailureMode
from assessments.models.member import Member
from assessments.models.project import Project
from assessments.models.round import Round


def _refuse(*args: Any, **kwargs: Any) -> NoReturn:
    raise TypeError("The history is append-only.")


class AppendOnly(models.QuerySet["Event"]):
    """Four narrow exceptions, each of which leaves a line of its own in the history or in the accounts' log."""

    update = delete = _refuse

    def forget_wording(self) -> None:
        """For a comment that its author reworded or withdrew. Who commented, where and when stays."""
        super(AppendOnly, self.filter(kind=Event.Kind.COMMENT)).update(changes=[])

    def refile(self, taken_back: Round, under: Round) -> None:
        """For the lines of a round that is taken back."""
        super(AppendOnly, self.filter(project=under.project_id, round=taken_back)).update(round=under)

    def forget_import(self, line: "Event", after: int, seats: Collection[int], actor: Member) -> None:
        """For an import that is undone. Its own `line` stays, and those between the id `after` and that line go.

        Later lines stay too, but cannot point at the `seats` that it brought. `actor` is the importer's former seat.
        """
        own = self.filter(project=line.project_id, pk__gt=after)
        super(AppendOnly, own.filter(pk__lt=line.pk)).delete()
        super(AppendOnly, own.filter(actor__in=seats)).update(actor=actor)
        super(AppendOnly, own.filter(subject__in=seats)).update(subject=None)

    def delete_with(self, project: Project) -> None:
        super(AppendOnly, self.filter(project=project)).delete()


class Event(models.Model):
    """One line of a project's history."""

    class Kind(models.TextChoices):
        PROJECT = "project", _("Project")
        MEMBER = "member", _("Members")
        INVITATION = "invitation", _("Invitations")
        FAILURE_MODE = "failure_mode", _("Failure modes")
        STRUCTURE = "structure", _("Structure")
        PROPOSAL = "proposal", _("Proposals")
        EFFECT_PROPOSAL = "effect_offer", _("Proposed effects")
        ROUND = "round", _("Rounds")
        RATING = "rating", _("Ratings")
        BASELINE = "baseline", _("Starting point")
        IMPORTANCE = "importance", _("Factor importance")
        DECISION = "decision", _("Team decisions")
        COMMENT = "comment", _("Comments")
        IMPORT = "import", _("Imports")
        ACTION = "action", _("Actions")
        ESTIMATE = "estimate", _("Estimates")
        PLAN = "plan", _("Plans")
        WAIVER = "waiver", _("Waivers")
        RELEASE = "release", _("Releases")
        APPROVAL = "approval", _("Approvals")

    class Verb(models.TextChoices):
        ADDED = "added", _("added")
        CHANGED = "changed", _("changed")
        KEPT = "kept", _("kept")
        REMOVED = "removed", _("removed")

    # Among a removed decision's changes, if nobody withdrew it.
    LAPSED = "lapsed"

    # These four are protected by Django alone. Each line is written under its project's lock, and PostgreSQL's own
    # check of them would take a second of a large import.
    project = models.ForeignKey(Project, models.PROTECT, related_name="events", db_index=False, db_constraint=False)
    round = models.ForeignKey(Round, models.PROTECT, related_name="+", db_index=False, db_constraint=False)
    at = models.DateTimeField(default=timezone.now)
    actor = models.ForeignKey(Member, models.PROTECT, related_name="+", db_index=False, db_constraint=False)
    # Whose rating, estimate or seat it is. Differs from the actor when a facilitator acted for them.
    subject = models.ForeignKey(
        Member, models.PROTECT, null=True, blank=True, related_name="+", db_index=False, db_constraint=False
    )
    failure_mode = models.ForeignKey(FailureMode, models.PROTECT, null=True, blank=True, related_name="events")
    kind = models.CharField(max_length=14, choices=Kind)
    verb = models.CharField(max_length=8, choices=Verb)
    # What it concerns beyond the failure mode: a factor, an action's name, a file name.
    topic = models.TextField(blank=True)
    # [[field, old, new], ...]
    changes = models.JSONField(default=list, blank=True, encoder=DjangoJSONEncoder)

    objects = AppendOnly.as_manager()

    class Meta:
        ordering = ["-id"]
        indexes = [models.Index(fields=["project", "id"])]

    def __str__(self) -> str:
        return f"{self.kind} {self.verb}"

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding:
            _refuse()
        super().save(*args, **kwargs)

    @property
    def is_lapse(self) -> bool:
        return self.kind == self.Kind.DECISION and [self.LAPSED, False, True] in self.changes

    delete = _refuse
