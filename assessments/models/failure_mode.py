from django.db import models
from django.utils.translation import gettext_lazy as _

from assessments.models.fields import long_text, money
from assessments.models.member import Member
from assessments.models.project import Project

TEXT_FIELDS = ("ref", "item", "function", "name", "effect", "cause", "prevention", "detection_controls")


class FailureMode(models.Model):
    class Status(models.TextChoices):
        ACTIVE = "active", _("Active")
        PROPOSED = "proposed", _("Proposed")
        DECLINED = "declined", _("Declined")
        ARCHIVED = "archived", _("Archived")

    project = models.ForeignKey(Project, models.CASCADE, related_name="failure_modes")
    ref = models.CharField(_("ID"), max_length=100, blank=True)  # a proposal has none until it is accepted
    item = long_text(_("item"))
    function = long_text(_("function"))
    name = long_text(_("failure mode"), blank=False)
    effect = long_text(_("effect"))
    cause = long_text(_("cause"))
    prevention = long_text(_("prevention controls"))
    detection_controls = long_text(_("detection controls"))
    saving = money(_("saving if solved"))
    # The worksheet's other columns as [header, text] pairs, since PostgreSQL reorders an object's keys.
    extra = models.JSONField(default=list, blank=True)
    status = models.CharField(max_length=10, choices=Status, default=Status.ACTIVE)
    position = models.IntegerField(default=0)
    version = models.PositiveIntegerField(default=1)
    edited_by = models.ForeignKey(Member, models.SET_NULL, null=True, blank=True, related_name="+")
    proposed_by = models.ForeignKey(Member, models.SET_NULL, null=True, blank=True, related_name="+")

    class Meta:
        ordering = ["position", "id"]
        indexes = [models.Index(fields=["project", "status", "position"])]
        constraints = [
            models.UniqueConstraint(fields=["project", "ref"], condition=~models.Q(ref=""), name="one_mode_per_ref")
        ]

    def __str__(self) -> str:
        return f"{self.ref} {self.name}".strip()
