"""Gives effects their stand-ins, and moves severities onto them from the flat rows where they were rated."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from django.db.models import Q

from assessments.models import Decision, Effect, FailureMode, Rating
from assessments.models.failure_mode import STAND_IN
from assessments.models.rating import NO_OPINION
from assessments.services.changes import Change
from assessments.services.stored_beliefs import count_ratings, is_opinion
from assessments.services.structure.outdated import still_outdated
from fmea_site.core.database import batches, insert_rows, update_column


def give_stand_ins(change: Change, effects: Sequence[Effect], sources: Mapping[int, int] | None = None) -> None:
    """Each starts with a copy of the severities under its source (by effect id), which by default is its own row."""
    stand_ins = FailureMode.with_stand_ins.bulk_create(
        (FailureMode(project_id=effect.project_id, status=STAND_IN, name=effect.name) for effect in effects), 500
    )
    copies = {}
    for effect, stand_in in zip(effects, stand_ins, strict=True):
        effect.stand_in = stand_in
        if source := (sources or {}).get(effect.pk, effect.row_id):
            copies[stand_in.pk] = source
    update_column(Effect, "stand_in", ((effect.stand_in_id, effect.pk) for effect in effects))
    copy_severities(change, copies)


def copy_severities(change: Change, sources: Mapping[int, int]) -> None:
    """By new stand-in: the id whose ratings and decision it gets, in the current round.

    If that round is closed, its worksheet does not have the stand-in, so the copies wait there for the next.
    """
    round, targets = change.access.round, defaultdict(list)
    for target, source in sources.items():
        targets[source].append(target)
    rows: list[tuple[Any, ...]] = []
    decisions = []
    for ids in batches(targets):
        given = Rating.objects.filter(round=round, failure_mode__in=ids).exclude(severity="", severity_reason="")
        copied = ("member", "entered_by", "updated_at", "severity", "severity_reason", "done", "rated_texts")
        for cell, member, scribe, at, belief, reason, done, marks in given.values_list("failure_mode", *copied):
            # A rating that was carried over keeps its old time, and is still to be confirmed.
            done = bool(belief) and (done or round.number == 1 or at > round.opened_at)
            marks = {key: text for key, text in (marks or {}).items() if key == "severity"} or None
            said = member, scribe, at, belief, reason, done, marks
            rows += [(round.pk, change.revision, target, *said) for target in targets[cell]]
        decided = Decision.objects.filter(round=round, failure_mode__in=ids, factor="severity", belief__gt="")
        kept = ("round_id", "factor", "belief", "reason", "needs_review", "decided_by_id", "decided_at")
        for source, *values in decided.values_list("failure_mode", *kept):
            fields = dict(zip(kept, values, strict=True))
            decisions += [Decision(failure_mode_id=to, revision=change.revision, **fields) for to in targets[source]]
    where = ["round_id", "revision", "failure_mode_id", "member_id", "entered_by_id", "updated_at"]
    insert_rows(Rating, [*where, "severity", "severity_reason", "done", "rated_texts"], rows)
    Decision.objects.bulk_create(decisions, 500)
    count_ratings(round, sum(is_opinion(row[len(where)]) for row in rows))


def clear_own_severities(change: Change, row_ids: Collection[int] | None = None) -> None:
    """Takes the severity off rows that are no longer flat; by default, off all of them.

    A closed round keeps them, so call this whenever a round opens.
    """
    round = change.access.round
    if round.closed:
        return
    if row_ids is None:
        once_flat = Effect.objects.filter(project=round.project_id, row__isnull=False, stand_in__isnull=False)
        row_ids = list(once_flat.values_list("row", flat=True))
    for ids in batches(row_ids):
        ratings = Rating.objects.filter(round=round, failure_mode__in=ids)
        count_ratings(round, -ratings.exclude(severity__in=("", NO_OPINION)).count())
        for pk, marks in ratings.filter(rated_texts__has_key="severity").values_list("id", "rated_texts"):
            ratings.filter(pk=pk).update(rated_texts=still_outdated(marks, {"severity": ""}))
        ratings.exclude(severity="", severity_reason="").update(severity="", severity_reason="")
        given_in_it = Q() if round.number == 1 else Q(updated_at__gt=round.opened_at)
        answered = {f"{factor}__gt": "" for factor in change.access.project.rated_factors[1:]}
        ratings.filter(given_in_it, done=False, **answered).update(done=True)
        decided = Decision.objects.filter(round=round, failure_mode__in=ids, factor="severity")
        decided.update(belief="", reason="", needs_review=False, lapsed="")
