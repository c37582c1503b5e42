"""Results that need every failure mode or every rating at once. They are computed when someone looks at them."""

import time
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

import numpy as np
from django.utils import timezone

from fmea_site.core.database import read_snapshot
from scoring import engine, queueing
from scoring.services import recompute, store
from scoring.services.panels import importance_of, load_cells
from scoring.services.records import places_in
from scoring.services.standings import Standings, number

STABILITY, AGREEMENT, WITHOUT = "stability", "agreement", "without:"
# While ratings pour in, an analysis rests this many times as long as it ran, so that saves stay quick.
REST_FACTOR = 8


@dataclass(frozen=True)
class Analysis:
    """The last one computed, which may be of an earlier state or (no arrays) missing."""

    arrays: store.Arrays
    stale: bool
    failed: bool
    places: np.ndarray
    stamp: str

    def of_mode(self, name: str, index: int) -> Any:
        return None if self.places[index] < 0 else self.arrays[name][..., self.places[index]]

    @property
    def pending(self) -> bool:
        return self.stale and not self.failed


def _basis(standings: Standings) -> str:
    """The ranking's stamp stands for the ratings only.

    An analysis may run while the ranking is behind, and the ranking never learns of a weight that is changed back
    before it catches up. So all else that an analysis reads is named here.
    """
    setup = standings.setup
    importance = [rater.importance for rater in setup.roster]
    settings = recompute.basis_of(setup), setup.top_n, importance
    return store.digest(standings.result.stamp, standings.ids.tobytes(), *settings)


def analysis_of(standings: Standings, kind: str) -> Analysis:
    result = store.header(standings.round, kind)
    arrays = store.arrays_of(result)
    outdated = not arrays or result.basis != _basis(standings)
    if outdated:
        queueing.queue_analysis(standings.round.pk, kind)
    places = places_in(arrays.get("ids", standings.ids[:0]), standings.ids)
    return Analysis(arrays, outdated or standings.stale, outdated and result.failed, places, result.stamp)


def stability_row(analysis: Analysis, index: int) -> dict[str, Any]:
    if not analysis.of_mode("rank_low", index):
        return {"rank_low": None, "rank_high": None, "chance_top": None}
    return {
        "rank_low": int(analysis.of_mode("rank_low", index)),
        "rank_high": int(analysis.of_mode("rank_high", index)),
        "chance_top": number(analysis.of_mode("chance_top", index)),
    }


def update_analysis(round_id: int, kind: str) -> None:
    with store.marking_failure(round_id, kind):
        started = time.monotonic()
        with read_snapshot():
            round = recompute.find_round(round_id)
            if round is None:
                return
            standings, previous = Standings(round), store.header(round, kind)
            rest = timedelta(seconds=min(previous.seconds * REST_FACTOR, 30))
            resting = previous.computed_at is not None and timezone.now() < previous.computed_at + rest
            unready = not recompute.is_readable(standings.result) or store.failed_just_now(previous, round.revision)
            if unready or resting or previous.basis == _basis(standings):
                return
            setup, rows = standings.setup, standings.rows
            cells = None if kind == STABILITY else load_cells(round, setup, standings.ids.tolist())

        arrays: dict[str, Any] = {"ids": standings.ids, "members": [rater.id for rater in setup.roster]}
        if cells is None:
            arrays |= vars(engine.stability(rows, setup.top_n))
        elif kind == AGREEMENT:
            arrays |= vars(engine.agreement(cells.stored))  # there, a shared effect's severity occurs once
        else:
            arrays["ranks"] = cells.ranks_without_each(kind.removeprefix(WITHOUT), importance_of(setup))
        arrays = {name: np.asarray(array) for name, array in arrays.items()}
        store.save_arrays(
            previous, standings.revision, arrays, basis=_basis(standings), seconds=time.monotonic() - started
        )
