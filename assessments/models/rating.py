from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from assessments.models.failure_mode import FailureMode
from assessments.models.fields import long_text
from assessments.models.member import Member
from assessments.models.round import Round

# Stored for "I have no opinion", which counts as answered. An empty text is not answered yet.
NO_OPINION = "?"


class Factor(models.TextChoices):
    SEVERITY = "severity", _("Severity")
    OCCURRENCE = "occurrence", _("Occurrence")
    DETECTION = "detection", _("Detection")


class Rating(models.Model):
    """One member's three beliefs about one failure mode in one round, in canonical notation, which is exact.

    A row is emptied, never deleted, so that `revision` always tells scoring what has changed.
    """

    round = models.ForeignKey(Round, models.CASCADE, related_name="ratings", db_index=False)
    # Indexed for deleting a project: otherwise the database reads every rating once for each failure mode.
    failure_mode = models.ForeignKey(FailureMode, models.CASCADE, related_name="ratings")
    member = models.ForeignKey(Member, models.CASCADE, related_name="ratings", db_index=False)
    severity = models.TextField(blank=True)
    occurrence = models.TextField(blank=True)
    detection = models.TextField(blank=True)
    severity_reason = long_text()
    occurrence_reason = long_text()
    detection_reason = long_text()
    # All that is asked here is answered in this round. A copy from the last is not, until kept or changed.
    done = models.BooleanField(default=False)
    # Unchecked by the database, as the history's pointers are.
    entered_by = models.ForeignKey(
        Member, models.SET_NULL, null=True, blank=True, related_name="+", db_index=False, db_constraint=False
    )
    revision = models.PositiveBigIntegerField(default=0)
    updated_at = models.DateTimeField(default=timezone.now)
    # {field: when it was last typed, in seconds}, which orders saves. Bulk writes leave it to `updated_at`.
    typing_times = models.JSONField(null=True, blank=True)
    # {factor: the text that it was rated on}, for those whose text has changed since.
    rated_texts = models.JSONField(null=True, blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["round", "failure_mode", "member"], name="one_rating")]
        indexes = [
            models.Index(fields=["round", "revision"]),
            models.Index(fields=["round", "member", "done", "failure_mode"]),
            models.Index(fields=["round"], condition=models.Q(rated_texts__isnull=False), name="outdated_ratings"),
        ]

    def __str__(self) -> str:
        return " / ".join(self.beliefs)

    @property
    def beliefs(self) -> tuple[str, str, str]:
        return self.severity, self.occurrence, self.detection

    @property
    def reasons(self) -> tuple[str, str, str]:
        return self.severity_reason, self.occurrence_reason, self.detection_reason

    @property
    def outdated(self) -> dict[str, str]:
        """`rated_texts`, except in a closed round, whose worksheet is as it was rated."""
        return {} if not self.rated_texts or self.round.closed else self.rated_texts

    @property
    def carried_over(self) -> bool:
        """A copy from the last round that its author has not looked at yet."""
        return not self.done and self.round.number > 1 and self.updated_at < self.round.opened_at

    @property
    def settled(self) -> bool:
        """Done, on the texts as they are now."""
        return self.done and not self.outdated


class Decision(models.Model):
    """The team's belief about a cell. An empty belief is a withdrawn decision."""

    round = models.ForeignKey(Round, models.CASCADE, related_name="decisions")
    failure_mode = models.ForeignKey(FailureMode, models.CASCADE, related_name="decisions")
    factor = models.CharField(max_length=10, choices=Factor)
    belief = models.TextField(blank=True)
    reason = long_text()
    needs_review = models.BooleanField(default=False)
    # The belief that it had until it lapsed: it dated from before the actions, and an expert re-rated the cell.
    lapsed = models.TextField(blank=True)
    decided_by = models.ForeignKey(Member, models.SET_NULL, null=True, blank=True, related_name="+")
    decided_at = models.DateTimeField(default=timezone.now)
    revision = models.PositiveBigIntegerField(default=0)

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["round", "failure_mode", "factor"], name="one_decision")]

    def __str__(self) -> str:
        return f"{self.factor}: {self.belief}"


class Comment(models.Model):
    round = models.ForeignKey(Round, models.CASCADE, related_name="comments")
    failure_mode = models.ForeignKey(FailureMode, models.CASCADE, related_name="comments")
    factor = models.CharField(max_length=10, choices=Factor)
    author = models.ForeignKey(Member, models.CASCADE, related_name="+")
    text = long_text(blank=False)
    at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.text[:50]
