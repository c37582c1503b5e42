"""Actions: keeping them, who owns them, and re-rating what they were meant to solve."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from datetime import date, timedelta
from decimal import ROUND_HALF_UP, Decimal
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.utils.translation import gettext as _

from assessments import limits
from assessments.models import Action, ActionLink, Event, FailureMode, Project, Round
from assessments.models.action import AFTER, OUTCOME, TARGETS
from assessments.services import estimates, rounds
from assessments.services.access import BELONG, FACILITATE, Access
from assessments.services.action_owners import member_named, owner_label, owns
from assessments.services.changes import Change, Difference, apply, changing
from assessments.services.names import Names
from assessments.services.stored_beliefs import no_detection
from assessments.worksheets import SheetAction
from fmea_site.accounts.models import name_key
from fmea_site.core.database import insert_rows
from fmea_site.core.errors import Conflict
from fmea_site.core.text import natural_key

Status = Action.Status
ORDERINGS = ("id", "name", "cost", "owner", "due", "status")


def find_action(access: Access, action_id: int) -> Action:
    return get_object_or_404(access.project.actions, pk=action_id)


def search_actions(
    names: Names,
    *,
    status: str = "",
    search: str = "",
    owner: str = "",
    mine: bool = False,
    overdue: bool = False,
    failure_mode: int | None = None,
    due_before: date | None = None,
    ordering: str = "id",
) -> list[Action]:
    """Filters and sorts on the owner as this member is shown it, so that neither gives a hidden name away."""
    stored = names.access.project.actions.all()
    lookups = {"status": status or None, "links__failure_mode": failure_mode, "due__lt": due_before}
    found = list(stored.filter(**{lookup: value for lookup, value in lookups.items() if value is not None}))
    owners = {action.pk: name_key(owner_label(action, names)) for action in found}
    words = name_key(search).split()[:10]

    def wanted(action: Action) -> bool:
        text = f"{name_key(action.name)}\n{name_key(action.description)}\n{owners[action.pk]}" if words else ""
        return (
            all(word in text for word in words)
            and name_key(owner) in ("", owners[action.pk])
            and (not mine or owns(action, names))
            and (not overdue or action.overdue)
        )

    def key(action: Action) -> Any:
        texts = {"name": natural_key(action.name), "owner": natural_key(owners[action.pk]) or None}
        field = ordering.removeprefix("-")
        return Status.values.index(action.status) if field == "status" else texts.get(field, getattr(action, field))

    found = list(filter(wanted, found))
    known = sorted((action for action in found if key(action) is not None), key=key, reverse=ordering.startswith("-"))
    return known + [action for action in found if key(action) is None]


def linked_modes(project: Project) -> dict[int, list[int]]:
    """By action id: its failure modes that are on the worksheet, in the worksheet's order."""
    linked = defaultdict(list)
    for action_id, mode_id in estimates.links_of(project):
        linked[action_id].append(mode_id)
    return linked


def add_action(access: Access, *, failure_modes: Collection[int] = (), **fields: Any) -> Action:
    with changing(access, FACILITATE) as change:
        limits.check_actions(access.project.actions.count() + 1)
        action = Action(project=access.project)
        differences = _store(action, _dated(action, {"name": "", **fields}), Names(access))
        differences += _relink(action, failure_modes)
        _record(change, action, Event.Verb.ADDED, differences)
    return action


def edit_action(
    access: Access, action_id: int, *, failure_modes: Collection[int] | None = None, **fields: Any
) -> Action:
    """A facilitator may change anything, and an owner the status and the outcome."""
    with changing(access, BELONG) as change:
        action, names = find_action(access, action_id), Names(access)
        only_reports = failure_modes is None and set(fields) <= {"status", *OUTCOME}
        if not access.facilitates and not (owns(action, names) and only_reports):
            message = _("Only a facilitator can change an action. Its owner can change its status and what was done.")
            raise PermissionDenied(message)
        differences = _store(action, _dated(action, fields), names)
        if failure_modes is not None:
            differences += _relink(action, failure_modes)
        _record(change, action, Event.Verb.CHANGED, differences)
    return action


def delete_action(access: Access, action_id: int) -> None:
    """Its estimates go with it. One that is on record stays on forms and in exports. Plans keep their own copy."""
    with changing(access, FACILITATE) as change:
        action = find_action(access, action_id)
        change.record(Event.Kind.ACTION, Event.Verb.REMOVED, topic=action.name)
        if not action.on_record:
            action.delete()
            return
        if action.is_open:
            action.status = Status.DROPPED
        action.deleted_at = timezone.now()
        action.save()
        action.estimates.all().delete()


def import_actions(change: Change, entries: Sequence[tuple[SheetAction, Sequence[int]]]) -> int:
    """Add actions, or update those of the same name; returns how many were added or changed.

    A blank never wipes a value, and links are only added. Where rows repeat a name, the first value given holds.
    """
    project, names = change.access.project, Names(change.access)
    stored = {name_key(action.name): action for action in project.actions.order_by("-id")}
    grouped = defaultdict(list)
    for entry in entries:
        grouped[name_key(entry[0].name)].append(entry)
    limits.check_actions(project.actions.count() + len(grouped.keys() - stored.keys()))
    refs, touched = dict(project.failure_modes.values_list("id", "ref")), 0
    for key, group in grouped.items():
        first = group[0][0]
        action = stored.get(key) or Action(project=project)
        verb = Event.Verb.CHANGED if action.pk else Event.Verb.ADDED
        fields: dict[str, Any] = {} if action.pk else {"name": first.name.strip()}
        for row, _modes in group:
            cost = None if row.cost is None else row.cost.quantize(Decimal("0.01"), ROUND_HALF_UP)
            given = {"cost": cost, "owner": row.owner.strip(), "due": row.due, "status": row.status, **row.details}
            fields = {field: value for field, value in given.items() if value not in (None, "")} | fields
        mode_ids = list(dict.fromkeys(mode_id for _row, modes in group for mode_id in modes))
        try:
            _refuse_strangers(mode_ids, refs)
            differences = _store(action, fields, names)
        except ValidationError as error:
            causes = "; ".join(f"{field}: {' '.join(texts)}" for field, texts in error.message_dict.items())
            message = _("The action in row %(row)s cannot be saved (%(causes)s)")
            raise ValidationError(message % {"row": first.row, "causes": causes}) from error
        differences += _link(action, mode_ids, refs)
        differences += _note_ratings_after(
            action, {ref: each for row, _ids in group for ref, each in row.ratings_after.items()}
        )
        _record(change, action, verb, differences)
        touched += bool(differences)
    return touched


def _note_ratings_after(action: Action, by_ref: Mapping[str, Sequence[int | None]]) -> list[Difference]:
    differences: list[Difference] = []
    for ref, levels in by_ref.items() if action.status == Status.DONE and not action.rerated_in_id else ():
        values = dict(zip(AFTER, levels, strict=True))
        if action.links.filter(failure_mode__ref=ref).exclude(**values).update(**values):
            differences.append((f"{ref} after it", None, " / ".join(str(level or "–") for level in levels)))
    return differences


def make_planned(change: Change, chosen: Mapping[Action, Sequence[int]]) -> None:
    """For adopting a plan: each action with failure modes to link. One that is under way keeps its status."""
    names, refs = Names(change.access), _active_refs(change.access.project)
    for action, mode_ids in chosen.items():
        fields = {"status": Status.PLANNED} if action.status == Status.PROPOSED else {}
        _record(change, action, Event.Verb.CHANGED, _store(action, fields, names) + _link(action, mode_ids, refs))


def awaiting_rerating(access: Access) -> dict[Action, list[int]]:
    """Done actions that no round has followed up, each with the failure modes that it may have solved."""
    done = list(access.project.actions.filter(status=Status.DONE, rerated_in=None))
    modes = defaultdict(list)
    for pair in estimates.pairs_in_play(access, actions=[action.pk for action in done]) if done else ():
        if pair.linked or pair.chance:
            modes[pair.action_id].append(pair.mode_id)
    return {action: modes[action.pk] for action in done if modes[action.pk]}


def done_for(round: Round, mode_ids: Collection[int]) -> dict[int, list[Action]]:
    """For each of these failure modes, the done actions that this round re-rates it for."""
    if not round.after_actions:
        return {}
    actions = list(Action.with_deleted.filter(rerated_in=round))
    links = ActionLink.with_deleted.filter(action__in=actions, failure_mode__in=mode_ids)
    linked = set(links.values_list("action", "failure_mode"))
    # Without a link it was chosen by the estimates, which a blind expert must not learn from: name them all.
    return {mode: [action for action in actions if (action.pk, mode) in linked] or actions for mode in mode_ids}


def rerate(access: Access, action_ids: Collection[int] = ()) -> Round:
    """Start a round for the failure modes of these done actions; by default, of all that await one."""
    with changing(access, FACILITATE) as change:
        if not access.round.closed:
            message = _("Close round %s first: it is the “before” that the new ratings are compared with.")
            raise Conflict(message % access.round.number)
        waiting = awaiting_rerating(access)
        if strangers := set(action_ids) - {action.pk for action in waiting}:
            message = _("This project has no done action %s with failure modes to re-rate.")
            raise ValidationError({"actions": message % min(strangers)})
        chosen = [action for action in waiting if not action_ids or action.pk in action_ids]
        if not chosen:
            raise Conflict(_("No done action has failure modes that wait to be re-rated."))
        scope = {mode_id for action in chosen for mode_id in waiting[action]}
        round = rounds.start_round(access, failure_modes=scope, after_actions=True)
        Action.objects.filter(pk__in=[action.pk for action in chosen]).update(rerated_in=round)
        for action in chosen:
            _record(change, action, Event.Verb.CHANGED, [("re-rated in round", None, round.number)])
    return round


def _dated(action: Action, fields: dict[str, Any]) -> dict[str, Any]:
    """An action that becomes done was completed today, unless another day is given."""
    becomes_done = fields.get("status") == Status.DONE != action.status
    if becomes_done and not fields.get("completed_on", action.completed_on):
        return fields | {"completed_on": timezone.localdate()}
    return fields


def is_in_the_future(day: date) -> bool:
    """It may be tomorrow already where the writer is."""
    return day > timezone.localdate() + timedelta(days=1)


def _check_targets(action: Action) -> None:
    project = action.project
    for at, field in enumerate(TARGETS):
        if getattr(action, field) and at >= project.factors:
            raise ValidationError({field: no_detection()})
        if (getattr(action, field) or 0) > project.scale:
            raise ValidationError({field: _("Choose a level from 1 to %s.") % project.scale})


def _store(action: Action, fields: dict[str, Any], names: Names) -> list[Difference]:
    is_done, day = fields.get("status", action.status) == Status.DONE, fields.get("completed_on")
    if day and day != action.completed_on and (not is_done or is_in_the_future(day)):
        message = _("Only an action that is done has a completion date, and that cannot be in the future.")
        raise ValidationError({"completed_on": message})
    differences = apply(action, fields if is_done else fields | {"completed_on": None})
    _check_targets(action)
    action.on_record |= action.status == Status.DONE
    changed = {field for field, _old, _new in differences}
    if "owner" in changed:
        action.owner_member_id = member_named(action.owner, names)
    if "status" in changed:
        action.done_at, action.rerated_in = timezone.now() if action.status == Status.DONE else None, None
        ActionLink.objects.filter(action=action.pk or 0).update(**dict.fromkeys(AFTER))
    if differences:
        action.save()
    return differences


def _active_refs(project: Project) -> dict[int, str]:
    return dict(project.failure_modes.filter(status=FailureMode.Status.ACTIVE).values_list("id", "ref"))


def _refuse_strangers(mode_ids: Collection[int], refs: dict[int, str]) -> None:
    if strangers := set(mode_ids) - refs.keys():
        raise ValidationError({"failure_modes": _("This project's worksheet has no failure mode %s.") % min(strangers)})


def _relink(action: Action, mode_ids: Collection[int]) -> list[Difference]:
    """Links to archived failure modes stay, for when they are restored."""
    refs = _active_refs(action.project)
    _refuse_strangers(mode_ids, refs)
    kept = set(mode_ids)
    links = action.links.values_list("id", "failure_mode")
    gone = {link_id: refs[mode_id] for link_id, mode_id in links if mode_id in refs and mode_id not in kept}
    action.links.filter(pk__in=gone).delete()
    unlinked: list[Difference] = [("no longer linked to", None, sorted(gone.values()))] if gone else []
    return _link(action, mode_ids, refs) + unlinked


def _link(action: Action, mode_ids: Collection[int], refs: dict[int, str]) -> list[Difference]:
    linked = set(action.links.values_list("failure_mode", flat=True))
    new = [mode_id for mode_id in dict.fromkeys(mode_ids) if mode_id in refs and mode_id not in linked]
    if not new:
        return []
    insert_rows(ActionLink, ["action_id", "failure_mode_id"], [(action.pk, mode_id) for mode_id in new])
    return [("linked to", None, [refs[mode_id] for mode_id in new])]


def _record(change: Change, action: Action, verb: Event.Verb, differences: list[Difference]) -> None:
    if verb == Event.Verb.ADDED:
        differences = [(field, None, new) for field, _old, new in differences]
    if differences:
        change.record(Event.Kind.ACTION, verb, differences, topic=action.name)
