from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from assessments.models.fields import new_stamp
from assessments.models.project import Project


class Phase(models.TextChoices):
    BLIND = "blind", _("Blind")
    REVEALED = "revealed", _("Revealed")
    CLOSED = "closed", _("Closed")


class Round(models.Model):
    project = models.ForeignKey(Project, models.CASCADE, related_name="rounds")
    number = models.PositiveIntegerField()
    phase = models.CharField(max_length=10, choices=Phase, default=Phase.BLIND)
    # Ids of the failure modes being re-rated; empty means all of them.
    scope = models.JSONField(default=list, blank=True)
    # It re-rates failure modes whose actions are done, so the round before it is their "before".
    after_actions = models.BooleanField(default=False)
    rating_count = models.PositiveIntegerField(default=0)
    opened_at = models.DateTimeField(default=timezone.now)
    revealed_at = models.DateTimeField(null=True, blank=True)
    closed_at = models.DateTimeField(null=True, blank=True)
    closed_revision = models.PositiveBigIntegerField(null=True, blank=True)
    stamp = models.CharField(max_length=16, default=new_stamp)

    class Meta:
        ordering = ["number"]
        constraints = [models.UniqueConstraint(fields=["project", "number"], name="one_round_per_number")]

    def __str__(self) -> str:
        return f"Round {self.number}"

    @property
    def blind(self) -> bool:
        return self.phase == Phase.BLIND

    @property
    def closed(self) -> bool:
        return self.phase == Phase.CLOSED

    @property
    def carried_over(self) -> models.Q:
        """`Rating.carried_over`, as a condition on this round's ratings."""
        return models.Q(done=False, updated_at__lt=self.opened_at) if self.number > 1 else models.Q(pk__in=[])

    @property
    def revision(self) -> int:
        """The revision that an up-to-date result of this round reflects."""
        return self.project.revision if self.closed_revision is None else self.closed_revision


class RoundSnapshot(models.Model):
    """What a closed round was rated against. `assessments.services.setup` writes and reads it."""

    round = models.OneToOneField(Round, models.CASCADE, primary_key=True, related_name="snapshot")
    settings = models.JSONField()
    roster = models.JSONField(blank=True)
    worksheet = models.JSONField(blank=True)
    effects = models.JSONField(default=list, blank=True)

    def __str__(self) -> str:
        return f"Snapshot of round {self.round_id}"
