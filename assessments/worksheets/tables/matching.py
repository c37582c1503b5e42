"""Finds the failure modes that the rows of a further table are about."""

import re
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import lru_cache

from ..types import SheetFailureMode

Matches = list[list[SheetFailureMode]]
_SHORTEST_BEGINNING = 8
_MOST_COMPARED = 200


@lru_cache(maxsize=8192)
def words_of(text: str) -> str:
    return " ".join(re.findall(r"\w+", text[:400].casefold()))


def is_alike(first: str, second: str) -> bool:
    """The same words, or one is the other cut short."""
    short, long = sorted((words_of(first), words_of(second)), key=len)
    return short == long or (len(short) >= _SHORTEST_BEGINNING and long.startswith(f"{short} "))


class Index:
    def __init__(self) -> None:
        self._by_ref: dict[str, list[SheetFailureMode]] = defaultdict(list)
        self._by_name: dict[str, list[SheetFailureMode]] = defaultdict(list)
        self._names: list[str] = []
        self._waiting: list[SheetFailureMode] = []

    def add(self, modes: Iterable[SheetFailureMode]) -> None:
        """They are indexed when first asked for: most files have one table, and never are."""
        self._waiting += modes

    def match(self, rows: Sequence[SheetFailureMode], is_named: bool) -> Matches:
        """For each row, what it is about. Without `is_named`, the rows have only IDs to go by."""
        if self._waiting:
            for mode in self._waiting:
                self._by_ref[words_of(mode.ref)].append(mode)
                self._by_name[words_of(mode.name)].append(mode)
            self._waiting, self._names = [], sorted(self._by_name)
        found = [self._candidates(row, is_named) for row in rows]
        asked, seen = Counter(id(each[0]) for each in found if each), Counter[int]()
        for place, modes in enumerate(found):
            if len(modes) > 1 and asked[id(modes[0])] == len(modes):  # as many here as there: they pair up in order
                found[place] = [modes[seen[id(modes[0])]]]
                seen[id(modes[0])] += 1
            elif len({(mode.item, mode.name) for mode in modes}) > 1:
                found[place] = []
        return found

    def _candidates(self, row: SheetFailureMode, is_named: bool) -> list[SheetFailureMode]:
        same_ref = self._by_ref.get(words_of(row.ref), [])[:_MOST_COMPARED] if words_of(row.ref) else []
        same_name = [mode for mode in same_ref if is_alike(mode.name, row.name)]
        # A bare number may only count the rows.
        if not is_named or len(same_name) == 1 or (same_ref and any(map(str.isalpha, row.ref))):
            return same_name or same_ref
        modes = same_name or self._named(words_of(row.name))[:_MOST_COMPARED]
        for field in ("item", "cause"):
            if text := getattr(row, field):
                modes = [mode for mode in modes if is_alike(getattr(mode, field) or text, text)]
        return modes

    def _named(self, name: str) -> list[SheetFailureMode]:
        if name in self._by_name or len(name) < _SHORTEST_BEGINNING:
            return self._by_name.get(name, [])
        at = bisect_left(self._names, f"{name} ")
        longer = [each for each in self._names[at : at + 2] if each.startswith(f"{name} ")]
        shorter = [name[:end] for end in range(_SHORTEST_BEGINNING, len(name)) if name[end] == " "]
        return [mode for each in (*longer, *shorter) for mode in self._by_name.get(each, ())]
