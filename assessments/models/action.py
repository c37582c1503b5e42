from typing import Any

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from assessments.beliefs import FACTORS
from assessments.models.failure_mode import FailureMode
from assessments.models.fields import long_text, money, proportion
from assessments.models.member import Member
from assessments.models.project import Project
from assessments.models.round import Round

TARGETS = tuple(f"target_{factor}" for factor in FACTORS)
AFTER = tuple(f"{factor}_after" for factor in FACTORS)
# What the owner reports, beside the status.
OUTCOME = ("evidence", "completed_on", "drop_reason")
DETAILS = ("kind", *TARGETS, *OUTCOME)


class PresentActions(models.Manager["Action"]):
    def get_queryset(self) -> "models.QuerySet[Action]":
        return super().get_queryset().filter(deleted_at=None)


class PresentLinks(models.Manager["ActionLink"]):
    def get_queryset(self) -> "models.QuerySet[ActionLink]":
        return super().get_queryset().filter(action__deleted_at=None)


def _level(label: Any) -> "models.PositiveSmallIntegerField[int | None, int | None]":
    bounds = [MinValueValidator(1), MaxValueValidator(10)]
    return models.PositiveSmallIntegerField(label, null=True, blank=True, validators=bounds)


class Action(models.Model):
    """A maintenance or improvement task."""

    class Status(models.TextChoices):
        PROPOSED = "proposed", _("Proposed")
        PLANNED = "planned", _("Planned")
        IN_PROGRESS = "in_progress", _("In progress")
        DONE = "done", _("Done")
        DROPPED = "dropped", _("Dropped")

    class Kind(models.TextChoices):
        PREVENTION = "prevention", _("Prevention")
        DETECTION = "detection", _("Detection")
        DESIGN_CHANGE = "design_change", _("Design change")

    # Still to be decided or carried out, so a plan may choose it.
    OPEN = (Status.PROPOSED, Status.PLANNED, Status.IN_PROGRESS)

    project = models.ForeignKey(Project, models.CASCADE, related_name="actions")
    name = long_text(_("action"), blank=False)
    description = long_text(_("description"))
    cost = money(_("cost"))
    # Free text, since an owner may be a department. `owner_member` is set when the text names a member.
    owner = models.CharField(_("owner"), max_length=200, blank=True)
    owner_member = models.ForeignKey(Member, models.SET_NULL, null=True, blank=True, related_name="actions")
    due = models.DateField(_("due date"), null=True, blank=True)
    status = models.CharField(_("status"), max_length=12, choices=Status, default=Status.PROPOSED)
    done_at = models.DateTimeField(null=True, blank=True)
    # The round that re-rated its failure modes after it was done.
    rerated_in = models.ForeignKey(Round, models.SET_NULL, null=True, blank=True, related_name="+")
    failure_modes = models.ManyToManyField(FailureMode, through="ActionLink", related_name="actions")
    kind = models.CharField(_("kind"), max_length=16, choices=Kind, blank=True)
    target_severity = _level(_("target severity"))
    target_occurrence = _level(_("target occurrence"))
    target_detection = _level(_("target detection"))
    evidence = long_text(_("what was done, and where the proof is"))
    completed_on = models.DateField(_("completion date"), null=True, blank=True)
    drop_reason = long_text(_("why it was dropped"))
    # It was done at some time, or a release holds it. Deleting then only takes it off the lists.
    on_record = models.BooleanField(default=False)
    deleted_at = models.DateTimeField(null=True, blank=True)

    objects = PresentActions()
    with_deleted = models.Manager()  # noqa: DJ012  it is a manager

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.name

    @property
    def is_open(self) -> bool:
        return self.status in self.OPEN

    @property
    def lacks_outcome(self) -> bool:
        said = {self.Status.DONE.value: self.evidence, self.Status.DROPPED.value: self.drop_reason}
        return said.get(self.status) == ""

    @property
    def overdue(self) -> bool:
        return self.is_open and self.due is not None and self.due < timezone.localdate()


class ActionLink(models.Model):
    """The facilitator's word that an action may solve a failure mode."""

    action = models.ForeignKey(Action, models.CASCADE, related_name="links")
    failure_mode = models.ForeignKey(FailureMode, models.CASCADE, related_name="action_links")
    # What an imported file rated the row once the action was done. Forms show it until the team re-rates.
    severity_after = _level(_("severity after the action"))
    occurrence_after = _level(_("occurrence after the action"))
    detection_after = _level(_("detection after the action"))

    objects = PresentLinks()
    with_deleted = models.Manager()  # noqa: DJ012  it is a manager

    class Meta:
        constraints = [models.UniqueConstraint(fields=["action", "failure_mode"], name="one_link")]

    def __str__(self) -> str:
        return f"{self.action_id} may solve {self.failure_mode_id}"


class Estimate(models.Model):
    """One member's interval for the chance that an action solves a failure mode."""

    action = models.ForeignKey(Action, models.CASCADE, related_name="estimates")
    failure_mode = models.ForeignKey(FailureMode, models.CASCADE, related_name="estimates")
    member = models.ForeignKey(Member, models.CASCADE, related_name="estimates")
    low = proportion(_("lowest chance"))
    high = proportion(_("highest chance"))
    entered_by = models.ForeignKey(Member, models.SET_NULL, null=True, blank=True, related_name="+")
    updated_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["action", "failure_mode", "member"], name="one_estimate"),
            models.CheckConstraint(condition=models.Q(low__lte=models.F("high")), name="estimate_in_order"),
        ]

    def __str__(self) -> str:
        return f"{self.low}..{self.high}"
