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
    # Renewed whenever the content changes; empty until the first run has succeeded.
    stamp = models.CharField(max_length=16, blank=True)
    # A ranking's content is its records, and `epoch` is renewed when all are replaced. Other kinds use `arrays`.
    epoch = models.CharField(max_length=16, blank=True)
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


class Record(models.Model):
    """The engine's record of one failure mode, as bytes, with the revision at which it was scored."""

    result = models.ForeignKey(Result, models.CASCADE, related_name="records", db_index=False)
    mode_id = models.BigIntegerField()
    revision = models.BigIntegerField()
    data = models.BinaryField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["result", "mode_id"], name="one_record")]
        indexes = [models.Index(fields=["result", "revision"])]

    def __str__(self) -> str:
        return f"Failure mode {self.mode_id} at revision {self.revision}"
