"""Reading a project's history, as far as a member may."""

from datetime import date
from typing import Any

from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from assessments.models import Event
from assessments.models.action import TARGETS
from assessments.services.access import Access
from assessments.services.baseline.columns import changes_without, hidden_columns, hidden_targets
from assessments.services.names import Names
from assessments.services.structure.upkeep import UNACCEPTED
from fmea_site.core.time_zones import end_of, start_of

Kind, Verb = Event.Kind, Event.Verb

# Lists of what is open, so that a new kind stays hidden until someone decides otherwise.
OPEN_ALWAYS = (
    Kind.PROJECT,
    Kind.FAILURE_MODE,
    Kind.STRUCTURE,
    Kind.ROUND,
    Kind.ACTION,
    Kind.MEMBER,
    Kind.RELEASE,
    Kind.APPROVAL,
)
OPEN_ONCE_REVEALED = (
    Kind.RATING,
    Kind.BASELINE,
    Kind.IMPORTANCE,
    Kind.DECISION,
    Kind.COMMENT,
    Kind.ESTIMATE,
    Kind.PLAN,
    Kind.PROPOSAL,
    Kind.WAIVER,
)
# In an anonymous project these would tie an alias to a name. An import is the facilitator's alone for the same reason.
NAMING = (Kind.MEMBER, Kind.ACTION, Kind.RELEASE, Kind.APPROVAL)


def visible_events(access: Access) -> QuerySet[Event]:
    events = Event.objects.filter(project=access.project)
    if access.facilitates:
        others_opinions = Q(kind__in=OPEN_ONCE_REVEALED, round=access.round) & ~Q(subject=access.member)
        return events if access.sees_current_results else events.exclude(others_opinions)
    revealed = Q(kind__in=OPEN_ONCE_REVEALED)
    if access.round.blind:
        revealed &= ~Q(round=access.round)
    always = [kind for kind in OPEN_ALWAYS if access.sees_names or kind not in NAMING]
    unaccepted = access.project.failure_modes.filter(status__in=UNACCEPTED)
    others = (Q(kind__in=always) | revealed) & ~Q(failure_mode__in=unaccepted)
    return events.filter(others | Q(subject=access.member))


def search_events(
    access: Access,
    *,
    kind: str = "",
    failure_mode: int | None = None,
    member: int | None = None,
    round: int | None = None,
    since: date | None = None,
    until: date | None = None,
) -> QuerySet[Event]:
    events = visible_events(access).select_related("failure_mode__stands_for", "round").defer("round__scope")
    if member is not None:
        # Asking by id in an anonymous project would reveal the member's alias.
        allowed = access.sees_names or member == access.member.pk
        events = events.filter(Q(actor__id=member) | Q(subject__id=member)) if allowed else events.none()
    if failure_mode is not None:
        events = events.filter(_concerning(access, failure_mode))
    lookups = {
        "kind": kind or None,
        "round__number": round,
        "at__gte": since and start_of(since),
        "at__lte": until and end_of(until),
    }
    return events.filter(**{lookup: value for lookup, value in lookups.items() if value is not None})


def _concerning(access: Access, mode_id: int) -> Q:
    """A row's own lines, those of its effects, and those of its failure, which are filed under one of its rows."""
    mode = access.project.failure_modes.filter(pk=mode_id).first()
    if mode is None or not mode.effect_cells:
        return Q(failure_mode__id=mode.pk if mode else 0)
    siblings = list(access.project.failure_modes.filter(failure=mode.failure_id).values_list("id", flat=True))
    return Q(failure_mode__in=[mode.pk, *mode.effect_cells]) | Q(kind=Kind.STRUCTURE, failure_mode__in=siblings)


def sentence(event: Event) -> str:
    """What the actor did, to follow their name."""
    special = {
        (Kind.MEMBER, Verb.ADDED): _("joined") if event.actor_id == event.subject_id else _("added a member"),
        (Kind.RATING, Verb.ADDED): _("rated"),
        (Kind.COMMENT, Verb.ADDED): _("commented"),
        (Kind.COMMENT, Verb.CHANGED): _("edited a comment"),
        (Kind.COMMENT, Verb.REMOVED): _("withdrew a comment"),
        (Kind.ROUND, Verb.REMOVED): _("took back a round in which nothing had been done"),
        (Kind.IMPORT, Verb.ADDED): _("imported"),
        (Kind.IMPORT, Verb.REMOVED): _("undid the import"),
        (Kind.BASELINE, Verb.ADDED): _("set the starting point"),
        (Kind.ROUND, Verb.ADDED): _("started a round"),
        (Kind.PROJECT, Verb.ADDED): _("created the project"),
        (Kind.DECISION, Verb.ADDED): _("recorded a team decision"),
        (Kind.INVITATION, Verb.REMOVED): _("revoked a link"),
        (Kind.WAIVER, Verb.ADDED): _("waived a finding"),
        (Kind.WAIVER, Verb.REMOVED): _("took back a waiver"),
        (Kind.RELEASE, Verb.ADDED): _("sent a release for approval"),
        (Kind.RELEASE, Verb.REMOVED): _("withdrew a release"),
        (Kind.APPROVAL, Verb.ADDED): _("approved a release"),
        (Kind.APPROVAL, Verb.REMOVED): _("rejected a release"),
    }
    things = {
        Kind.PROJECT: _("the project"),
        Kind.MEMBER: _("a member"),
        Kind.INVITATION: _("a link"),
        Kind.FAILURE_MODE: _("a failure mode"),
        Kind.STRUCTURE: _("a part of the structure"),
        Kind.PROPOSAL: _("a proposal"),
        Kind.EFFECT_PROPOSAL: _("a proposed effect"),
        Kind.RATING: _("a rating"),
        Kind.BASELINE: _("the starting point"),
        Kind.IMPORTANCE: _("the factors' importance"),
        Kind.DECISION: _("a team decision"),
        Kind.ACTION: _("an action"),
        Kind.ESTIMATE: _("an estimate"),
        Kind.PLAN: _("a plan"),
    }
    kind, verb = Kind(event.kind), Verb(event.verb)
    if (kind, verb) == (Kind.ROUND, Verb.CHANGED):
        if ["phase", "closed", "revealed"] in event.changes:
            return _("reopened the round")
        return _("closed the round") if ["phase", "revealed", "closed"] in event.changes else _("revealed the ratings")
    if event.is_lapse:
        return _("re-rated, so the decision from before the actions lapsed")
    if kind == Kind.MEMBER and any(field == "merged seat" for field, _old, _new in event.changes):
        return _("merged two seats")
    if kind == Kind.MEMBER and any(field == "appointed by" for field, _old, _new in event.changes):
        return _("was made facilitator by the administrator")
    if (kind, verb) == (Kind.RATING, Verb.CHANGED) and not any(old for _field, old, _new in event.changes):
        verb = Verb.ADDED  # the page saves factor by factor
    return special.get((kind, verb)) or _("%(verb)s %(thing)s") % {
        "verb": verb.label,
        "thing": things.get(kind, kind.label),
    }


def describe(event: Event, names: Names) -> dict[str, Any]:
    by, for_member = names.of_event(event)
    about, changes = event.failure_mode, changes_without(hidden_columns(names.access), event.changes)
    if any(field in TARGETS for field, *_values in changes) and hidden_targets(names.access):
        changes = [each for each in changes if each[0] not in TARGETS]
    row, effect = (None, getattr(about, "stands_for", None)) if about and about.is_stand_in else (about, None)
    return {
        "at": event.at,
        "round": event.round.number,
        "by": by,
        "for_member": for_member,
        "kind": event.kind,
        "verb": event.verb,
        "failure_mode": row and row.pk,
        "ref": row and row.ref,
        "effect": effect and effect.pk,
        "effect_name": effect and effect.name,
        "topic": event.topic,
        "changes": [{"field": field, "old": old, "new": new} for field, old, new in changes],
    }
