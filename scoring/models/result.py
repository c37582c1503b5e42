from django.db import models

from assessments.models import Round


class Result(models.Model):
    """Something computed for a round, with the revision that it was computed from."""

    RANKING = "ranking"

    round = models.ForeignKey(Round, models.CASCADE, related_name="results")
    kind = models.CharField(max_length=30)
    revision = models.BigIntegerField(default=-1)
    # A digest of the inputs that `revision` does not capture well; each kind defines its own.
    basis = models.CharField(max_length=64, blank=True)
    # Renewed whenever the arrays change; empty until the first run has succeeded.
    stamp = models.CharField(max_length=16, blank=True)
    arrays = models.BinaryField(default=b"")
    factor_weights = models.JSONField(null=True, blank=True)
    computed_at = models.DateTimeField(null=True, blank=True)
    seconds = models.FloatField(default=0)
    failed_at = models.DateTimeField(null=True, blank=True)
    failed_revision = models.BigIntegerField(null=True, blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["round", "kind"], name="one_result")]

    def __str__(self) -> str:
        return f"{self.kind} at revision {self.revision}"

    @property
    def failed(self) -> bool:
        return self.failed_at is not None
