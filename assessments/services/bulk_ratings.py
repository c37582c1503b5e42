"""Many ratings in one transaction, with the same record-keeping as a single save."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext as _

from assessments.models import Event, Rating
from assessments.services import ratings
from assessments.services.access import RATE_OR_FACILITATE, Access
from assessments.services.changes import Change, changing
from assessments.services.discussion import decisions_of
from assessments.services.ratings import RATING_TEXTS, is_opinion, opinion
from assessments.services.setup import read_worksheet
from fmea_site.core.database import insert_rows, planning_each_query

# (failure mode id, member id) -> the fields to set, beliefs in canonical notation
Entries = Mapping[tuple[int, int], Mapping[str, str]]

BLANK = ("",) * len(RATING_TEXTS)
IDS_PER_QUERY = 500
ERRORS_SHOWN = 100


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
                checked[key] = ratings.canonical(texts, access.project.scale)
            except ValidationError as error:
                errors |= {f"ratings[{index}].{name}": messages for name, messages in error.message_dict.items()}
                if len(errors) >= ERRORS_SHOWN:
                    break
        if errors:
            raise ValidationError(errors)
        return store_ratings(change, checked)


def store_ratings(change: Change, entries: Entries) -> Outcome:
    """Store checked entries in the open round, with a history line each. Works on tuples, for speed."""
    access, now, outcome = change.access, timezone.now(), Outcome()
    round, actor = access.round, access.member.pk
    with planning_each_query():
        stored = _stored(change, entries)
    decisions = {(each.failure_mode_id, each.factor): each.pk for each in decisions_of(round)}
    rows, events, replaced, to_review, gained = [], [], [], set(), 0
    for (mode, member), values in entries.items():
        pk, was_done, *old = stored.get((mode, member), (None, False, *BLANK))
        new = [values.get(field, text) for field, text in zip(RATING_TEXTS, old, strict=True)]
        done = all(new[:3])
        if new == old and done == was_done:
            outcome.unchanged += 1
            continue
        differences = [[field, a, b] for field, a, b in zip(RATING_TEXTS, old, new, strict=True) if a != b]
        if pk is None:
            outcome.added += 1
        else:
            outcome.changed += 1
            replaced.append(pk)
        verb = Event.Verb.ADDED if pk is None else Event.Verb.CHANGED if differences else Event.Verb.KEPT
        rows.append((round.pk, mode, member, None if member == actor else actor, done, change.revision, now, *new))
        events.append(
            (round.project_id, round.pk, now, actor, member, mode, Event.Kind.RATING.value, verb.value, differences)
        )
        gained += sum(map(is_opinion, new[:3])) - sum(map(is_opinion, old[:3]))
        to_review |= {
            decisions[mode, f] for f, a, b in differences if (mode, f) in decisions and opinion(a) != opinion(b)
        }

    ratings.count_ratings(round, gained)
    # Nothing refers to a rating's id, so replacing rows is the quick way to update many.
    with planning_each_query():
        for ids in _batches(replaced):
            Rating.objects.filter(pk__in=ids).delete()
    fields = ["round_id", "failure_mode_id", "member_id", "entered_by_id", "done", "revision", "updated_at"]
    insert_rows(Rating, [*fields, *RATING_TEXTS], rows)
    fields = ["project_id", "round_id", "at", "actor_id", "subject_id", "failure_mode_id", "kind", "verb", "changes"]
    insert_rows(Event, fields, events)
    for ids in _batches(list(to_review)):
        round.decisions.filter(pk__in=ids).update(needs_review=True)
    return outcome


def _stored(change: Change, entries: Entries) -> dict[tuple[int, int], tuple[Any, ...]]:
    columns = Rating.objects.filter(round=change.access.round).values_list(
        "failure_mode", "member", "id", "done", *RATING_TEXTS
    )
    return {
        row[:2]: row[2:]
        for ids in _batches(list({mode for mode, _member in entries}))
        for row in columns.filter(failure_mode__in=ids)
    }


def _batches(ids: list[int]) -> list[list[int]]:
    return [ids[start : start + IDS_PER_QUERY] for start in range(0, len(ids), IDS_PER_QUERY)]
