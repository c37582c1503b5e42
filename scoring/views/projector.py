"""The view for the wall. The whole room sees it, so it shows only what an expert may see."""

from typing import Any

from django.http import HttpRequest, HttpResponse

from assessments.beliefs import FACTORS
from assessments.services import discussion, opinions
from assessments.services.access import FACILITATE, Access
from assessments.services.names import Names
from assessments.views.base import project_page, show
from assessments.views.room import focus_context, progress_context
from assessments.views.team import join_link
from scoring.services import insights
from scoring.services.standings import number, standings_for
from scoring.views import charts


@project_page(FACILITATE)
def projector(request: HttpRequest, access: Access) -> HttpResponse:
    context: dict[str, Any] = progress_context(access) | focus_context(access) | {"link": join_link(request, access)}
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
            said = opinions.opinions_by_cell(access, access.round, setup, [focus.id], Names(access, for_room=True))
            decided = dict(
                discussion.decisions_of(access.round).filter(failure_mode=focus.id).values_list("factor", "belief")
            )
            index = standings.worksheet.index[focus.id]
            context["result"] = standings.ranking_row(index)
            context["factors"] = [
                {"key": factor, "opinions": said[focus.id, factor], "gap": number(gap), "decision": decided.get(factor)}
                for factor, gap in zip(FACTORS, standings.conflict()[index], strict=True)
            ]
    return show(request, access, "results/projector.html", **context)
