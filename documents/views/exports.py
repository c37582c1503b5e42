"""The export page, its downloads, and the report."""

from typing import Any

import numpy as np
from django.http import FileResponse, HttpRequest, HttpResponse
from django.utils.translation import gettext as _

from assessments import limits
from assessments.beliefs import FACTORS
from assessments.models import Action, Decision
from assessments.services import members
from assessments.services.access import BELONG, RATE_OR_FACILITATE, Access
from assessments.views.base import choice_in, number_in, project_page, show
from documents.services import downloads
from documents.services.findings import ExportChoice, Findings, findings_of
from documents.services.forms.columns import FORMS
from documents.views.forms import forms_of
from scoring import engine
from scoring.views import charts

# A report is read from cover to cover, so it has only the highest rows unless more are asked for.
REPORT_ROWS = 100
REPORT_CONFLICTS = 12
# Ratings, over all rounds, from which a project file with its history nears the upload limit.
GZIP_FROM_RATINGS = 120_000


def _choice(request: HttpRequest) -> ExportChoice:
    return ExportChoice(
        round=number_in(request.GET, "round"),
        method=choice_in(request, "method", engine.METHODS),
        aliases=bool(request.GET.get("aliases")),
        gzip=bool(request.GET.get("gzip")),
        form=choice_in(request, "form", FORMS),
    )


@project_page(BELONG)
def export_page(request: HttpRequest, access: Access) -> HttpResponse:
    rounds = list(access.project.rounds.defer("scope").order_by("-number"))
    return show(
        request,
        access,
        "documents/export.html",
        rounds=[round for round in rounds if access.sees_results_of(round)],
        methods=engine.METHODS.values(),
        forms=forms_of(access.project),
        raters=members.present(access.project).filter(rates=True) if access.facilitates else (),
        is_large=sum(round.rating_count for round in rounds if access.sees_results_of(round)) >= GZIP_FROM_RATINGS,
        has_modes=access.project.failure_modes.filter(status="active").exists(),
    )


@project_page(BELONG)
def download(request: HttpRequest, access: Access) -> FileResponse:
    return downloads.export(access, choice_in(request, "format", downloads.FORMATS, "xlsx"), _choice(request))


@project_page(RATE_OR_FACILITATE)
def rating_sheet(request: HttpRequest, access: Access) -> FileResponse:
    if request.GET.get("member") == "blank":
        return downloads.rating_sheet(access, blank=True)
    return downloads.rating_sheet(access, member=number_in(request.GET, "member"))


@project_page(BELONG)
def report(request: HttpRequest, access: Access) -> HttpResponse:
    with findings_of(access, _choice(request)) as findings:
        standings, ranking = findings.standings, findings.ranking
        most = (
            limits.FAILURE_MODES if request.GET.get("rows") == "all" else number_in(request.GET, "rows") or REPORT_ROWS
        )
        everything, shown = np.arange(len(findings.modes)), ranking.order[:most].tolist()
        rows = [_ranked(findings, index) for index in shown]
        is_severe = (ranking.flags & engine.FLAGS["high_severity"].bit).astype(bool)
        severe_below = [index for index in ranking.order[most:].tolist() if is_severe[index]]
        decisions = _decisions(findings)
        return show(
            request,
            access,
            "documents/report.html",
            findings=findings,
            setup=findings.setup,
            method=findings.method,
            summary={
                "modes": len(everything),
                "failures": standings.worksheet.failure_count,
                "ranked": int(np.count_nonzero(ranking.rank)),
                **standings.priority_counts(),
            },
            bars=charts.ranking_bars(standings, everything, findings.method.key),
            matrix=charts.risk_matrix(standings, everything),
            rows=rows,
            severe_below=len(severe_below),
            flags=[flag for flag in engine.FLAGS.values() if any(flag.key in row["flags"] for row in rows)],
            conflicts=_conflicts(findings),
            steps=charts.heat_steps("gap", findings.setup.scale),
            decisions=decisions if most >= len(everything) else decisions[:most],
            decision_count=len(decisions),
            actions=[each for each in findings.actions if each["action"].status != Action.Status.DROPPED],
        )


def _ranked(findings: Findings, index: int) -> dict[str, Any]:
    mode = findings.modes[index]
    return findings.result(index) | {
        "mode": mode,
        "effects": findings.effects_of(mode),
        "before": findings.before_actions.get(mode.id),
    }


def _decisions(findings: Findings) -> list[tuple[dict[str, str], Decision]]:
    subjects = {cell: {"name": _("Effect: %s") % (effect.name or "–")} for cell, effect in findings.effects.items()}
    subjects |= {mode.id: {"ref": mode.ref, "name": mode.name, "cause": mode.cause} for mode in findings.modes}
    return [(subject, each) for cell, subject in subjects.items() for each in findings.decisions.get(cell, {}).values()]


def _conflicts(findings: Findings) -> list[dict[str, Any]]:
    steps = charts.heat_steps("gap", findings.setup.scale)
    return [
        line
        | {
            "cells": [
                {
                    "gap": gap,
                    "heat": charts.heat(gap, steps),
                    "decided": factor in findings.decisions.get(line["id"], ()),
                }
                for factor, gap in zip(FACTORS, line["gaps"], strict=False)
            ]
        }
        for line in findings.conflicts[:REPORT_CONFLICTS]
        if any(line["gaps"])
    ]
