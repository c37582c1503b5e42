"""The ranking as it was imported, before anyone rated. It has one voice, so it is worked out when it is asked for."""

from functools import cached_property

import numpy as np

from scoring.engine.effects import score_with_effects
from scoring.services.panels import load_cells
from scoring.services.standings import Standings


class BaselineStandings(Standings):
    """The baseline alone on the worksheet of `standings`, under that round's method."""

    def __init__(self, standings: Standings) -> None:
        self.round, self.result, self.stale, self._rankings = standings.round, standings.result, False, {}
        self.setup, self.worksheet = standings.setup, standings.worksheet

    @cached_property
    def _all(self) -> np.ndarray:
        ids = [*self.worksheet.index, *self.worksheet.effects]
        cells = load_cells(self.round, self.setup, ids, self.worksheet, team=False)
        return score_with_effects(cells.stored, cells.links, [self.setup.method])

    @cached_property
    def rows(self) -> np.ndarray:
        return self._all[: len(self.ids)]

    @cached_property
    def effect_rows(self) -> np.ndarray:
        return self._all[len(self.ids) :]
