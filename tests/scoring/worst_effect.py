"""The flat panel in which each row has its worst effect's cell, chosen in exact fractions and without the engine."""

import numpy as np

from assessments.beliefs import parse_belief
from scoring import engine
from tests.scoring.engine.reference_warnings import Cell, is_understated


class Flattened:
    """`effects[row]` lists keys. `cells[key, factor]` is (a belief for each expert, the decision).

    Severity is under an effect's key, and the other factors under the row's. `baseline[key, factor]` is a belief. Where
    it stands, it goes to the engine as a decision, so the engine's own handling of a baseline is not relied on.
    """

    def __init__(self, effects, cells, weights, baseline=None, **settings):
        self.effects, self.cells, self.settings = effects, cells, settings
        self.baseline = {place: text for place, text in (baseline or {}).items() if parse_belief(text or "")}
        self.weights = np.array(weights, float).reshape(3, -1)
        self.means = {key: self._exact(key, 0).value for keys in effects.values() for key in keys}
        self.worst = {row: max(keys, key=lambda key: self.means[key] or 0) for row, keys in effects.items()}

    def cell(self, key, factor):
        beliefs, decision = self._said(key, factor)
        return beliefs, self.baseline[key, factor] if self.is_on_baseline(key, factor) else decision

    def _said(self, key, factor):
        return self.cells.get((key, factor), ([None] * self.weights.shape[1], None))

    def is_on_baseline(self, key, factor):
        beliefs, decision = self._said(key, factor)
        counted = [decision, *(text for text, weight in zip(beliefs, self.weights[factor], strict=True) if weight)]
        return (key, factor) in self.baseline and not any(parse_belief(text or "") for text in counted)

    def _baseline_level(self, key, factor):
        rules = {name: self.settings[name] for name in ("scale", "doubt") if name in self.settings}
        value = Cell([], parse_belief(self.baseline.get((key, factor), "")), [], **rules).value
        return int(2 * (value or 0) + 1) // 2

    def _exact(self, key, factor):
        beliefs, decision = self.cell(key, factor)
        rules = {name: self.settings[name] for name in ("scale", "doubt") if name in self.settings}
        said = [parse_belief(text or "") for text in beliefs]
        return Cell(said, parse_belief(decision or ""), self.weights[factor].tolist(), **rules)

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
        for place, (row, keys) in enumerate(self.effects.items()):
            cells = [self._exact(key, 0) for key in keys], self._exact(row, 1), self._exact(row, 2)
            if len(keys) > 1 and is_understated(*cells, self.weights.tolist()):
                records["flags"][place] |= engine.FLAGS["priority_understated"].bit
            if any(map(self._names_high_severity, keys)):
                records["flags"][place] |= engine.FLAGS["high_severity"].bit
            standing = [self.is_on_baseline(key, factor) for factor, key in enumerate((self.worst[row], row, row))]
            records["on_baseline"][place] = standing
            records["decided"][place] &= ~np.array(standing)
            records["flags"][place] |= engine.FLAGS["baseline"].bit * any(standing)
            severity = max(self._baseline_level(key, 0) for key in keys)
            records["baseline"][place] = severity, self._baseline_level(row, 1), self._baseline_level(row, 2)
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
            others = Flattened(self.effects, self.cells, weights, self.baseline, **self.settings)
            rows = engine.score_rows(others.panel(), [method])
            ranks.append(engine.rank_rows(rows, method, engine.factor_weights(importance, weights)).rank)
        return np.array(ranks, int).reshape(len(ranks), len(self.effects))
