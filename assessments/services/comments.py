"""Comments on a cell. The history holds a comment's present wording only, so what is taken back is gone."""

from collections.abc import Iterable
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from assessments.models import Comment, Effect, Event, Factor, FailureMode, Round
from assessments.services.access import CONTRIBUTE, SEE_RESULTS, Access
from assessments.services.changes import Change, apply, changing
from assessments.services.discussion import cell_of, require_rated
from assessments.services.failure_modes import find_active_mode, find_mode
from assessments.services.names import Names
from assessments.services.structure.severities import effect_cells_in
from fmea_site.core.errors import Conflict


def comments_on(round: Round, mode: FailureMode) -> QuerySet[Comment]:
    """The row's, and those on the severity of any of its effects."""
    return round.comments.filter(failure_mode__in=[mode.pk, *effect_cells_in(round, mode)])


def add_comment(
    access: Access, mode_id: int, factor: str, text: str, *, effect: int | None = None, round_number: int | None = None
) -> Comment:
    """One on severity goes to the row's worst effect, unless it names another `effect` of the row."""
    with changing(access, CONTRIBUTE, private=True) as change:
        access.require(SEE_RESULTS)
        mode = find_active_mode(access, mode_id)
        change.require_open_round(round_number)
        require_rated(access.project, factor)
        cell = cell_of(access.round, mode, factor)
        if effect is not None:
            named = access.project.effects.filter(pk=effect, failures__rows=mode, status=mode.status).first()
            if named is None or named.cell is None or factor != Factor.SEVERITY:
                raise ValidationError({"effect": _("Name one of this row's effects, and only for severity.")})
            cell = named.cell
        comment = Comment(round=access.round, failure_mode_id=cell, factor=factor, author=access.member)
        differences = apply(comment, {"text": text.strip()})
        comment.save()
        _record(change, comment, Event.Verb.ADDED, differences)
    return comment


def find_own_comment(access: Access, mode_id: int, comment_id: int) -> Comment:
    mode = find_mode(access, mode_id)
    access.results_round()  # before looking: even that a comment exists would be news to a blind expert
    comment = get_object_or_404(
        Comment.objects.select_related("round"), failure_mode__in=[mode.pk, *mode.effect_cells], pk=comment_id
    )
    if comment.author_id != access.member.pk:
        raise PermissionDenied(_("Only its author can edit or withdraw a comment."))
    return comment


def edit_comment(
    access: Access, mode_id: int, comment_id: int, *, text: str, previous_text: str | None = None
) -> Comment:
    """`previous_text` is the wording that the author saw. If they have changed it elsewhere since, this is refused."""
    with changing(access, CONTRIBUTE, private=True) as change:
        comment = _changeable(change, mode_id, comment_id)
        old = comment.text
        if not apply(comment, {"text": text.strip()}):
            return comment
        if previous_text is not None and previous_text.split() != old.split():
            raise Conflict(_("You have changed this comment elsewhere in the meantime. It now says: “%s”") % old)
        comment.save(update_fields=["text"])
        _forget(comment, old)
        _record(change, comment, Event.Verb.CHANGED, [("text", "", comment.text)])
    return comment


def withdraw_comment(access: Access, mode_id: int, comment_id: int) -> None:
    with changing(access, CONTRIBUTE, private=True) as change:
        comment = _changeable(change, mode_id, comment_id)
        _forget(comment, comment.text)
        _record(change, comment, Event.Verb.REMOVED, [])
        comment.delete()


def describe_comments(comments: Iterable[Comment], names: Names, mode_id: int | None = None) -> list[dict[str, Any]]:
    """As they are shown on that row; without one, `failure_mode` is the id that each is stored under."""
    comments = list(comments)
    edits = Event.objects.filter(
        failure_mode__in={each.failure_mode_id for each in comments}, kind=Event.Kind.COMMENT, verb=Event.Verb.CHANGED
    )
    shared = Effect.objects.filter(stand_in__in={each.failure_mode_id for each in comments})
    effects = dict(shared.values_list("stand_in", "id"))
    reworded = {
        (*cell, _wording(changes))
        for *cell, changes in edits.values_list("round", "failure_mode", "topic", "subject", "changes")
    }
    return [
        {
            "id": each.pk,
            "failure_mode": mode_id or each.failure_mode_id,
            "effect": effects.get(each.failure_mode_id),
            "factor": each.factor,
            "author": names.of_commenter(each.author_id, each.round_id, each.at),
            "text": each.text,
            "at": each.at,
            "edited": (each.round_id, each.failure_mode_id, each.factor, each.author_id, each.text) in reworded,
            "own": each.author_id == names.access.member.pk,
        }
        for each in comments
    ]


def _changeable(change: Change, mode_id: int, comment_id: int) -> Comment:
    comment = find_own_comment(change.access, mode_id, comment_id)
    if comment.round.closed:
        raise Conflict(_("Round %s is closed, and its comments stay on record as they are.") % comment.round.number)
    return comment


def _record(change: Change, comment: Comment, verb: Event.Verb, differences: list[tuple[str, Any, Any]]) -> None:
    mode_id, author = comment.failure_mode_id, change.access.member
    change.record(Event.Kind.COMMENT, verb, differences, failure_mode=mode_id, subject=author, topic=comment.factor)


def _wording(changes: list[list[Any]]) -> str | None:
    return next((new for field, _old, new in changes if field == "text" and isinstance(new, str)), None)


def _forget(comment: Comment, text: str) -> None:
    """A history line does not name its comment, so it is found by cell and wording. A twin keeps its own line."""
    on_cell = Event.objects.filter(kind=Event.Kind.COMMENT, round=comment.round_id, topic=comment.factor)
    here = on_cell.filter(failure_mode=comment.failure_mode_id)
    # Grouping takes a comment to the effect that stays, but not its line.
    anywhere = on_cell.filter(project=comment.round.project_id, subject=comment.author_id)
    found = ([line for line in each if _wording(line.changes) == text] for each in (here, anywhere))
    if lines := next(filter(None, found), []):
        line = min(lines, key=lambda line: (line.subject_id != comment.author_id, abs(line.at - comment.at)))
        on_cell.filter(pk=line.pk).forget_wording()
