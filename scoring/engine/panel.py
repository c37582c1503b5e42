"""The engine's input: who said what about which failure mode."""

import copy
from collections.abc import Sequence
from decimal import Decimal
from numbers import Integral, Real
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from assessments.beliefs import parse_belief
from assessments.beliefs.belief import FACTORS, Belief
from scoring.engine.priority import Matrix, matrix_letters, priority_table
from scoring.engine.table import tabulate

Rating = Belief | str | float | None
SCALES = range(3, 11)
DOUBTS = ("frame", "own")


class Panel:
    """`codes[mode, factor, expert]` and `decisions[mode, factor]` index `beliefs`; -1 means none.

    `weights[factor, expert]` runs from 0 (left out) to 1. Experts are in roster order.
    `doubt` says where `rpn` puts a share that names no level. With two `factors`, detection keeps its place in every
    array and stays empty. `acceptability[severity - 1][occurrence - 1]` is a class of the risk matrix.
    `baseline[mode, factor]` indexes `beliefs` too. It stands in a cell that has no decision and no rating that counts.
    """

    def __init__(
        self,
        scale: int,
        beliefs: Sequence[Belief],
        codes: ArrayLike,
        weights: ArrayLike,
        decisions: ArrayLike,
        conflict_level: int | None = None,
        *,
        doubt: str = "frame",
        factors: int = 3,
        acceptability: Matrix | None = None,
        baseline: ArrayLike | None = None,
    ) -> None:
        _check_scale(scale)
        self.doubt, self.factors = doubt, factors
        self.classes = matrix_letters(acceptability, int(scale))
        self.priorities = priority_table(int(scale), factors, acceptability)
        self.scale = int(scale)
        self.beliefs = beliefs
        self.codes = np.asarray(codes, np.int32)
        self.weights = np.asarray(weights, float)
        self.decisions = np.asarray(decisions, np.int32)
        self.baseline = np.full_like(self.decisions, -1) if baseline is None else np.asarray(baseline, np.int32)
        self.conflict_level = self.scale // 2 + 1 if conflict_level is None else conflict_level
        self._check()
        used = np.zeros(len(beliefs) + 1, bool)
        used[self.codes] = used[self.decisions] = used[self.baseline] = True
        self.table = tabulate(beliefs, np.flatnonzero(used[:-1]), self.scale)

    @property
    def modes(self) -> int:
        return self.codes.shape[0]

    @property
    def experts(self) -> int:
        return self.codes.shape[2]

    def select(self, modes: slice | Sequence[int] | np.ndarray) -> Self:
        """The same panel with only these failure modes."""
        panel = copy.copy(self)
        panel.codes, panel.decisions, panel.baseline = self.codes[modes], self.decisions[modes], self.baseline[modes]
        return panel

    def without(self, expert: int) -> Self:
        panel = copy.copy(self)
        panel.weights = self.weights.copy()
        panel.weights[:, expert] = 0
        return panel

    @classmethod
    def build(
        cls,
        ratings: Sequence[Sequence[Sequence[Rating] | None]],
        *,
        scale: int = 10,
        weights: ArrayLike | None = None,
        decisions: Sequence[Sequence[Rating] | None] | None = None,
        conflict_level: int | None = None,
        mode_names: Sequence[str] | None = None,
        expert_names: Sequence[str] | None = None,
        doubt: str = "frame",
        factors: int = 3,
        acceptability: Matrix | None = None,
        baseline: Sequence[Sequence[Rating] | None] | None = None,
    ) -> Self:
        """From `ratings[mode][expert] = (S, O, D)` and `decisions[mode] = (S, O, D)`; with two factors, (S, O).

        `baseline` has the shape of `decisions`. `weights` has the shape (3, experts), or is one number per expert.
        The names appear in errors only.
        """
        _check_scale(scale)
        experts = max(map(len, ratings), default=0)
        weights = np.ones((3, experts)) if weights is None else np.asarray(weights, float)
        if weights.ndim == 1:
            weights = np.tile(weights, (3, 1))
        if len(ratings) == 0 and weights.ndim == 2:
            experts = weights.shape[1]
        if decisions is not None and len(decisions) != len(ratings):
            raise ValueError(f"There are decisions for {len(decisions)} failure modes but ratings for {len(ratings)}.")
        if baseline is not None and len(baseline) != len(ratings):
            raise ValueError(f"There is a baseline for {len(baseline)} failure modes but ratings for {len(ratings)}.")
        mode_names = mode_names or [f"Failure mode {mode + 1}" for mode in range(len(ratings))]
        expert_names = expert_names or [f"expert {expert + 1}" for expert in range(experts)]

        reader = RatingReader(scale, factors)
        codes = np.full((len(ratings), 3, experts), -1, np.int32)
        decided, starting = np.full((2, len(ratings), 3), -1, np.int32)
        for mode, name in enumerate(mode_names):
            for expert, triple in enumerate(ratings[mode]):
                codes[mode, :, expert] = reader.codes(triple, f"{name}, {expert_names[expert]}")
            if decisions is not None:
                decided[mode] = reader.codes(decisions[mode], f"{name}, team decision")
            if baseline is not None:
                starting[mode] = reader.codes(baseline[mode], f"{name}, baseline")
        rules: dict[str, Any] = {"doubt": doubt, "factors": factors, "acceptability": acceptability}
        return cls(scale, reader.beliefs, codes, weights, decided, conflict_level, baseline=starting, **rules)

    def _check(self) -> None:
        if self.codes.ndim != 3 or self.codes.shape[1] != 3:
            raise ValueError(f"codes needs the shape (failure modes, 3, experts), not {self.codes.shape}.")
        if self.weights.shape != (3, self.experts):
            raise ValueError(f"weights needs the shape (3, {self.experts}), not {self.weights.shape}.")
        by_cell = {"decisions": self.decisions, "baseline": self.baseline}
        for name, codes in by_cell.items():
            if codes.shape != (self.modes, 3):
                raise ValueError(f"{name} needs the shape ({self.modes}, 3), not {codes.shape}.")
        for factor, expert in np.argwhere(~((self.weights >= 0) & (self.weights <= 1))):
            weight = self.weights[factor, expert]
            raise ValueError(f"Expert {expert + 1}, {FACTORS[factor]}: a weight runs from 0 to 1, not {weight}.")
        for name, codes in (("codes", self.codes), *by_cell.items()):
            if codes.size and not -1 <= codes.min() <= codes.max() < len(self.beliefs):
                raise ValueError(f"{name} must be -1 or index one of the {len(self.beliefs)} beliefs.")
        if self.conflict_level not in range(1, self.scale + 1):
            raise ValueError(f"The conflict level is a level from 1 to {self.scale}, not {self.conflict_level!r}.")
        if self.doubt not in DOUBTS:
            raise ValueError(f"doubt is {' or '.join(map(repr, DOUBTS))}, not {self.doubt!r}.")
        if self.factors not in (2, 3):
            raise ValueError(f"factors is 2 or 3, not {self.factors!r}.")
        if self.factors == 2 and any((codes[:, 2] >= 0).any() for codes in (self.codes, *by_cell.values())):
            raise ValueError("With two factors, detection takes no ratings or decisions.")


class RatingReader:
    """Turns ratings into codes, reading each distinct rating once."""

    def __init__(self, scale: int, factors: int = 3) -> None:
        self.scale, self.factors = scale, factors
        self.beliefs: list[Belief] = []
        self._known: dict[Belief | str | None, int] = {None: -1}

    def codes(self, triple: Any, place: str) -> list[int]:
        if triple is None:
            return [-1, -1, -1]
        is_list = isinstance(triple, Sequence | np.ndarray) and not isinstance(triple, str | bytes)
        if is_list and len(triple) == self.factors == 2:
            triple = (*triple, None)
        if not is_list or len(triple) != 3:
            two, three = "two ratings (severity, occurrence)", "three ratings (severity, occurrence, detection)"
            raise ValueError(f"{place}: give {two if self.factors == 2 else three}, not {triple!r}.")
        codes = []
        for factor, rating in zip(FACTORS, triple, strict=True):
            try:
                codes.append(self._code(rating))
            except ValueError as error:
                raise ValueError(f"{place}, {factor}: {error}") from error
        if self.factors == 2 and codes[2] >= 0:
            raise ValueError(f"{place}: with two factors there is no detection, so {triple[2]!r} has no place.")
        return codes

    def _code(self, rating: Any) -> int:
        if isinstance(rating, Real | Decimal) and not isinstance(rating, bool):
            rating = str(rating) if isinstance(rating, Integral) else str(float(rating))
        if not isinstance(rating, Belief | str | None):
            raise ValueError(f"a rating is a number, text or None, not {rating!r}.")
        if rating not in self._known:
            belief = parse_belief(rating, self.scale) if isinstance(rating, str) else rating
            if belief is not None and belief.highest > self.scale:
                raise ValueError(f"level {belief.highest} is off the scale of 1 to {self.scale}.")
            self._known[rating] = -1 if belief is None else len(self.beliefs)
            if belief is not None:
                self.beliefs.append(belief)
        return self._known[rating]


def _check_scale(scale: int) -> None:
    if scale not in SCALES:
        raise ValueError(f"The scale's top level is a whole number from 3 to 10, not {scale!r}.")
