"""An expert proposes another effect for a failure, and a facilitator accepts or declines it."""

from typing import Any

from django.utils.translation import gettext as _

from assessments import limits
from assessments.models import Effect, Event, FailureMode
from assessments.services.access import CONTRIBUTE, FACILITATE, Access
from assessments.services.changes import apply, changing
from assessments.services.structure import branches, parts
from assessments.services.structure.upkeep import UNACCEPTED, settle
from fmea_site.core.errors import Conflict

Status = FailureMode.Status


def propose_effect(access: Access, *, failure: int, **fields: Any) -> Effect:
    with changing(access, CONTRIBUTE, private=True) as change:
        limits.check_parts(access.project.effects.count() + 1)
        effect = Effect(project=access.project, status=Status.PROPOSED, proposed_by=access.member)
        effect.proposed_for = parts.referenced(access, "failure", failure)
        differences = [(field, None, new) for field, _old, new in apply(effect, fields)]
        effect.save()
        change.record(Event.Kind.EFFECT_PROPOSAL, Event.Verb.ADDED, differences, subject=access.member)
    return effect


def decline_effect(access: Access, effect_id: int) -> Effect:
    with changing(access, FACILITATE) as change:
        effect = _unaccepted(access, effect_id)
        if differences := apply(effect, {"status": Status.DECLINED}):
            effect.save()
            kind, author = Event.Kind.EFFECT_PROPOSAL, effect.proposed_by
            change.record(kind, Event.Verb.CHANGED, differences, subject=author, topic=effect.name[:200])
    return effect


def accept_effect(access: Access, effect_id: int) -> Effect:
    """If the project has an effect of exactly that text, the failure gets that one, with its ratings."""
    with changing(access, FACILITATE) as change:
        effect = _unaccepted(access, effect_id)
        failure = effect.proposed_for
        assert failure is not None
        if failure.status != Status.ACTIVE:
            branches.restore_branch(change, failure)
        twins = access.project.effects.filter(status=Status.ACTIVE, name=effect.name, where=effect.where)
        if twin := twins.first():
            effect.delete()
            effect = twin
        else:
            effect.status = Status.ACTIVE
            effect.save()
        parts.drop_unrated_blanks([failure.pk], but=effect)
        differences = parts.set_effects(change, failure, [*parts.values_of(failure)["effects"], effect.pk])
        settle(change, [failure.pk])
        parts.record(change, failure, Event.Verb.CHANGED, differences)
    return effect


def _unaccepted(access: Access, effect_id: int) -> Effect:
    effect = parts.find_part(access, Effect, effect_id)
    if effect.status not in UNACCEPTED:
        raise Conflict(_("This effect is %s, so that is not possible.") % effect.get_status_display().lower())
    return effect
