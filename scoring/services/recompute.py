"""Bringing a round's stored ranking up to date.

A row's record depends only on its own ratings and its effects', so the last result is patched with the rows that
changed since its revision. A change of roster, weights or a setting that scoring reads redoes them all, and so does
undoing an import, which brings back old revisions. Each shared effect has a record too.

Every record of a result is right for that result's revision, also one whose row has left the worksheet: it may come
back. The exception is such a row with shared effects, which is scored again when it does.
"""

import time

import numpy as np
from django.db.models import QuerySet

from assessments.models import Decision, FailureMode, Rating, Round
from assessments.services.setup import Setup, setup_of, worksheet_of
from fmea_site.core.database import one_or_none, read_snapshot
from fmea_site.core.prepared import prepared_objects, prepared_values
from scoring import engine
from scoring.models import Result
from scoring.services import records, store
from scoring.services.panels import factor_weights_of, load_cells


def version_mark() -> str:
    """What the basis of a ranking starts with, if this engine made it."""
    return f"{engine.ROW_VERSION}:"


def basis_of(setup: Setup) -> str:
    roster = [(rater.id, rater.weights) for rater in setup.roster]
    rules = setup.scale, setup.conflict_level, setup.doubt, setup.factors, setup.acceptability
    return version_mark() + store.digest(*rules, roster)


def is_readable(result: Result) -> bool:
    """False for records of another engine version, which are computed again."""
    return result.basis.startswith(version_mark())


def is_current(result: Result, round: Round) -> bool:
    return is_readable(result) and result.revision >= round.revision


def update_ranking(round_id: int) -> None:
    with store.marking_failure(round_id, Result.RANKING):
        started = time.monotonic()
        with read_snapshot():
            round = find_round(round_id)
            if round is None:
                return
            previous = store.header(round, Result.RANKING)
            if is_current(previous, round) or store.failed_just_now(previous, round.revision):
                return
            setup = setup_of(round)
            worksheet = worksheet_of(round)
            ids = np.array([*worksheet.index, *worksheet.effects], np.int64)
            afresh = previous.basis != basis_of(setup) or previous.revision < round.project.undo_revision
            if not afresh:
                missing = records.places_in(records.records_of(previous).ids, ids) < 0
                changed = {*ids[missing].tolist(), *_changed_since(round, previous.revision)}
                changed |= {row.id for cell in changed & worksheet.effects.keys() for row in worksheet.rows_with[cell]}
                ids = np.array(sorted(changed), np.int64)
            cells = load_cells(round, setup, ids.tolist())

        stored = records.save(
            previous,
            round.revision,
            ids,
            cells.records(),
            afresh=afresh,
            basis=basis_of(setup),
            factor_weights=factor_weights_of(setup),
            seconds=time.monotonic() - started,
        )
        if not stored and store.header(round, Result.RANKING).revision < round.revision:
            update_ranking(round_id)  # a run with other weights came between; start from its result


@prepared_objects(Round, "project")
def _rounds(round_id: int) -> QuerySet[Round]:
    return Round.objects.filter(pk=round_id).order_by()


def find_round(round_id: int) -> Round | None:
    """With its project. None if it was deleted while its task waited."""
    return one_or_none(_rounds(round_id))


@prepared_values(Rating, "failure_mode")
def _rated_since(round_id: int, revision: int) -> QuerySet[Rating]:
    return Rating.objects.filter(round=round_id, revision__gt=revision)


@prepared_values(Decision, "failure_mode")
def _decided_since(round_id: int, revision: int) -> QuerySet[Decision]:
    return Decision.objects.filter(round=round_id, revision__gt=revision).order_by()


@prepared_values(FailureMode, "id")
def _relinked_since(project_id: int, revision: int) -> QuerySet[FailureMode]:
    return FailureMode.objects.filter(project=project_id, cells_revision__gt=revision).order_by()


def _changed_since(round: Round, revision: int) -> list[int]:
    said = _rated_since(round.pk, revision) + _decided_since(round.pk, revision)
    return [cell for (cell,) in said + _relinked_since(round.project_id, revision)]
