"""What a method writes down, on request, while it scores one failure mode."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from assessments.beliefs.belief import FACTORS
from scoring.engine.cells import Block
from scoring.engine.ranges import Ranges
from scoring.engine.wording import show, show_range

FACTOR_NAMES = tuple(factor.capitalize() for factor in FACTORS)
TEAM_DECISION, BASELINE = "Team decision", "Starting point"


@dataclass(frozen=True)
class Step:
    title: str
    text: str
    columns: list[str] = field(default_factory=list)
    rows: list[list[str | float]] = field(default_factory=list)


@dataclass(frozen=True)
class CellBelief:
    """A fused belief, level by level. `note` says what "fused" means under the method."""

    levels: list[int]
    probability: list[float]
    belief: list[float]
    plausibility: list[float]
    note: str


class Trace:
    def __init__(self, block: Block, experts: Sequence[str]) -> None:
        self.block = block
        self.experts = experts
        self.steps: list[Step] = []
        self.cells: list[CellBelief | None] = [None, None, None]

    def step(self, title: str, text: str, columns: Sequence[str] = (), rows: Sequence[Sequence[object]] = ()) -> None:
        plain: list[list[str | float]] = [
            [entry if isinstance(entry, str) else np.asarray(entry).item() for entry in row] for row in rows
        ]
        self.steps.append(Step(title, text, list(columns), plain))

    def rated_cells(self) -> Iterator[tuple[int, str]]:
        return ((cell, name) for cell, name in enumerate(FACTOR_NAMES) if self.block.team.raters[cell])

    def expert(self, row: int) -> str:
        return self.experts[self.block.roster[row, 0]] if self.experts else TEAM_DECISION

    def speaker(self, row: int, cell: int) -> str:
        if self.block.on_baseline[cell]:
            return BASELINE
        return TEAM_DECISION if self.block.decided[cell] else self.expert(row)

    def speakers(self, cell: int) -> list[tuple[int, str]]:
        return [(row, self.speaker(row, cell)) for row in np.flatnonzero(self.block.team.present[:, cell]).tolist()]

    def decision_text(self, cell: int) -> str:
        if self.block.on_baseline[cell]:
            return "Nobody on the team has a rating that counts here, so the imported starting point stands. "
        return "The team's decision replaces the experts' ratings. " if self.block.decided[cell] else ""

    def frame_text(self, cell: int) -> str:
        team = self.block.team
        frame = show_range(team.frame_low[cell], team.frame_high[cell])
        return f"{self.decision_text(cell)}The frame, from the lowest to the highest level named, is {frame}."

    def fused(self, cell: int, ranges: Ranges, masses: np.ndarray, note: str) -> None:
        plausibility = np.minimum(ranges.to_commonality(masses.copy())[ranges.singles], 1)
        shown = ((ranges.levels >= 1) & (ranges.levels <= self.block.team.scale)) | (plausibility > 0)
        self.cells[cell] = CellBelief(
            levels=ranges.levels[shown].tolist(),
            probability=ranges.pignistic(masses)[shown].tolist(),
            belief=masses[ranges.singles][shown].tolist(),
            plausibility=plausibility[shown].tolist(),
            note=note,
        )


def held(masses: np.ndarray) -> list[int]:
    """The ranges that hold more than rounding error."""
    return np.flatnonzero(masses > 1e-14).tolist()


def show_masses(ranges: Ranges, masses: np.ndarray) -> str:
    shares = sorted((ranges.low[index], ranges.high[index], masses[index]) for index in held(masses))
    return " ".join(f"{show_range(low, high)}:{show(100 * mass)}%" for low, high, mass in shares)


def show_mean(ranges: Ranges, masses: np.ndarray) -> str:
    return " + ".join(f"{show(masses[index])} × {show(ranges.middle[index])}" for index in held(masses))
