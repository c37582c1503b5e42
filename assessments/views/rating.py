"""The pages on which experts rate. They save through the REST API, from static/js/saving.js."""

from dataclasses import dataclass
from typing import Any
from urllib.parse import urlencode

from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _

from assessments.beliefs import FACTORS
from assessments.levels import IMPORTANCE
from assessments.models import Factor, Member, Rating
from assessments.services import actions, ratings
from assessments.services.access import RATE_OR_FACILITATE, Access
from assessments.services.progress import settled_ids, worksheet_to_rate
from assessments.services.setup import levels_of, worksheet_of
from assessments.services.stored_beliefs import opinion
from assessments.services.worksheet import Row
from assessments.views.base import go, number_in, page_of, project_page, show

GRID_ROWS = 200


@dataclass
class Sheet:
    """One member's work in the current round."""

    access: Access
    member: Member

    def __post_init__(self) -> None:
        self.round = self.access.round
        self.to_rate = worksheet_to_rate(self.round)
        self.rows = self.to_rate.rows
        self.focus = self.to_rate.find(self.access.project.focus_id)
        self.done = settled_ids(self.round, self.member)
        self.done_count = len(self.to_rate.index.keys() & self.done)
        self.for_other = self.member != self.access.member
        self.query = f"?member={self.member.pk}" if self.for_other else ""
        self.save_query = urlencode(
            {"round": self.round.number} | ({"member": self.member.pk} if self.for_other else {})
        )
        self.editable = not self.round.closed and not self.access.project.archived

    def next_unrated(self, after: int | None) -> Row | None:
        start = self.to_rate.index.get(after or 0, -1) + 1
        return next((row for row in self.rows[start:] + self.rows[:start] if row.id not in self.done), None)

    def ratings_of(self, mode_ids: list[int]) -> dict[int, Rating]:
        found = Rating.objects.filter(round=self.round, member=self.member, failure_mode__in=mode_ids)
        return {rating.failure_mode_id: rating for rating in found}


def _sheet(request: HttpRequest, access: Access) -> Sheet:
    member = ratings.rater(access, number_in(request.GET, "member"))
    if member != access.member:
        access.results_round()  # these pages show that member's ratings
    return Sheet(access, member)


def _panel(factor: str, question: str, lines: list[str], belief: str, **more: Any) -> dict[str, Any]:
    levels = list(enumerate(lines, 1))
    return {
        "key": factor,
        "label": Factor(factor).label,
        "question": question,
        "levels": levels,
        "belief": belief,
        **more,
    }


@project_page(RATE_OR_FACILITATE)
def next_unrated(request: HttpRequest, access: Access) -> HttpResponse:
    sheet, after = _sheet(request, access), number_in(request.GET, "after")
    target = sheet.next_unrated(after) if sheet.editable else None
    if target and after is None:
        target = sheet.focus or target
    if target is None:
        return show(request, access, "rating/finished.html", sheet=sheet, focus=sheet.focus)
    response = go(access, "rate-mode", target.id)
    response["Location"] += sheet.query
    return response


@project_page(RATE_OR_FACILITATE)
def rate_mode(request: HttpRequest, access: Access, mode_id: int) -> HttpResponse:
    sheet = _sheet(request, access)
    row = worksheet_of(access.round).row(mode_id)
    place = sheet.to_rate.index.get(mode_id)
    rating, number = ratings.rating_of(access.round, mode_id, sheet.member), access.round.number
    last = ratings.rating_of(access.round_numbered(number - 1), mode_id, sheet.member) if number > 1 else None
    questions = [_("How bad is the effect?"), _("How often will it happen?"), _("How likely is it to slip through?")]
    levels = levels_of(access.round)
    panels = [
        _panel(
            factor, questions[index], levels[factor], rating.beliefs[index], reason=rating.reasons[index], index=index
        )
        | {"last": opinion(last.beliefs[index]) if last else ""}
        for index, factor in enumerate(FACTORS)
    ]
    return show(
        request,
        access,
        "rating/mode.html",
        sheet=sheet,
        row=row,
        panels=panels,
        rating=rating,
        done_actions=actions.done_for(access.round, mode_id),
        carried=last is not None and not rating.done and all(rating.beliefs),
        editable=sheet.editable and place is not None,
        previous=sheet.rows[place - 1] if place else None,
        following=sheet.rows[place + 1] if place is not None and place + 1 < len(sheet.rows) else None,
        focus=sheet.focus,
    )


@project_page(RATE_OR_FACILITATE)
def grid(request: HttpRequest, access: Access) -> HttpResponse:
    sheet, worksheet = _sheet(request, access), worksheet_of(access.round)
    matches = worksheet.matches(request.GET.get("search", ""), request.GET.get("item", ""))
    skipped = sheet.done if request.GET.get("unrated") else set()
    page = page_of(
        request, [row for row in sheet.rows if matches[worksheet.index[row.id]] and row.id not in skipped], GRID_ROWS
    )
    stored, blank = sheet.ratings_of([row.id for row in page]), Rating()
    rows = [(row, stored.get(row.id, blank)) for row in page]
    levels = [
        (factor, Factor(factor).label, list(enumerate(lines, 1))[::-1])
        for factor, lines in levels_of(access.round).items()
    ]
    return show(
        request, access, "rating/grid.html", sheet=sheet, page=page, rows=rows, levels=levels, items=worksheet.items
    )


@project_page(RATE_OR_FACILITATE)
def importance(request: HttpRequest, access: Access) -> HttpResponse:
    sheet, lines = _sheet(request, access), [_(line) for line in IMPORTANCE]
    panels = [
        _panel(factor, _("How much should it count?"), lines, belief)
        for factor, belief in zip(FACTORS, sheet.member.importance, strict=True)
    ]
    return show(request, access, "rating/importance.html", sheet=sheet, panels=panels, editable=sheet.editable)
