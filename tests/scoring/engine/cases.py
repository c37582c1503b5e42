"""Panels for the tests: the rotor blades, seeded random ones, and one-cell ones."""

import csv
import random
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

from assessments.beliefs.belief import Belief, Share
from scoring.engine import Panel, flag_names, rank_rows, score_rows

ROOT = Path(__file__).parents[3]


def read_csv(path):
    with (ROOT / path).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def rotor_blades():
    ratings = {}
    for row in read_csv("fmea_site/examples/rotor_blades.csv"):
        ratings.setdefault(row["ID"], {})[row["Expert"]] = (row["Severity"], row["Occurrence"], row["Detection"])
    return ratings


def one_cell(*ratings, **options):
    """One failure mode whose occurrence has these ratings, while everyone gives the other factors 1."""
    return Panel.build([[(1, rating, 1) for rating in ratings]], **options)


def fused(method, *ratings, **options):
    """The value and the flags of `one_cell`."""
    ranking = rank_rows(score_rows(one_cell(*ratings, **options), [method]), method)
    return ranking.values[0, 1], flag_names(ranking.flags[0])


def certain_rows(*triples, **options):
    """Records of failure modes that one expert rated."""
    return score_rows(Panel.build([[triple] for triple in triples], **options))


@dataclass
class Case:
    scale: int
    ratings: list
    weights: list
    decisions: list
    conflict_level: int

    def panel(self, **rules):
        return Panel.build(
            self.ratings,
            scale=self.scale,
            weights=self.weights,
            decisions=self.decisions,
            conflict_level=self.conflict_level,
            **rules,
        )

    def own(self, mode, factor):
        triples = enumerate(self.ratings[mode])
        return {expert: given[factor] for expert, given in triples if given[factor] and self.weights[factor][expert]}

    def team(self, mode, factor):
        if self.decisions[mode][factor]:
            return [self.decisions[mode][factor]], [Fraction(1)]
        own = self.own(mode, factor)
        return list(own.values()), [self.weights[factor][expert] for expert in own]

    def rated(self, mode):
        return all(self.team(mode, factor)[0] for factor in range(3))

    def with_experts(self, experts):
        ratings = [[by_expert[expert] for expert in experts] for by_expert in self.ratings]
        weights = [[by_expert[expert] for expert in experts] for by_expert in self.weights]
        return Case(self.scale, ratings, weights, self.decisions, self.conflict_level)


def random_belief(rng, first, last, incomplete=0.15):
    lows = [rng.randint(first, last) for _ in range(rng.choice([1, 1, 2, 3]))]
    ranges = sorted({(low, rng.choice([low, rng.randint(low, last)])) for low in lows})
    parts = [rng.choice([1, 2, 5, 30]) for _ in ranges]
    unassigned, outside = (rng.randint(1, 5) if rng.random() < incomplete else 0 for _ in range(2))
    whole = sum(parts) + unassigned + outside
    shares = tuple(Share(*levels, Fraction(part, whole)) for levels, part in zip(ranges, parts, strict=True))
    return Belief(shares, Fraction(outside, whole))


def random_case(seed, modes=4, experts=None):
    rng = random.Random(seed)
    scale = rng.choice([10, 10, 10, 3 + seed % 7])
    experts = experts or rng.randint(1, 5)
    skipped, incomplete = rng.choice([0, 0.1, 0.4]), rng.choice([0, 0.15])
    weight_choices = rng.choice([[10], [10, 10, 9, 5, 1, 0]])

    def cell():
        first, last = rng.choice([(1, scale), sorted(rng.randint(1, scale) for _ in range(2))])
        return [None if rng.random() < skipped else random_belief(rng, first, last, incomplete) for _ in range(experts)]

    return Case(
        scale,
        ratings=[list(zip(cell(), cell(), cell(), strict=True)) for _ in range(modes)],
        weights=[[Fraction(rng.choice(weight_choices), 10) for _ in range(experts)] for _ in range(3)],
        decisions=[
            [random_belief(rng, 1, scale) if rng.random() < 0.1 else None for _ in range(3)] for _ in range(modes)
        ],
        conflict_level=rng.randint(1, scale),
    )
