"""What becomes of a team decision when an expert changes a rating that it replaced."""

from collections.abc import Collection

from django.db.models import QuerySet

from assessments.models import Decision, Event, Round
from assessments.services.changes import Change
from fmea_site.core.database import batches


def from_before_actions(round: Round) -> QuerySet[Decision]:
    """In a round that re-rates after actions, the decisions that were carried into it and still stand."""
    decisions = round.decisions.exclude(belief="")
    return decisions.filter(decided_at__lt=round.opened_at) if round.after_actions else decisions.none()


def unsettle(change: Change, cells: Collection[tuple[int, str]]) -> None:
    """For each (row or stand-in, factor): its decision is marked for review, or lapses if it predates the actions."""
    round = change.access.round
    for ids in batches({cell for cell, _factor in cells}):
        standing = Decision.objects.filter(round=round.pk, failure_mode__in=ids, belief__gt="").order_by()
        to_review = []
        for decision in standing:
            if (decision.failure_mode_id, decision.factor) not in cells:
                continue
            if round.after_actions and decision.decided_at < round.opened_at:
                _lapse(change, decision)
            elif not decision.needs_review:
                to_review.append(decision.pk)
        for some in batches(to_review):
            Decision.objects.filter(pk__in=some).update(needs_review=True)


def _lapse(change: Change, decision: Decision) -> None:
    # The line has no subject. A blind expert sees their own lines, and this one would tell them that they came first.
    changes = [("belief", decision.belief, ""), (Event.LAPSED, False, True)]
    cell, factor = decision.failure_mode_id, decision.factor
    change.record(Event.Kind.DECISION, Event.Verb.REMOVED, changes, failure_mode=cell, topic=factor)
    decision.lapsed, decision.belief, decision.reason = decision.belief, "", ""
    decision.needs_review, decision.revision = False, change.revision
    decision.save()
