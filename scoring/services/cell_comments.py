"""The comments on a cell, with those that an effect's rows got while each held its own severity."""

from collections.abc import Collection
from typing import Any

from assessments.models import Effect, Factor
from assessments.services.comments import describe_comments
from assessments.services.names import Names
from scoring.services.standings import Standings

# The row or stand-in that a cell is stored under, and its factor.
Key = tuple[int, str]


def comments_by_cell(standings: Standings, names: Names, cells: Collection[Key]) -> dict[Key, list[dict[str, Any]]]:
    """Each comment's `failure_mode` is a row through which it can be edited. `made_on` is a row that was flat then."""
    worksheet, comments = standings.worksheet, standings.round.comments
    sources = {cell: {cell} for cell, _factor in cells}
    if shared := sources.keys() & worksheet.effects.keys():
        commented = set(comments.filter(factor=Factor.SEVERITY).values_list("failure_mode", flat=True))
        made_for = dict(Effect.objects.filter(stand_in__in=shared).values_list("stand_in", "row"))
        for cell in shared:
            sources[cell] |= commented & {made_for.get(cell), *(row.id for row in worksheet.rows_with[cell])}
    described = describe_comments(comments.filter(failure_mode__in=set().union(*sources.values())), names)

    def shown_on(cell: int, comment: dict[str, Any]) -> dict[str, Any]:
        if comment["failure_mode"] == cell:
            return comment | worksheet.place_of(cell)
        return comment | {"made_on": worksheet.find(comment["failure_mode"])}

    return {
        (cell, factor): [
            shown_on(cell, each)
            for each in described
            if each["factor"] == factor and each["failure_mode"] in sources[cell]
        ]
        for cell, factor in cells
    }
