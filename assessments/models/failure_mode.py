from collections.abc import Sequence

from django.db import models
from django.utils.translation import gettext_lazy as _

from assessments.beliefs import FACTORS
from assessments.models.fields import long_text, money
from assessments.models.member import Member
from assessments.models.project import Project

TEXT_FIELDS = ("ref", "item", "function", "name", "effect", "cause", "prevention", "detection_controls")
# The texts that a row repeats from its structure.
STRUCTURE_TEXTS = ("item", "function", "name", "effect")
DETAIL_FIELDS = (
    "cause_element",
    "cause_type",
    "cause_function",
    "special_characteristic",
    "filter_code",
    "remarks",
    "no_action_reason",
)
STAND_IN = "stand_in"


class WithoutStandIns(models.Manager["FailureMode"]):
    def get_queryset(self) -> "models.QuerySet[FailureMode]":
        return super().get_queryset().exclude(status=STAND_IN)


class FailureMode(models.Model):
    """Something that is rated: a row of the worksheet, or the stand-in that holds a shared effect's severity.

    Ratings, decisions, comments and stored results all hang on one of these, so each is handled by one code path.
    A flat row is rated on all of the project's factors, any other row on all but severity, and a stand-in on that.
    """

    class CauseType(models.TextChoices):
        MAN = "man", _("Man")
        MACHINE = "machine", _("Machine")
        MATERIAL = "material", _("Material")
        ENVIRONMENT = "environment", _("Environment")
        METHOD = "method", _("Method")
        MEASUREMENT = "measurement", _("Measurement")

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
    cause_element = long_text(_("cause's element"))
    cause_type = models.CharField(_("4M type"), max_length=12, choices=CauseType, blank=True)
    cause_function = long_text(_("cause's function or characteristic"))
    special_characteristic = models.CharField(_("special characteristic"), max_length=100, blank=True)
    filter_code = models.CharField(_("filter code"), max_length=100, blank=True)
    remarks = long_text(_("remarks"))
    no_action_reason = long_text(_("why no action is needed"))
    saving = money(_("saving if solved"))
    # The worksheet's other columns as [header, text] pairs, since PostgreSQL reorders an object's keys.
    extra = models.JSONField(default=list, blank=True)
    status = models.CharField(max_length=10, choices=Status, default=Status.ACTIVE)
    position = models.IntegerField(default=0)
    version = models.PositiveIntegerField(default=1)
    edited_by = models.ForeignKey(Member, models.SET_NULL, null=True, blank=True, related_name="+")
    proposed_by = models.ForeignKey(Member, models.SET_NULL, null=True, blank=True, related_name="+")
    # None for a stand-in, and for a proposed failure mode until it is accepted.
    failure = models.ForeignKey("Failure", models.CASCADE, null=True, blank=True, related_name="rows")
    # The stand-ins of its failure's effects, in order, and the revision at which they changed. Empty for a flat row.
    effect_cells = models.JSONField(default=list, blank=True)
    cells_revision = models.PositiveBigIntegerField(default=0)
    # The revision that archived it. What was archived together is restored together.
    archived_in = models.PositiveBigIntegerField(null=True, blank=True)

    objects = WithoutStandIns()
    with_stand_ins = models.Manager()  # noqa: DJ012  it is a manager

    class Meta:
        ordering = ["position", "id"]
        indexes = [
            models.Index(fields=["project", "status", "position"]),
            models.Index(fields=["project", "cells_revision"]),
        ]
        constraints = [
            models.UniqueConstraint(fields=["project", "ref"], condition=~models.Q(ref=""), name="one_mode_per_ref")
        ]

    def __str__(self) -> str:
        return f"{self.ref} {self.name}".strip()

    @property
    def is_stand_in(self) -> bool:
        return self.status == STAND_IN


def factors_rated_on(status: str, effect_cells: Sequence[int], factors: int) -> tuple[str, ...]:
    """`factors` is the project's number of them."""
    return FACTORS[:1] if status == STAND_IN else FACTORS[bool(effect_cells) : factors]
