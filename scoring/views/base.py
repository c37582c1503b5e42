"""What the result pages share."""

from typing import Any

from django.http import HttpRequest, HttpResponse

from assessments.services.access import Access
from assessments.views.base import choice_in, number_in, show
from scoring import engine
from scoring.services.analyses import Analysis
from scoring.services.standings import Standings, standings_for


def asked_standings(request: HttpRequest, access: Access) -> Standings:
    return standings_for(access, number_in(request.GET, "round"))


def asked_method(request: HttpRequest, standings: Standings) -> str:
    return choice_in(request, "method", engine.METHODS, standings.setup.method)


def show_results(
    request: HttpRequest,
    access: Access,
    standings: Standings,
    template: str,
    analysis: Analysis | None = None,
    **context: Any,
) -> HttpResponse:
    number, current = standings.round.number, access.round.number
    follows = not access.facilitates and number == current
    return show(
        request,
        access,
        template,
        standings=standings,
        setup=standings.setup,
        analysis=analysis,
        pending=standings.stale or (analysis is not None and analysis.stale),
        round_query="" if number == current else f"?round={number}",
        round_numbers=range(1, current + 1),
        room_is_on=standings.worksheet.find(access.project.focus_id) if follows else None,
        methods=engine.METHODS.values(),
        **context,
    )
