"""Many ratings in one transaction, with the same record-keeping as a single save."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from django.core.exceptions import ValidationError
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
    is_opinion,
    opinion,
)
from assessments.services.structure.outdated import still_outdated
from assessments.services.structure.severities import factors_by_id, own_mean
from fmea_site.core.database import batches, insert_rows, planning_each_query

# (id of a row or a stand-in, member id) -> the fields to set, beliefs in canonical notation
Entries = Mapping[tuple[int, int], Mapping[str, str]]

ERRORS_SHOWN = 100


class _Stored(NamedTuple):
    id: int | None
    done: bool
    rated_texts: dict[str, str] | None
    texts: Sequence[str]

    @property
    def severity(self) -> str:
        return self.texts[0]


BLANK = ("",) * len(RATING_TEXTS)
_UNSTORED = _Stored(None, False, None, BLANK)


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
            cell = max(cells, key=lambda cell: own_mean(stored.get((cell, member), _UNSTORED).severity))
            earlier = routed.setdefault((cell, member), {})
            if field := next(
                (field for field in severity if earlier.get(field, severity[field]) != severity[field]), ""
            ):
                message = _("An earlier entry gives another value for the same effect.")
                raise ValidationError({f"ratings[{index}].{field}": message})
            earlier |= severity
    return routed


def store_ratings(change: Change, entries: Entries, *, baseline: int | None = None) -> Outcome:
    """Store checked entries in the open round, with a history line each. Works on tuples, for speed.

    `baseline` is the id of the baseline's seat, if any entry is for that.
    """
    access, now, outcome = change.access, timezone.now(), Outcome()
    round, actor = access.round, access.member.pk
    with planning_each_query():
        stored = _stored(change, entries)
    rated_on = factors_by_id(access.project)
    decided = set(decisions_of(round).values_list("failure_mode", "factor"))
    rows, events, replaced, to_review, gained = [], [], [], set(), 0
    for (mode, member), values in entries.items():
        pk, was_done, marks, old = stored.get((mode, member), _UNSTORED)
        new = [values.get(field, text) for field, text in zip(RATING_TEXTS, old, strict=True)]
        answered = {factor for factor, belief in zip(FACTORS, new, strict=False) if belief}
        if not answered.issubset(rated_on[mode]):
            raise ValueError(f"{mode} is rated on {rated_on[mode]} only")
        done, outdated = len(answered) == len(rated_on[mode]), marks and still_outdated(marks, values)
        if new == list(old) and (done, outdated) == (was_done, marks):
            outcome.unchanged += 1
            continue
        differences = [[field, a, b] for field, a, b in zip(RATING_TEXTS, old, new, strict=True) if a != b]
        if pk is None:
            outcome.added += 1
        else:
            outcome.changed += 1
            replaced.append(pk)
        verb = Event.Verb.ADDED if pk is None else Event.Verb.CHANGED if differences else Event.Verb.KEPT
        scribe = None if member == actor else actor
        rows.append((round.pk, mode, member, scribe, done, change.revision, now, outdated, *new))
        subject, kind = (None, Event.Kind.BASELINE) if member == baseline else (member, Event.Kind.RATING)
        events.append((round.project_id, round.pk, now, actor, subject, mode, kind.value, verb.value, differences))
        gained += sum(map(is_opinion, new[:3])) - sum(map(is_opinion, old[:3]))
        if subject:
            to_review |= {(mode, f) for f, a, b in differences if (mode, f) in decided and opinion(a) != opinion(b)}

    count_ratings(round, gained)
    # Nothing refers to a rating's id, so replacing rows is the quick way to update many.
    with planning_each_query():
        for ids in batches(replaced):
            Rating.objects.filter(pk__in=ids).delete()
    fields = [
        "round_id",
        "failure_mode_id",
        "member_id",
        "entered_by_id",
        "done",
        "revision",
        "updated_at",
        "rated_texts",
    ]
    insert_rows(Rating, [*fields, *RATING_TEXTS], rows)
    fields = ["project_id", "round_id", "at", "actor_id", "subject_id", "failure_mode_id", "kind", "verb", "changes"]
    insert_rows(Event, fields, events)
    unsettle(change, to_review)
    return outcome


def _stored(change: Change, entries: Iterable[tuple[int, int]]) -> dict[tuple[int, int], _Stored]:
    columns = Rating.objects.filter(round=change.access.round).values_list(
        "failure_mode", "member", "id", "done", "rated_texts", *RATING_TEXTS
    )
    return {
        row[:2]: _Stored(row[2], row[3], row[4], row[5:])
        for ids in batches({mode for mode, _member in entries})
        for row in columns.filter(failure_mode__in=ids)
    }
