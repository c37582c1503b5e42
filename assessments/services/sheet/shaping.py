"""Steps that add, move, copy, archive and restore rows and branches."""

from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from assessments import limits
from assessments.models import Effect, Event, FailureMode
from assessments.services import failure_modes
from assessments.services.access import EDIT
from assessments.services.baseline.columns import without
from assessments.services.changes import Difference, apply
from assessments.services.sheet.batch import Batch
from assessments.services.sheet.borrowing import lender
from assessments.services.sheet.cells import Texts, stored_values
from assessments.services.sheet.outline import ACTIVE, MODELS, PARENTS, ROOT, Outline, id_of, key_of
from assessments.services.structure import branches, parts
from assessments.services.structure.copying import copy_branch
from fmea_site.core.database import batches, update_column
from fmea_site.core.errors import Conflict

ARCHIVED = FailureMode.Status.ARCHIVED


def _parent_for(batch: Batch, kind: str, parent: str, height: int = 1) -> tuple[str, Any]:
    """`height` is that of the elements that are to go under it."""
    if kind not in PARENTS:
        raise ValidationError(_("That cannot be done with this kind of cell."))
    if parent == ROOT and kind != "r":
        return ROOT, None
    node = batch.find(parent, PARENTS[kind][1])
    if kind == "e" and len(list(batch.outline.above(key_of(node)))) + height > limits.TREE_DEPTH:
        raise ValidationError(_("The tree of elements has at most %s levels.") % limits.TREE_DEPTH)
    return key_of(node), node


def _record(batch: Batch, node: Any, verb: Event.Verb, differences: list[Difference]) -> None:
    if isinstance(node, FailureMode):
        batch.change.record(Event.Kind.FAILURE_MODE, verb, differences, failure_mode=node)
    else:
        parts.record(batch.change, node, verb, differences)


def add(batch: Batch, *, key: str, parent: str, values: Texts, before: str | None = None) -> None:
    batch.access.require(EDIT)
    kind, outline = key[0], batch.outline
    parent, above = _parent_for(batch, kind, parent)
    (limits.check_failure_modes if kind == "r" else limits.check_parts)(batch.count(MODELS[kind]))
    node = MODELS[kind](project=batch.project, **{PARENTS[kind][0]: above})
    fields = stored_values(kind, node, values)
    if kind == "r":
        if fields.get("ref") and batch.has_ref(fields["ref"]):
            raise ValidationError(_("Another failure mode, perhaps an archived one, has the ID %s.") % fields["ref"])
        fields |= {"name": above.name, "ref": fields.get("ref") or next(batch.refs)}
    differences = apply(node, fields)
    node.save()
    if kind in "mr":
        batch.unsettled.add(node.pk if kind == "m" else above.pk)
    if kind == "r":
        batch.new_rows.append(node.pk)
    batch.made[key], batch.added[key_of(node)] = key_of(node), node
    outline.put(key_of(node), parent, before and batch.real(before))
    _record(batch, node, Event.Verb.ADDED, [(field, None, new) for field, _old, new in differences])
    batch.undo.append({"do": "archive", "key": key_of(node), "alone": True})


def move(batch: Batch, *, key: str, parent: str, before: str | None = None) -> None:
    batch.access.require(EDIT)
    node, outline = batch.find(key, "efmr"), batch.outline
    key, field = key_of(node), PARENTS[key[0]][0]
    if batch.real(parent) in outline.branch(key):
        raise ValidationError(_("An element cannot be put under itself, or under one of its own parts."))
    parent, above = _parent_for(batch, key[0], parent, outline.height(key))
    old_parent, old_place = outline.parent[key], outline.children[outline.parent[key]].index(key)
    batch.undo.append({"do": "move", "key": key, "parent": old_parent, "before": outline.following(key)})
    outline.put(key, parent, before and batch.real(before))
    if parent == old_parent:
        place = outline.children[parent].index(key)
        _record(batch, node, Event.Verb.CHANGED, [("place", old_place + 1, place + 1)])
        return
    old = getattr(node, field)
    type(node).objects.filter(pk=node.pk).update(**{field: above})
    failures = [parent, old_parent] if key[0] == "r" else outline.branch(key)
    batch.unsettled |= {int(each[1:]) for each in failures if each[0] == "m"}
    if key[0] == "r":
        batch.new_rows.append(node.pk)
    _record(batch, node, Event.Verb.CHANGED, [(field, old and str(old), above and str(above))])


def copy(batch: Batch, *, key: str, new: str, parent: str, before: str | None = None, project: int = 0) -> None:
    """Duplicates a branch, or copies one from another `project` that the caller belongs to."""
    batch.access.require(EDIT)
    batch.flush()
    source = lender(batch.access, project) if project else batch.project
    if project:
        wanted = {"project": source, "status": ACTIVE, "pk": id_of(key) if key[1:].isdecimal() else 0}
        if key[0] not in PARENTS or not (top := MODELS[key[0]].objects.filter(**wanted).first()):
            raise Conflict(_("That is not on the other project's worksheet any more."))
    else:
        top = batch.find(key, "efmr")
    kind, outline = key[0], batch.outline
    height = (Outline.of(source) if project else outline).height(key_of(top)) if kind == "e" else 1
    parent, _above = _parent_for(batch, kind, parent, height)
    made = copy_branch(batch.change, branches.branch_of(top), under=id_of(parent), refs=batch.refs)
    if source.currency != batch.project.currency:
        for ids in batches(made[FailureMode].values()):
            FailureMode.objects.filter(pk__in=ids).update(saving=None)
    if project and source.baseline_columns:  # the caller may be blind there
        extras = FailureMode.objects.values_list("extra", "id")
        rows = [row for ids in batches(made[FailureMode].values()) for row in extras.filter(pk__in=ids)]
        update_column(FailureMode, "extra", ((without(source.baseline_columns, extra), pk) for extra, pk in rows))
    copied = MODELS[kind].objects.get(pk=made[MODELS[kind]][top.pk])
    batch.made[new] = key_of(copied)
    with_copy = Outline.of(batch.project)
    outline.children |= {each: with_copy.children[each] for each in with_copy.branch(key_of(copied))}
    outline.put(key_of(copied), parent, before and batch.real(before))
    batch.flush()
    _record(batch, copied, Event.Verb.ADDED, [("copy of", None, str(top)), ("causes", None, len(made[FailureMode]))])
    batch.undo.append({"do": "archive", "key": key_of(copied)})


def archive(batch: Batch, *, key: str, alone: bool = False) -> None:
    """`alone` takes back an addition: nothing goes with it, so it is refused if others have built on it."""
    batch.access.require(EDIT)
    node = batch.find(key, "efmrx", status="")
    if node.status == ARCHIVED:
        return
    node = batch.find(key, "efmrx")
    key = key_of(node)
    batch.undo.append({"do": "restore", "key": key})
    if isinstance(node, Effect):
        parts.set_archived(batch.access, Effect, node.pk, True)
        return
    outline = batch.outline
    if alone and outline.children.get(key):
        raise Conflict(_("More has been added under “%s” in the meantime.") % str(node)[:100])
    if alone and node.pk != batch.project.focus_id:
        type(node).objects.filter(pk=node.pk).update(status=ARCHIVED, archived_in=batch.change.revision)
        outline.remove(key)
    else:
        branch = branches.archive_branch(batch.change, node)
        tops = (f"{kind}{ids[0]}" for kind, (_model, ids) in zip("efmr", branch.by_model(), strict=True) if ids)
        outline.remove(next(tops))
    _record(batch, node, Event.Verb.CHANGED, [("status", ACTIVE, ARCHIVED)])


def restore(batch: Batch, *, key: str) -> None:
    batch.access.require(EDIT)
    node = batch.find(key, "efmrx", status="")
    if node.status != ARCHIVED:
        return
    batch.flush()
    if isinstance(node, FailureMode):
        failure_modes.take_step(batch.access, node.pk, "restore")
    else:
        parts.set_archived(batch.access, type(node), node.pk, False)
    batch.undo.append({"do": "archive", "key": key_of(node)})
