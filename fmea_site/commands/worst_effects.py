"""For ranking an export whose rows share effects: gives each such row the severities of its worst effect."""

from dataclasses import replace

import numpy as np

from assessments.worksheets import SheetFailureMode, SheetRating, Worksheet, WorksheetError
from scoring.engine import Panel, score_rows
from scoring.engine.flags import HIGH_SEVERITY
from scoring.engine.methods import method_index
from scoring.engine.ranking import comparable

_UNRATED = SheetRating((None, None, None))


def panel_of(worksheet: Worksheet, lines: list[SheetFailureMode], scale: int) -> Panel:
    experts, export = worksheet.experts, worksheet.export
    return Panel.build(
        [[line.ratings[name].beliefs if name in line.ratings else None for name in experts] for line in lines],
        scale=scale,
        weights=np.array([worksheet.weights.get(name, (1, 1, 1)) for name in experts], float).reshape(-1, 3).T,
        decisions=[line.decision.beliefs if line.decision else None for line in lines],
        conflict_level=export.conflict_level if export else None,
    )


def take_worst_effects(worksheet: Worksheet) -> np.ndarray:
    """Returns, for each row, the flags that any of its effects raises."""
    flags = np.zeros(len(worksheet.failure_modes), np.uint8)
    if not (worksheet.export and worksheet.parts):
        return flags
    records = score_rows(panel_of(worksheet, list(worksheet.parts.values()), worksheet.export.scale), ["rpn"])
    means = np.nan_to_num(comparable(records["values"][:, method_index("rpn"), 0]), nan=-1)
    values = dict(zip(worksheet.parts, means, strict=True))
    severe = {
        key for key, raised in zip(worksheet.parts, records["flags"][:, 0], strict=True) if raised & HIGH_SEVERITY
    }
    for index, row in enumerate(worksheet.failure_modes):
        if not row.effect_keys:
            continue
        if any(each and each.beliefs[0] for each in (*row.ratings.values(), row.decision)):
            raise WorksheetError(
                f"Row {row.row} has shared effects. Write its severity on their lines, not on its own."
            )
        worst = worksheet.parts[max(row.effect_keys, key=values.__getitem__)]
        row.ratings = {name: _joined(row.ratings.get(name), worst.ratings.get(name)) for name in worksheet.experts}
        row.decision = _joined(row.decision, worst.decision)
        flags[index] = HIGH_SEVERITY if severe.intersection(row.effect_keys) else 0
    return flags


def _joined(row: SheetRating | None, effect: SheetRating | None) -> SheetRating:
    _severity, occurrence, detection = (row or _UNRATED).beliefs
    return replace(_UNRATED, beliefs=((effect or _UNRATED).beliefs[0], occurrence, detection))
