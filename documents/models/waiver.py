from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from assessments.models import Project
from assessments.models.fields import long_text


class Waiver(models.Model):
    """A finding's id is a digest of what it rests on, so a waiver holds only for as long as that does."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="waivers", db_index=False)
    finding = models.CharField(max_length=32)
    reason = long_text(_("reason"), blank=False)
    # Its reason may speak of that round's ratings.
    round_number = models.PositiveIntegerField()
    at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["project", "finding"], name="one_waiver")]

    def __str__(self) -> str:
        return self.reason[:50]
