"""Steps for the caller's own ratings."""

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from assessments.beliefs import FACTORS
from assessments.models import Failure, FailureMode
from assessments.services import members, ratings
from assessments.services.access import RATE
from assessments.services.save_order import SaveOrder
from assessments.services.sheet.batch import Batch
from assessments.services.sheet.cells import Texts
from assessments.services.sheet.outline import ACTIVE, key_of
from assessments.services.stored_beliefs import canonical_rating, no_detection
from assessments.services.structure.effect_ratings import open_cell
from assessments.services.structure.upkeep import effects_by_failure
from fmea_site.core.errors import Conflict


def rate(batch: Batch, *, key: str, values: Texts, was: Texts, round: int) -> None:
    """A failure stands for its blank effect, which the page may not know yet. The batch stores the ratings."""
    access, project = batch.access, batch.project
    access.require(RATE)
    batch.change.require_open_round(round)
    batch.settle()
    node = batch.find(key, "mxr")
    if isinstance(node, Failure):
        node = effects_by_failure([node.pk])[node.pk][0]
        if node.name:
            raise Conflict(_("This failure mode has been given an effect in the meantime."))
    is_row = isinstance(node, FailureMode)
    if not values or not set(values) <= set(FACTORS[1:] if is_row else FACTORS[:1]):
        raise ValidationError(_("Severity is rated on an effect, and occurrence and detection on a cause."))
    cell = node.pk if is_row else open_cell(batch.change, node.pk, round)[1]
    if scope := access.round.scope:
        having = FailureMode.objects.filter(failure__effects=node.pk, status=ACTIVE).values_list("id", flat=True)
        if set([node.pk] if is_row else having).isdisjoint(scope):
            raise Conflict(_("“%s” is not being re-rated in this round.") % node)

    if FACTORS[2] in values and project.factors == 2:
        raise ValidationError(no_detection())
    new, stored = canonical_rating(values, project), ratings.rating_of(access.round, cell, access.member)
    old = {factor: batch.ratings.get(cell, {}).get(factor, getattr(stored, factor)) for factor in new}
    try:
        seen = canonical_rating({factor: was.get(factor, "") for factor in new}, project)
    except ValidationError:  # it corrects a slip that was never stored
        seen = old
    SaveOrder(was=seen).admit({}, old, new)
    batch.ratings.setdefault(cell, {}).update(new)
    batch.undo.append({"do": "rate", "key": key_of(node), "values": old, "was": new, "round": round})


def join_roster(batch: Batch) -> None:
    members.update_member(batch.access, batch.access.member.pk, rates=True)
