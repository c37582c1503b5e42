"""Which of a row's effects gives its severity: for one member, and for the team."""

from collections.abc import Sequence
from copy import copy
from fractions import Fraction

from assessments.beliefs import parse_belief
from assessments.models import Decision, Effect, FailureMode, Project, Rating, Round
from assessments.models.failure_mode import factors_rated_on
from assessments.services.baseline.seat import baseline_ratings
from assessments.services.setup import setup_of, worksheet_of
from assessments.services.team_values import named_mean, said_about, team_mean


def effect_cells_in(round: Round, mode: FailureMode) -> Sequence[int]:
    """The row's stand-ins as that round has them: it may have been flat, or had other effects, when it closed."""
    frozen = worksheet_of(round).find(mode.pk) if round.closed else None
    return (frozen or mode).effect_cells


def factors_by_id(project: Project) -> dict[int, tuple[str, ...]]:
    """For each row and stand-in, the factors that are rated on it."""
    stored = FailureMode.with_stand_ins.filter(project=project).order_by().values_list("id", "status", "effect_cells")
    return {pk: factors_rated_on(status, cells, project.factors) for pk, status, cells in stored}


def cell_in(round: Round, effect: Effect) -> int | None:
    """The id that the effect was rated under in that round."""
    if round.closed and effect.row_id and effect.stand_in_id not in worksheet_of(round).effects:
        return effect.row_id
    return effect.cell


def own_mean(stored: str) -> Fraction:
    """Of the levels that the belief names; 0 for no opinion."""
    return named_mean(belief) if (belief := parse_belief(stored)) else Fraction(0)


def highest(ratings: Sequence[Rating]) -> Rating:
    """Of one member's ratings of a row's effects. The earlier on a tie, and so the first if they rated none."""
    return max(ratings, key=lambda rating: own_mean(rating.severity))


def with_severity(rating: Rating, effects: Sequence[Rating]) -> Rating:
    """A row's rating as its author reads it, for showing only. A flat row has no `effects` and is whole already."""
    if not effects:
        return rating
    whole, worst, parts = copy(rating), highest(effects), [rating, *effects]
    whole.severity, whole.severity_reason = worst.severity, worst.severity_reason
    whole.done = all(part.done for part in parts)
    whole.rated_texts = {factor: text for part in parts[::-1] for factor, text in (part.rated_texts or {}).items()}
    if given := [part for part in parts if part.revision]:
        last = max(given, key=lambda part: part.updated_at)
        whole.revision, whole.updated_at, whole.entered_by_id = last.revision, last.updated_at, last.entered_by_id
    return whole


def worst_cell(round: Round, cells: Sequence[int]) -> int:
    """The one with the highest `rpn` value, the earlier on a tie. The ranking's own choice, made here for one row."""
    if len(cells) == 1:
        return cells[0]
    setup = setup_of(round)
    said = said_about(round, setup, cells, "severity")
    if unrated := [cell for cell in cells if not said[cell]]:
        for cell, text in (
            baseline_ratings(round).filter(failure_mode__in=unrated).values_list("failure_mode", "severity")
        ):
            said[cell] = [(belief, 1)] if (belief := parse_belief(text)) else []
    decisions = Decision.objects.filter(round=round, failure_mode__in=cells, factor="severity", belief__gt="")
    for cell, text in decisions.values_list("failure_mode", "belief"):
        said[cell] = [(belief, 1)] if (belief := parse_belief(text)) else []
    return max(cells, key=lambda cell: float(f"{team_mean(said[cell], setup.doubt):.9g}"))
