"""Where the team disagrees."""

from typing import Any

import numpy as np
from django.http import HttpRequest, HttpResponse

from assessments.models import Factor
from assessments.services.access import BELONG, Access
from assessments.services.names import Names
from assessments.services.row_names import count_rows
from assessments.views.base import choice_in, page_of, project_page
from scoring import engine
from scoring.services import analyses, insights, selection
from scoring.services.standings import Standings, number
from scoring.views import charts
from scoring.views.base import asked_standings, show_results
from scoring.views.drawing import drawing_of, with_key


@project_page(BELONG)
def heatmap(request: HttpRequest, access: Access) -> HttpResponse:
    standings = asked_standings(request, access)
    measure = choice_in(request, "measure", engine.MEASURES, "gap")

    def results() -> dict[str, Any]:
        filters = {name: request.GET.get(name, "") for name in ("search", "item", "ordering")}
        page = page_of(request, selection.select_heatmap(standings, measure, **filters))
        steps = charts.heat_steps(measure, standings.setup.scale)
        factors = [{"factor": factor.value, "label": str(factor.label)} for factor in Factor][: standings.setup.factors]
        values = standings.conflict(measure), standings.effect_conflict(measure)
        lines = [_heat_line(standings, measure, steps, factors, *map(int, line)) for line in page]
        view = standings.round.pk, access.round.pk, access.project.pk, measure
        return {
            "page": page,
            "lines": [with_key(line, view) for line in lines],
            "factors": factors,
            "comparable": not all(np.isnan(each).all() for each in values),
            "steps": steps,
        }

    return show_results(
        request,
        access,
        standings,
        "results/heatmap.html",
        drawing=drawing_of(request, access, standings, results),
        measure=engine.MEASURES[measure],
        measures=engine.MEASURES.values(),
    )


def _heat_line(
    standings: Standings, measure: str, steps: list[float], factors: list[dict[str, str]], index: int, effect: int
) -> dict[str, Any]:
    """A row's or a shared effect's. A factor that is rated elsewhere has no cell."""
    row, worksheet = standings.worksheet.rows[index], standings.worksheet
    record = standings.rows[index] if effect < 0 else standings.effect_rows[effect]
    values = map(number, record["conflict"][list(engine.MEASURES).index(measure)])
    cells: list[dict[str, Any] | None] = [
        factor | {"value": value, "heat": charts.heat(value, steps), "decided": decided}
        for factor, value, decided in zip(factors, values, record["decided"].tolist(), strict=False)
    ]
    if effect >= 0:
        cell = int(standings.effect_ids[effect])
        shared = {
            "effect": worksheet.effects[cell],
            "reach": count_rows(each.failure for each in worksheet.rows_with[cell]),
        }
        return {"row": row, "cells": [cells[0], *[None] * (len(cells) - 1)], **shared}
    rank = int(standings.ranking().rank[index])
    return {"row": row, "cells": [None, *cells[1:]] if row.effect_cells else cells, "rank": rank}


@project_page(BELONG)
def agreement(request: HttpRequest, access: Access) -> HttpResponse:
    standings = asked_standings(request, access)
    analysis = analyses.analysis_of(standings, analyses.AGREEMENT)
    rows = insights.agreement_rows(analysis, standings, Names(access))
    steps = charts.agreement_steps(standings.setup.scale)
    widest = max([1.0, *(abs(lean or 0) for row in rows for lean in row["tendency"].values())])
    for row in rows:
        row["tendency"] = {factor: row["tendency"][factor] for factor in standings.setup.rated_factors}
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
