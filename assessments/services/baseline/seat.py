"""The baseline's ratings are stored under a seat of its own, which `Member.objects` hides."""

from django.db.models import Q, QuerySet

from assessments.beliefs import FACTORS
from assessments.models import Member, Project, Rating, Round
from assessments.models.member import BASELINE
from fmea_site.core.database import one_or_none
from fmea_site.core.prepared import prepared_objects


@prepared_objects(Member)
def _seats(project_id: int) -> QuerySet[Member]:
    return Member.with_baseline.filter(project=project_id, role=BASELINE).order_by()


def baseline_seat(project_id: int) -> Member | None:
    return one_or_none(_seats(project_id))


def make_baseline_seat(project: Project) -> Member:
    return baseline_seat(project.pk) or Member.objects.create(
        project=project, name="Baseline", role=BASELINE, rates=False
    )


def baseline_ratings(round: Round) -> QuerySet[Rating]:
    """Without those that were emptied. The blind rule is the caller's to apply."""
    seat = Member.with_baseline.filter(project=round.project_id, role=BASELINE)
    given = ~Q(**dict.fromkeys(FACTORS, ""))
    return Rating.objects.filter(given, round=round, member__in=seat)
