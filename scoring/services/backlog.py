"""Which rankings are behind, and for how long."""

from datetime import UTC, datetime, timedelta

from django.db.models import Exists, OuterRef, QuerySet
from django.db.models.functions import Coalesce
from django.utils import timezone

from assessments.models import Rating, Round
from assessments.models.failure_mode import STAND_IN
from fmea_site.core.prepared import prepared_values
from scoring.models import Result
from scoring.services import recompute, store

_LONG_AGO = datetime(1970, 1, 1, tzinfo=UTC)


def rounds_behind() -> QuerySet[Round]:
    """Those for which `recompute.is_current` is false."""
    readable = Result.objects.filter(kind=Result.RANKING, basis__startswith=recompute.version_mark())
    current = readable.filter(round=OuterRef("pk"), revision__gte=OuterRef("target"))
    return Round.objects.annotate(target=Coalesce("closed_revision", "project__revision")).filter(~Exists(current))


@prepared_values(Rating, "updated_at")
def _first_missing(round_id: int, revision: int, read_at: datetime) -> QuerySet[Rating]:
    missing = Rating.objects.filter(round=round_id, revision__gt=revision).order_by("revision")
    # A severity that moved to an effect keeps the time of its rating, which the result already has.
    return missing.exclude(failure_mode__status=STAND_IN, updated_at__lt=read_at)[:1]


def seconds_behind(round: Round, result: Result) -> float:
    """The age of the oldest change that `result` lacks, as far as the ratings and the project's last change show."""
    since = round.closed_at or round.project.changed_at
    read_at = result.computed_at - timedelta(seconds=result.seconds) if result.computed_at else _LONG_AGO
    for (oldest,) in _first_missing(round.pk, result.revision, read_at):
        # Copied and imported ratings can be older than the write that brought them.
        since = min(since, max(oldest, round.opened_at))
    return (timezone.now() - since).total_seconds()


def ranking_lag() -> tuple[int, float]:
    """How many rankings are behind, and the longest wait among the first few."""
    behind = list(rounds_behind().select_related("project").order_by("project__changed_at"))
    waits = [seconds_behind(round, store.header(round, Result.RANKING)) for round in behind[:20]]
    return len(behind), max([0.0, *waits])  # a writer's clock may be ahead of ours
