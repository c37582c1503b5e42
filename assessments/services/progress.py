"""What is to be rated in a round, and how much of it is. A shared effect counts once, beside the rows."""

from collections import Counter

from django.db.models import Count

from assessments.models import FailureMode, Member, Rating, Round
from assessments.services.access import Access
from assessments.services.setup import worksheet_of
from assessments.services.worksheet import Worksheet
from fmea_site.core.database import batches


def worksheet_to_rate(round: Round) -> Worksheet:
    whole, scope = worksheet_of(round), set(round.scope)
    return Worksheet.of([row for row in whole.rows if row.id in scope], whole.effects.values()) if scope else whole


def settled_ids(round: Round, member: Member) -> set[int]:
    done = Rating.objects.filter(round=round, member=member, done=True)
    outdated = () if round.closed else done.filter(rated_texts__isnull=False).values_list("failure_mode", flat=True)
    return set(done.values_list("failure_mode", flat=True)).difference(outdated)


def done_counts(access: Access, to_rate: Worksheet) -> Counter[int]:
    """How many of `to_rate`'s questions each member has settled: everyone for a facilitator, otherwise the caller."""
    round = access.round
    done = Rating.objects.filter(round=round, done=True).order_by()
    if not access.facilitates:
        done = done.filter(member=access.member)
    # Counting all and taking off the few exceptions reads only an index.
    counts = Counter(dict(done.values_list("member").annotate(Count("failure_mode"))))
    everything = FailureMode.with_stand_ins.filter(project=access.project).order_by().values_list("id", flat=True)
    for ids in batches(set(everything) - to_rate.questions):
        counts.subtract(done.filter(failure_mode__in=ids).values_list("member", flat=True))
    if not round.closed:
        outdated = done.filter(rated_texts__isnull=False).values_list("member", "failure_mode")
        counts.subtract(member for member, cell in outdated if cell in to_rate.questions)
    return counts
