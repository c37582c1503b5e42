from django.db import models

from assessments.models.project import Project


class TypingTimes(models.Model):
    """When each field of an estimate, a saving or an importance rating was last typed. Ratings hold their own.

    It outlives a withdrawn estimate, so that a delayed save cannot bring that back.
    The receipts of the Worksheet page's edits are kept here too, under targets that begin with "edit".
    """

    project = models.ForeignKey(Project, models.CASCADE, related_name="+", db_index=False)
    target = models.CharField(max_length=100)
    times = models.JSONField(default=dict)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["project", "target"], name="one_typing_time")]

    def __str__(self) -> str:
        return self.target
