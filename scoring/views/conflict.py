"""Where the team disagrees, what to talk about, and recording what it decides."""

from collections import defaultdict
from typing import Any

import numpy as np
from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from assessments import limits
from assessments.beliefs import FACTORS
from assessments.models import Factor, Round
from assessments.services import discussion, opinions
from assessments.services.access import BELONG, CONTRIBUTE, FACILITATE, Access
from assessments.services.comments import add_comment, describe_comments
from assessments.services.names import Names
from assessments.views.base import FORM, choice_in, number_in, page_of, project_page
from assessments.views.editing import EditForm, edit
from fmea_site.core.forms import LinesField, submit
from scoring import engine
from scoring.services import analyses, insights, selection
from scoring.services.standings import Standings, number
from scoring.views import charts
from scoring.views.base import asked_standings, show_results


@project_page(BELONG)
def heatmap(request: HttpRequest, access: Access) -> HttpResponse:
    standings = asked_standings(request, access)
    measure = choice_in(request, "measure", engine.MEASURES, "gap")
    filters = {name: request.GET.get(name, "") for name in ("search", "item", "ordering")}
    page = page_of(request, selection.select_heatmap(standings, measure, **filters))
    steps, ranks = charts.heat_steps(measure, standings.setup.scale), standings.ranking().rank
    labels = {factor.value: {"factor": factor.value, "label": str(factor.label)} for factor in Factor}
    values, decided = standings.conflict(measure), standings.rows["decided"]
    rows = [
        {
            "row": standings.worksheet.rows[index],
            "rank": int(ranks[index]),
            "cells": [
                labels[factor] | {"value": value, "heat": charts.heat(value, steps), "decided": is_decided}
                for factor, value, is_decided in zip(FACTORS, map(number, values[index]), decided[index], strict=True)
            ],
        }
        for index in page
    ]
    context: dict[str, Any] = {
        "measure": engine.MEASURES[measure],
        "measures": engine.MEASURES.values(),
        "steps": steps,
    }
    comparable = not np.isnan(values).all()
    return show_results(
        request, access, standings, "results/heatmap.html", page=page, rows=rows, comparable=comparable, **context
    )


@project_page(BELONG)
def discuss(request: HttpRequest, access: Access) -> HttpResponse:
    standings, names = asked_standings(request, access), Names(access)
    agenda, round = insights.agenda_of(standings), standings.round
    page = page_of(request, range(len(agenda)), 10)
    entries = [insights.agenda_entry(standings, agenda, place) for place in page]
    mode_ids = {entry["failure_mode"] for entry in entries}
    said = opinions.opinions_by_cell(access, round, standings.setup, mode_ids, names)
    comments = defaultdict(list)
    for comment in describe_comments(round.comments.filter(failure_mode__in=mode_ids), names):
        comments[comment["failure_mode"], comment["factor"]].append(comment)
    for entry in entries:
        cell = entry["failure_mode"], entry["factor"]
        entry |= {"opinions": said[cell], "comments": comments[cell]}
    decisions = [
        opinions.describe_decision(decision, names, standings.worksheet)
        | {"row": standings.worksheet.row(decision.failure_mode_id)}
        for decision in discussion.decisions_of(round).order_by("-needs_review", "-decided_at")[:100]
        if decision.failure_mode_id in standings.worksheet.index
    ]
    return show_results(
        request,
        access,
        standings,
        "results/discuss.html",
        page=page,
        entries=entries,
        decisive=int(np.count_nonzero(agenda.crosses_top | agenda.changes_priority)),
        to_review=[decision for decision in decisions if decision["needs_review"]],
        settled=[decision for decision in decisions if not decision["needs_review"]],
    )


class DecisionForm(EditForm):
    belief = forms.CharField(
        label=gettext_lazy("The team's rating"),
        help_text=gettext_lazy("A level such as 7, or keep the doubt: 6-8, or 6:70% 8:30%."),
        widget=forms.TextInput(attrs={"autocomplete": "off"}),
    )
    reason = LinesField(label=gettext_lazy("Why"), max_length=limits.TEXT_LENGTH)
    premises = ("belief", "reason")


def _decide(request: HttpRequest, access: Access, round: Round, mode_id: int, factor: str) -> tuple[DecisionForm, bool]:
    """Records or withdraws a decision, unless it has changed since the page was opened."""
    meant_for, withdrawing = number_in(request.POST, "round") or round.number, "withdraw" in request.POST

    def build(data: Any) -> DecisionForm:
        decision = discussion.decisions_of(round).filter(failure_mode=mode_id, factor=factor).first()
        form = DecisionForm(data, {field: getattr(decision, field, "") for field in DecisionForm.base_fields})
        for field in form.fields.values():
            field.required = not withdrawing
        return form

    def save(form: DecisionForm) -> None:
        if withdrawing:
            discussion.withdraw_decision(access, mode_id, factor, round_number=meant_for)
            messages.success(request, _("The decision is withdrawn. The experts' ratings count again."))
        else:
            discussion.decide(access, mode_id, factor, round_number=meant_for, **form.cleaned_data)
            messages.success(request, _("The team's decision is recorded."))

    return edit(request, access, build, save) if withdrawing or "belief" in request.POST else (build(None), False)


class CommentForm(forms.Form):
    text = LinesField(label=gettext_lazy("Add a comment"), max_length=limits.TEXT_LENGTH)


@project_page(BELONG, FORM)
def cell(request: HttpRequest, access: Access, mode_id: int, factor: str) -> HttpResponse:
    if request.method == "POST":
        access.require(CONTRIBUTE if "text" in request.POST else FACILITATE)
    standings, names = asked_standings(request, access), Names(access)
    round, index = standings.round, standings.worksheet.position_of(mode_id)
    decision = discussion.decisions_of(round).filter(failure_mode=mode_id, factor=factor).first()
    described = opinions.describe_decision(decision, names, standings.worksheet) if decision else None
    comment_form = CommentForm(request.POST if "text" in request.POST else None)

    meant_for = number_in(request.POST, "round") or round.number
    decision_form, decided = _decide(request, access, round, mode_id, factor)
    if decided:
        return redirect(request.path)
    if submit(comment_form, lambda data: add_comment(access, mode_id, factor, round_number=meant_for, **data)):
        return redirect(f"{request.path}#comments")

    place, setup = FACTORS.index(factor), standings.setup
    comments = round.comments.filter(failure_mode=mode_id, factor=factor)
    summary = insights.conflict_cell(standings, "gap", index, place)
    return show_results(
        request,
        access,
        standings,
        "results/cell.html",
        status=decision_form.http_status,
        row=standings.worksheet.rows[index],
        factor=factor,
        factors=FACTORS,
        cell=summary,
        opinions=opinions.opinions_by_cell(access, round, setup, [mode_id], names)[mode_id, factor],
        wording=list(enumerate(setup.levels[factor], 1))[::-1],
        measures=[(each, number(standings.conflict(each.key)[index, place])) for each in engine.MEASURES.values()],
        decision=described,
        comments=describe_comments(comments, names),
        decision_form=decision_form,
        comment_form=comment_form,
        writable=not round.closed and not access.project.archived,
        **_place_on_agenda(standings, index, place),
    )


def _place_on_agenda(standings: Standings, index: int, factor: int) -> dict[str, Any]:
    """What is at stake in this cell, and the cell to take after it."""
    agenda = insights.agenda_of(standings)
    own = np.flatnonzero((agenda.mode == index) & (agenda.factor == factor))
    following = int(own[0]) + 1 if len(own) else 0
    return {
        "entry": insights.agenda_entry(standings, agenda, int(own[0])) if len(own) else None,
        "following": insights.agenda_entry(standings, agenda, following) if following < len(agenda) else None,
    }


@project_page(BELONG)
def agreement(request: HttpRequest, access: Access) -> HttpResponse:
    standings = asked_standings(request, access)
    analysis = analyses.analysis_of(standings, analyses.AGREEMENT)
    rows = insights.agreement_rows(analysis, standings, Names(access))
    steps = charts.agreement_steps(standings.setup.scale)
    widest = max([1.0, *(abs(lean or 0) for row in rows for lean in row["tendency"].values())])
    for row in rows:
        for other in row["others"]:
            other["heat"] = charts.heat(other["distance"], steps)
        row["leans"] = [
            {"value": lean, "width": 50 * abs(lean or 0) / widest, "x": 50 + 50 * min(lean or 0, 0) / widest}
            for lean in row["tendency"].values()
        ]
        row["clear_leans"] = [(factor, lean) for factor, lean in row["tendency"].items() if abs(lean or 0) >= steps[1]]
        row["compared"] = any(lean is not None for lean in row["tendency"].values())
    comparable = any(row["compared"] for row in rows)
    return show_results(
        request, access, standings, "results/agreement.html", analysis, rows=rows, steps=steps, comparable=comparable
    )
