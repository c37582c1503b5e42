"""Checks the RPN and the Action Priority that a file states against those that follow from its ratings."""

from math import prod

from assessments.beliefs import Belief

from .headers.mapping import Table
from .headers.profiles import as_number
from .headers.words import fold
from .problems import list_rows
from .questions import Answer
from .rows import Row

_PRIORITIES = {
    fold(word): letter
    for letter, words in {
        "H": "h high hoch haute elevee alta hoog 高 높음",
        "M": "m medium mittel moyenne media 中 중간 보통",
        "L": "l low n niedrig faible baja baixa laag 低 낮음",
    }.items()
    for word in words.split()
}
_USE_RATINGS = Answer("Yes, the ratings count")


def mean_of(belief: Belief) -> float:
    return sum(float(share.mass) * (share.low + share.high) / 2 for share in belief.shares)


class StatedResults:
    def __init__(self, table: Table, scale: int) -> None:
        self._log, options = table.log, table.options
        # After a reversal, or with words for levels, the file's own arithmetic is another.
        is_as_stated = not (options.reverse or options.levels)
        self._rpn = table.index_of("rpn") if is_as_stated else None
        self._priority_of = options.priority_of if is_as_stated and scale == 10 else None
        self._priority = table.index_of("priority")
        self._means: dict[int, float] = {}
        self._wrong_rpns: list[int] = []
        self._wrong_priorities: list[tuple[int, str]] = []

    def check(self, row: Row, beliefs: list[Belief | None]) -> None:
        if self._rpn is not None and (message := self.wrong_rpn(row, beliefs)):
            self._wrong_rpns.append(row.number)
            self._log.warn(message, row.number, self._rpn)
        if self._priority_of and row.has_own(self._priority) and len(means := self._means_of(beliefs)) == 3:
            stated, (s, o, d) = row.cells[self._priority or 0], (int(mean + 0.5) for mean in means)
            if _PRIORITIES.get(fold(stated[:20]), ours := self._priority_of(s, o, d)) != ours:
                self._wrong_priorities.append((row.number, f"S {s}, O {o} and D {d} give {ours}, not {stated}"))

    def _means_of(self, beliefs: list[Belief | None]) -> list[float]:
        """Of those that are complete. By identity, as equal cells share a belief, and fractions are slow."""
        for belief in beliefs:
            if id(belief) not in self._means:
                self._means[id(belief)] = mean_of(belief) if belief and not (belief.unassigned or belief.outside) else 0
        return [mean for belief in beliefs if (mean := self._means[id(belief)])]

    def wrong_rpn(self, row: Row, beliefs: list[Belief | None]) -> str:
        if not row.has_own(self._rpn) or not (stated := as_number(row.cells[self._rpn or 0])):
            return ""
        means = self._means_of(beliefs)
        if len(means) < 3 or abs(prod(means) - stated) <= 0.5:
            return ""
        working = " x ".join(f"{mean:g}" for mean in means)
        return f"The stated RPN is {stated:g}, but {working} is {prod(means):g}. The ratings are used."

    def finish(self) -> None:
        ending = "Are the rating columns the right ones? If not, correct them."
        if self._wrong_rpns:
            message = f"The stated RPN is not S x O x D in row {list_rows(self._wrong_rpns)}. {ending}"
            self._log.ask("rpn", message, _USE_RATINGS, column=self._rpn, warns=False)
        if self._wrong_priorities:
            rows, (first, example) = [row for row, _text in self._wrong_priorities], self._wrong_priorities[0]
            message = (
                f"The stated Action Priority differs from the AIAG-VDA table's in row {list_rows(rows)}: in row "
                f"{first + 1}, {example}. The table's is used. {ending}"
            )
            self._log.ask("priority", message, _USE_RATINGS, column=self._priority)
