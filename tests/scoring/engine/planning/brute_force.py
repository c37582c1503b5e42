"""The four models by trying every subset, in exact arithmetic, and random cases to try them on."""

import random
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations

from scoring.engine.planning import Problem

QUESTIONS = [("p1", "risk"), ("p2", "risk"), ("p3", "risk"), ("budget", "risk"), ("budget", "profit")]


def subsets(items):
    return (set(chosen) for size in range(len(items) + 1) for chosen in combinations(items, size))


def totals(pairs):
    """The (weight, gain) of every subset of (weight, gain) pairs."""
    found = {(0, 0)}
    for weight, gain in pairs:
        found |= {(so_far + weight, gained + gain) for so_far, gained in found}
    return found


@dataclass
class Case:
    risk: list
    saving: list
    cost: list
    estimates: dict
    pinned: frozenset
    excluded: frozenset

    def problem(self):
        estimates = {key: [(float(a), float(b)) for a, b in given] for key, given in self.estimates.items()}
        return Problem(self.risk, self.saving, self.cost, estimates, self.pinned, self.excluded)

    def chance(self, mode, action):
        given = self.estimates.get((mode, action))
        return sum(low + high for low, high in given) / (2 * len(given)) if given else 0

    def best(self, mode):
        helpful = [a for a in range(len(self.cost)) if a not in self.excluded and self.chance(mode, a) > 0]
        return min(helpful, key=lambda a: (-self.chance(mode, a), self.cost[a], a), default=-1)

    def outcomes(self, model, objective):
        """(what the limit applies to, value) of every allowed plan."""
        modes = range(len(self.risk))
        best = [self.best(mode) for mode in modes]
        if model in ("p1", "p2"):
            chances = [1 if model == "p1" else self.chance(mode, best[mode]) for mode in modes]
            pairs = [(chances[mode] * self.risk[mode], chances[mode] * self.saving[mode]) for mode in modes]
            forced = [pairs[mode] for mode in modes if best[mode] in self.pinned]
            weight, gain = sum(pair[0] for pair in forced), sum(pair[1] for pair in forced)
            return [(w + weight, g + gain) for w, g in totals(pairs[m] for m in modes if best[m] not in self.pinned)]
        found = []
        chance = [[self.chance(mode, action) for action in range(len(self.cost))] for mode in modes]
        for extra in subsets([a for a in range(len(self.cost)) if a not in self.pinned | self.excluded]):
            bought = extra | self.pinned
            usable = [bought & {best[mode]} if model == "p3" else bought for mode in modes]
            chances = [max((chance[mode][action] for action in usable[mode]), default=0) for mode in modes]
            cost = sum(self.cost[action] for action in bought)
            removed = sum(p * risk for p, risk in zip(chances, self.risk, strict=True))
            profit = sum(p * saving for p, saving in zip(chances, self.saving, strict=True)) - cost
            found.append((removed, profit) if model == "p3" else (cost, removed if objective == "risk" else profit))
        return found

    def judge(self, solution, model, objective):
        """The exact (what the limit applies to, value) of a solution."""
        chances = {mode: 1 if model == "p1" else self.chance(mode, a) for mode, a in solution.action_of.items()}
        removed = sum(p * self.risk[mode] for mode, p in chances.items())
        saved = sum(p * self.saving[mode] for mode, p in chances.items())
        cost = sum(self.cost[action] for action in solution.actions)
        if model == "budget":
            return cost, removed if objective == "risk" else saved - cost
        return removed, saved - cost if model == "p3" else saved


def random_case(seed, money):
    """Few distinct numbers, so that ties and zeros are common. "billions" differ from each other only in cents."""
    rng = random.Random(seed)
    modes, actions = rng.randint(1, 12), rng.randint(1, 7)

    def amount():
        small = Fraction(rng.choice([0, 10, 10, 20, 30, 50, 80]))
        large = rng.randint(1, 3) * 10**9 + Fraction(rng.randint(0, 5), 100)
        cents = Fraction(rng.randint(0, 30), 100)
        return {"small": small, "billions": large, "mixed": rng.choice([small, large, cents])}[money]

    def interval():
        return tuple(sorted(Fraction(rng.choice([0, 0, 1, 2, 5, 7, 10]), 10) for _ in range(2)))

    marked = rng.sample(range(actions), min(actions, 2))
    return Case(
        risk=[Fraction(rng.choice([0, 120, 120, 240, 361, 600, 1000, 3333]), 10) for _ in range(modes)],
        saving=[amount() for _ in range(modes)],
        cost=[amount() for _ in range(actions)],
        estimates={
            (mode, action): [interval() for _ in range(rng.randint(1, 2))]
            for mode in range(modes)
            for action in range(actions)
            if rng.random() < 0.4
        },
        pinned=frozenset(marked[:1] if rng.random() < 0.3 else ()),
        excluded=frozenset(marked[1:] if rng.random() < 0.3 else ()),
    )
