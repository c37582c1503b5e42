from django.conf import settings
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from assessments.models import Project
from assessments.models.fields import long_text


class Release(models.Model):
    """The FMEA as it stood. It holds copies and no pointers, so that nothing done later can reach it."""

    class Status(models.TextChoices):
        PENDING = "pending", _("Waiting for approval")
        APPROVED = "approved", _("Approved")
        REJECTED = "rejected", _("Rejected")
        SUPERSEDED = "superseded", _("Superseded")

    project = models.ForeignKey(Project, models.CASCADE, related_name="releases")
    label = models.CharField(_("revision"), max_length=40)
    summary = long_text(_("summary"))
    status = models.CharField(max_length=10, choices=Status, default=Status.PENDING)
    round_number = models.PositiveIntegerField()
    made_by = models.CharField(max_length=120, blank=True)
    made_at = models.DateTimeField(default=timezone.now)
    approved_at = models.DateTimeField(null=True, blank=True)
    # Why it was rejected or withdrawn.
    reason = long_text(_("reason"))
    # It came with a project file, so nobody approved it here.
    imported = models.BooleanField(default=False)
    # Compressed JSON; see `documents.services.record.content`. The digest is that of the JSON.
    content = models.BinaryField()
    content_sha256 = models.CharField(max_length=64)
    # For each row of the content, its id in this database, by which later changes are followed.
    row_ids = models.JSONField(default=list, blank=True)
    # The form. It is written once more when the release is approved or rejected, to say so, and then never again.
    file = models.BinaryField()
    sha256 = models.CharField(max_length=64)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.label


class Approval(models.Model):
    class Answer(models.TextChoices):
        PENDING = "pending", _("No answer")
        APPROVED = "approved", _("Approved")
        REJECTED = "rejected", _("Rejected")

    release = models.ForeignKey(Release, models.CASCADE, related_name="approvals")
    # The account, since a facilitator can rename or merge a seat. None if the approval came in a file.
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True, related_name="+")
    name = models.CharField(max_length=120)
    account = models.CharField(max_length=200)
    answer = models.CharField(max_length=10, choices=Answer, default=Answer.PENDING)
    at = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.name if self.name == self.account else f"{self.name} ({self.account})"
