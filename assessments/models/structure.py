"""Element, function, failure and effects: what the rows of an FMEA hang on. The rows' positions give the order."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from assessments.models.failure_mode import FailureMode
from assessments.models.fields import long_text
from assessments.models.member import Member
from assessments.models.project import Project

Status = FailureMode.Status


class Part(models.Model):
    project = models.ForeignKey(Project, models.CASCADE, related_name="%(class)ss")
    name = long_text(_("name"))
    status = models.CharField(max_length=10, choices=Status, default=Status.ACTIVE)
    # The revision that archived it. What was archived together is restored together.
    archived_in = models.PositiveBigIntegerField(null=True, blank=True)
    # Among the rows' positions. It places the part for as long as there is no row under it.
    position = models.IntegerField(default=0)

    class Meta:
        abstract = True
        ordering = ["id"]

    def __str__(self) -> str:
        return self.name


class Element(Part):
    """A system, a part, a process item or a step."""

    number = models.CharField(_("number"), max_length=100, blank=True)
    parent = models.ForeignKey("self", models.CASCADE, null=True, blank=True, related_name="children")

    def __str__(self) -> str:
        return f"{self.number} {self.name}".strip()


class Function(Part):
    element = models.ForeignKey(Element, models.CASCADE, null=True, blank=True, related_name="functions")
    requirement = long_text(_("requirement"))


class Effect(Part):
    """What follows from any number of failures. Its severity is rated once, on its `cell`."""

    class Where(models.TextChoices):
        OWN_PLANT = "own_plant", _("Own plant")
        CUSTOMER_PLANT = "customer_plant", _("Customer's plant")
        END_USER = "end_user", _("End user")
        LOCAL = "local", _("Local")
        NEXT_LEVEL = "next_level", _("Next level")
        END = "end", _("End effect")

    where = models.CharField(_("where"), max_length=16, choices=Where, blank=True)
    # The flat row that it was made for. It is rated there until it needs a stand-in, and earlier rounds still are.
    row = models.OneToOneField(FailureMode, models.CASCADE, null=True, blank=True, related_name="own_effect")
    stand_in = models.OneToOneField(FailureMode, models.CASCADE, null=True, blank=True, related_name="stands_for")
    proposed_by = models.ForeignKey(Member, models.SET_NULL, null=True, blank=True, related_name="+", db_index=False)
    proposed_for = models.ForeignKey("Failure", models.CASCADE, null=True, blank=True, related_name="+")
    # The facilitator has settled that it is not joined with others of the same text.
    kept_apart = models.BooleanField(default=False)

    @property
    def cell(self) -> int | None:
        """The id that its ratings are stored under. A proposal has none."""
        return self.stand_in_id or self.row_id


class Failure(Part):
    """A failure mode, with its effects. Each of its causes is a row."""

    name = long_text(_("failure mode"), blank=False)
    function = models.ForeignKey(Function, models.CASCADE, null=True, blank=True, related_name="failures")
    effects = models.ManyToManyField(Effect, through="EffectLink", related_name="failures")
    kept_apart = models.BooleanField(default=False)


class EffectLink(models.Model):
    """A failure's effects are in the order of these ids."""

    failure = models.ForeignKey(Failure, models.CASCADE, related_name="links", db_index=False)
    effect = models.ForeignKey(Effect, models.CASCADE, related_name="links")

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["failure", "effect"], name="one_effect_link")]

    def __str__(self) -> str:
        return f"{self.failure_id} leads to {self.effect_id}"
