"""What the rating pages share, the grid, and the factors' importance. They all save through the REST API."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any
from urllib.parse import urlencode

from django import forms
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.urls import reverse
from django.utils.translation import gettext as _

from assessments import limits
from assessments.levels import IMPORTANCE
from assessments.models import Factor, Member
from assessments.services import ratings
from assessments.services.access import RATE_OR_FACILITATE, Access
from assessments.services.late_ratings import Seen, mark_those_on_old_texts
from assessments.services.progress import open_ids, open_questions, task_of
from assessments.services.questions import Question, answer, questions_for
from assessments.services.setup import levels_of, worksheet_of
from assessments.services.worksheet import Row
from assessments.views.base import WRITE, number_in, page_of, project_page, show

GRID_ROWS = 200


@dataclass
class Sheet:
    """One member's work in the current round."""

    access: Access
    member: Member

    def __post_init__(self) -> None:
        self.round = self.access.round
        self.task = task_of(self.round, self.member)
        self.for_other = self.member != self.access.member
        self.query = f"?member={self.member.pk}" if self.for_other else ""
        self.editable = not self.round.closed and not self.access.project.archived

    @cached_property
    def open(self) -> frozenset[int]:
        return open_ids(self.round, self.member)

    @cached_property
    def left(self) -> dict[int, int]:
        return open_questions(self.round, self.member, self.open)

    @property
    def question_count(self) -> int:
        return sum(self.task.sizes.values())

    @property
    def done_count(self) -> int:
        return self.question_count - sum(self.left.values())

    def next_unrated(self, after: int | None) -> Row | None:
        rows, start = self.task.worksheet.rows, self.task.worksheet.index.get(after or 0, -1) + 1
        return next((row for row in rows[start:] + rows[:start] if self.open & {*self.task.cells_of(row)}), None)

    def save_url(self, question: Question) -> str:
        route, target = ("api:effect-rating", question.effect.id) if question.effect else ("api:rating", question.id)
        return str(target).join(self._addresses[route])

    @cached_property
    def _addresses(self) -> dict[str, tuple[str, str]]:
        """What stands before and after the id. Reversing each of a hundred would take as long as all the rest."""
        query = urlencode({"round": self.round.number} | ({"member": self.member.pk} if self.for_other else {}))
        routes = ("api:rating", "api:effect-rating")
        parts = {route: reverse(route, args=[self.access.project.pk, 0]).rpartition("/0/") for route in routes}
        return {route: (f"{start}/", f"/{end}?{query}") for route, (start, _id, end) in parts.items()}


def sheet_asked_for(request: HttpRequest, access: Access) -> Sheet:
    member = ratings.rater(access, number_in(request.GET, "member"))
    if member != access.member:
        access.results_round()  # these pages show that member's ratings
    return Sheet(access, member)


def panel_for(factor: str, question: str, lines: list[str]) -> dict[str, Any]:
    return {"key": factor, "label": Factor(factor).label, "question": question, "levels": list(enumerate(lines, 1))}


class SeenForm(forms.Form):
    cell = forms.IntegerField()
    factor = forms.ChoiceField(choices=Factor.choices)
    text = forms.CharField(required=False, max_length=2 * limits.TEXT_LENGTH + 1)
    at = forms.FloatField()


@project_page(RATE_OR_FACILITATE, WRITE)
def texts_seen(request: HttpRequest, access: Access) -> HttpResponse:
    """The rating page names the texts on which it took ratings that were saved late."""
    columns = [request.POST.getlist(name) for name in Seen._fields]
    entries = [SeenForm(dict(zip(Seen._fields, values, strict=True))) for values in zip(*columns, strict=False)]
    seen = [Seen(**entry.cleaned_data) for entry in entries if entry.is_valid()]
    member, round = number_in(request.GET, "member"), number_in(request.GET, "round") or access.round.number
    return JsonResponse({"marked": mark_those_on_old_texts(access, member, round, seen)})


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
    sheet, worksheet = sheet_asked_for(request, access), worksheet_of(access.round)
    matches = worksheet.matches(request.GET.get("search", ""), request.GET.get("item", ""))
    factors = access.project.rated_factors
    found = (row for row in sheet.task.worksheet.rows if matches[worksheet.index[row.id]])
    wanted = sheet.open if request.GET.get("unrated") else sheet.task.cells
    page = page_of(
        request, [each for each in questions_for(found, worksheet, sheet.task) if each.id in wanted], GRID_ROWS
    )
    answer(list(page), access, sheet.member)
    rows = [(each, sheet.save_url(each), _grid_cells(each)[: len(factors)]) for each in page]
    levels = [
        (factor, Factor(factor).label, list(enumerate(lines, 1))[::-1])
        for factor, lines in levels_of(access.round).items()
    ]
    context: dict[str, Any] = {"page": page, "rows": rows, "levels": levels, "items": worksheet.items}
    focus = None if sheet.for_other else sheet.task.worksheet.find(access.project.focus_id)
    return show(request, access, "rating/grid.html", sheet=sheet, focus=focus, **context)


@project_page(RATE_OR_FACILITATE)
def importance(request: HttpRequest, access: Access) -> HttpResponse:
    sheet, lines = sheet_asked_for(request, access), [_(line) for line in IMPORTANCE]
    panels = [
        panel_for(factor, _("How much should it count?"), lines) | {"belief": belief}
        for factor, belief in zip(access.project.rated_factors, sheet.member.importance, strict=False)
    ]
    return show(request, access, "rating/importance.html", sheet=sheet, panels=panels)
