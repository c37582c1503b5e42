"""With one row per expert, the weights that stand beside their ratings."""

from decimal import Decimal

from assessments.beliefs.errors import quoted

from .accounts import UNREADABLE
from .headers.mapping import Table
from .headers.profiles import as_number
from .headers.text_roles import WEIGHTS
from .rows import Row
from .types import TEAM_DECISION


class ExpertWeights:
    def __init__(self, table: Table) -> None:
        self._log, self._marks = table.log, table.marks
        self._columns = [table.index_of(role) for role in WEIGHTS]
        self._present = [at for at in self._columns if at is not None]
        # An expert's weights are mostly repeated on each of their rows.
        self._taken: set[tuple[str, ...]] = set()
        self.by_expert: dict[str, tuple[Decimal, Decimal, Decimal]] = {}

    def read(self, expert: str, row: Row) -> None:
        if not self._present or expert in ("", TEAM_DECISION):
            return
        stated = (expert, *(row.cells[at] for at in self._present))
        if stated in self._taken or not any(stated[1:]):
            return
        weights = [Decimal(1) if at is None else self._weight(row, at) for at in self._columns]
        s, o, d = (Decimal(1) if each is None else each for each in weights)
        if self.by_expert.setdefault(expert, (s, o, d)) != (s, o, d):
            self._log.warn(f"{quoted(expert)} has other weights in an earlier row, which are kept.", row.number)
            self._marks.cells |= {(row.number, at): UNREADABLE for at in self._present}
        elif None not in weights:
            self._taken.add(stated)

    def _weight(self, row: Row, index: int) -> Decimal | None:
        text = row.cells[index] or "1"
        if (number := as_number(text)) is not None:
            weight = Decimal(f"{number:.12g}") / (100 if text.endswith("%") else 1)
            if 0 <= weight <= 1:
                return weight
        self._log.error(f"{quoted(text)} is not a weight. Use a number from 0 to 1.", row.number, index)
        self._marks.cells[row.number, index] = UNREADABLE
        return None
