"""Rating an effect's severity, once for all the rows that have it."""

from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext as _

from assessments.beliefs import FACTORS
from assessments.models import Effect, FailureMode, Member, Rating, Round
from assessments.services import ratings
from assessments.services.access import Access
from assessments.services.changes import Change
from assessments.services.group_commit import Plan, commit
from assessments.services.ledger import Ledger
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

    def plan(change: Change) -> Plan:
        member, round = ratings.rater(access, member_id), access.round
        effect, cell = ratings.known_while_unchanged(
            access, ("effect", effect_id), lambda: open_cell(change, effect_id, round_number)
        )
        change.require_open_round(round_number)
        if round.scope and cell not in worksheet_to_rate(round).questions:
            raise Conflict(_("“%s” is not being re-rated in this round.") % effect)
        factors = FACTORS[:1] if effect.stand_in_id else access.project.rated_factors

        def enter(ledger: Ledger) -> Rating:
            given = ledger.rating(cell, member).severity
            kept = {"severity": given} if given else {}  # of a flat row, keep nothing else
            return ledger.revise(change, cell, member, factors, canonical_rating(values or kept, access.project), order)

        return Plan(member, [cell], enter)

    return commit(access, plan)
