"""The page on which an expert rates one question after another. static/js/rating/ draws it from cards."""

import re
from collections.abc import Sequence
from typing import Any

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils.translation import gettext as _
from django.views.decorators.gzip import gzip_page

from assessments.services.access import RATE_OR_FACILITATE, Access
from assessments.services.failure_modes import find_mode
from assessments.services.setup import levels_of, worksheet_of
from assessments.services.worksheet import Row
from assessments.views.base import go, number_in, project_page, show
from assessments.views.rating import Sheet, panel_for, sheet_asked_for
from scoring.services.cards import cards_of

CARDS_PER_REQUEST = 150


def _cards(sheet: Sheet, rows: Sequence[Row]) -> dict[str, Any]:
    return cards_of(sheet.access, sheet.member, sheet.task, rows, sheet.save_url)


def _page(request: HttpRequest, sheet: Sheet, row: Row | None) -> HttpResponse:
    access, levels = sheet.access, levels_of(sheet.round)
    asks = {
        "severity": _("How bad is the effect?"),
        "occurrence": _("How often will it happen?"),
        "detection": _("How likely is it to slip through?"),
    }
    panels = [panel_for(factor, asks[factor], lines) | {"takes_reason": True} for factor, lines in levels.items()]
    deck = {
        "row": row and row.id,
        "outline": sheet.task.outline,
        "open": list(sheet.left),
        "left": list(sheet.left.values()),
        "questions": sheet.question_count,
        "cards": _cards(sheet, [row] if row else []),
    }
    return show(request, access, "rating/deck.html", sheet=sheet, row=row, panels=panels, deck=deck)


def _go(sheet: Sheet, name: str, *arguments: int) -> HttpResponse:
    response = go(sheet.access, name, *arguments)
    response["Location"] += sheet.query
    return response


@project_page(RATE_OR_FACILITATE)
def next_unrated(request: HttpRequest, access: Access) -> HttpResponse:
    sheet, after = sheet_asked_for(request, access), number_in(request.GET, "after")
    target = sheet.next_unrated(after) if sheet.editable else None
    if target and after is None:
        target = sheet.task.worksheet.find(access.project.focus_id) or target
    return _go(sheet, "rate-mode", target.id) if target else _page(request, sheet, None)


@project_page(RATE_OR_FACILITATE)
def rate_mode(request: HttpRequest, access: Access, mode_id: int) -> HttpResponse:
    sheet = sheet_asked_for(request, access)
    if row := worksheet_of(access.round).find(mode_id):
        return _page(request, sheet, row)
    find_mode(access, mode_id)  # 404 unless it has just left this worksheet
    return _go(sheet, "rate")


@gzip_page
@project_page(RATE_OR_FACILITATE)
def cards(request: HttpRequest, access: Access) -> HttpResponse:
    """Rows that are not on the worksheet are left out."""
    sheet, worksheet = sheet_asked_for(request, access), worksheet_of(access.round)
    ids = map(int, re.findall(r"[0-9]{1,9}", request.GET.get("rows", ""))[:CARDS_PER_REQUEST])
    answer = _cards(sheet, list(filter(None, map(worksheet.find, ids))))
    return JsonResponse(answer | {"round": access.round.number}, headers={"Cache-Control": "no-store"})
