"""What was said about joined effects, gathered under the one that stays."""

from collections.abc import Sequence
from typing import Any

from assessments import limits
from assessments.models import Comment, Decision, Effect, Rating
from assessments.services.changes import Change
from assessments.services.grouping.planning import joined_reasons
from assessments.services.grouping.repeats import RepeatedEffect, Severity
from assessments.services.setup import read_worksheet
from assessments.services.structure.stand_ins import give_stand_ins
from fmea_site.core.database import batches, insert_rows

Lot = Sequence[RepeatedEffect]


def gather_opinions(change: Change, lots: Sequence[Lot]) -> list[Effect]:
    """Returns each lot's effect, with a stand-in. The first one's beliefs stand; equal ones add their reasons."""
    round, project = change.access.round, change.access.project
    frozen = read_worksheet(round).effects if round.closed else {}
    stored = project.effects.in_bulk([lot[0].id for lot in lots])
    effects, sources, gains = [], {}, []
    for lot in lots:
        first, effect = lot[0], stored[lot[0].id]
        ratings, decided = _changed_ratings(lot), _changed_decision(lot)
        if first.stand_in and first.stand_in in frozen and (ratings or decided):
            # A closed round shows what its stand-in holds, so the fuller reasons need another.
            effect = project.effects.create(name=first.name, where=first.where, kept_apart=first.kept_apart)
            sources[effect.pk] = first.stand_in
        effects.append(effect)
        gains.append((ratings, decided))
    give_stand_ins(change, [effect for effect in effects if not effect.stand_in_id], sources)

    _replace_ratings(change, {effect.stand_in_id: ratings for effect, (ratings, _) in zip(effects, gains, strict=True)})
    for effect, (_ratings, decided) in zip(effects, gains, strict=True):
        if decided:
            Decision.objects.filter(round=round, failure_mode=effect.stand_in_id).update(**decided)
    if not round.closed:
        moves = {each.stand_in: to.stand_in_id for lot, to in zip(lots, effects, strict=True) for each in lot[1:]}
        for cell in set(round.comments.values_list("failure_mode", flat=True)) & moves.keys():
            Comment.objects.filter(round=round, failure_mode=cell).update(failure_mode=moves[cell])
    return effects


def _fitting(reasons: list[str]) -> str:
    """Only a join that the facilitator asked for can have too many. The rest stay with the archived effects."""
    joined = joined_reasons(reasons)
    return joined if len(joined) <= limits.TEXT_LENGTH else reasons[0]


def _changed_ratings(lot: Lot) -> dict[int, Severity]:
    changed = {}
    for member in {member for effect in lot for member in effect.ratings}:
        own = lot[0].ratings.get(member)
        given = (effect.ratings[member] for effect in lot if member in effect.ratings)
        if not (agreeing := [each for each in given if each.belief == (own.belief if own else "")]):
            continue
        # Whoever has answered for this text once is not asked again.
        best = next((each for each in agreeing if each.done and each.rated_text is None), agreeing[0])
        if (joined := best._replace(reason=_fitting([each.reason for each in agreeing]))) != own:
            changed[member] = joined
    return changed


def _changed_decision(lot: Lot) -> dict[str, Any]:
    if (own := lot[0].decision) is None:
        return {}
    agreeing = [effect.decision for effect in lot if effect.decision and effect.decision.belief == own.belief]
    reason, needs_review = _fitting([each.reason for each in agreeing]), any(each.needs_review for each in agreeing)
    is_same = (reason, needs_review) == (own.reason, own.needs_review)
    return {} if is_same else {"reason": reason, "needs_review": needs_review}


def _replace_ratings(change: Change, by_cell: dict[Any, dict[int, Severity]]) -> None:
    """No belief changes here, so neither does the round's count of them."""
    round, replaced = change.access.round, []
    for cells in batches(cell for cell, ratings in by_cell.items() if ratings):
        stored = Rating.objects.filter(round=round, failure_mode__in=cells).values_list("id", "failure_mode", "member")
        replaced += [pk for pk, cell, member in stored if member in by_cell[cell]]
    for ids in batches(replaced):
        Rating.objects.filter(pk__in=ids).delete()
    rows = (
        (
            round.pk,
            change.revision,
            cell,
            member,
            belief,
            reason,
            done,
            None if text is None else {"severity": text},
            *by,
        )
        for cell, ratings in by_cell.items()
        for member, (belief, reason, done, text, *by) in ratings.items()
    )
    place, said = ("round_id", "revision", "failure_mode_id", "member_id"), ("severity", "severity_reason", "done")
    insert_rows(Rating, [*place, *said, "rated_texts", "entered_by_id", "updated_at"], rows)
