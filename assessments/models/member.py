import secrets
from decimal import Decimal

from django.conf import settings
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from assessments.models.fields import new_stamp, proportion
from assessments.models.project import Project


class Role(models.TextChoices):
    FACILITATOR = "facilitator", _("Facilitator")
    EXPERT = "expert", _("Expert")
    VIEWER = "viewer", _("Viewer")


# The role of the one seat that is nobody's. It holds the baseline, which so goes wherever ratings go.
BASELINE = "baseline"


class People(models.Manager["Member"]):
    def get_queryset(self) -> "models.QuerySet[Member]":
        return super().get_queryset().exclude(role=BASELINE)


class Member(models.Model):
    """A seat in a project, with or without an account. The roster's order is the order of ids."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="members")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True, related_name="seats")
    name = models.CharField(_("name"), max_length=120)
    role = models.CharField(_("role"), max_length=12, choices=Role, default=Role.EXPERT)
    rates = models.BooleanField(_("on the rating roster"), default=True)
    severity_weight = proportion(_("severity weight"), default=Decimal(1))
    occurrence_weight = proportion(_("occurrence weight"), default=Decimal(1))
    detection_weight = proportion(_("detection weight"), default=Decimal(1))
    # How much each factor matters to this member, as beliefs on 1..7.
    severity_importance = models.TextField(blank=True)
    occurrence_importance = models.TextField(blank=True)
    detection_importance = models.TextField(blank=True)
    # 1 is "Expert A" in an anonymous project. All are dealt anew when someone first joins the roster.
    alias = models.PositiveIntegerField(null=True, blank=True)
    joined_at = models.DateTimeField(default=timezone.now)
    removed_at = models.DateTimeField(null=True, blank=True)
    # A secret that signs the seat's name in exports. A copy of the project has the same one.
    key = models.CharField(max_length=16, default=new_stamp, editable=False)
    # The same person's other seat, which replaced this one, and whether this one's answers stand where both gave one.
    merged_into = models.ForeignKey("self", models.SET_NULL, null=True, blank=True, related_name="+")
    prevails = models.BooleanField(default=False)

    objects = People()
    with_baseline = models.Manager()  # noqa: DJ012  it is a manager

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(fields=["project", "user"], name="one_seat_per_account"),
            models.UniqueConstraint(fields=["project"], condition=models.Q(role=BASELINE), name="one_baseline"),
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def weights(self) -> tuple[Decimal, Decimal, Decimal]:
        return self.severity_weight, self.occurrence_weight, self.detection_weight

    @property
    def importance(self) -> tuple[str, str, str]:
        return self.severity_importance, self.occurrence_importance, self.detection_importance


def new_nonce() -> str:
    return secrets.token_hex(6)


class Invitation(models.Model):
    """A join link for anyone, or a personal link to one member's seat. The database alone does not yield the link."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="invitations")
    member = models.ForeignKey(Member, models.CASCADE, null=True, blank=True, related_name="invitations")
    role = models.CharField(max_length=12, choices=Role, default=Role.EXPERT)
    # It works only while this account is enabled, and a facilitator here. None if an old link's maker is not known.
    made_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True, related_name="+")
    nonce = models.CharField(max_length=12, unique=True, default=new_nonce)
    created_at = models.DateTimeField(default=timezone.now)
    expires_at = models.DateTimeField()
    revoked_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"Invitation to {self.project_id}"
