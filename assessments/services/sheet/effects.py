"""The step that changes which effects a failure has."""

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from assessments import limits
from assessments.models import Effect, Event
from assessments.services.access import EDIT
from assessments.services.changes import apply
from assessments.services.sheet.batch import Batch
from assessments.services.sheet.cells import Texts, set_cells, tidy
from assessments.services.sheet.outline import ACTIVE, key_of
from assessments.services.structure import parts
from assessments.services.structure.outdated import mark_outdated
from assessments.services.structure.stand_ins import give_stand_ins
from assessments.services.structure.upkeep import effects_by_failure
from fmea_site.core.errors import Conflict


def link(
    batch: Batch,
    *,
    key: str,
    old: str | None = None,
    new: str | None = None,
    before: str | None = None,
    text: str | None = None,
    was: Texts | None = None,
) -> None:
    """Puts `new` in place of `old`, or ahead of `before`. With a `text`, `new` is the page's name for that effect.

    An effect of exactly that text is linked. Otherwise a blank one takes the text, and any other `old` is copied.
    """
    batch.access.require(EDIT)
    failure = batch.find(key, "m")
    present = effects_by_failure([failure.pk])[failure.pk]
    leaving = batch.find(old, "x") if old else None
    if leaving and leaving not in present:
        raise Conflict(_("This failure mode's effects were changed elsewhere in the meantime."))
    if leaving and was and tidy(was.get("name", "")) != tidy(leaving.name):
        raise Conflict(_("It was changed elsewhere in the meantime."), current={"name": leaving.name})
    coming = None
    if new and text is not None:
        if not (text := tidy(text)):
            raise ValidationError(_("An effect needs a text."))
        if not leaving and len(present) == 1 and not present[0].name:
            leaving = present[0]
        coming = next((each for each in present if each.name == text), None)
        coming = coming or batch.project.effects.filter(status=ACTIVE, name=text).first()
        if not coming and leaving and not leaving.name:
            batch.made[new] = key_of(leaving)
            set_cells(batch, key=new, values={"name": text}, was={}, rewording=True)
            return
        coming = coming or _make(batch, text, leaving)
        batch.made[new] = key_of(coming)
    elif new:
        coming = batch.find(new, "x")
        if not leaving and len(present) == 1 and not present[0].name:
            leaving = present[0]
    if coming in present and coming != leaving:
        coming = None  # it has that one already

    keys = [key_of(each) for each in present]
    anchor = key_of(leaving) if leaving and leaving != coming else before and batch.real(before)
    place = keys.index(anchor) if anchor in keys else len(keys)
    wanted = [each for each in present[:place] if each != leaving] + ([coming] if coming else [])
    wanted += [each for each in present[place:] if each != leaving]
    if differences := parts.set_effects(batch.change, failure, [each.pk for each in wanted]):
        parts.record(batch.change, failure, Event.Verb.CHANGED, differences)
        batch.unsettled.add(failure.pk)
        following = keys[present.index(leaving) + 1 :] if leaving else []
        back = {"old": coming and key_of(coming), "new": leaving and key_of(leaving)}
        batch.undo.append({"do": "link", "key": key_of(failure), **back, "before": next(iter(following), None)})


def _make(batch: Batch, text: str, source: Effect | None) -> Effect:
    """A copy has the ratings of its source, marked as given before the text changed."""
    limits.check_parts(batch.count(Effect))
    effect = Effect(project=batch.project, where=source.where if source else "")
    differences = apply(effect, {"name": text})
    effect.save()
    if source and source.cell:
        give_stand_ins(batch.change, [effect], {effect.pk: source.cell})
        mark_outdated(batch.access.round, {effect.cell or 0: {"severity": (source.name, text)}})
    parts.record(batch.change, effect, Event.Verb.ADDED, [(field, None, new) for field, _old, new in differences])
    return effect
