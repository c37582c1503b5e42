"""Many ratings in one transaction, with the same record-keeping as a single save."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import compress
from operator import gt, ne
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from assessments.beliefs import FACTORS
from assessments.models import Event, Rating
from assessments.services import ratings
from assessments.services.access import RATE_OR_FACILITATE, Access
from assessments.services.changes import Change, changing
from assessments.services.discussion import decisions_of
from assessments.services.lapsing import unsettle
from assessments.services.setup import read_worksheet
from assessments.services.stored_beliefs import (
    RATING_TEXTS,
    canonical_rating,
    count_ratings,
    opinion,
    opinions_in,
)
from assessments.services.structure.outdated import still_outdated
from assessments.services.structure.severities import factors_by_id, own_mean
from fmea_site.core.database import batches, delete_rows, insert_rows, planning_each_query

# (id of a row or a stand-in, member id) -> the fields to set, beliefs in canonical notation
Entries = Mapping[tuple[int, int], Mapping[str, str]]

ERRORS_SHOWN = 100
# A rating's id, `done`, `rated_texts`, and its RATING_TEXTS.
_Stored = tuple[int | None, bool, dict[str, str] | None, tuple[str, ...]]
StoredRatings = dict[tuple[Any, Any], _Stored]
UNSTORED: _Stored = (None, False, None, ("",) * len(RATING_TEXTS))
_ADDED, _CHANGED, _KEPT = Event.Verb.ADDED.value, Event.Verb.CHANGED.value, Event.Verb.KEPT.value
_RATING, _BASELINE = Event.Kind.RATING.value, Event.Kind.BASELINE.value


@dataclass
class Outcome:
    added: int = 0
    changed: int = 0
    unchanged: int = 0


def upload_ratings(access: Access, entries: Sequence[dict[str, Any]], round_number: int | None = None) -> Outcome:
    """All or nothing. Errors are keyed like `ratings[3].severity`."""
    with changing(access, RATE_OR_FACILITATE, private=True) as change:
        change.require_open_round(round_number)
        scope = set(access.round.scope)
        rows = [row for row in read_worksheet(access.round).rows if not scope or row.id in scope]
        mode_ids: dict[int | str, int] = {key: row.id for row in rows for key in (row.id, row.ref)}
        raters: dict[int | None, int] = {}
        checked: dict[tuple[int, int], dict[str, str]] = {}
        errors: dict[str, list[str]] = {}
        for index, entry in enumerate(entries):
            try:
                if (member := entry.get("member")) not in raters:
                    raters[member] = ratings.rater(access, member).pk
                field = "failure_mode" if "failure_mode" in entry or "ref" not in entry else "ref"
                if entry.get(field) not in mode_ids:
                    raise ValidationError({field: _("No such failure mode is being rated in this project.")})
                key = mode_ids[entry[field]], raters[member]
                if key in checked:
                    raise ValidationError({field: _("This failure mode is listed twice for the same member.")})
                texts = {name: entry[name] for name in RATING_TEXTS if name in entry}
                checked[key] = canonical_rating(texts, access.project)
            except ValidationError as error:
                errors |= {f"ratings[{index}].{name}": messages for name, messages in error.message_dict.items()}
                if len(errors) >= ERRORS_SHOWN:
                    break
        if errors:
            raise ValidationError(errors)
        return store_ratings(change, _by_cell(change, checked, {row.id: row.effect_cells for row in rows}))


def _by_cell(change: Change, entries: Entries, effect_cells: Mapping[int, Sequence[int]]) -> Entries:
    """A severity that is given for a row with shared effects goes to the member's own highest-rated one."""
    shared = [(cell, member) for mode, member in entries for cell in effect_cells[mode]]
    stored = _stored(change, shared)
    routed: dict[tuple[int, int], dict[str, str]] = {}
    for index, ((mode, member), values) in enumerate(entries.items()):
        cells, rest = effect_cells[mode], dict(values)
        severity = {field: rest.pop(field) for field in values if cells and field.startswith("severity")}
        if rest or not severity:
            routed[mode, member] = rest
        if not values:
            for cell in cells:
                routed.setdefault((cell, member), {})
        if severity:
            cell = max(cells, key=lambda cell: own_mean(stored.get((cell, member), UNSTORED)[3][0]))
            earlier = routed.setdefault((cell, member), {})
            if field := next(
                (field for field in severity if earlier.get(field, severity[field]) != severity[field]), ""
            ):
                message = _("An earlier entry gives another value for the same effect.")
                raise ValidationError({f"ratings[{index}].{field}": message})
            earlier |= severity
    return routed


def store_ratings(
    change: Change, entries: Entries, *, baseline: int | None = None, known: StoredRatings | None = None
) -> Outcome:
    """Store checked entries in the open round, with a history line each. Works on tuples, for speed.

    `baseline` is the id of the baseline's seat, if any entry is for that. `known` saves reading what is stored, for a
    caller who has just done so.
    """
    access, outcome = change.access, Outcome()
    round, actor = access.round, access.member.pk
    stored = _stored(change, entries) if known is None else known
    rated_on = {pk: tuple(each in own for each in FACTORS) for pk, own in factors_by_id(access.project).items()}
    decided = set(decisions_of(round).values_list("failure_mode", "factor"))
    rows, events, replaced, to_review, gained = [], [], [], set(), 0
    for key, values in entries.items():
        mode, member = key
        pk, was_done, marks, old = stored.get(key, UNSTORED)
        new = tuple(map(values.get, RATING_TEXTS, old))
        answered = new[0] != "", new[1] != "", new[2] != ""
        if not (done := answered == rated_on[mode]) and any(map(gt, answered, rated_on[mode])):
            raise ValueError(f"{mode} is not rated on all of these factors")
        outdated = marks and still_outdated(marks, values)
        if new == old and (done, outdated) == (was_done, marks):
            outcome.unchanged += 1
            continue
        differences = list(compress(zip(RATING_TEXTS, old, new, strict=True), map(ne, old, new)))
        if pk:
            replaced.append(pk)
        verb = _ADDED if pk is None else _CHANGED if differences else _KEPT
        rows.append((mode, member, None if member == actor else actor, done, outdated, *new))
        # The baseline is nobody's, and has no bearing on a decision.
        events.append((mode, *((None, _BASELINE) if member == baseline else (member, _RATING)), verb, differences))
        gained += opinions_in(new) - opinions_in(old)
        if decided and member != baseline:
            to_review |= {(mode, f) for f, a, b in differences if (mode, f) in decided and opinion(a) != opinion(b)}

    count_ratings(round, gained)
    # Nothing refers to a rating's id, so replacing rows is the quick way to update many.
    delete_rows(Rating, replaced)
    now, fields = timezone.now(), ["failure_mode_id", "member_id", "entered_by_id", "done", "rated_texts"]
    insert_rows(Rating, [*fields, *RATING_TEXTS], rows, round_id=round.pk, revision=change.revision, updated_at=now)
    fields = ["failure_mode_id", "subject_id", "kind", "verb", "changes"]
    if not change.rehearsed:
        insert_rows(Event, fields, events, project_id=round.project_id, round_id=round.pk, at=now, actor_id=actor)
    unsettle(change, to_review)
    outcome.added, outcome.changed = len(rows) - len(replaced), len(replaced)
    return outcome


def _stored(change: Change, entries: Iterable[tuple[int, int]]) -> StoredRatings:
    stored: StoredRatings = {}
    with planning_each_query():
        for ids in batches({mode for mode, _member in entries}):
            stored |= read_ratings(Rating.objects.filter(round=change.access.round, failure_mode__in=ids))
    return stored


def read_ratings(found: QuerySet[Rating]) -> StoredRatings:
    """By (id of a row or a stand-in, member id). The few marks are read apart, as JSON is slow even if null."""
    marks = dict(found.filter(rated_texts__isnull=False).values_list("id", "rated_texts"))
    rows = found.values_list("failure_mode", "member", "id", "done", *RATING_TEXTS)
    return {row[:2]: (row[2], row[3], marks.get(row[2]), row[4:]) for row in rows}
