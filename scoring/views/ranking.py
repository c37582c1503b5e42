"""The dashboard, and the pages that explain and compare ranks."""

from typing import Any

import numpy as np
from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from assessments.models import Acceptability, Doubt
from assessments.services import discussion, opinions, projects
from assessments.services.access import BELONG, FACILITATE, Access
from assessments.services.names import Names
from assessments.services.row_names import count_text
from assessments.views.base import FORM, choice_in, go, number_in, page_of, project_page, show
from assessments.views.editing import EditForm, edit
from assessments.views.fields import WholeNumberField
from scoring import engine
from scoring.services import analyses, explanations, insights, selection
from scoring.services.before_actions import before_and_after_actions
from scoring.services.cell_lists import about_effect
from scoring.services.standings import Standings, number, standings_for
from scoring.views import charts
from scoring.views.base import asked_method, asked_standings, show_results
from scoring.views.drawing import drawing_of, with_key

ORDERINGS = [sign + key for key in selection.RANKING_ORDERS for sign in ("", "-")]
FILTERS = ("search", "item", "action_priority", "acceptability", "flag", "method", "group")


@project_page(BELONG)
def dashboard(request: HttpRequest, access: Access) -> HttpResponse:
    standings = asked_standings(request, access)
    method = asked_method(request, standings)
    ordering = choice_in(request, "ordering", ORDERINGS, selection.default_ordering(standings.setup))
    stability, grouped = analyses.analysis_of(standings, analyses.STABILITY), bool(request.GET.get("group"))
    before = before_and_after_actions(access, standings, method)

    def results() -> dict[str, Any]:
        indices = selection.select_ranking(
            standings,
            method=method,
            search=request.GET.get("search", ""),
            item=request.GET.get("item", ""),
            action_priority=choice_in(request, "action_priority", selection.PRIORITIES),
            acceptability=choice_in(request, "acceptability", selection.LETTER_OF_CLASS),
            flag=choice_in(request, "flag", engine.FLAGS),
            ordering=ordering,
        )
        page = page_of(request, selection.group_by_item(standings, indices) if grouped else indices)
        gaps, rows, setup = selection.largest(standings.conflict()), [], standings.setup
        view = request.get_full_path(), method, setup.has_priority, setup.factors, bool(setup.acceptability)
        for index in page:
            mode = standings.worksheet.rows[index]
            row = standings.ranking_row(index, method)
            row |= {"gap": number(gaps[index]), "before": before.get(mode.id), "effects": len(mode.effect_cells)}
            row["score_differs"] = row["score"] is not None and round(row["score"], 1) != row["record"]["rpn"]
            rows.append(with_key(row, view) | analyses.stability_row(stability, index))
        return {
            "page": page,
            "rows": rows,
            "bars": charts.ranking_bars(standings, indices, method),
            "matrix": charts.risk_matrix(standings, indices),
            "summary": _summary(standings, method),
            "view": view,
            "shown_flags": [flag for flag in engine.FLAGS.values() if any(flag.key in row["flags"] for row in rows)],
        }

    return show_results(
        request,
        access,
        standings,
        "results/ranking.html",
        stability,
        drawing=drawing_of(request, access, standings, results, stability.stamp, stability.pending, len(before)),
        method=engine.METHODS[method],
        ordering=ordering,
        grouped=grouped,
        is_filtered=any(map(request.GET.get, FILTERS)),
        flags=[
            flag
            for flag in engine.FLAGS.values()
            if not flag.methods or method in flag.methods or flag.key == request.GET.get("flag")
        ],
        classes=Acceptability.choices[::-1],
    )


def _summary(standings: Standings, method: str) -> dict[str, Any]:
    ranking, agenda = standings.ranking(method), insights.agenda_of(standings)
    return {
        "modes": len(standings.ids),
        "all": count_text(len(standings.ids), standings.worksheet.failure_count),
        "passed_over": int(np.count_nonzero(standings.passed_over)),
        "on_baseline": int(np.count_nonzero(standings.rows["on_baseline"].any(axis=1))),
        "ranked": int(np.count_nonzero(ranking.rank)),
        **standings.priority_counts(),
        "to_discuss": int(np.count_nonzero(agenda.matters)),
    }


@project_page(BELONG)
def why(request: HttpRequest, access: Access, mode_id: int) -> HttpResponse:
    standings, names = asked_standings(request, access), Names(access)
    method = asked_method(request, standings)
    explained = explanations.explain_rank(standings, names, mode_id, method)
    governing = standings.governing_cell(explained.index)
    said = opinions.opinions_by_cell(access, standings.round, standings.setup, [mode_id, governing], names)
    baseline = opinions.baseline_by_cell(access, standings.round, [mode_id, governing])
    decided = discussion.decisions_of(standings.round).filter(failure_mode__in=[mode_id, governing])
    decisions = {(each.failure_mode_id, each.factor): each for each in decided}
    keys = zip((governing, mode_id, mode_id), standings.setup.rated_factors, strict=False)
    stability = analyses.analysis_of(standings, analyses.STABILITY)
    result = standings.ranking_row(explained.index, method) | analyses.stability_row(stability, explained.index)
    factors = [
        {
            "key": factor,
            "value": result[factor],
            "level": result["record"][factor],
            "opinions": said[under, factor],
            "decision": decisions.get((under, factor)),
            "baseline": baseline.get((under, factor)),
            "on_baseline": factor in result["on_baseline"],
        }
        | about_effect(standings.worksheet, under)
        | _fused(cell, standings.setup.scale)
        for (under, factor), cell in zip(keys, explained.explanation.cells, strict=False)
    ]
    return show_results(
        request,
        access,
        standings,
        "results/why.html",
        stability if stability.stale else explained.without_analysis,
        method=engine.METHODS[method],
        row=standings.worksheet.rows[explained.index],
        result=result,
        flags=[engine.FLAGS[key] for key in result["flags"]],
        factors=factors,
        effects=explanations.effects_of(standings, explained.index),
        why=explained,
        steps=[*explained.explanation.steps, *explained.explanation.record_steps],
        distribution=charts.distribution_stems(explained.distribution),
    )


def _fused(cell: engine.CellBelief | None, scale: int) -> dict[str, Any]:
    if cell is None:
        return {}
    levels = list(zip(cell.levels, cell.probability, cell.belief, cell.plausibility, strict=True))
    by_level = dict(zip(cell.levels, cell.probability, strict=True))
    return {
        "note": cell.note,
        "chances": [by_level.get(level, 0) for level in range(1, scale + 1)],
        "levels": [level for level in levels if level[3] > 1e-9],
    }


@project_page(BELONG)
def compare(request: HttpRequest, access: Access) -> HttpResponse:
    standings = asked_standings(request, access)
    comparison = insights.Comparison(standings)
    page = page_of(request, comparison.order)
    return show_results(
        request,
        access,
        standings,
        "results/compare.html",
        page=page,
        rows=[comparison.row(index) for index in page],
        always=[comparison.row(index) for index in comparison.always_top[:20]],
        sometimes=[comparison.row(index) for index in comparison.sometimes_top[:20]],
        chart=charts.bump_chart(comparison),
    )


@project_page(BELONG)
def movement(request: HttpRequest, access: Access) -> HttpResponse:
    standings = asked_standings(request, access)
    since = number_in(request.GET, "since")
    baseline = since is None and standings.has_baseline and (standings.round.number == 1 or "baseline" in request.GET)
    moved = insights.movement_of(access, standings, since, baseline=baseline)
    if moved is None:
        return show_results(request, access, standings, "results/movement.html")
    page = page_of(request, standings.ranking().order)
    rows = [moved.row(index) for index in page]
    for row in rows:
        if row["before"] and row["before"]["rank"] and row["after"]["rank"]:
            row["rise"] = row["before"]["rank"] - row["after"]["rank"]
            row["fall"] = -row["rise"]
    context: dict[str, Any] = {"moved": moved, "page": page, "rows": rows, "summary": moved.summary()}
    return show_results(request, access, standings, "results/movement.html", from_baseline=baseline, **context)


class MethodForm(EditForm):
    method = forms.ChoiceField(
        label=gettext_lazy("Ranking method"), choices=[(key, each.name) for key, each in engine.METHODS.items()]
    )
    doubt = forms.ChoiceField(
        label=gettext_lazy("Where doubt goes"),
        choices=Doubt.choices,
        help_text=gettext_lazy(
            "In “7, 60% sure”, 40% is left open. Around the expert's own rating, it only widens the ranges. On all "
            "the levels named, it moves that expert towards whoever disagrees. This governs the average RPN, the "
            "ratings of record and the priority."
        ),
    )
    conflict_level = WholeNumberField(
        label=gettext_lazy("Conflict level"),
        required=False,
        min_value=1,
        max_value=10,
        help_text=gettext_lazy(
            "Where the conflict-adjusted method puts what the team disagrees on: 1 for a mature product, "
            "the top of the scale for a new one. Left empty, it is just above the middle."
        ),
    )


@project_page(FACILITATE, FORM)
def choose_method(request: HttpRequest, access: Access) -> HttpResponse:
    def build(data: Any) -> MethodForm:
        return MethodForm(data, {field: getattr(access.project, field) for field in MethodForm.base_fields})

    form, saved = edit(request, access, build, lambda form: projects.update_project(access, **form.edits()))
    if saved:
        messages.success(request, _("The ranking method is saved."))
        return go(access, "method")
    context: dict[str, Any] = {"form": form, "methods": engine.METHODS.values()}
    if access.sees_current_results:
        standings, names = standings_for(access), Names(access)
        context["standings"] = standings
        context["weights"] = list(zip(standings.setup.rated_factors, standings.factor_weights, strict=False))
        context["importance"] = [
            (names.of(rater.id), rater.importance[: standings.setup.factors])
            for rater in standings.setup.roster
            if any(rater.importance)
        ]
    return show(request, access, "results/method.html", form.http_status, **context)
