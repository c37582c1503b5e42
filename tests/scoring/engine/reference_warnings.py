"""Ratings of record and the warnings beside a score, once more: in exact fractions, one row at a time.

A cell is (a belief or None for each expert, the decision or None), and `weights[factor]` has one for each expert.
"""

import math
from fractions import Fraction
from itertools import product

from scoring.engine import action_priority
from tests.scoring.engine import reference

HALF = Fraction(1, 2)


def whole(value):
    return math.floor(value + HALF)


def named_mean(belief):
    return reference.mean(reference.named(belief)) / (1 - belief.unassigned - belief.outside)


def with_own_doubt(belief, scale):
    span = reference.levels(max(belief.lowest - 2, 1), min(belief.highest + 2, scale))
    return reference.mix((1, reference.named(belief)), (belief.unassigned + belief.outside, {span: 1}))


class Cell:
    def __init__(self, beliefs, decision, weights, scale=10, doubt="frame"):
        self.decision, self.scale, self.doubt = decision, scale, doubt
        pairs = enumerate(zip(beliefs, weights, strict=True))
        self.said = {expert: (belief, Fraction(str(weight))) for expert, (belief, weight) in pairs if belief and weight}
        counted = [(decision, 1)] if decision else list(self.said.values())
        total = sum(weight for _, weight in counted)
        parts = list(zip((weight / Fraction(total) for _, weight in counted), self.read(counted), strict=True))
        self.value = sum(say * mean for say, (mean, _) in parts) if counted else None
        self.pooled = reference.mix(*((say, reference.pignistic(masses)) for say, (_, masses) in parts))

    def read(self, counted):
        """Each belief's mean, and its masses."""
        beliefs = [belief for belief, _ in counted]
        if self.doubt == "own":
            return [(named_mean(belief), with_own_doubt(belief, self.scale)) for belief in beliefs]
        return [(reference.mean(masses), masses) for masses in reference.resolved(beliefs)]

    def own_value(self, expert):
        if self.decision or expert not in self.said:
            return self.value
        return self.read(self.said.values())[list(self.said).index(expert)][0]

    def median(self):
        """Midway between the lowest and the highest mean that has at most half of the weight on either side."""
        means = [(named_mean(belief), weight) for belief, weight in self.said.values()]
        half = sum(weight for _, weight in means) / 2
        middle = [
            mean
            for mean, _ in means
            if max(sum(w for m, w in means if m < mean), sum(w for m, w in means if m > mean)) <= half
        ]
        return (min(middle) + max(middle)) / 2

    def is_far_from(self, value):
        return not self.decision and bool(self.said) and abs(value - self.median()) > 2 + 1e-9


def own_priorities(severities, occurrence, detection):
    """By expert. `severities` are the cells of the row's rated effects."""
    experts = {expert for cell in (*severities, occurrence, detection) for expert in cell.said}
    return {
        expert: action_priority(
            whole(max(cell.own_value(expert) for cell in severities)),
            whole(occurrence.own_value(expert)),
            whole(detection.own_value(expert)),
        )
        for expert in experts
    }


def is_understated(effects, occurrence, detection, weights):
    severities = [cell for cell in effects if cell.value is not None]
    if occurrence.scale != 10 or not severities or None in (occurrence.value, detection.value):
        return False
    worst = max(severities, key=lambda cell: cell.value)
    if action_priority(*(whole(cell.value) for cell in (worst, occurrence, detection))) == "H":
        return False
    for severity in severities:
        outcomes = product(*(cell.pooled.items() for cell in (severity, occurrence, detection)))
        if sum(a * b * c for (s, a), (o, b), (d, c) in outcomes if _HIGH[s, o, d]) >= HALF:
            return True
    for counted in ([worst], severities):
        letters = own_priorities(counted, occurrence, detection)
        say = {expert: sum(Fraction(str(each[expert])) for each in weights) for expert in letters}
        if say and 2 * sum(say[expert] for expert in say if letters[expert] == "H") >= sum(say.values()):
            return True
    return False


_HIGH = {levels: action_priority(*levels) == "H" for levels in product(range(1, 11), repeat=3)}
