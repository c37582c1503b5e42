"""Undoing a round's last step: reopening a closed round, and taking back one that was started by mistake."""

from collections.abc import Collection

from django.db.models import Exists, OuterRef, Q
from django.utils.translation import gettext as _

from assessments.models import Event, Phase, Rating, Round, RoundSnapshot
from assessments.models.fields import new_stamp
from assessments.services import history
from assessments.services.access import FACILITATE, Access
from assessments.services.changes import changing
from assessments.services.merging.opinions import move_ratings
from assessments.services.scope import widen_scope
from assessments.services.setup import read_worksheet
from assessments.services.structure.stand_ins import clear_own_severities
from assessments.signals import deleting_rounds, undoing_round
from fmea_site.core.errors import Conflict


def reopen_round(access: Access, expected_number: int | None = None) -> Round:
    """Revealed again, with today's settings, roster and worksheet. Closing it anew freezes those."""
    with changing(access, FACILITATE) as change:
        round = access.round
        wanted = access.round_numbered(expected_number)
        if not wanted.closed:
            raise Conflict(_not_closed(wanted, explain=expected_number is None))
        if wanted.number < round.number:
            raise Conflict(_rests_on_it(wanted.number, round))
        if refusal := why_not_reopen(round):
            raise Conflict(refusal)
        frozen = read_worksheet(round).index
        RoundSnapshot.objects.filter(round=round).delete()
        change.record(Event.Kind.ROUND, Event.Verb.CHANGED, [("phase", round.phase, Phase.REVEALED)])
        round.phase, round.closed_at, round.closed_revision, round.stamp = Phase.REVEALED, None, None, new_stamp()
        round.save()
        clear_own_severities(change)
        move_ratings(change)
        widen_scope(round, [row.id for row in read_worksheet(round).rows if row.id not in frozen])
    return round


def why_not_reopen(round: Round) -> str:
    """For the current round, once it is closed. Empty if it can be reopened."""
    if not (reasons := _objections(round)):
        return ""
    message = _("Round %(number)s cannot be reopened: %(reasons)s. To change ratings, start the next round.")
    return message % {"number": round.number, "reasons": "; ".join(reasons)}


def discard_round(access: Access, expected_number: int | None = None) -> Round:
    """Delete the current round, which must still be a mere copy of the last. Returns that one, still closed."""
    with changing(access, FACILITATE) as change:
        project, round = access.project, access.round
        if expected_number not in (None, round.number):
            raise Conflict(_("The current round is now round %s, so nothing was taken back.") % round.number)
        if round.closed:
            raise Conflict(_("Round %s is closed. Only an open round can be taken back.") % round.number)
        if round.number == 1:
            raise Conflict(_("Round 1 cannot be taken back: there is no round before it."))
        if work := _work_in(round):
            message = _("Round %(number)s cannot be taken back: %(reasons)s.")
            raise Conflict(message % {"number": round.number, "reasons": "; ".join(work)})
        last = project.current_round = project.rounds.get(number=round.number - 1)
        project.focus = None
        project.save(update_fields=["current_round", "focus"])
        Event.objects.refile(round, under=last)
        lock_for_deleting([round.pk])
        Round.objects.filter(pk=round.pk).delete()
        change.record(Event.Kind.ROUND, Event.Verb.REMOVED, [("current round", round.number, last.number)])
    return last


def lock_for_deleting(round_ids: Collection[int]) -> None:
    """Tasks do not take the project's lock, and must not add a result between the reading and the deleting."""
    list(Round.objects.select_for_update().filter(pk__in=round_ids).values_list("id"))
    deleting_rounds.send(sender=Round, round_ids=round_ids)


def _not_closed(round: Round, *, explain: bool) -> str:
    state = _("Round %s is open already.") % round.number
    return f"{state} {_rests_on_it(round.number - 1, round)}" if explain and round.number > 1 else state


def _rests_on_it(number: int, current: Round) -> str:
    words = {"number": number, "next": number + 1}
    refusal = _("Round %(number)s cannot be reopened: round %(next)s rests on it.") % words
    if current.number == number + 1 and not current.closed and not _work_in(current):
        return f"{refusal} " + _("Nothing has been done in round %(next)s, so you can take it back first.") % words
    return refusal


def _objections(round: Round) -> list[str]:
    answers = undoing_round.send(sender=Round, round=round)
    return [reason for _receiver, reasons in answers for reason in reasons or ()]


def _work_in(round: Round) -> list[str]:
    """What would be lost with this round or, if said while it was blind, be shown by filing it under the last one."""
    Kind = Event.Kind
    events = Event.objects.filter(project=round.project_id, round=round, kind__in=history.OPEN_ONCE_REVEALED)
    kinds = set(events.order_by().values_list("kind", flat=True).distinct())
    # A project that came from a file may hold more than its history tells.
    rows = {
        Kind.RATING: round.ratings.filter(Q(done=True) | Q(updated_at__gt=round.opened_at)),
        Kind.DECISION: round.decisions.filter(decided_at__gt=round.opened_at),
        Kind.COMMENT: round.comments.all(),
    }
    kinds |= {kind for kind, found in rows.items() if found.exists()}
    if not kinds and _follows_the_worksheet(round):
        return [_("its ratings have followed changes to the worksheet")]
    if not kinds:
        return _objections(round)
    labels = ", ".join(str(kind.label).lower() for kind in Kind if kind in kinds)
    return [_("it holds work (%s)") % labels]


def _follows_the_worksheet(round: Round) -> bool:
    """Whether it holds severities that were moved to an effect, or marks of changed texts, which the last lacks."""
    same = Rating.objects.filter(round__project=round.project_id, round__number=round.number - 1)
    same = same.filter(failure_mode=OuterRef("failure_mode"))
    marks = Rating.objects.filter(round__project=round.project_id, rated_texts__isnull=False)
    now, before = (
        {
            row[:2]: row[2]
            for row in marks.filter(round__number=number).values_list("failure_mode", "member", "rated_texts")
        }
        for number in (round.number, round.number - 1)
    )
    return any(now[key] != before.get(key) for key in now) or round.ratings.filter(~Exists(same)).exists()
