"""Scores a worksheet that was read from a file, for the `rank` command."""

from typing import Any

import numpy as np

from assessments.beliefs import parse_belief
from assessments.worksheets import Worksheet, WorksheetError
from assessments.worksheets.export_format import is_baseline
from scoring.engine import Panel, Ranking, factor_weights, rank_rows
from scoring.engine.effects import Links, score_with_effects


def score_worksheet(worksheet: Worksheet, method: str, **rules: Any) -> tuple[np.ndarray, Ranking]:
    """`rules` are a panel's: the scale, the rule for doubt, the factors and the matrix."""
    export, lines = worksheet.export, worksheet.lines
    baseline = next((name for name in worksheet.experts if export and is_baseline(name)), None)
    experts = [name for name in worksheet.experts if name != baseline]
    panel = Panel.build(
        [[line.ratings[name].beliefs if name in line.ratings else None for name in experts] for line in lines],
        weights=np.array([worksheet.weights.get(name, (1, 1, 1)) for name in experts], float).reshape(-1, 3).T,
        decisions=[line.decision.beliefs if line.decision else None for line in lines],
        baseline=[line.ratings[baseline].beliefs if baseline in line.ratings else None for line in lines],
        conflict_level=export.conflict_level if export else None,
        mode_names=[f"Row {line.row}" for line in lines],
        expert_names=experts,
        **rules,
    )
    # Without links, the rows alone are scored: an export's further lines describe elements.
    rows = np.arange(len(worksheet.failure_modes))
    links = _links(worksheet)
    records = score_with_effects(panel if links else panel.select(rows), links, [method])
    importance = [[parse_belief(text) for text in export.importance.get(name, ("",) * 3)] for name in experts if export]
    return records, rank_rows(records, method, factor_weights(importance, panel.weights, panel.factors))


def _links(worksheet: Worksheet) -> Links:
    places = {key: place for place, key in enumerate(worksheet.parts, len(worksheet.failure_modes))}
    for row in worksheet.failure_modes:
        if row.effect_keys and any(each and each.beliefs[0] for each in (*row.ratings.values(), row.decision)):
            raise WorksheetError(
                f"Row {row.row} has shared effects. Write its severity on their lines, not on its own."
            )
    return Links.of([[places[key] for key in row.effect_keys] for row in worksheet.failure_modes])
