"""The view for the wall. The whole room sees it, so it shows only what an expert may see."""

from typing import Any

import numpy as np
from django.http import HttpRequest, HttpResponse

from assessments.beliefs import FACTORS
from assessments.services import discussion, opinions
from assessments.services.access import FACILITATE, Access
from assessments.services.names import Names
from assessments.services.questions import row_progress
from assessments.views.base import project_page, show
from assessments.views.room import focus_context, progress_context
from assessments.views.team import join_link
from scoring import engine
from scoring.services import insights
from scoring.services.cell_lists import Cell, cell_at, describe_cell, stored_under
from scoring.services.standings import Standings, standings_for
from scoring.views import charts

OTHER_EFFECTS = 3


@project_page(FACILITATE)
def projector(request: HttpRequest, access: Access) -> HttpResponse:
    context: dict[str, Any] = progress_context(access) | focus_context(access) | {"link": join_link(request, access)}
    if access.round.blind and context["focus"]:
        context["rated_it"], context["asked_it"] = row_progress(access.round, context["focus"])
    if not access.round.blind:
        standings = standings_for(access)
        setup, agenda = standings.setup, insights.agenda_of(standings)
        context |= {
            "standings": standings,
            "setup": setup,
            "pending": standings.stale,
            "bars": charts.ranking_bars(standings, standings.ranking().order, setup.method),
            "agenda": [insights.agenda_entry(standings, agenda, place) for place in range(min(len(agenda), 4))],
        }
        if focus := context["focus"]:
            index = standings.worksheet.index[focus.id]
            context |= {
                "result": standings.ranking_row(index),
                "factors": _cards(access, standings, _cells_to_show(standings, agenda, index)),
            }
    return show(request, access, "results/projector.html", **context)


def _cells_to_show(standings: Standings, agenda: engine.DiscussList, index: int) -> list[Cell]:
    """The row's own and, as the room may have come here for one of them, its other effects that are in dispute."""
    governing = cell_at(standings, index, 0, standings.governing_cell(index))
    others = {standings.effect_index[cell] for cell in standings.worksheet.rows[index].effect_cells} - {
        governing.effect
    }
    disputed = agenda.effect[np.isin(agenda.effect, list(others))][:OTHER_EFFECTS].tolist()
    rest = (Cell(index, factor) for factor in range(1, standings.setup.factors))
    return [governing, *(Cell(index, 0, effect) for effect in disputed), *rest]


def _cards(access: Access, standings: Standings, cells: list[Cell]) -> list[dict[str, Any]]:
    keys = [(stored_under(standings, cell), FACTORS[cell.factor]) for cell in cells]
    ids = {under for under, _factor in keys}
    said = opinions.opinions_by_cell(access, access.round, standings.setup, ids, Names(access, for_room=True))
    decisions = discussion.decisions_of(access.round).filter(failure_mode__in=ids)
    decided = {(each.failure_mode_id, each.factor): each.belief for each in decisions}
    return [
        describe_cell(standings, cell) | {"opinions": said[key], "decision": decided.get(key)}
        for cell, key in zip(cells, keys, strict=True)
    ]
