"""The structure, proposals and actions as the page holds them. Call these inside one `read_snapshot`."""

import threading
from collections import defaultdict
from typing import Any

from django.db.models import QuerySet

from assessments.models import Action, ActionLink, Effect, EffectLink, FailureMode, Project
from assessments.models.action import DETAILS
from assessments.models.failure_mode import DETAIL_FIELDS
from assessments.numbers import write_number
from assessments.services.access import Access
from assessments.services.action_owners import owner_label, owns
from assessments.services.baseline.columns import hidden_columns, hidden_targets, without
from assessments.services.failure_modes import visible_modes
from assessments.services.names import Names
from assessments.services.setup import StampedCache
from assessments.services.sheet.buckets import Buckets, bucket, by_id
from assessments.services.sheet.outline import ACTIVE, MODELS, PARENTS, ROOT, Outline
from assessments.services.structure.parts import visible_parts
from fmea_site.core.prepared import prepared_values

CAUSE_TEXTS = ("cause", "prevention", "detection_controls")
# By kind, the fields that are cells. A row's own columns are fields too, as EXTRA and the header.
FIELDS = {
    "e": ("name", "number"),
    "f": ("name", "requirement"),
    "m": ("name",),
    "x": ("name", "where"),
    "r": ("ref", *CAUSE_TEXTS, *DETAIL_FIELDS, "saving"),
}
EXTRA = "extra:"
ACTION_FIELDS = ("name", "owner", "due", "status", *DETAILS)

_structures, _actions = StampedCache(8), StampedCache(64)
# After an edit every open page asks at once, and one of them reading it is enough.
_readers = [threading.Lock() for _each in range(16)]


def structure(access: Access) -> Buckets:
    project, hidden = access.project, hidden_columns(access)
    with _readers[project.pk % len(_readers)]:
        return _structures.get((project.pk, hidden), project.stamp, lambda: _read_structure(project, hidden))


def _read_structure(project: Project, hidden: frozenset[str]) -> Buckets:
    """Empty fields are left out. So are positions, as one new row moves thousands: a parent lists its children."""
    outline, headers = Outline(), dict.fromkeys(header for header in project.columns if header not in hidden)
    records: dict[str, dict[int, dict[str, Any]]] = {kind: {} for kind in MODELS}
    for kind, (parent_field, _above) in PARENTS.items():
        fields = (*FIELDS[kind], "extra") if kind == "r" else FIELDS[kind]
        stored = MODELS[kind].objects.filter(project=project, status=ACTIVE).order_by("id")
        for pk, parent, position, *values in stored.values_list("id", parent_field, "position", *fields):
            record = {field: value for field, value in zip(fields, values, strict=True) if value not in ("", None)}
            record["parent"] = outline.parent[outline.note(kind, pk, parent, position)]
            records[kind][pk] = record
    for record in records["r"].values():
        if "saving" in record:
            record["saving"] = write_number(record["saving"])
        for header, text in without(hidden, record.pop("extra")):
            headers[header] = None
            record[EXTRA + header] = text
    outline.sort()
    for key, children in outline.children.items():
        if key != ROOT and (parent_record := records[key[0]].get(int(key[1:]))):
            parent_record["children"] = children
    _add_effects(project, records)
    top = {ROOT: {"children": outline.children[ROOT], "headers": list(headers)}}
    return {"nodes.root": bucket(top)} | {
        name: each for kind in MODELS for name, each in by_id("nodes", records[kind], kind).items()
    }


def _add_effects(project: Project, records: dict[str, dict[int, dict[str, Any]]]) -> None:
    effects = Effect.objects.filter(project=project, status=ACTIVE).order_by()
    for pk, name, where, row, stand_in in effects.values_list("id", "name", "where", "row", "stand_in"):
        record = {"name": name, "where": where, "cell": stand_in or row, "row": stand_in and row}
        records["x"][pk] = {field: value for field, value in record.items() if value}
    for failure, effect in EffectLink.objects.filter(failure__project=project).values_list("failure", "effect"):
        if failure in records["m"] and effect in records["x"]:
            records["m"][failure].setdefault("effects", []).append(f"x{effect}")


@prepared_values(FailureMode, "id")
def _proposed_rows(project_id: int) -> QuerySet[FailureMode]:
    return FailureMode.objects.filter(project=project_id, status=FailureMode.Status.PROPOSED).order_by()


@prepared_values(Effect, "id")
def _proposed_effects(project_id: int) -> QuerySet[Effect]:
    return Effect.objects.filter(project=project_id, status=FailureMode.Status.PROPOSED).order_by()


def proposals(access: Access) -> Buckets:
    """A facilitator gets all, and anyone else their own."""
    if not _proposed_rows(access.project.pk) and not _proposed_effects(access.project.pk):
        return {"proposals": bucket({"rows": [], "effects": []})}
    names, proposed = Names(access), {"status": FailureMode.Status.PROPOSED}
    texts = ("item", "function", "name", "effect", *CAUSE_TEXTS)
    rows = visible_modes(access).filter(**proposed).values("id", "failure", "proposed_by", *texts)
    effects = visible_parts(access, Effect).filter(**proposed).values("id", "proposed_for", "proposed_by", "name")

    def signed(proposal: Any) -> dict[str, Any]:
        return {**proposal, "proposed_by": names.of(proposal["proposed_by"])}

    return {"proposals": bucket({"rows": list(map(signed, rows)), "effects": list(map(signed, effects))})}


def actions(access: Access) -> Buckets:
    viewer = access.member.pk, access.sees_current_results
    return _actions.get(viewer, access.project.stamp, lambda: _read_actions(access))


def action_texts(action: Action) -> dict[str, str]:
    return {field: str(getattr(action, field) or "") for field in ACTION_FIELDS}


def _read_actions(access: Access) -> Buckets:
    names, by_row = Names(access), defaultdict(list)
    blanks = dict.fromkeys(hidden_targets(access), "")
    links = ActionLink.objects.filter(action__project=access.project).order_by("action")
    for row, action in links.values_list("failure_mode", "action"):
        by_row[row].append(action)
    described = {
        action.pk: action_texts(action) | blanks | {"owner": owner_label(action, names), "mine": owns(action, names)}
        for action in access.project.actions.all()
    }
    return by_id("actions", described) | by_id("links", by_row, "r")
