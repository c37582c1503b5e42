"""Finds which stored failure mode each row of a file is, so that importing again updates and never duplicates."""

import re
from collections import defaultdict, deque
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import lru_cache

from assessments.models import FailureMode
from assessments.services.failure_modes import fresh_refs
from assessments.services.structure.upkeep import UNACCEPTED
from assessments.worksheets import SheetFailureMode
from fmea_site.accounts.models import name_key

_IDENTITY = ("item", "name", "cause")
_EVIDENCE = (*_IDENTITY, "effect")
_AUTOMATIC_REF = re.compile(r"FM\d+")


@dataclass
class Match:
    row: SheetFailureMode
    stored: FailureMode | None = None
    # The ID that the failure mode has after the import.
    ref: str = ""
    # The stored failure mode that has the row's ID but seems to be another one. It may still be `stored`.
    clash: FailureMode | None = None


def match_rows(
    rows: Sequence[SheetFailureMode], stored: Sequence[FailureMode], columns: Collection[str], id_clashes: str = ""
) -> list[Match]:
    """`columns` are the roles that the file has. `id_clashes` overrides the judgement of a doubtful ID."""
    return _Matcher(rows, stored, columns).match(id_clashes)


class _Matcher:
    def __init__(
        self, rows: Sequence[SheetFailureMode], stored: Sequence[FailureMode], columns: Collection[str]
    ) -> None:
        self.matches = [Match(row) for row in rows]
        self.taken_refs = {mode.ref for mode in stored}
        self.file_refs = {row.ref for row in rows}
        accepted = [mode for mode in stored if mode.status not in UNACCEPTED]
        self.stored = sorted(accepted, key=lambda mode: mode.status != FailureMode.Status.ACTIVE)
        self.identity = [field for field in _IDENTITY if field in columns]
        self.fold = lru_cache(maxsize=None)(name_key)

    def match(self, id_clashes: str) -> list[Match]:
        if self.stored:
            self._match_by_id(id_clashes)
        # The effect tells apart rows that are otherwise the same; what is still the same pairs up in order.
        self._match_by_text([*self.identity, "effect"])
        self._match_by_text(self.identity)
        self._give_refs()
        return self.matches

    def _key(self, mode: FailureMode | SheetFailureMode, fields: Sequence[str]) -> tuple[str, ...]:
        return tuple([self.fold(getattr(mode, field)) for field in fields])

    def _match_by_id(self, id_clashes: str) -> None:
        by_ref = {mode.ref: mode for mode in self.stored}
        stored_keys = {self._key(mode, self.identity) for mode in self.stored}
        file_keys = {self._key(match.row, self.identity) for match in self.matches}
        certain, edited = 0, []
        for match in self.matches:
            if (mode := by_ref.get(match.row.ref)) is None:
                continue
            row_key, mode_key = self._key(match.row, self.identity), self._key(mode, self.identity)
            same, different = self._compare(match.row, mode)
            # Inserting a row into a numbered list hands every later ID to its neighbour.
            renumbered = row_key != mode_key and (row_key in stored_keys or mode_key in file_keys)
            if not renumbered and (not different or ("name" in same and len(same) > len(different))):
                match.stored = mode
                certain += 1
            else:
                match.clash = mode
                if not renumbered and (len(different) == 1 or "name" in same):
                    edited.append(match)
        # A few rewordings among rows that agree are edits. Where most rows differ, this is another worksheet.
        is_lone_edit = len(self.matches) == len(self.stored) == 1
        replacing = edited if len(edited) <= certain or is_lone_edit else []
        if id_clashes:
            replacing = [match for match in self.matches if match.clash and id_clashes == "replace"]
        for match in replacing:
            match.stored = match.clash

    def _compare(self, row: SheetFailureMode, mode: FailureMode) -> tuple[list[str], list[str]]:
        same: list[str] = []
        different: list[str] = []
        for field, ours, theirs in zip(_EVIDENCE, self._key(mode, _EVIDENCE), self._key(row, _EVIDENCE), strict=True):
            if ours and theirs:
                (same if ours == theirs else different).append(field)
        return same, different

    def _match_by_text(self, fields: Sequence[str]) -> None:
        claimed = {match.stored.pk for match in self.matches if match.stored}
        if len(claimed) == len(self.stored):
            return
        free: dict[tuple[str, ...], deque[FailureMode]] = defaultdict(deque)
        for mode in self.stored:
            for key in self._keys(mode, fields) if mode.pk not in claimed else ():
                free[key].append(mode)
        for key, modes in free.items():
            if len(modes) > 1 and any(mode.effect_cells for mode in modes):
                # Grouping moves rows, so their order in the file is the one in which they came.
                free[key] = deque(sorted(modes, key=lambda mode: (mode.status != FailureMode.Status.ACTIVE, mode.pk)))
        for match in self.matches:
            candidates = None if match.stored else free.get(self._key(match.row, fields))
            while candidates and candidates[0].pk in claimed:
                candidates.popleft()
            if candidates and self._may_be(match, candidates[0]):
                match.stored = candidates.popleft()
                claimed.add(match.stored.pk)

    def _keys(self, mode: FailureMode, fields: Sequence[str]) -> set[tuple[str, ...]]:
        """A file from before the grouping names one of a row's effects."""
        key = self._key(mode, fields)
        lines = mode.effect.splitlines() if mode.effect_cells and fields[-1] == "effect" else []
        return {key, *((*key[:-1], self.fold(line)) for line in lines)}

    def _may_be(self, match: Match, mode: FailureMode) -> bool:
        """Two IDs that people chose are two failure modes, even with the same words."""
        ref = match.row.ref
        if not ref or ref in self.taken_refs or mode.ref in self.file_refs or _loose(ref) == _loose(mode.ref):
            return True
        return _is_automatic(mode.ref) and not _is_automatic(ref)

    def _give_refs(self) -> None:
        fresh = fresh_refs(self.taken_refs | self.file_refs)
        for match in self.matches:
            ref, mode = match.row.ref, match.stored
            is_free = bool(ref) and ref not in self.taken_refs
            if mode and not (is_free and _is_automatic(mode.ref) and not _is_automatic(ref)):
                match.ref = mode.ref
            else:
                match.ref = ref if is_free else next(fresh)
            self.taken_refs.add(match.ref)


def _loose(ref: str) -> str:
    """A spreadsheet or a script may have made 7 or 7.0 of 007."""
    return name_key(ref).removesuffix(".0").lstrip("0")


def _is_automatic(ref: str) -> bool:
    return _AUTOMATIC_REF.fullmatch(ref) is not None
