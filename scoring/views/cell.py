"""One cell: who said what, the comments, and recording what the team decides."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from assessments import limits
from assessments.beliefs import FACTORS
from assessments.models import Effect, Factor, Round
from assessments.services import discussion, opinions
from assessments.services.access import BELONG, CONTRIBUTE, FACILITATE, Access
from assessments.services.comments import add_comment
from assessments.services.names import Names
from assessments.services.structure.severities import worst_cell
from assessments.services.worksheet import Row, SharedEffect
from assessments.views.base import FORM, go_back, number_in, project_page
from assessments.views.editing import EditForm, edit
from fmea_site.core.forms import LinesField, submit
from scoring import engine
from scoring.services import explanations, insights
from scoring.services.cell_comments import comments_by_cell
from scoring.services.cell_lists import Cell, cell_at, describe_cell
from scoring.services.standings import Standings
from scoring.views.base import asked_standings, show_results
from scoring.views.discuss import proposal

ROWS_SHOWN = 50


class DecisionForm(EditForm):
    belief = forms.CharField(
        label=gettext_lazy("The team's rating"),
        help_text=gettext_lazy("A level such as 7, or keep the doubt: 6-8, or 6:70% 8:30%."),
        widget=forms.TextInput(attrs={"autocomplete": "off"}),
    )
    reason = LinesField(
        label=gettext_lazy("Why"),
        max_length=limits.TEXT_LENGTH,
        required=False,
        help_text=gettext_lazy("Needed if it departs from the rounded average, or overrules a higher severity."),
    )
    premises = ("belief", "reason")


def _decide(
    request: HttpRequest, access: Access, round: Round, mode_id: int, factor: str, effect: SharedEffect | None
) -> tuple[DecisionForm, bool]:
    """Records or withdraws a decision, unless it has changed since the page was opened."""
    meant_for, withdrawing = number_in(request.POST, "round") or round.number, "withdraw" in request.POST
    target, stored_under = (effect.id, effect.cell) if effect else (mode_id, mode_id)
    options: dict[str, Any] = {"round_number": meant_for, "of_effect": effect is not None}

    def build(data: Any) -> DecisionForm:
        decision = discussion.decisions_of(round).filter(failure_mode=stored_under, factor=factor).first()
        form = DecisionForm(data, {field: getattr(decision, field, "") for field in DecisionForm.base_fields})
        form.fields["belief"].required = not withdrawing
        return form

    def save(form: DecisionForm) -> None:
        if withdrawing:
            discussion.withdraw_decision(access, target, factor, **options)
            messages.success(request, _("The decision is withdrawn. The experts' ratings count again."))
        else:
            discussion.decide(access, target, factor, **options, **form.cleaned_data)
            messages.success(request, _("The team's decision is recorded."))

    return edit(request, access, build, save) if withdrawing or "belief" in request.POST else (build(None), False)


class CommentForm(forms.Form):
    text = LinesField(label=gettext_lazy("Add a comment"), max_length=limits.TEXT_LENGTH)


def _asked_effect(request: HttpRequest, standings: Standings, row: Row) -> SharedEffect | None:
    """The one of the row's effects whose severity is meant; by default, the worst. None if the row is flat."""
    asked = number_in(request.GET, "effect")
    effects = {effect.id: effect for effect in (standings.worksheet.effects[cell] for cell in row.effect_cells)}
    if asked in effects:
        return effects[asked]
    if asked is None and not effects:
        return None
    own = Effect.objects.filter(row=row.id).values_list("id", flat=True).first()
    if asked is not None and (effects or asked != own):
        raise Http404
    if not effects:
        return None
    # A form that names no effect was drawn while the row was flat.
    if request.method == "POST" and own in effects:
        return effects[own]
    return standings.worksheet.effects[worst_cell(standings.round, row.effect_cells)]


@project_page(BELONG, FORM)
def cell(request: HttpRequest, access: Access, mode_id: int, factor: str) -> HttpResponse:
    if request.method == "POST":
        access.require(CONTRIBUTE if "text" in request.POST else FACILITATE)
    standings, names = asked_standings(request, access), Names(access)
    round, setup, worksheet = standings.round, standings.setup, standings.worksheet
    if factor not in setup.rated_factors:
        raise Http404
    row, index = worksheet.row(mode_id), worksheet.position_of(mode_id)
    effect = _asked_effect(request, standings, row) if factor == Factor.SEVERITY else None
    if effect and request.method != "POST" and number_in(request.GET, "effect") is None:
        # The address holds the effect, or the page and its forms would turn to another when that becomes the worst.
        query = request.GET.copy()
        query["effect"] = str(effect.id)
        return redirect(f"{request.path}?{query.urlencode()}")
    here = f"{request.path}?effect={effect.id}" if effect else request.path
    key = (effect.cell if effect else mode_id), factor
    stored = round.decisions.filter(failure_mode=key[0], factor=factor).first()
    decision = stored if stored and stored.belief else None
    comment_form = CommentForm(request.POST if "text" in request.POST else None)

    decision_form, decided = _decide(request, access, round, mode_id, factor, effect)
    if decided:
        return go_back(request, access, "discuss") if "next" in request.POST else redirect(here)
    meant_for = number_in(request.POST, "round") or round.number
    target: dict[str, Any] = {"effect": effect.id if effect else None, "round_number": meant_for}
    if submit(comment_form, lambda data: add_comment(access, mode_id, factor, **target, **data)):
        return redirect(f"{here}#comments")

    place = cell_at(standings, index, FACTORS.index(factor), key[0])
    said = opinions.opinions_by_cell(access, round, setup, [key[0]], names)[key]
    return show_results(
        request,
        access,
        standings,
        "results/cell.html",
        status=decision_form.http_status,
        row=row,
        factor=factor,
        factors=setup.rated_factors,
        cell=describe_cell(standings, place),
        opinions=said,
        baseline=opinions.baseline_by_cell(access, round, [key[0]]).get(key),
        team_is_silent=not decision and not any(each["weight"] and each["belief"] for each in said),
        proposal=None if decision else proposal(said, factor, setup),
        lapsed=stored and stored.lapsed,
        predates_actions=decision and round.after_actions and decision.decided_at < round.opened_at,
        wording=list(enumerate(setup.worded_levels[factor], 1))[::-1],
        measures=[(each, describe_cell(standings, place, each.key)["value"]) for each in engine.MEASURES.values()],
        decision=opinions.describe_decision(decision, names, worksheet) if decision else None,
        comments=comments_by_cell(standings, names, [key])[key],
        decision_form=decision_form,
        comment_form=comment_form,
        writable=not round.closed and not access.project.archived,
        **_place_on_agenda(standings, place),
        **(_reach_of(standings, index, effect) if effect else {}),
    )


def _reach_of(standings: Standings, index: int, effect: SharedEffect) -> dict[str, Any]:
    """The rows that have this effect, and the other effects of the row that it was opened from."""
    worksheet = standings.worksheet
    rows = worksheet.rows_with[effect.cell]
    return {
        "effect": effect,
        "effects": explanations.effects_of(standings, index),
        "reach": rows,
        "reached": standings.ranking_rows(worksheet.index[row.id] for row in rows[:ROWS_SHOWN]),
        "not_shown": max(len(rows) - ROWS_SHOWN, 0),
    }


def _place_on_agenda(standings: Standings, cell: Cell) -> dict[str, Any]:
    """What is at stake in this cell, and the cell to take after it."""
    agenda = insights.agenda_of(standings)
    own = insights.place_on(agenda, cell)
    following = 0 if own is None else own + 1
    return {
        "entry": None if own is None else insights.agenda_entry(standings, agenda, own),
        "following": insights.agenda_entry(standings, agenda, following) if following < len(agenda) else None,
    }
