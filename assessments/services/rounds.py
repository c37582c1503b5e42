"""Moving a round from blind to revealed to closed, and starting the next."""

from collections.abc import Collection

from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext as _

from assessments.models import Decision, Event, FailureMode, Phase, Rating, Round
from assessments.models.fields import new_stamp
from assessments.services import members, setup
from assessments.services.access import FACILITATE, Access
from assessments.services.changes import Change, changing
from assessments.services.merging.opinions import move_ratings
from assessments.services.stored_beliefs import RATING_TEXTS
from assessments.services.structure.stand_ins import clear_own_severities
from fmea_site.core.database import insert_rows
from fmea_site.core.errors import Conflict


def reveal_round(access: Access, expected_number: int | None = None) -> Round:
    with changing(access, FACILITATE) as change:
        round = _current(access, Phase.BLIND, expected_number, _("Only a blind round can be revealed."))
        if round.number == 1:
            members.shuffle_aliases(access.project)
        round.revealed_at = timezone.now()
        _move(change, round, Phase.REVEALED)
    return round


def close_round(access: Access, expected_number: int | None = None) -> Round:
    """A rating that races with this either commits first and is in the result, or finds the round closed."""
    with changing(access, FACILITATE) as change:
        round = _current(access, Phase.REVEALED, expected_number, _("Only a revealed round can be closed."))
        setup.freeze(round)
        round.closed_at, round.closed_revision, round.stamp = timezone.now(), change.revision, new_stamp()
        _move(change, round, Phase.CLOSED)
    return round


def start_round(access: Access, *, failure_modes: Collection[int] = (), after_actions: bool = False) -> Round:
    """A blind round that starts from a copy of the last. `failure_modes` limits what is re-rated."""
    with changing(access, FACILITATE) as change:
        project = access.project
        last = _current(access, Phase.CLOSED, None, _("Close the current round before starting the next."))
        active = set(project.failure_modes.filter(status=FailureMode.Status.ACTIVE).values_list("id", flat=True))
        if strangers := set(failure_modes) - active:
            raise ValidationError({"failure_modes": _("This project has no failure mode %s.") % min(strangers)})
        round = Round.objects.create(
            project=project,
            number=last.number + 1,
            scope=sorted(set(failure_modes)),
            after_actions=after_actions,
            rating_count=last.rating_count,
        )
        _carry_over(last, round, change.revision)
        project.current_round, project.focus = round, None
        project.save(update_fields=["current_round", "focus"])
        scope = [("failure modes to re-rate", None, len(round.scope))] if round.scope else []
        change.record(Event.Kind.ROUND, Event.Verb.ADDED, [("phase", None, round.phase), *scope])
        clear_own_severities(change)
        move_ratings(change)
    return round


def _carry_over(last: Round, round: Round, revision: int) -> None:
    fields = ["failure_mode_id", "member_id", "entered_by_id", "updated_at", "rated_texts", *RATING_TEXTS]
    ratings = list(last.ratings.values_list(*fields))
    insert_rows(Rating, ["round_id", "revision", *fields], ((round.pk, revision, *row) for row in ratings))
    decisions = list(last.decisions.exclude(belief=""))
    for decision in decisions:
        decision.pk, decision.round, decision.revision = None, round, revision
    Decision.objects.bulk_create(decisions, batch_size=500)


def _current(access: Access, phase: Phase, expected_number: int | None, refusal: str) -> Round:
    round = access.round
    if round.phase != phase or expected_number not in (None, round.number):
        state = _("Round %(number)s is %(phase)s.") % {
            "number": round.number,
            "phase": round.get_phase_display().lower(),
        }
        raise Conflict(f"{state} {refusal}" if round.phase != phase else state)
    return round


def _move(change: Change, round: Round, phase: Phase) -> None:
    change.record(Event.Kind.ROUND, Event.Verb.CHANGED, [("phase", round.phase, phase)])
    round.phase = phase
    round.save()
