"""The flat panel in which each row has its worst effect's cell, chosen in exact fractions and without the engine."""

from fractions import Fraction

import numpy as np

from assessments.beliefs import parse_belief
from scoring import engine


def team_mean(beliefs, weights, decision):
    """None if the cell is not rated."""
    said = [(decision, 1)] if decision else zip(beliefs, weights, strict=True)
    said = [(belief, Fraction(str(weight))) for text, weight in said if weight and (belief := parse_belief(text or ""))]
    if not said:
        return None
    levels = [level for belief, _ in said for share in belief.shares for level in (share.low, share.high)]
    total = 0
    for belief, weight in said:
        rest = (min(levels), max(levels), 1 - sum(share.mass for share in belief.shares))
        total += weight * sum(mass * Fraction(low + high, 2) for low, high, mass in (*belief.shares, rest))
    return total / sum(weight for _, weight in said)


class Flattened:
    """`effects[row]` lists keys. `cells[key, factor]` is (a belief for each expert, the decision).

    Severity is under an effect's key, and the other factors under the row's.
    """

    def __init__(self, effects, cells, weights, **settings):
        self.effects, self.cells, self.settings = effects, cells, settings
        self.weights = np.array(weights, float).reshape(3, -1)
        self.means = {key: self._mean(key) for keys in effects.values() for key in keys}
        self.worst = {row: max(keys, key=lambda key: self.means[key] or 0) for row, keys in effects.items()}

    def cell(self, key, factor):
        return self.cells.get((key, factor), ([None] * self.weights.shape[1], None))

    def _mean(self, key):
        beliefs, decision = self.cell(key, 0)
        return team_mean(beliefs, self.weights[0].tolist(), decision)

    def _panel(self, rows):
        rows = [[self.cell(key, factor) for factor, key in enumerate(keys)] for keys in rows]
        return engine.Panel.build(
            [list(zip(*(beliefs for beliefs, _ in row), strict=True)) for row in rows],
            weights=self.weights,
            decisions=[[decision for _, decision in row] for row in rows],
            **self.settings,
        )

    def panel(self):
        return self._panel((worst, row, row) for row, worst in self.worst.items())

    def each_cell_once(self):
        return self._panel([*((key, None, None) for key in self.means), *((None, row, row) for row in self.effects)])

    def records(self):
        records = engine.score_rows(self.panel())
        for place, keys in enumerate(self.effects.values()):
            if any(map(self._names_high_severity, keys)):
                records["flags"][place] |= engine.FLAGS["high_severity"].bit
        return records

    def _names_high_severity(self, key):
        beliefs, decision = self.cell(key, 0)
        counted = [decision, *(text for text, weight in zip(beliefs, self.weights[0], strict=True) if weight)]
        return any(belief.highest >= 9 for text in counted if (belief := parse_belief(text or "")))

    def unrated(self, row):
        return [key for key in self.effects[row] if self.means[key] is None]

    def ranks_without_each(self, method, importance=()):
        ranks = []
        for expert in range(self.weights.shape[1]):
            weights = self.weights.copy()
            weights[:, expert] = 0
            rows = engine.score_rows(Flattened(self.effects, self.cells, weights, **self.settings).panel(), [method])
            ranks.append(engine.rank_rows(rows, method, engine.factor_weights(importance, weights)).rank)
        return np.array(ranks, int).reshape(len(ranks), len(self.effects))
