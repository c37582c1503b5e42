"""The pages on which experts rate. They save through the REST API, from static/js/saving.js."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlencode
from zlib import crc32

from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.translation import gettext as _

from assessments.beliefs import FACTORS
from assessments.levels import IMPORTANCE
from assessments.models import Factor, Member, Rating
from assessments.services import actions, ratings
from assessments.services.access import RATE_OR_FACILITATE, Access
from assessments.services.progress import settled_ids, worksheet_to_rate
from assessments.services.questions import Question, answer, questions_for, ratings_by_id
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
        self.done_count = len(self.to_rate.questions & self.done)
        self.for_other = self.member != self.access.member
        self.query = f"?member={self.member.pk}" if self.for_other else ""
        self.save_query = urlencode(
            {"round": self.round.number} | ({"member": self.member.pk} if self.for_other else {})
        )
        self.editable = not self.round.closed and not self.access.project.archived

    def next_unrated(self, after: int | None) -> Row | None:
        start = self.to_rate.index.get(after or 0, -1) + 1
        return next((row for row in self.rows[start:] + self.rows[:start] if not self.is_done(row)), None)

    def is_done(self, row: Row) -> bool:
        return row.id in self.done and self.done.issuperset(row.effect_cells)

    def save_url(self, question: Question) -> str:
        route, target = ("api:effect-rating", question.effect.id) if question.effect else ("api:rating", question.id)
        return f"{reverse(route, args=[self.access.project.pk, target])}?{self.save_query}"


def _sheet(request: HttpRequest, access: Access) -> Sheet:
    member = ratings.rater(access, number_in(request.GET, "member"))
    if member != access.member:
        access.results_round()  # these pages show that member's ratings
    return Sheet(access, member)


def _panel(factor: str, question: str, lines: list[str], belief: str, **more: Any) -> dict[str, Any]:
    levels = list(enumerate(lines, 1))
    return {
        "key": factor,
        "id": factor,
        "label": Factor(factor).label,
        "question": question,
        "levels": levels,
        "belief": belief,
        **more,
    }


def _panels(sheet: Sheet, question: Question, last: Rating | None) -> Iterator[dict[str, Any]]:
    asks = [_("How bad is the effect?"), _("How often will it happen?"), _("How likely is it to slip through?")]
    rating, effect, levels = question.rating, question.effect, levels_of(sheet.round)
    assert rating is not None
    for factor in question.factors:
        index = FACTORS.index(factor)
        yield _panel(factor, asks[index], levels[factor], rating.beliefs[index]) | {
            "id": f"severity-{effect.id}" if effect else factor,
            "effect": effect,
            "labels": sheet.access.project.labels.get(factor, []),
            "save_url": sheet.save_url(question),
            "reason": rating.reasons[index],
            "reason_name": "reason" if effect else f"{factor}_reason",
            "answered": all(getattr(rating, each) for each in question.factors),
            "done": rating.settled,
            "outdated": factor in rating.outdated,
            "rated_on": rating.outdated.get(factor),
            "last": opinion(last.beliefs[index]) if last else "",
            "last_id": question.last_id,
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
    sheet, worksheet = _sheet(request, access), worksheet_of(access.round)
    row, place = worksheet.row(mode_id), sheet.to_rate.index.get(mode_id)
    questions = questions_for([row], worksheet, access.project.rated_factors)
    last_round = answer(questions, access, sheet.member)
    last = ratings_by_id(last_round, sheet.member, [each.last_id for each in questions]) if last_round else {}
    panels = [panel for each in questions for panel in _panels(sheet, each, last.get(each.last_id or 0))]
    panels.sort(key=lambda panel: not (panel["effect"] and panel["done"]))  # those that are folded come first
    # Answered, but carried over or outdated: one tap confirms them.
    unconfirmed = any(panel["outdated"] or (panel["answered"] and not panel["done"]) for panel in panels)
    return show(
        request,
        access,
        "rating/mode.html",
        sheet=sheet,
        row=row,
        panels=panels,
        questions=questions,
        # Names the effects, so that the page is drawn anew when they are no longer the ones to ask about.
        state=crc32(repr([(each.effect, each.factors) for each in questions]).encode()),
        save_url=sheet.save_url(questions[-1]),
        done_actions=actions.done_for(access.round, mode_id),
        carried=unconfirmed,
        editable=sheet.editable and place is not None,
        previous=sheet.rows[place - 1] if place else None,
        following=sheet.rows[place + 1] if place is not None and place + 1 < len(sheet.rows) else None,
        focus=sheet.focus,
    )


def _grid_cells(question: Question) -> list[dict[str, Any] | None]:
    """One for each factor; None for those that are not rated on this line."""
    return [
        {"name": factor, "label": label, "value": getattr(question.rating, factor)}
        if factor in question.factors
        else None
        for factor, label in Factor.choices
    ]


@project_page(RATE_OR_FACILITATE)
def grid(request: HttpRequest, access: Access) -> HttpResponse:
    sheet, worksheet = _sheet(request, access), worksheet_of(access.round)
    matches = worksheet.matches(request.GET.get("search", ""), request.GET.get("item", ""))
    factors = access.project.rated_factors
    questions = questions_for((row for row in sheet.rows if matches[worksheet.index[row.id]]), worksheet, factors)
    skipped = sheet.done if request.GET.get("unrated") else set()
    page = page_of(request, [each for each in questions if each.id not in skipped], GRID_ROWS)
    answer(list(page), access, sheet.member)
    rows = [(each, sheet.save_url(each), _grid_cells(each)[: len(factors)]) for each in page]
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
        for factor, belief in zip(access.project.rated_factors, sheet.member.importance, strict=False)
    ]
    return show(request, access, "rating/importance.html", sheet=sheet, panels=panels, editable=sheet.editable)
