"""Team decisions on a cell."""

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.http import Http404
from django.utils import timezone
from django.utils.translation import gettext as _

from assessments.models import Decision, Event, Round
from assessments.services.access import FACILITATE, Access
from assessments.services.changes import apply, changing
from assessments.services.failure_modes import find_active_mode
from assessments.services.ratings import canonical, is_opinion


def decisions_of(round: Round) -> QuerySet[Decision]:
    return round.decisions.exclude(belief="")


def decide(
    access: Access, mode_id: int, factor: str, *, belief: str, reason: str, round_number: int | None = None
) -> Decision:
    """Deciding again, even on the same belief, settles a decision that was marked for review."""
    with changing(access, FACILITATE, private=True) as change:
        mode = find_active_mode(access, mode_id)
        change.require_open_round(round_number)
        values = canonical({"belief": belief, "reason": reason.strip()}, access.project.scale, ["belief"])
        if not is_opinion(values["belief"]):
            raise ValidationError({"belief": _("A decision needs a rating, such as 7 or 6-8.")})
        if not values["reason"]:
            raise ValidationError({"reason": _("Say why the team decided so.")})
        key = {"round": access.round, "failure_mode": mode, "factor": factor}
        decision = Decision.objects.filter(**key).first() or Decision(**key)
        is_new = not decision.belief
        differences = apply(decision, values)
        decision.needs_review, decision.revision = False, change.revision
        decision.decided_by, decision.decided_at = access.member, timezone.now()
        decision.save()
        verb = Event.Verb.ADDED if is_new else Event.Verb.CHANGED if differences else Event.Verb.KEPT
        change.record(Event.Kind.DECISION, verb, differences, failure_mode=mode, topic=factor)
    return decision


def withdraw_decision(access: Access, mode_id: int, factor: str, *, round_number: int | None = None) -> None:
    with changing(access, FACILITATE, private=True) as change:
        mode = find_active_mode(access, mode_id)
        change.require_open_round(round_number)
        decision = decisions_of(access.round).filter(failure_mode=mode, factor=factor).first()
        if decision is None:
            raise Http404
        differences = apply(decision, {"belief": "", "reason": ""})
        decision.needs_review, decision.revision = False, change.revision
        decision.save()
        change.record(Event.Kind.DECISION, Event.Verb.REMOVED, differences, failure_mode=mode, topic=factor)
