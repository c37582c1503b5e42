"""Results that are never behind, for files, checks and releases. Read them inside one snapshot."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from assessments.services.setup import Setup, open_worksheet, read_worksheet, setup_of, worksheet_of
from assessments.services.worksheet import Worksheet
from scoring import engine
from scoring.services.panels import importance_of, load_cells, weights_of
from scoring.services.standings import Standings


class CurrentStandings(Standings):
    """If someone saved since the stored ranking, it is worked out here from what this snapshot sees."""

    @cached_property
    def worksheet(self) -> Worksheet:
        return read_worksheet(self.round)

    def _records_for(self, ids: np.ndarray) -> np.ndarray:
        if not self.stale or not len(ids):
            return super()._records_for(ids)
        return load_cells(self.round, self.setup, ids.tolist(), self.worksheet).records()

    @cached_property
    def factor_weights(self) -> list[float]:
        return list(engine.factor_weights(importance_of(self.setup), weights_of(self.setup), self.setup.factors))


class PresentStandings(CurrentStandings):
    """Today's worksheet, form and matrix with the current round's ratings, even if that round is closed."""

    @cached_property
    def worksheet(self) -> Worksheet:
        return open_worksheet(self.round.project)

    @cached_property
    def setup(self) -> Setup:
        project = self.round.project
        return replace(setup_of(self.round), form=project.form, acceptability=project.acceptability)

    def _records_for(self, ids: np.ndarray) -> np.ndarray:
        records = super()._records_for(ids)
        if not self.round.closed or self.stale:
            return records
        frozen, now = worksheet_of(self.round), self.worksheet
        same_matrix = setup_of(self.round).acceptability == self.setup.acceptability

        def holds(cell: int) -> bool:
            then = frozen.find(cell)
            return list(then.effect_cells) == list(now.row(cell).effect_cells) if then else cell in frozen.effects

        if places := [place for place, cell in enumerate(ids.tolist()) if not (same_matrix and holds(cell))]:
            records = records.copy()
            records[places] = load_cells(self.round, self.setup, ids[places].tolist(), now).records()
        return records
