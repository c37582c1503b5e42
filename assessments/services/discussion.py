"""Team decisions on a cell."""

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.http import Http404
from django.utils import timezone
from django.utils.translation import gettext as _

from assessments.beliefs import parse_belief
from assessments.models import Decision, Event, Factor, FailureMode, Project, Round
from assessments.services.access import FACILITATE, Access
from assessments.services.changes import Change, apply, changing
from assessments.services.failure_modes import find_active_mode
from assessments.services.proposed_levels import why_reason_is_needed
from assessments.services.setup import setup_of
from assessments.services.stored_beliefs import canonical, no_detection
from assessments.services.structure.effect_ratings import open_cell
from assessments.services.structure.severities import effect_cells_in, worst_cell
from assessments.services.team_values import said_about
from fmea_site.core.errors import Conflict


def decisions_of(round: Round) -> QuerySet[Decision]:
    return round.decisions.exclude(belief="")


def require_rated(project: Project, factor: str) -> None:
    if factor not in project.rated_factors:
        raise ValidationError({"factor": no_detection()})


def cell_of(round: Round, mode: FailureMode, factor: str) -> int:
    """The id that a row's factor is decided and discussed under: for severity, its worst effect's."""
    cells = effect_cells_in(round, mode) if factor == Factor.SEVERITY else ()
    return worst_cell(round, cells) if cells else mode.pk


def decisions_on(round: Round, mode: FailureMode, factor: str) -> QuerySet[Decision]:
    """Several only for severity. A decided effect need not be the worst: the decision may have lowered it."""
    cells = effect_cells_in(round, mode) if factor == Factor.SEVERITY else ()
    return decisions_of(round).filter(failure_mode__in=cells or [mode.pk], factor=factor)


def _open_cell(
    change: Change, target: int, factor: str, of_effect: bool, round_number: int | None, **alike: str
) -> int:
    """Through a row, the effect that is decided `alike`, and otherwise the worst."""
    if of_effect:
        return open_cell(change, target, round_number)[1]
    round, mode = change.access.round, find_active_mode(change.access, target)
    change.require_open_round(round_number)
    decided = decisions_on(round, mode, factor).filter(**alike).values_list("failure_mode", flat=True)
    if len(decided) > 1:
        raise Conflict(_("Several effects of this row are decided. Change the decision on the effect that you mean."))
    return decided[0] if decided else cell_of(round, mode, factor)


def decide(
    access: Access,
    target: int,
    factor: str,
    *,
    belief: str,
    reason: str = "",
    round_number: int | None = None,
    of_effect: bool = False,
) -> Decision:
    """`target` is a row's id or, with `of_effect`, an effect's.

    The proposed number needs no reason, unless it overrules a higher severity.
    Deciding again, even on the same belief, settles a decision that was marked for review.
    """
    with changing(access, FACILITATE, private=True) as change:
        change.require_open_round(round_number)
        require_rated(access.project, factor)
        labels = {"belief": access.project.labels.get(factor, [])}
        values = canonical({"belief": belief, "reason": reason.strip()}, access.project.scale, ["belief"], labels)
        cell = _open_cell(change, target, factor, of_effect, round_number, **values)
        if (decided := parse_belief(values["belief"])) is None:
            raise ValidationError({"belief": _("A decision needs a rating, such as 7 or 6-8.")})
        if not values["reason"]:
            setup = setup_of(access.round)
            said = said_about(access.round, setup, [cell], factor)[cell]
            if need := why_reason_is_needed(decided, factor, said, setup):
                # The refusal tells of the others' ratings, which a facilitator who rates may not have seen yet.
                raise ValidationError(
                    {"reason": need if access.sees_current_results else _("Say why the team decided so.")}
                )
        key = {"round": access.round, "failure_mode_id": cell, "factor": factor}
        decision = Decision.objects.filter(**key).first() or Decision(**key)
        is_new = not decision.belief
        differences = apply(decision, values)
        decision.needs_review, decision.lapsed, decision.revision = False, "", change.revision
        decision.decided_by, decision.decided_at = access.member, timezone.now()
        decision.save()
        verb = Event.Verb.ADDED if is_new else Event.Verb.CHANGED if differences else Event.Verb.KEPT
        change.record(Event.Kind.DECISION, verb, differences, failure_mode=cell, topic=factor)
    return decision


def withdraw_decision(
    access: Access, target: int, factor: str, *, round_number: int | None = None, of_effect: bool = False
) -> None:
    with changing(access, FACILITATE, private=True) as change:
        cell = _open_cell(change, target, factor, of_effect, round_number)
        decision = decisions_of(access.round).filter(failure_mode=cell, factor=factor).first()
        if decision is None:
            raise Http404
        differences = apply(decision, {"belief": "", "reason": ""})
        decision.needs_review, decision.revision = False, change.revision
        decision.save()
        change.record(Event.Kind.DECISION, Event.Verb.REMOVED, differences, failure_mode=cell, topic=factor)
