"""With one row per expert, finds the failure mode that a row is about."""

from collections.abc import Callable
from operator import itemgetter

from assessments.beliefs import FACTORS

from .headers.mapping import Table
from .headers.text_roles import REASONS, WEIGHTS
from .rows import Row
from .types import SheetFailureMode

Wording = tuple[str, ...]
_OF_AN_EXPERT = ("expert", "rpn", *FACTORS, *REASONS, *WEIGHTS)


class ExpertRows:
    def __init__(self, table: Table) -> None:
        self._ref, self._effect = table.index_of("ref"), table.index_of("effect")
        self._subject = [table.index_of(role) for role in ("item", "name", "cause")] + list(table.outline)
        self._known: dict[Wording, SheetFailureMode] = {}
        self._latest: dict[str, tuple[SheetFailureMode, Wording]] = {}
        self._reused_refs: set[str] = set()
        self._texts_of = itemgetter(*(each.index for each in table.columns if each.role not in _OF_AN_EXPERT))
        self._last: tuple[object, SheetFailureMode] | None = None
        # Whether the row has nothing but another expert's ratings of the one before it, as most have.
        self.is_repeat = False

    def find(self, row: Row, expert: str, create: Callable[[Row], SheetFailureMode]) -> tuple[SheetFailureMode, bool]:
        """The failure mode, and whether this row is its first. Sets `is_repeat`."""
        texts = self._texts_of(row.cells)
        self.is_repeat = self._last is not None and texts == self._last[0] and expert not in self._last[1].ratings
        if self._last and self.is_repeat:
            return self._last[1], False
        mode, is_new = self._look_up(row.cells, expert, lambda: create(row))
        self._last = texts, mode
        return mode, is_new

    def _look_up(
        self, cells: list[str], expert: str, create: Callable[[], SheetFailureMode]
    ) -> tuple[SheetFailureMode, bool]:
        ref = "" if self._ref is None else cells[self._ref]
        wording = tuple([" ".join(cells[at].casefold().split()) if at is not None else "" for at in self._subject])
        key = (ref, *wording)
        mode = self._known.get(key) or (self._worded_otherwise(ref, wording, expert) if ref else None)
        if mode and self._effect is not None and (effect := cells[self._effect]) not in ("", mode.effect):
            # Experts may word one effect differently, but one expert with two effects is rating two things.
            is_repeat = expert in mode.ratings and bool(mode.effect or not ref)
            if is_repeat or (*key, effect) in self._known:
                key = (*key, effect)
                mode = self._known.get(key)
        if mode:
            return mode, False
        mode = self._known[key] = create()
        if ref in self._latest:
            self._reused_refs.add(ref)
        self._latest[ref] = mode, wording
        return mode, True

    def _worded_otherwise(self, ref: str, wording: Wording, expert: str) -> SheetFailureMode | None:
        """One ID is one failure mode, unless the IDs start again for each item or stand over several causes."""
        if ref not in self._latest:
            return None
        mode, first = self._latest[ref]
        item, name, *others = (bool(a and b and a != b) for a, b in zip(first, wording, strict=True))
        is_reused = expert in mode.ratings or ref in self._reused_refs or (item and name)
        return None if is_reused and (item or name or any(others)) else mode
