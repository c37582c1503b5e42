"""What one member is asked in a round: each shared effect once, before the first of its rows, and each row."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from assessments.models import Effect, Member, Rating, Round
from assessments.services.access import Access
from assessments.services.ledger import stored_ratings
from assessments.services.progress import Task, task_of
from assessments.services.setup import raters_of
from assessments.services.structure.severities import cell_in
from assessments.services.worksheet import Row, SharedEffect, Worksheet


@dataclass
class Question:
    row: Row
    factors: Sequence[str]
    effect: SharedEffect | None = None
    # What the member has said, and the id under which the last round has it. Set by `answer`.
    rating: Rating | None = None
    last_id: int | None = None

    @property
    def answered(self) -> int:
        """How many of its factors are rated in this round, on the texts as they are now."""
        rating = self.rating
        assert rating is not None
        count = sum(bool(getattr(rating, each)) and each not in rating.outdated for each in self.factors)
        return 0 if rating.carried_over else count

    @property
    def settled(self) -> bool:
        return self.answered == len(self.factors)

    @property
    def id(self) -> int:
        return self.effect.cell if self.effect else self.row.id


def questions_for(rows: Iterable[Row], worksheet: Worksheet, task: Task) -> list[Question]:
    questions = []
    asked: set[int] = set()
    for row in rows:
        for cell in task.cells_of(row):
            if cell not in asked:
                effect = worksheet.effects.get(cell)
                questions.append(Question(row, task.factors_on(None if effect else row), effect))
                asked.add(cell)
    return questions


def answer(questions: Sequence[Question], access: Access, member: Member) -> Round | None:
    """Fills in the member's ratings, for a page's worth of questions. Returns the round before, if there is one."""
    round = access.round
    stored = ratings_by_id(round, member, [question.id for question in questions])
    last = access.round_numbered(round.number - 1) if round.number > 1 else None
    shared = [question.effect.id for question in questions if question.effect]
    effects = Effect.objects.in_bulk(shared) if last and shared else {}
    for question in questions:
        question.rating = stored.get(question.id) or Rating()
        question.rating.round = round
        if last:
            question.last_id = cell_in(last, effects[question.effect.id]) if question.effect else question.id
    return last


def row_progress(round: Round, row: Row) -> tuple[int, int]:
    """How many of those who are asked about this row have settled it, and how many they are."""
    raters = raters_of(round.project)
    stored = stored_ratings(round.pk, [row.id, *row.effect_cells], [rater.pk for rater in raters])
    given = {(rating.member_id, rating.failure_mode_id): rating for rating in stored}
    settled = []
    for member in raters:
        task = task_of(round, member)
        questions = questions_for([row], task.worksheet, task) if row.id in task.worksheet.index else []
        for question in questions:
            question.rating = given.get((member.pk, question.id)) or Rating()
            question.rating.round = round
        settled += [all(question.settled for question in questions)] if questions else []
    return sum(settled), len(settled)


def ratings_by_id(round: Round, member: Member, ids: Sequence[int | None]) -> dict[int, Rating]:
    found = stored_ratings(round.pk, list(filter(None, ids)), [member.pk])
    return {rating.failure_mode_id: rating for rating in found}
