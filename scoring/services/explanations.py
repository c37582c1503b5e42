"""Why a failure mode has its rank."""

from dataclasses import dataclass, replace
from typing import Any

from django.utils.translation import gettext as _

from assessments.services.names import Names
from scoring import engine
from scoring.engine.flags import HIGH_SEVERITY, PRIORITY_UNDERSTATED
from scoring.services import analyses
from scoring.services.insights import experts_in
from scoring.services.panels import load_panel
from scoring.services.standings import Standings, number

FOLLOW_THE_ROSTER = ("cfrpn", "d_topsis")


@dataclass(frozen=True)
class Why:
    index: int
    explanation: engine.Explanation
    distribution: list[tuple[int, float]]
    without: list[dict[str, Any]]
    without_analysis: analyses.Analysis


def effects_of(standings: Standings, index: int) -> list[dict[str, Any]]:
    """A row's shared effects, in order, each with the `rpn` value by which the worst is chosen. None if it is flat."""
    governing, described = standings.governing_cell(index), []
    for cell in standings.worksheet.rows[index].effect_cells:
        effect, place = standings.worksheet.effects[cell], standings.effect_index[cell]
        record, value = standings.effect_rows[place], number(standings.effect_values[place])
        described.append(
            {
                "id": effect.id,
                "name": effect.name,
                "where": effect.where,
                "severity": value,
                "governs": cell == governing and value is not None,
                "decided": bool(record["decided"][0]),
                "on_baseline": bool(record["on_baseline"][0]),
                "baseline": int(record["baseline"][0]) or None,
                "high_severity": bool(record["flags"][0] & HIGH_SEVERITY),
            }
        )
    return described


def explain_rank(standings: Standings, names: Names, mode_id: int, method: str) -> Why:
    index, setup = standings.worksheet.position_of(mode_id), standings.setup
    # Steps in roster order would tie each alias to a place in the order of joining.
    if names.hidden and method not in FOLLOW_THE_ROSTER:
        setup = replace(setup, roster=sorted(setup.roster, key=lambda rater: names.sort_key(rater.id)))
    explanation = engine.explain(
        load_panel(standings.round, setup, [mode_id]),
        method,
        experts=[names.of(rater.id, rater.name) for rater in setup.roster],
        rows=standings.rows,
        index=index,
        factor_weights=standings.factor_weights,
    )
    if names.hidden and method in FOLLOW_THE_ROSTER:
        note = _(
            "This method takes the experts in the order of joining, which would give their names away. "
            "A facilitator can show the steps."
        )
        explanation = replace(explanation, steps=[engine.Step(_("Not shown in an anonymous project"), note)])
    if int(standings.rows["flags"][index, 0]) & ~explanation.flags & PRIORITY_UNDERSTATED and not standings.stale:
        text = _("It is reached when each expert's own worst effect is taken, or through another of the row's effects.")
        step = engine.Step(_("Why it is treated as high priority"), text)
        explanation = replace(explanation, record_steps=[*explanation.record_steps, step])
    values, chances = engine.rpn_distribution(standings.rows[index])
    analysis = analyses.analysis_of(standings, analyses.WITHOUT + method)
    ranks = analysis.of_mode("ranks", index)
    experts = [] if ranks is None else experts_in(analysis, standings, names)
    without = [expert | {"rank": int(ranks[place]) or None} for place, expert in experts]
    return Why(index, explanation, list(zip(values.tolist(), chances.tolist(), strict=True)), without, analysis)
