"""What the rating page holds of some rows: their texts, one member's answers, and the round before."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from assessments.beliefs import FACTORS
from assessments.models import Member, Rating
from assessments.models.failure_mode import TEXT_FIELDS
from assessments.services import actions
from assessments.services.access import Access
from assessments.services.progress import Task, worksheet_to_rate
from assessments.services.questions import Question, answer, questions_for, ratings_by_id
from assessments.services.setup import worksheet_of
from assessments.services.stored_beliefs import opinion
from assessments.services.worksheet import Row
from scoring.engine.methods import method_index
from scoring.services.standings import number, standings_for

ACTIONS_NAMED = 10


def last_records(access: Access, cells: Iterable[int]) -> dict[int, np.void]:
    """Of the round before, by the id that each was rated under there."""
    return standings_for(access, access.round.number - 1).exact_records(cells) if access.round.number > 1 else {}


def team_means(record: np.void) -> list[float]:
    """The baseline is not the team's, and whoever rates blind is not to be shown it."""
    return list(np.where(record["on_baseline"], np.nan, record["values"][method_index("rpn")]).tolist())


def cards_of(
    access: Access, member: Member, task: Task, rows: Sequence[Row], save_url: Callable[[Question], str]
) -> dict[str, Any]:
    """`rows` by id, each naming its `cells`, and those by id."""
    round, in_round = access.round, worksheet_to_rate(access.round).index
    questions = questions_for(rows, worksheet_of(round), task)
    last_round = answer(questions, access, member)
    last_ids = [each.last_id for each in questions if each.last_id]
    own, team = ratings_by_id(last_round, member, last_ids) if last_round else {}, last_records(access, last_ids)
    done = actions.done_for(round, [row.id for row in rows])

    def card(row: Row) -> dict[str, Any]:
        return {text: getattr(row, text) for text in TEXT_FIELDS if getattr(row, text)} | {
            "cells": task.cells_of(row),
            "inRound": row.id in in_round,
            "actions": [action.name for action in done.get(row.id, [])[:ACTIONS_NAMED]],
        }

    def cell(question: Question) -> dict[str, Any]:
        assert question.rating is not None
        last_id, effect = question.last_id or 0, question.effect
        return {
            "url": save_url(question),
            "effect": effect and {"id": effect.id, "name": effect.name},
            "carried": question.rating.carried_over,
            "answers": {
                factor: _answer(question.rating, factor)
                | _last_round(own.get(last_id), team.get(last_id), factor, access.project.scale)
                for factor in question.factors
            },
        }

    return {"rows": {row.id: card(row) for row in rows}, "cells": {each.id: cell(each) for each in questions}}


def _answer(rating: Rating, factor: str) -> dict[str, Any]:
    given = {"belief": getattr(rating, factor), "reason": getattr(rating, f"{factor}_reason")}
    return given | ({"ratedOn": rating.outdated[factor]} if factor in rating.outdated else {})


def _last_round(own: Rating | None, record: np.void | None, factor: str, scale: int) -> dict[str, Any]:
    if record is None:
        return {}
    place = FACTORS.index(factor)
    chances = np.nan_to_num(record["pooled"][place][:scale]) * ~record["on_baseline"][place]
    last = {
        "own": opinion(own.beliefs[place]) if own else "",
        "mean": number(team_means(record)[place]),
        "decided": bool(record["decided"][place]),
        "shares": np.round(100 * chances).astype(int).tolist(),
    }
    return {"last": last}
