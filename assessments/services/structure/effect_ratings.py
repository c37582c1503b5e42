"""Rating an effect's severity, once for all the rows that have it."""

from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext as _

from assessments.beliefs import FACTORS
from assessments.models import Effect, FailureMode, Member, Rating, Round
from assessments.services import ratings
from assessments.services.access import RATE_OR_FACILITATE, Access
from assessments.services.changes import Change, changing
from assessments.services.progress import worksheet_to_rate
from assessments.services.save_order import UNORDERED, SaveOrder
from assessments.services.stored_beliefs import canonical_rating
from assessments.services.structure.parts import find_part
from assessments.services.structure.severities import cell_in
from fmea_site.core.errors import Conflict


def effect_rating(round: Round, effect: Effect, member: Member) -> Rating:
    """Of a flat row's effect, this is the row's whole rating."""
    return ratings.rating_of(round, cell_in(round, effect) or 0, member)


def open_cell(change: Change, effect_id: int, round_number: int | None) -> tuple[Effect, int]:
    """The effect and its cell, if the current round takes changes to it."""
    effect = find_part(change.access, Effect, effect_id)
    flat_row = None if effect.stand_in_id else effect.row
    if effect.cell is None or FailureMode.Status.ARCHIVED in (effect.status, flat_row and flat_row.status):
        raise Conflict(_("“%s” is not on the worksheet now, so this was not saved.") % effect)
    change.require_open_round(round_number)
    return effect, effect.cell


def save_effect_rating(
    access: Access,
    effect_id: int,
    values: Mapping[str, Any],
    *,
    member_id: int | None = None,
    round_number: int | None = None,
    order: SaveOrder = UNORDERED,
) -> Rating:
    """`values` may hold `severity` and `severity_reason`. With neither, it keeps the severity as it is."""
    with changing(access, RATE_OR_FACILITATE, private=True) as change:
        member, round = ratings.rater(access, member_id), access.round
        effect, cell = open_cell(change, effect_id, round_number)
        if round.scope and cell not in worksheet_to_rate(round).questions:
            raise Conflict(_("“%s” is not being re-rated in this round.") % effect)
        rating = ratings.rating_of(round, cell, member)
        factors = FACTORS[:1] if effect.stand_in_id else access.project.rated_factors
        if not values and rating.severity:
            values = {"severity": rating.severity}  # of a flat row, keep nothing else
        return ratings.store(change, rating, member, factors, canonical_rating(values, access.project), order)
