"""Who agrees with whom, over the whole worksheet."""

from dataclasses import dataclass

import numpy as np

from scoring.engine.cells import CELLS_BY_DOUBT, RATINGS_PER_BLOCK
from scoring.engine.conflict import cumulative
from scoring.engine.panel import Panel


@dataclass(frozen=True)
class Agreement:
    """In rating points, over the cells that both experts rated with a weight above 0; NaN if there are none."""

    distance: np.ndarray
    """(experts, experts): the mean earth mover's distance."""
    difference: np.ndarray
    """(experts, experts): the mean of the row's mean minus the column's."""
    shared_cells: np.ndarray
    tendency: np.ndarray
    """(3, experts): how far above the average of the others an expert rates."""


def agreement(panel: Panel) -> Agreement:
    experts = panel.experts
    distance, difference, shared = np.zeros((3, experts, experts))
    lean, compared = np.zeros((2, 3, experts))
    size = max(RATINGS_PER_BLOCK // (3 * max(experts, 1)), 1)
    for start in range(0, panel.modes if experts else 0, size):
        codes = panel.codes[start : start + size].transpose(2, 0, 1)
        weights = np.tile(panel.weights.T, codes.shape[1])
        cells = CELLS_BY_DOUBT[panel.doubt](panel.table, panel.scale, codes.reshape(experts, -1), weights)
        present, means, below = cells.present, cells.means, cumulative(cells)
        for expert in np.flatnonzero(present.any(axis=1)):
            later = slice(expert, None)
            both = present[later] & present[expert]
            gaps = below[:, later] - below[:, expert, None]
            distance[expert, later] += (np.abs(gaps, out=gaps).sum(axis=0) * both).sum(axis=1)
            difference[expert, later] += ((means[expert] - means[later]) * both).sum(axis=1)
            shared[expert, later] += both.sum(axis=1)
        counted = present & (cells.raters > 1)
        others = (means.sum(axis=0) - means) / np.maximum(cells.raters - 1, 1)
        lean += ((means - others) * counted).reshape(codes.shape).sum(axis=1).T
        compared += counted.reshape(codes.shape).sum(axis=1).T
    shared += np.triu(shared, 1).T
    return Agreement(
        _mean(distance + distance.T, shared),
        _mean(difference - difference.T, shared),
        shared.astype(int),
        _mean(lean, compared),
    )


def _mean(total: np.ndarray, count: np.ndarray) -> np.ndarray:
    return total / np.where(count > 0, count, np.nan)
