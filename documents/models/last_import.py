from django.db import models

from assessments.models import Project


class LastImport(models.Model):
    """What it takes to undo a project's latest import. `documents.services.undoing` writes and reads it."""

    project = models.OneToOneField(Project, models.CASCADE, primary_key=True, related_name="+")
    # It can be undone while this is the project's `content_revision`.
    revision = models.PositiveBigIntegerField()
    # Ids: of its own line in the history, of the importer's seat before it, and of the seats that it brought.
    line = models.BigIntegerField()
    importer = models.BigIntegerField()
    seats = models.JSONField(default=list)
    # A digest of the tables' columns, since the journal fits no others.
    schema = models.CharField(max_length=64)
    # Compressed JSON. Empty once the import is undone.
    journal = models.BinaryField()
    # By table, the highest id that this import or an earlier one has seen. None up to it may be given out again.
    highest_ids = models.JSONField(default=dict)

    def __str__(self) -> str:
        return f"Import at revision {self.revision}"
