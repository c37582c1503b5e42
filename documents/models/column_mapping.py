from django.conf import settings
from django.db import models


class ColumnMapping(models.Model):
    """How a person had a file's columns read, for their next file with the same titles, in any project."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+", db_index=False)
    # A digest of the titles.
    titles = models.CharField(max_length=64)
    # See `documents.services.importing.remembering`.
    choices = models.JSONField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["user", "titles"], name="one_mapping_per_titles")]

    def __str__(self) -> str:
        return f"Mapping of {self.titles[:8]}"
