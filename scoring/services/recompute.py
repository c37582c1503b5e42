"""Bringing a round's stored ranking up to date.

A failure mode's record depends only on its own ratings, so the last result is patched with the failure modes that
changed since its revision. A change of roster, weights, scale or conflict level redoes them all.
"""

import time

import numpy as np

from assessments.models import Decision, Rating, Round
from assessments.services.setup import Setup, setup_of, worksheet_of
from fmea_site.database import read_snapshot
from scoring import engine
from scoring.models import Result
from scoring.services import store
from scoring.services.panels import importance_of, load_panel, weights_of


def basis_of(setup: Setup) -> str:
    roster = [(rater.id, rater.weights) for rater in setup.roster]
    return f"{engine.ROW_VERSION}:{store.digest(setup.scale, setup.conflict_level, roster)}"


def is_readable(result: Result) -> bool:
    """False for records of another engine version, which are computed again."""
    return result.basis.startswith(f"{engine.ROW_VERSION}:")


def is_current(result: Result, round: Round) -> bool:
    return is_readable(result) and result.revision >= round.revision


def places_in(ids: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """Where each wanted id stands in `ids`; -1 if it is not there."""
    if len(ids) == 0:
        return np.full(len(wanted), -1)
    order = np.argsort(ids)
    places = order[np.searchsorted(ids, wanted, sorter=order).clip(max=len(ids) - 1)]
    return np.where(ids[places] == wanted, places, -1)


def update_ranking(round_id: int) -> None:
    with store.marking_failure(round_id, Result.RANKING):
        started = time.monotonic()
        with read_snapshot():
            round = Round.objects.select_related("project").filter(pk=round_id).first()
            if round is None:
                return
            previous = store.header(round, Result.RANKING)
            if is_current(previous, round) or store.failed_just_now(previous, round.revision):
                return
            setup = setup_of(round)
            ids = np.array([row.id for row in worksheet_of(round).rows], np.int64)
            kept = store.arrays_of(previous) if previous.basis == basis_of(setup) else {}
            places = places_in(kept.get("ids", ids[:0]), ids)
            redo = places < 0
            if kept:
                redo |= np.isin(ids, _changed_since(round, previous.revision))
            panel = load_panel(round, setup, ids[redo].tolist())

        arrays = None
        if redo.any() or not kept or not np.array_equal(ids, kept["ids"]):
            rows = kept["rows"][places] if kept and len(kept["ids"]) else np.zeros(len(ids), engine.ROW_DTYPE)
            rows[redo] = engine.score_rows(panel)
            arrays = {"ids": ids, "rows": rows}
        store.save(
            previous,
            round.revision,
            arrays,
            basis=basis_of(setup),
            factor_weights=engine.factor_weights(importance_of(setup), weights_of(setup)),
            seconds=time.monotonic() - started,
        )


def _changed_since(round: Round, revision: int) -> list[int]:
    newer = {"round": round, "revision__gt": revision}
    return [
        *Rating.objects.filter(**newer).values_list("failure_mode", flat=True),
        *Decision.objects.filter(**newer).values_list("failure_mode", flat=True),
    ]
